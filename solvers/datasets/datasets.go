// Package datasets reads tables from files as people save them: CSV, TSV, XLSX and GeoJSON. It finds the header and the
// number format, and guesses which column means what. What it cannot tell for sure, it refuses or warns of.
package datasets

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// Error says what is wrong with a file or with a choice of its columns, and how to cure it.
type Error struct{ Detail string }

func (e *Error) Error() string { return e.Detail }

func refuse(format string, args ...any) error { return &Error{fmt.Sprintf(format, args...)} }

// DefaultMaxBytes limits an unpacked workbook unless Options says otherwise.
const DefaultMaxBytes = 512 << 20

// Options settle what a file does not say. The zero value is ready to use.
type Options struct {
	// Decimal is "point" or "comma", or empty to tell it from the numbers.
	Decimal string
	// Sheet names a workbook's sheet. The default is the first that has coordinates.
	Sheet string
	// MaxBytes limits the unpacked size. 0 is DefaultMaxBytes.
	MaxBytes int64
}

// Dataset is a table of text. Its JSON is a stored format.
type Dataset struct {
	Columns []Column `json:"columns"`
	// Lines has each row's number in the file, from 1, and Unit what that counts: "line", "row" or "feature".
	Lines []int  `json:"lines"`
	Unit  string `json:"unit"`
	// Candidates has, for each role, the headers that may play it. One alone is chosen.
	Candidates map[string][]string `json:"candidates"`
	// Warnings are about reading the file.
	Warnings []string `json:"warnings"`
}

// Column is a header with its cells.
type Column struct {
	Header string   `json:"header"`
	Cells  []string `json:"cells"`
	// Decimal is the separator in its numbers: "." or ",", or empty if that cannot be told.
	Decimal string `json:"decimal"`
}

// sheet is the records of a file, before the header is known.
type sheet struct {
	records [][]string
	lines   []int
	unit    string
	// usual is the decimal separator to take when no cell tells, and typed is true if the file marks its numbers.
	usual    string
	typed    bool
	warnings []string
}

// Read reads a file of any of the formats, which it tells from the content. The error is an *Error.
func Read(data []byte, options Options) (*Dataset, error) {
	decimal, known := map[string]string{"": "", "point": ".", "comma": ","}[options.Decimal]
	if !known {
		return nil, refuse("decimal must be point or comma, got %s", input.Quote(options.Decimal))
	}
	options.MaxBytes = cmp.Or(options.MaxBytes, DefaultMaxBytes)
	var s *sheet
	var err error
	switch {
	case bytes.HasPrefix(data, []byte("PK\x03\x04")):
		s, err = readWorkbook(data, options)
	case bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0")):
		err = refuse("this is an old .xls workbook, or one with a password; save it as .xlsx or CSV")
	default:
		s, err = readText(data, options.MaxBytes)
	}
	if err != nil {
		return nil, err
	}
	d, err := s.table(options.MaxBytes)
	if err != nil {
		return nil, err
	}
	return d, d.chooseDecimals(s, decimal)
}

// headerDepth is how many records may come before the header.
const headerDepth = 50

func filled(record []string) (count int) {
	for _, cell := range record {
		if trim(cell) != "" {
			count++
		}
	}
	return count
}

func trim(cell string) string { return strings.Trim(strings.TrimSpace(cell), "\ufeff\u200b") }

// findHeader returns the first record that names coordinates, or else the first of the fullest.
func findHeader(records [][]string) (index int, hasPlace bool) {
	records = records[:min(len(records), headerDepth)]
	for k, record := range records {
		if found := recognise(record); len(found["x"])*len(found["y"])+len(found["lon"])*len(found["lat"]) > 0 {
			return k, true
		}
		if filled(record) > filled(records[index]) && filled(record) > filled(records[index])*3/2 {
			index = k
		}
	}
	return index, false
}

// cellBytes is about what an empty cell costs.
const cellBytes = 8

func (s *sheet) table(maxBytes int64) (*Dataset, error) {
	first, _ := findHeader(s.records)
	if len(s.records) < first+2 {
		return nil, refuse("the file has no rows below a header; it needs a line of column names, and then one line for each place")
	}
	d, header := &Dataset{Unit: s.unit, Warnings: s.warnings}, s.records[first]
	if int64(len(header))*int64(len(s.records)) > maxBytes/cellBytes {
		return nil, refuse("%d columns of %d rows are more than the limit of %d cells", len(header), len(s.records), maxBytes/cellBytes)
	}
	if first > 0 {
		d.warn("the header is %s %d; the text above it was taken as a title", s.unit, s.lines[first])
	}
	if !slices.ContainsFunc(header, func(cell string) bool { return trim(cell) != "" && !isNumber(trim(cell)) }) {
		return nil, refuse("%s %d holds numbers where the column names should be; add a header such as x, y, weight", s.unit, s.lines[first])
	}
	taken := map[string]bool{}
	for k, name := range header {
		name = cmp.Or(strings.Join(strings.Fields(trim(name)), " "), fmt.Sprint("column ", k+1))
		for taken[name] {
			name += fmt.Sprintf(" (%d)", k+1)
		}
		taken[name], d.Columns = true, append(d.Columns, Column{Header: name})
	}
	for k, record := range s.records[first+1:] {
		line := s.lines[first+1+k]
		if len(record) > len(header) && filled(record[len(header):]) > 0 {
			return nil, refuse("%s %d has %d cells, and the header has %d; name every column, and put quotes round a cell that holds the separator", s.unit, line, len(record), len(header))
		}
		if len(record) < len(header) && !s.typed && filled(header[len(record):]) > 0 && len(d.Warnings) < 5 {
			d.warn("line %d has %d cells, and the header has %d; the last ones count as empty", line, len(record), len(header))
		}
		d.Lines = append(d.Lines, line)
		for j := range d.Columns {
			cell := ""
			if j < len(record) {
				cell = trim(record[j])
			}
			d.Columns[j].Cells = append(d.Columns[j].Cells, cell)
		}
	}
	d.Columns = slices.DeleteFunc(d.Columns, func(c Column) bool { return filled(c.Cells) == 0 && strings.HasPrefix(c.Header, "column ") })
	d.Candidates = recognise(d.Headers())
	d.preferNumbers()
	return d, nil
}

// preferNumbers drops a number's candidates that hold only words, where another holds numbers.
func (d *Dataset) preferNumbers() {
	for _, r := range roles {
		if headers := d.Candidates[r.name]; r.numeric && len(headers) > 1 {
			numeric := slices.DeleteFunc(slices.Clone(headers), func(header string) bool { return !slices.ContainsFunc(d.column(header).Cells, isNumber) })
			if len(numeric) > 0 {
				d.Candidates[r.name] = numeric
			}
		}
	}
}

func (d *Dataset) warn(format string, args ...any) {
	d.Warnings = append(d.Warnings, fmt.Sprintf(format, args...))
}

// Headers returns the columns' names.
func (d *Dataset) Headers() []string {
	headers := make([]string, len(d.Columns))
	for k, c := range d.Columns {
		headers[k] = c.Header
	}
	return headers
}

func (d *Dataset) place(row int, header string) string {
	return fmt.Sprintf("%s %d, column %s", d.Unit, d.Lines[row], input.Quote(header))
}
