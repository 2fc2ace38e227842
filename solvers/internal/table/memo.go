package table

import (
	"reflect"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// Memoise makes Read keep the cells of a table in JSON. Another Read of that value, or of a copy that an input.Builder
// has made of it, then copies the cells and does not decode them again. It leaves any other value alone.
func Memoise(v input.Value) {
	if v.Given() && v.Attachment() == nil {
		v.Attach(&memo{})
	}
}

// memo has a table's cells as each schema has read them without a fault, before any default was filled in.
type memo struct {
	readings []*Table
	// kept belongs to the reader of a table of pairs.
	kept any
}

// read gives t its cells.
func (m *memo) read(t *Table) {
	for _, earlier := range m.readings {
		if reflect.DeepEqual(earlier.schema, t.schema) {
			t.copyCells(earlier)
			return
		}
	}
	faults := t.source.FaultCount()
	t.readJSON()
	if t.source.FaultCount() == faults && !t.source.Full() {
		reading := &Table{schema: t.schema, columns: map[string]*column{}}
		reading.copyCells(t)
		m.readings = append(m.readings, reading)
	}
}

// copyCells gives an empty table the cells of another. Numbers are cloned, because their readers write to them.
func (t *Table) copyCells(from *Table) {
	t.Rows = from.Rows
	t.Geographic = from.Geographic
	t.form = from.form
	for _, axis := range from.Coords {
		t.Coords = append(t.Coords, slices.Clone(axis))
	}
	for _, original := range from.order {
		c := *original
		c.numbers = slices.Clone(c.numbers)
		t.columns[c.name] = &c
		t.order = append(t.order, &c)
	}
}
