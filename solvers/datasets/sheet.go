package datasets

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/locus-solver/locus/solvers/internal/table"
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

// rows is how many records are below the header.
func (s *sheet) rows() int { return s.records - s.titleLength - 1 }

func (s *sheet) tooManyCells() bool { return int64(len(s.header))*int64(s.records) > s.limits.cells() }

// chooseHeader finds the header among the waiting records, and adds those below it as rows. It does so only once.
func (s *sheet) chooseHeader() {
	if len(s.top) == 0 {
		return
	}
	s.titleLength, s.hasPlace = findHeader(s.top)
	s.header = s.top[s.titleLength]
	s.headerLine = s.topLines[s.titleLength]
	if !slices.ContainsFunc(s.header, isWord) && !numbersSites(s.header) {
		s.refusal = refuse("%s %d holds numbers where the column names should be; add a header such as x, y, weight",
			s.unit, s.headerLine)
	}
	names := columnNames(s.header)
	candidates := recognise(names)
	numeric := numericHeaders(candidates)
	degrees := setOf(candidates["lon"], candidates["lat"])
	for _, name := range names {
		c := &columnWriter{column: column{Header: name}}
		s.table.columns = append(s.table.columns, c)
		s.surveys = append(s.surveys, survey{column: c, typed: s.typed, numeric: numeric[name], degrees: degrees[name]})
	}
	if isLong(names) {
		s.prepareForPairs(names)
	}
	for k := s.titleLength + 1; k < len(s.top); k++ {
		s.addRow(s.top[k], s.topLines[k])
	}
	s.top = nil
}

// numbersSites reports whether a header is that of a matrix: an empty corner, and then sites by their whole numbers.
func numbersSites(header []string) bool {
	notWhole := func(cell string) bool { return cell == "" || strings.Trim(trim(cell), "0123456789") != "" }
	return !isFilled(header[0]) && !slices.ContainsFunc(header[1:], notWhole)
}

// prepareForPairs gives a dictionary to the columns of origins and destinations, which repeat a few names many times.
// The limit on rows is one on places, so only that on cells applies.
func (s *sheet) prepareForPairs(names []string) {
	found := recognisePairs(names)
	repetitive := setOf(found[table.Origin], found[table.Destination])
	for _, c := range s.table.columns {
		if repetitive[c.Header] {
			c.codes = &codes{of: map[string]string{}}
		}
	}
	if !s.hasPlace {
		s.hasPairs = true
		s.limits.rows = 0
	}
}

// findHeader returns the first record that names coordinates. If none does, it is the first of the fullest, where a
// record must have half as many cells again as an earlier one to count as fuller.
func findHeader(records [][]string) (index int, hasPlace bool) {
	for k, record := range records {
		if namesPlace(recognise(record)) {
			return k, true
		}
		if filled(record) > filled(records[index])*3/2 {
			index = k
		}
	}
	return index, false
}

// columnNames tidies the header's cells, names the empty ones, and makes repeated ones differ.
func columnNames(header []string) []string {
	names := make([]string, len(header))
	taken := map[string]bool{}
	for k, cell := range header {
		name := cmp.Or(singleSpaced(trim(cell)), fmt.Sprint(unnamedPrefix, k+1))
		for taken[name] {
			name += fmt.Sprintf(" (%d)", k+1)
		}
		taken[name] = true
		names[k] = name
	}
	return names
}

const unnamedPrefix = "column "

// shortRowEnding ends the warning about a row with too few cells.
const shortRowEnding = "; the last ones count as empty"

func (s *sheet) addRow(record []string, line int) {
	if s.refusal != nil || s.tooManyCells() {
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
	for k := range s.surveys {
		cell := trim(cellAt(record, k))
		s.surveys[k].column.add(cell)
		s.surveys[k].note(cell, line)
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
	if s.titleLength > 0 {
		s.warn("the header is %s %d; the text above it was taken as a title", s.unit, s.headerLine)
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
		headers = append(headers, c.column.Header)
		onlyWords[c.column.Header] = !c.hasNumber
	}
	candidates := recognise(headers)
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
