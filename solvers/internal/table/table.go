// Package table reads the tables of a submission into columns, from rows, columns or a GeoJSON FeatureCollection.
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
}

// Weight is the column that says how much a row counts.
var Weight = Number{"weight", input.NonNegative}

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
}

type form int

const (
	rowForm form = iota
	columnForm
	featureForm
)

// Table is a decoded table. Its slices are shared with the caller, not copied.
type Table struct {
	Rows int
	// Coords holds the places, one slice for each axis.
	Coords     [][]float64
	Geographic bool
	// Valid is false if the table has a fault. Only Rows and Geographic then mean anything.
	Valid bool

	source  input.Value
	form    form
	schema  Schema
	columns map[string]*column
	order   []*column
}

// column holds numbers, with NaN for an absent cell, or values, or nothing if it is a label that is not kept.
type column struct {
	name    string
	label   bool
	accepts input.Range
	numbers []float64
	values  []input.Value
}

// Space returns the kind of coordinates that the table has.
func (t *Table) Space() geo.Space {
	return geo.Space{Dimension: len(t.Coords), Geographic: t.Geographic}
}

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
	if c := t.columns[Weight.Name]; c != nil && t.Valid {
		if row := slices.IndexFunc(c.numbers, math.IsNaN); row >= 0 {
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

// RequireSpaceOf records a fault if two valid tables have different kinds of coordinates.
func (t *Table) RequireSpaceOf(other *Table) {
	if !t.Valid || !other.Valid || t.Rows == 0 || t.Space() == other.Space() {
		return
	}
	kind := func(t *Table) string {
		if t.Geographic {
			return "longitude and latitude"
		}
		return fmt.Sprintf("%d plain coordinates", len(t.Coords))
	}
	t.source.Faultf("has %s, but %s has %s; give both in the same way", kind(t), other.schema.Title, kind(other))
	t.Valid = false
}

// Value returns a cell of one of the schema's Values, or of a kept name. Use Cell to fault an absent one.
func (t *Table) Value(row int, name string) input.Value {
	if c := t.columns[name]; c != nil && c.values != nil {
		return c.values[row]
	}
	return input.Value{}
}

// Labels returns a row's cells in the columns that the schema does not know, or nil if there are none.
func (t *Table) Labels(row int) map[string]json.RawMessage {
	var labels map[string]json.RawMessage
	for _, c := range t.order {
		if !c.label || c.values == nil {
			continue
		}
		if raw := c.values[row].Raw(); json.Valid(raw) {
			if labels == nil {
				labels = map[string]json.RawMessage{}
			}
			labels[c.name] = slices.Clone(raw)
		}
	}
	return labels
}

// Cell finds a cell in the submission, to record a fault at it. It takes time in proportion to the row.
func (t *Table) Cell(row int, name string) input.Value {
	switch t.form {
	case columnForm:
		if cells := t.source.Get(name); cells.Kind() != input.Array {
			return cells
		}
		return t.source.Get(name).Index(row)
	case featureForm:
		return t.source.Get("features").Index(row).Get("properties").Get(name)
	default:
		return t.source.Index(row).Get(name)
	}
}

// Row finds a row in the submission, or its first coordinate if the table is given by columns.
func (t *Table) Row(row int) input.Value {
	switch t.form {
	case columnForm:
		return t.Cell(row, t.placeColumns()[0])
	case featureForm:
		return t.source.Get("features").Index(row)
	default:
		return t.source.Index(row)
	}
}

// Require records a fault for each row that lacks a numeric column, unless the row is excused.
func (t *Table) Require(name string, excused func(row int) bool) {
	c := t.columns[name]
	for row := 0; row < t.Rows && !t.source.Full(); row++ {
		if (c != nil && !math.IsNaN(c.numbers[row])) || (excused != nil && excused(row)) {
			continue
		}
		if t.form == columnForm {
			if t.source.Get(name).Kind() == input.Absent {
				t.source.Get(name).Faultf("is required: give a column of numbers%s", t.lookalike(name))
			}
			return
		}
		if t.Row(row).Kind() == input.Object { // Any other row has its own fault already.
			t.Cell(row, name).Faultf("is required: give a number%s", t.lookalike(name))
		}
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
