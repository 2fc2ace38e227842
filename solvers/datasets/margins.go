package datasets

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// What stands round a table's rows: more rows of its header, and notes below it. A file may also have no header.

// heldRow is a row that is a note unless an ordinary one follows it.
type heldRow struct {
	record []string
	line   int
}

// mostNotes is how many rows may stand below a table.
const mostNotes = 50

var noteStart = regexp.MustCompile(`(?i)^((sources?|notes?|footnotes?|quellen?|fuentes?|fontes?|bron|notas?|anmerkung(en)?|` +
	`источник|примечание)\s*[:.]|注|出典|资料来源|数据来源|©|\*|†|_{3}|[(\[]?\d{1,2}[)\]]\s)`)

// hasPlaceIn reports whether a record has something like a coordinate.
func (s *sheet) hasPlaceIn(record []string) bool {
	if s.derivation != nil {
		coordinates, _ := s.derivation.read(record)
		return isNumber(coordinates[0]) || isNumber(coordinates[1])
	}
	return slices.ContainsFunc(s.placeColumns, func(k int) bool {
		cell := trim(cellAt(record, k))
		_, isLatitude := parseRole(cell, "lat", ".")
		if isLatitude || isNumber(cell) {
			return true
		}
		_, isLongitude := parseAngle(cell, "lon")
		return isLongitude
	})
}

// mayBeNote reports whether a record has no place, and is one text or starts as a note does.
func (s *sheet) mayBeNote(record []string) bool {
	first := slices.IndexFunc(record, isFilled)
	alone := !anyFilled(record[first+1:])
	start := trim(record[first])
	// Most rows start with a plain number or are told by their last coordinate, without the pattern.
	if !alone && len(s.placeColumns) > 0 {
		if _, plain := scanPlain(cellAt(record, s.placeColumns[len(s.placeColumns)-1])); plain {
			return false
		}
	}
	return ((alone && isWord(start)) || noteStart.MatchString(start)) && !s.hasPlaceIn(record)
}

// continuesHeader reports whether a record above the first row has no place, and is part of a stacked header or has only
// words, as a row of units has.
func (s *sheet) continuesHeader(record []string) bool {
	hasNumber := slices.ContainsFunc(record, func(cell string) bool { return isNumber(trim(cell)) })
	isFull := 2*filled(record) >= len(s.header) && filled(record) > 1
	return (s.stacked || (isFull && !hasNumber)) && len(s.subheaderLines) < headerDepth && !s.hasPlaceIn(record)
}

// setAside reports whether a record is kept from the rows, for now or for good.
func (s *sheet) setAside(record []string, line int) bool {
	if !s.hasPlace || s.isLayer {
		return false
	}
	if s.table.lines.Rows() == 0 && s.notes == nil && s.continuesHeader(record) {
		s.subheaderLines = append(s.subheaderLines, line)
		return true
	}
	if len(s.notes) < mostNotes && s.mayBeNote(record) {
		s.notes = append(s.notes, heldRow{slices.Clone(record), line})
		return true
	}
	notes := s.notes
	s.notes = nil
	for _, note := range notes {
		s.storeRow(note.record, note.line)
	}
	return false
}

func (s *sheet) warnOfMargins() {
	if s.headerless {
		s.warn(noHeader+`, so %s %d is a row too; name the columns with "columns", as in {"x": "column 2"}`,
			s.unit, s.headerLine)
	}
	if s.titleLength > 0 {
		s.warn("the header is %s %d; the text above it was taken as a title", s.unit, s.headerLine)
	}
	if lines := s.subheaderLines; len(lines) > 0 {
		s.warn("%s, below the header, has no place and was left out", s.span(lines[0], lines[len(lines)-1]))
	}
	if len(s.notes) > 0 {
		first := s.notes[0]
		text := trim(first.record[slices.IndexFunc(first.record, isFilled)])
		s.warn("%s has no place, and was taken as a note below the table: %s",
			s.span(first.line, s.notes[len(s.notes)-1].line), input.Quote(text))
	}
}

func (s *sheet) span(first, last int) string {
	if first == last {
		return fmt.Sprint(s.unit, " ", first)
	}
	return fmt.Sprintf("the text from %s %d to %d", s.unit, first, last)
}

// stackHeader joins the header with the row of groups just above it, if there is one. An empty cell takes the text above
// it. It returns, for each column, that text before its own, or nothing.
func (s *sheet) stackHeader() (grouped []string) {
	k := s.titleLength - 1
	if !s.hasPlace || k < 0 || s.topLines[k] != s.headerLine-1 || filled(s.top[k]) < 2 {
		return nil
	}
	above := s.top[k]
	if slices.ContainsFunc(above, func(cell string) bool { return isNumber(trim(cell)) }) { // That is a line of facts.
		return nil
	}
	for column, group := range above {
		if column == len(s.header) && anyFilled(above[column:]) {
			s.header = append(s.header, "")
		}
		grouped = append(grouped, "")
		switch {
		case !isFilled(group):
		case isFilled(s.header[column]):
			grouped[column] = group + " " + s.header[column]
		default:
			s.header[column] = group
			s.stacked = true
		}
	}
	return grouped
}

// lacksHeader reports whether the first record, which names no place, is like the second in two numbers that no header
// would have: fractions, or long ones of the same length. A matrix has its sites' codes there, and far shorter costs below.
func lacksHeader(first, second []string) bool {
	const longNumber = 5
	alike := 0
	for k, cell := range first {
		cell, below := trim(cell), trim(cellAt(second, k))
		isFraction := strings.ContainsAny(cell, ".,")
		if isNumber(cell) && isNumber(below) && (isFraction || (len(cell) >= longNumber && len(cell) == len(below))) {
			alike++
		}
	}
	const mostOfAList = 3 // With more, the long ones may well be a matrix of metres.
	return alike >= 2 && (alike <= mostOfAList || strings.ContainsAny(strings.Join(first, ""), ".,"))
}
