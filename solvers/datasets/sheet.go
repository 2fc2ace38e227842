package datasets

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"
)

const (
	// headerDepth is how many records are searched for the header.
	headerDepth = 50
	// mostWarnings is the number of warnings from which no more short rows are pointed out.
	mostWarnings = 5
)

// format is what a kind of file says about its table.
type format struct {
	// unit is what the numbers of its records count.
	unit string
	// usual is the decimal separator to take when no cell tells, or empty.
	usual string
	// typed is true if the file marks its numbers as such.
	typed bool
	// fractions, unless it is nil, marks the only columns in which a cell with a point may be such a number.
	fractions map[int]bool
	// isLayer is true if the first record is surely the header, and every other one a row.
	isLayer bool
}

// sheet turns the records of a file into columns as they are read. A record is the cells of a line, a workbook's row
// or a feature, of which at least one is not empty.
type sheet struct {
	format
	limits limits
	// warnings are those of the format's reader.
	warnings []string

	// records counts all that have been added. The first wait in top, with their lines, until the header is chosen.
	records  int
	top      [][]string
	topLines []int

	// header is nil until it has been chosen. The title is the records above it.
	header      []string
	headerLine  int
	titleLength int
	hasPlace    bool
	// hasPairs is true for a table of travel costs with a row for each pair, and no coordinates.
	hasPairs bool
	// headerless is true if the header is a row too, and stacked if it takes names from the record above.
	headerless, stacked bool
	// grouped has, for some columns, the header with the text above it.
	grouped []string
	// placeColumns are those that may hold a coordinate. derivation is nil unless it makes two more.
	placeColumns []int
	derivation   *derivation

	// subheaderLines and notes are the records below the header that are no rows.
	subheaderLines []int
	notes          []heldRow
	// outline is that of the feature at hand, in a layer.
	outline []byte

	table     tableWriter
	surveys   []survey
	shortRows []string
	garbage   garbageMeter
	// refusal is the first thing wrong with the header or a row. Reading goes on without storing, since the rest of the
	// file may show a fault of its encoding or its quotes that is the real cause.
	refusal error
}

// add takes the next record, and does not keep the slice. It returns false once there are too many rows.
func (s *sheet) add(record []string, line int) bool {
	s.records++
	if !s.hasPlace {
		s.garbage.pass(len(record))
	}
	if s.header != nil {
		s.addRow(record, line)
	} else {
		s.top = append(s.top, slices.Clone(record))
		s.topLines = append(s.topLines, line)
		if len(s.top) == headerDepth {
			s.chooseHeader()
		}
	}
	return s.header == nil || !s.limits.tooManyRows(s.rows())
}

// rows is how many records are rows of the table.
func (s *sheet) rows() int {
	rows := s.records - s.titleLength - len(s.subheaderLines) - len(s.notes)
	if s.headerless {
		return rows
	}
	return rows - 1
}

func (s *sheet) tooManyCells() bool { return int64(len(s.header))*int64(s.records) > s.limits.cells() }

const unnamedPrefix = "column "

// shortRowEnding ends the warning about a row with too few cells.
const shortRowEnding = "; the last ones count as empty"

func (s *sheet) addRow(record []string, line int) {
	if s.refusal == nil && !s.tooManyCells() && !s.setAside(record, line) {
		s.storeRow(record, line)
	}
}

func (s *sheet) storeRow(record []string, line int) {
	if s.refusal != nil {
		return
	}
	width := len(s.header)
	if len(record) > width && anyFilled(record[width:]) {
		s.refusal = refuse("%s %d has %d cells, and the header has %d; name every column, "+
			"and put quotes round a cell that holds the separator", s.unit, line, len(record), width)
		return
	}
	worthAWarning := !s.typed && len(s.shortRows) < mostWarnings
	if worthAWarning && len(record) < width && anyFilled(s.header[len(record):]) {
		warning := fmt.Sprintf("line %d has %d cells, and the header has %d", line, len(record), width)
		s.shortRows = append(s.shortRows, warning+shortRowEnding)
	}
	s.table.addLine(line)
	for k := range width {
		cell := trim(cellAt(record, k))
		s.surveys[k].column.add(cell)
		s.surveys[k].note(cell, line)
	}
	if s.derivation != nil {
		coordinates, outline := s.derivation.read(record)
		for axis, cell := range coordinates {
			s.surveys[width+axis].column.add(cell)
		}
		s.table.addOutline(outline)
	} else if s.isLayer {
		s.table.addOutline(s.outline)
	}
}

// check returns what keeps the records from being a table.
func (s *sheet) check() error {
	switch {
	case s.rows() < 1:
		return refuse("the file has no rows below a header; " +
			"it needs a line of column names, and then one line for each place")
	case s.limits.tooManyRows(s.rows()):
		return cmp.Or(s.refusal, ErrTooManyRows)
	case s.tooManyCells():
		return refuse("%d columns of %d rows are more than the limit of %d cells",
			len(s.header), s.records, s.limits.cells())
	}
	return s.refusal
}

// pack finishes the table. The decimal separator is the user's, or empty.
func (s *sheet) pack(decimal string) (*Packed, error) {
	s.chooseHeader()
	if err := s.check(); err != nil {
		return nil, err
	}
	s.warnOfMargins()
	if s.derivation != nil && s.derivation.warning != "" {
		s.warn("%s", s.derivation.warning)
	}
	for _, warning := range s.shortRows {
		if len(s.warnings) < mostWarnings {
			s.warnings = append(s.warnings, warning)
		}
	}
	s.dropUnnamedEmptyColumns()
	s.table.Candidates = s.candidates()
	if err := s.chooseDecimals(decimal); err != nil {
		return nil, err
	}
	s.table.Unit = s.unit
	s.table.Warnings = s.warnings
	return s.table.finish()
}

func (s *sheet) dropUnnamedEmptyColumns() {
	s.surveys = slices.DeleteFunc(s.surveys, func(c survey) bool {
		return !c.filled && strings.HasPrefix(c.column.Header, unnamedPrefix)
	})
	s.table.columns = nil
	for _, c := range s.surveys {
		s.table.columns = append(s.table.columns, c.column)
	}
}

// candidates returns the headers that may play each role. For a number it leaves out columns that hold only words,
// where another holds numbers.
func (s *sheet) candidates() map[string][]string {
	var headers []string
	onlyWords := map[string]bool{}
	for _, c := range s.surveys {
		if c.derivedRole == "" {
			headers = append(headers, c.column.Header)
			onlyWords[c.column.Header] = !c.hasNumber
		}
	}
	candidates := recognise(headers)
	s.addGroupedAndDerived(candidates)
	for _, r := range roles {
		if !r.numeric {
			continue
		}
		withNumbers := slices.Clone(candidates[r.name])
		withNumbers = slices.DeleteFunc(withNumbers, func(header string) bool { return onlyWords[header] })
		if len(withNumbers) > 0 {
			candidates[r.name] = withNumbers
		}
	}
	return candidates
}

// addGroupedAndDerived offers a role that has no candidate the columns whose groups name it. Derived columns replace all
// other candidates for the place.
func (s *sheet) addGroupedAndDerived(candidates map[string][]string) {
	taken := setOf(slices.Collect(maps.Values(candidates))...)
	byGroup := map[string][]string{}
	for _, c := range s.surveys {
		for role := range recognise([]string{c.grouped}) {
			if candidates[role] == nil && !taken[c.column.Header] && !slices.Contains(placeRoles, role) {
				byGroup[role] = append(byGroup[role], c.column.Header)
			}
		}
	}
	maps.Copy(candidates, byGroup)
	if s.derivation == nil {
		return
	}
	for _, role := range placeRoles {
		delete(candidates, role)
	}
	for _, c := range s.surveys {
		if c.derivedRole != "" {
			candidates[c.derivedRole] = []string{c.column.Header}
		}
	}
}

func (s *sheet) warn(format string, args ...any) {
	s.warnings = append(s.warnings, fmt.Sprintf(format, args...))
}

// trim removes white space from both ends, and then byte-order marks and zero-width spaces.
func trim(cell string) string {
	if cell == "" || (isVisibleASCII(cell[0]) && isVisibleASCII(cell[len(cell)-1])) {
		return cell
	}
	return strings.Trim(strings.TrimSpace(cell), "\ufeff\u200b")
}

func isVisibleASCII(c byte) bool { return ' ' < c && c < utf8.RuneSelf }

func singleSpaced(text string) string { return strings.Join(strings.Fields(text), " ") }

func isFilled(cell string) bool { return trim(cell) != "" }

func isWord(cell string) bool { return isFilled(cell) && !isNumber(trim(cell)) }

func anyFilled(record []string) bool { return slices.ContainsFunc(record, isFilled) }

// filled counts the cells that are not empty.
func filled(record []string) int {
	count := 0
	for _, cell := range record {
		if isFilled(cell) {
			count++
		}
	}
	return count
}
