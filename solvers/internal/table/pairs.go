package table

import (
	"bytes"
	"fmt"
	"iter"
	"math"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// The columns of a table of pairs. Its third column, its measure, is Cost or Count.
const (
	Origin      = "origin"
	Destination = "destination"
	Cost        = "cost"
	Count       = "count"
)

// PairColumns lists the columns of a table of pairs with that measure.
func PairColumns(measure string) []string { return []string{Origin, Destination, measure} }

// Pair is the cost of going from an origin to a destination, or the count of those who go. Both are given by name.
type Pair struct {
	// Index identifies the pair within its table.
	Index int
	// Origin and Destination are valid only until the next pair is read.
	Origin, Destination []byte
	// Amount is within input.NonNegative, or for a cost, +Inf where there is no way.
	Amount float64
}

// Pairs is a table of pairs. It may be very long, so it is read in a stream, as often as its reader needs.
type Pairs interface {
	// Len is at least the number of pairs.
	Len() int
	// All yields the pairs in the same order each time. It records a fault for each that is malformed, and skips it.
	All() iter.Seq[Pair]
	// Faultf records a fault at a pair's Origin, Destination or measure.
	Faultf(index int, column, format string, args ...any)
	// Where says for a message where a pair is, as in "row 3".
	Where(index int) string
	// Kept is where the reader may keep its work for the next reading of the same table. It is nil if none will follow.
	Kept() *any
}

// ReadPairs opens a table of pairs in any of the forms of a table. It returns nil after a fault.
func ReadPairs(v input.Value, measure string) Pairs {
	p := &jsonPairs{source: v, measure: measure}
	switch attached := v.Attachment().(type) {
	case *PairFile:
		return filePairs{reference: v, file: attached}
	case *memo:
		p.kept = &attached.kept
	}
	faults := v.FaultCount()
	p.findForm()
	if v.FaultCount() == faults && p.rows == 0 {
		v.Faultf("needs at least one row of origin, destination and %s", measure)
	}
	if v.FaultCount() > faults || v.Full() {
		return nil
	}
	return p
}

// jsonPairs is a table of pairs within a submission. A pair's index is its row.
type jsonPairs struct {
	source  input.Value
	measure string
	form    form
	rows    int
	kept    *any
}

func (p *jsonPairs) findForm() {
	switch v := p.source; {
	case v.Kind() == input.Array:
		p.rows = v.Len()
	case v.Kind() != input.Object:
		v.Mismatch("a table of origin, destination and " + p.measure + ": an array of rows or an object of columns")
	case v.Get("type").Equals("FeatureCollection"):
		p.form = featureForm
		p.rows = v.Get("features").Len()
	default:
		p.form = columnForm
		p.rows = v.Get(Origin).Len()
		p.checkColumns()
	}
}

func (p *jsonPairs) checkColumns() {
	hasOrigins := p.source.Get(Origin).Kind() == input.Array
	for _, name := range PairColumns(p.measure) {
		switch cells := p.source.Get(name); {
		case cells.Kind() != input.Array:
			cells.Mismatch("a column: an array with one entry for each pair")
		case hasOrigins && cells.Len() != p.rows:
			cells.Faultf("has %d entries, but the column %q has %d; columns must be equally long",
				cells.Len(), Origin, p.rows)
		}
	}
}

func (p *jsonPairs) Len() int { return p.rows }

func (p *jsonPairs) Kept() *any { return p.kept }

func (p *jsonPairs) Where(index int) string { return fmt.Sprint("row ", index) }

func (p *jsonPairs) Faultf(index int, column, format string, args ...any) {
	if !p.source.Full() {
		located := Table{source: p.source, form: p.form}
		located.Cell(index, column).Faultf(format, args...)
	}
}

// pairCells are the cells of one row, which may be absent.
type pairCells struct{ origin, destination, amount input.Value }

func (p *jsonPairs) All() iter.Seq[Pair] {
	rows := p.byRows
	if p.form == columnForm {
		rows = p.byColumns
	}
	return func(yield func(Pair) bool) {
		for row, cells := range rows {
			faults := p.source.FaultCount()
			pair := Pair{
				Index:       row,
				Origin:      readName(cells.origin),
				Destination: readName(cells.destination),
				Amount:      p.readAmount(cells.amount),
			}
			if p.source.Full() {
				return
			}
			if p.source.FaultCount() == faults && !yield(pair) {
				return
			}
		}
	}
}

func (p *jsonPairs) byRows(yield func(int, pairCells) bool) {
	list := p.source
	if p.form == featureForm {
		list = list.Get("features")
	}
	for row, object := range list.Elements() {
		if p.form == featureForm {
			object = object.Get("properties")
		}
		if object.Is(input.Object) && !yield(row, p.cellsOf(object)) {
			return
		}
	}
}

// cellsOf finds a row's cells in one pass. Any other member is a label.
func (p *jsonPairs) cellsOf(row input.Value) pairCells {
	var cells pairCells
	for name, member := range row.Members() {
		var cell *input.Value
		switch string(name) {
		case Origin:
			cell = &cells.origin
		case Destination:
			cell = &cells.destination
		case p.measure:
			cell = &cells.amount
		default:
			continue
		}
		if cell.Kind() != input.Absent {
			member.Faultf("is given twice")
		}
		*cell = member
	}
	complete := cells.origin.Given() && cells.destination.Given() && cells.amount.Kind() != input.Absent
	if !complete { // Only Get gives an absent cell a place for its fault.
		return pairCells{origin: row.Get(Origin), destination: row.Get(Destination), amount: row.Get(p.measure)}
	}
	return cells
}

func (p *jsonPairs) byColumns(yield func(int, pairCells) bool) {
	nextOrigin, stopOrigins := iter.Pull2(p.source.Get(Origin).Elements())
	defer stopOrigins()
	nextDestination, stopDestinations := iter.Pull2(p.source.Get(Destination).Elements())
	defer stopDestinations()
	for row, amount := range p.source.Get(p.measure).Elements() {
		_, origin, _ := nextOrigin() // The columns are equally long.
		_, destination, _ := nextDestination()
		if !yield(row, pairCells{origin: origin, destination: destination, amount: amount}) {
			return
		}
	}
}

// readName reads a name that may be written as a number. It allocates only for a text with escapes.
func readName(v input.Value) []byte {
	raw := v.Raw()
	switch kind := v.Kind(); {
	case kind == input.Number:
		return raw
	case kind != input.Text || v.Equals(""):
		v.Mismatch("the name of a row")
		return nil
	case bytes.IndexByte(raw, '\\') >= 0:
		return []byte(v.Text())
	}
	return raw[1 : len(raw)-1]
}

func (p *jsonPairs) readAmount(v input.Value) float64 {
	if p.measure == Count {
		return v.Float(input.NonNegative)
	}
	return ReadCost(v)
}

// ReadCost reads a cost of travel, which is +Inf for null. It returns NaN after a fault.
func ReadCost(v input.Value) float64 {
	switch v.Kind() {
	case input.Null:
		return math.Inf(1)
	case input.Number:
		return v.Float(input.NonNegative)
	}
	v.Mismatch("a number, or null for no way")
	return math.NaN()
}
