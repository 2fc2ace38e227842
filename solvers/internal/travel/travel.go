// Package travel reads the costs of travel that a problem gives in place of straight lines, as a matrix or as a table
// of pairs.
package travel

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Ends are the tables between whose rows the costs run. They must be valid, and have "name" among their Values.
type Ends struct {
	Origins *table.Table
	// Destinations is the facilities and then the candidates, which may be the same table as Origins. Their rows are
	// numbered on from one table to the next.
	Destinations []*table.Table
	// RefuseZero reports whether a cost of 0 from that origin is a fault. It may be nil.
	RefuseZero func(origin int) bool
}

func (e Ends) destinationCount() int {
	count := 0
	for _, t := range e.Destinations {
		count += t.Rows
	}
	return count
}

// Matrix has the cost from each origin to each destination. It keeps no reference to the document, and is safe for
// concurrent use.
type Matrix struct {
	origins int
	// columns has one entry for each destination. The formats of one plot may share their slices.
	columns []column
	offset  float64
}

// column has the costs to one destination, without the offset. +Inf is no way.
type column struct {
	// origins has the origin of each cost, in any order. It is nil in a dense column, which has a cost for each origin.
	origins []int32
	costs   []float64
}

// Costs returns the cost from each origin to a destination, with the offset, and +Inf where there is no way. It writes
// them to the buffer, or to a new slice if that has too little capacity. The caller may change them.
func (m *Matrix) Costs(destination int, buffer []float64) []float64 {
	costs := slices.Grow(buffer[:0], m.origins)[:m.origins]
	c := m.columns[destination]
	if c.origins == nil {
		for origin, cost := range c.costs {
			costs[origin] = cost + m.offset
		}
		return costs
	}
	fill(costs, math.Inf(1))
	for k, origin := range c.origins {
		costs[origin] = c.costs[k] + m.offset
	}
	return costs
}

func fill(costs []float64, cost float64) {
	for k := range costs {
		costs[k] = cost
	}
}

// Read reads a problem's member "travel". It returns nil after a fault.
func Read(v input.Value, ends Ends) *Matrix {
	if network := v.Get("network"); network.Given() {
		network.Faultf(`road networks are not supported yet; give the costs as "matrix" or "table"`)
		return nil
	}
	faults := v.FaultCount()
	if !v.Fields("matrix", "table", "offset") {
		return nil
	}
	m := &Matrix{origins: ends.Origins.Rows, offset: v.Get("offset").FloatOr(0, input.NonNegative)}
	if ends.RefuseZero == nil || m.offset != 0 {
		ends.RefuseZero = func(int) bool { return false }
	}
	matrix := v.Get("matrix")
	pairs := v.Get("table")
	switch {
	case matrix.Given() && pairs.Given():
		v.Faultf(`has both "matrix" and "table"; give only one`)
	case matrix.Given():
		m.columns = readMatrix(matrix, ends)
	case pairs.Given():
		m.columns = readTable(pairs, ends)
	default:
		v.Faultf(`needs "matrix" or "table"`)
	}
	if v.FaultCount() > faults || v.Full() {
		return nil
	}
	return m
}

const zeroCost = `is 0, which makes the attraction infinite under power decay; ` +
	`give "offset" in "travel", such as the time to park, to add it to every cost`
