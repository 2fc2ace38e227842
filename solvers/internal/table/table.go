// Package table reads the tables of a submission into columns. The JSON may give rows, columns or a GeoJSON
// FeatureCollection, or refer to a file whose Columns have been attached to the reference.
package table

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// Number describes a numeric column.
type Number struct {
	Name  string
	Range input.Range
	// MayBeBlank makes a null, or an empty cell of a file, count as left out. Otherwise it is a fault.
	MayBeBlank bool
}

// Weight is the column that says how much a row counts.
var Weight = Number{Name: "weight", Range: input.NonNegative}

// Schema says which columns a table has besides its place and its name. Any other column is a label.
type Schema struct {
	// Title names the table in warnings.
	Title   string
	Numbers []Number
	// Values are the columns whose cells the caller reads itself.
	Values []string
	// KeepLabels keeps the names and labels, for a table whose rows appear in the result.
	KeepLabels bool
	// MayBeEmpty allows a table of no rows.
	MayBeEmpty bool
	// PlaceOptional allows a table with no place columns at all. Its Coords are then nil.
	PlaceOptional bool
}

// form is the way in which a submission gives a table.
type form int

const (
	rowForm form = iota
	columnForm
	featureForm
	fileForm
)

// Table is a decoded table. Its slices are shared with the caller, not copied.
type Table struct {
	Rows int
	// Coords holds the places, one slice for each axis.
	Coords     [][]float64
	Geographic bool
	// Valid is false if the table has a fault. Only Rows and Geographic then mean anything.
	Valid bool

	// source is the table in the submission, or in fileForm the reference to the file.
	source input.Value
	// file is nil except in fileForm.
	file   *Columns
	form   form
	schema Schema
	// columns and order have the same columns, by name and in the order in which they were met.
	columns map[string]*column
	order   []*column
}

// column is what a table has under one name.
type column struct {
	name string
	use  use
	// label is true if the schema does not know the name.
	label bool
	// accepts, mayBeBlank and numbers belong to a column of numbers. An absent cell is NaN.
	accepts    input.Range
	mayBeBlank bool
	numbers    []float64
	// offsets has, for a kept column of JSON, where each cell starts within the source. An absent cell has 0.
	offsets []int
}

// use is what becomes of a column's cells.
type use int

const (
	dropped use = iota
	asNumbers
	asCoords
	kept
)

// Cell is one cell of a table, or the place of an absent one. A fault at it has the cell's JSON pointer, or names its
// line and column in a file. The methods are those of input.Value.
type Cell interface {
	Given() bool
	Label() string
	BoolOr(fallback bool) bool
	Floats(n int, r input.Range) []float64
	Faultf(format string, args ...any)
	Warnf(format string, args ...any)
}

// Space returns the kind of coordinates that the table has.
func (t *Table) Space() geo.Space {
	return geo.Space{Dimension: len(t.Coords), Geographic: t.Geographic}
}

// Title is the table's name in messages.
func (t *Table) Title() string { return t.schema.Title }

// placeless reports whether the table has no places, and needs none.
func (t *Table) placeless() bool { return t.schema.PlaceOptional && t.Coords == nil }

// Place returns the first two coordinates of a row.
func (t *Table) Place(row int) geo.Point { return geo.Point{X: t.Coords[0][row], Y: t.Coords[1][row]} }

// Has reports whether any row gives the column.
func (t *Table) Has(name string) bool { return t.columns[name] != nil }

// Numbers returns a numeric column, after writing the fallback into the cells that were left out.
func (t *Table) Numbers(name string, fallback float64) []float64 {
	c := t.columns[name]
	if c == nil {
		return slices.Repeat([]float64{fallback}, t.Rows)
	}
	for i, x := range c.numbers {
		if math.IsNaN(x) {
			c.numbers[i] = fallback
		}
	}
	return c.numbers
}

// Weights returns the weight column, with its default of 1.
func (t *Table) Weights() []float64 {
	c := t.columns[Weight.Name]
	if c != nil && t.Valid {
		row := slices.IndexFunc(c.numbers, math.IsNaN)
		if row >= 0 {
			t.source.Warnf("%s: some rows have no weight and count as 1; the first is row %d", t.schema.Title, row)
		}
	}
	return t.Numbers(Weight.Name, 1)
}

// RequireWeight records a fault if the weights of a valid table are all zero.
func (t *Table) RequireWeight(weights []float64) {
	if t.Valid && slices.Max(weights) == 0 {
		t.source.Faultf("all weights are 0; at least one must be more than 0")
	}
}

// RequireSpaceOf records a fault if two valid tables have different kinds of coordinates. A table that goes without
// places suits any other. It warns if they lie far apart.
func (t *Table) RequireSpaceOf(other *Table) {
	if t.placeless() || other.placeless() {
		return
	}
	if !t.Valid || !other.Valid || t.Rows == 0 {
		return
	}
	if t.Space() == other.Space() {
		t.warnIfApart(other)
		return
	}
	kind := func(t *Table) string {
		if t.Geographic {
			return "longitude and latitude"
		}
		return fmt.Sprintf("%d plain coordinates", len(t.Coords))
	}
	t.source.Faultf(`has %s, but %s has %s; give both in the same way, or give the "crs" of x and y`,
		kind(t), other.schema.Title, kind(other))
	t.Valid = false
}

// Value returns a cell of one of the schema's Values, or of a kept name. Use Cell to fault an absent one.
func (t *Table) Value(row int, name string) Cell {
	c := t.columns[name]
	switch {
	case c == nil || c.use != kept:
		return absent
	case t.form == fileForm:
		return t.fileCell(row, name)
	}
	return t.keptValue(row, c)
}

var absent Cell = input.Value{}

// Names returns each row's name, which is empty if it has none.
func (t *Table) Names() []string {
	names := make([]string, t.Rows)
	for row := range names {
		names[row] = t.Value(row, "name").Label()
	}
	return names
}

func (t *Table) keptValue(row int, c *column) input.Value {
	if c.offsets[row] == 0 {
		return input.Value{}
	}
	return t.source.Inside(c.offsets[row])
}

// Labels returns a row's cells in the columns that the schema does not know, or nil if there are none.
func (t *Table) Labels(row int) map[string]json.RawMessage {
	var labels map[string]json.RawMessage
	for _, c := range t.order {
		if !c.label || c.use != kept {
			continue
		}
		var text []byte
		if t.form == fileForm {
			text = t.fileCell(row, c.name).column.appendJSON(nil, row)
		} else {
			text = slices.Clone(t.keptValue(row, c).Raw())
		}
		if !json.Valid(text) { // The cell is absent, or holds NaN or Infinity.
			continue
		}
		if labels == nil {
			labels = map[string]json.RawMessage{}
		}
		labels[c.name] = text
	}
	return labels
}

// Cell finds a cell where the user gave it, to record a fault at it. It takes time in proportion to the row.
func (t *Table) Cell(row int, name string) Cell {
	switch t.form {
	case fileForm:
		return t.fileCell(row, name)
	case columnForm:
		cells := t.source.Get(name)
		if cells.Kind() != input.Array {
			return cells
		}
		return cells.Index(row)
	case featureForm:
		return t.rowObject(row).Get("properties").Get(name)
	default:
		return t.rowObject(row).Get(name)
	}
}

// Row finds a row where the user gave it, or its first coordinate if the table is given by columns or in a file.
// Without coordinates, that is its first cell.
func (t *Table) Row(row int) Cell {
	switch {
	case !t.byColumns():
		return t.rowObject(row)
	case t.placeless() && len(t.order) > 0:
		return t.Cell(row, t.order[0].name)
	}
	return t.Cell(row, t.placeColumns()[0])
}

func (t *Table) byColumns() bool { return t.form == columnForm || t.form == fileForm }

// rowObject finds a row of a table that is not given by columns.
func (t *Table) rowObject(row int) input.Value {
	if t.form == featureForm {
		return t.source.Get("features").Index(row)
	}
	return t.source.Index(row)
}

// Require records a fault for each row that lacks a numeric column, unless the row is excused.
func (t *Table) Require(name string, excused func(row int) bool) {
	c := t.columns[name]
	for row := range t.Rows {
		given := c != nil && !math.IsNaN(c.numbers[row])
		if given || (excused != nil && excused(row)) {
			continue
		}
		switch {
		case t.source.Full():
			return
		case t.byColumns():
			t.requireColumn(name)
			return
		case t.rowObject(row).Kind() == input.Object: // Any other row has its own fault already.
			t.Cell(row, name).Faultf("is required: give a number%s", t.lookalike(name))
		}
	}
}

// requireColumn records a fault if a table that is given by columns has nothing of that name.
func (t *Table) requireColumn(name string) {
	given := t.Has(name)
	if t.form == columnForm {
		given = t.source.Get(name).Kind() != input.Absent // What is no array has its own fault already.
	}
	if !given {
		t.Cell(0, name).Faultf("is required: give a column of numbers%s", t.lookalike(name))
	}
}

// lookalike ends a message about a missing column by naming a label that may have been meant for it.
func (t *Table) lookalike(name string) string {
	var labels []string
	for _, c := range t.order {
		if c.label {
			labels = append(labels, c.name)
		}
	}
	if nearest, near := input.Nearest(name, labels); near {
		return "; if the column " + input.Quote(nearest) + " holds it, rename that to " + input.Quote(name)
	}
	return ""
}
