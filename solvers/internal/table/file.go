package table

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// File is what a reference stands for: a *Columns, a *PairFile or an *AreaFile.
type File interface {
	// Attach makes the file what a reference stands for. Reused says whether that will be read more than once.
	Attach(reference input.Value, reused bool)
	// AppendTable appends the table as JSON. It returns nil with an error.
	AppendTable(to []byte) ([]byte, error)
	// ReadingWarnings are about reading the file and choosing its columns.
	ReadingWarnings() []string
}

// Columns is a table from a file, as typed columns that know their source. Attached to the reference in a submission,
// it is what Read reads.
type Columns struct {
	Rows int
	// List is sorted by name.
	List []Column
	// Warnings are about reading the file and choosing its columns.
	Warnings []string
	// Place starts a message about a cell by saying where it is in the file, as in `line 4, column "pop":`.
	Place func(row int, name string) string
	// RowName says where a row is in the file, as in "line 4". It may be nil.
	RowName func(row int) string
	// CRS is the coordinate system of the places, as a code or a definition, or empty.
	CRS string
	// Headers has the header that was used for each role. Skipped counts the bad rows that were left out.
	Headers map[string]string
	Skipped Skipped
	// Reused must be true if Read is called more than once. Otherwise Read takes the numbers without a copy, and its
	// caller may write to them.
	Reused bool
}

// Skipped is the bad rows of a file, and the sum of those of their weights that could be read.
type Skipped struct {
	Rows   int     `json:"rows"`
	Weight float64 `json:"weight"`
}

func (f *Columns) has(name string) bool {
	return slices.ContainsFunc(f.List, func(c Column) bool { return c.Name == name })
}

// Attach implements File.
func (f *Columns) Attach(reference input.Value, reused bool) {
	f.Reused = reused
	reference.Attach(f)
}

// AppendTable implements File.
func (f *Columns) AppendTable(to []byte) ([]byte, error) { return f.AppendJSON(to), nil }

// ReadingWarnings implements File.
func (f *Columns) ReadingWarnings() []string { return f.Warnings }

// Column holds either numbers or text.
type Column struct {
	Name string
	// Numbers has NaN for an empty cell. It is nil in a column of text.
	Numbers []float64
	// Text is all cells one after another, and Ends has where each ends.
	Text string
	Ends []int
	// YesOrNo is true for a text whose cells JSON must give as true or false.
	YesOrNo bool
}

// truths has the ways in which a file says yes or no, in lower case.
var truths = map[string]bool{"true": true, "yes": true, "1": true, "x": true, "false": false, "no": false, "0": false}

// text returns a cell as text. An empty cell among numbers gives "".
func (c *Column) text(row int) string {
	switch {
	case c.Numbers == nil && row == 0:
		return c.Text[:c.Ends[0]]
	case c.Numbers == nil:
		return c.Text[c.Ends[row-1]:c.Ends[row]]
	case math.IsNaN(c.Numbers[row]):
		return ""
	}
	return strconv.FormatFloat(c.Numbers[row], 'g', -1, 64)
}

func (c *Column) appendJSON(to []byte, row int) []byte {
	switch {
	case c.YesOrNo:
		return appendYesOrNo(to, c.text(row))
	case c.Numbers == nil:
		return appendQuoted(to, c.text(row))
	case math.IsNaN(c.Numbers[row]):
		return append(to, "null"...)
	}
	return strconv.AppendFloat(to, c.Numbers[row], 'g', -1, 64)
}

// appendYesOrNo leaves a cell that says neither as text, for the reader to refuse.
func appendYesOrNo(to []byte, text string) []byte {
	if text == "" {
		return append(to, "null"...)
	}
	if truth, known := truths[strings.ToLower(text)]; known {
		return strconv.AppendBool(to, truth)
	}
	return appendQuoted(to, text)
}

func appendQuoted(to []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // A string always encodes.
	return append(to, quoted...)
}

// AppendJSON appends the table as an object of columns, with null for an empty cell among numbers.
func (f *Columns) AppendJSON(to []byte) []byte {
	to = append(to, '{')
	for k := range f.List {
		if k > 0 {
			to = append(to, ',')
		}
		to = appendQuoted(to, f.List[k].Name)
		to = append(to, ":["...)
		for row := range f.Rows {
			if row > 0 {
				to = append(to, ',')
			}
			to = f.List[k].appendJSON(to, row)
		}
		to = append(to, ']')
	}
	if f.CRS != "" {
		system, _ := json.Marshal(NamedSystem(f.CRS)) // It holds only strings.
		to = append(append(to, `,"crs":`...), system...)
	}
	return append(to, '}')
}

func (t *Table) readFile(file *Columns) {
	t.form = fileForm
	t.file = file
	t.Rows = file.Rows
	for k := range file.List {
		given := &file.List[k]
		c := t.addColumn(given.Name, t.fileCell(wholeColumn, given.Name))
		if c != nil && c.use == asNumbers {
			t.takeNumbers(c, given)
		}
	}
}

// takeNumbers gives c the numbers of a file's column, and records a fault for each that c does not accept.
func (t *Table) takeNumbers(c *column, given *Column) {
	switch {
	case given.Numbers == nil:
		t.fileCell(0, c.name).Faultf("must be a number, got the text %s", input.Quote(given.text(0)))
		c.numbers = slices.Repeat([]float64{faultyNumber}, t.Rows)
		return
	case t.file.Reused:
		c.numbers = slices.Clone(given.Numbers)
	default:
		c.numbers = given.Numbers
	}
	for row, x := range c.numbers {
		if c.accepts.Contains(x) || (c.mayBeBlank && math.IsNaN(x)) {
			continue
		}
		switch {
		case t.source.Full():
		case math.IsNaN(x):
			t.fileCell(row, c.name).Faultf("is empty; fill it in")
		default:
			t.fileCell(row, c.name).Faultf("must be %s, got %s", c.accepts.Requirement(x), given.text(row))
		}
		c.numbers[row] = faultyNumber
	}
}

// wholeColumn is the row of a fileCell that stands for its column.
const wholeColumn = -1

// fileCell is a Cell of a table in fileForm. Its faults have the pointer of the reference.
type fileCell struct {
	table *Table
	row   int
	name  string
	// column is nil if the file has none of that name. Otherwise index is its place in the list.
	column *Column
	index  int
}

func (t *Table) fileCell(row int, name string) fileCell {
	cell := fileCell{table: t, row: row, name: name}
	cell.index = slices.IndexFunc(t.file.List, func(c Column) bool { return c.Name == name })
	if cell.index >= 0 {
		cell.column = &t.file.List[cell.index]
	}
	return cell
}

func (c fileCell) Given() bool {
	return c.column != nil && (c.column.Numbers == nil || !math.IsNaN(c.column.Numbers[c.row]))
}

func (c fileCell) Label() string {
	if c.column == nil {
		return ""
	}
	return c.column.text(c.row)
}

func (c fileCell) BoolOr(fallback bool) bool {
	text := c.Label()
	if text == "" {
		return fallback
	}
	truth, known := truths[strings.ToLower(text)]
	if !known {
		c.Faultf("must be yes or no (or true, false, 1, 0, x or empty), got %s", input.Quote(text))
		return fallback
	}
	return truth
}

func (c fileCell) Floats(n int, _ input.Range) []float64 {
	c.Faultf("must be an array of %d numbers, which a cell of a file cannot hold", n)
	return nil
}

// Faultf ranks the faults of a table as its JSON would: those about missing columns, and then column by column.
func (c fileCell) Faultf(format string, args ...any) {
	reference := c.table.source
	if reference.Full() {
		return
	}
	place := c.name
	var rank int64
	if c.column != nil {
		rank = int64(c.index+1)*int64(c.table.Rows+1) + int64(c.row)
		if c.row != wholeColumn {
			place = c.table.file.Place(c.row, c.name)
		}
	}
	reference.RankedFaultf(rank, "%s %s", place, fmt.Sprintf(format, args...))
}

func (c fileCell) Warnf(format string, args ...any) { c.table.source.Warnf(format, args...) }
