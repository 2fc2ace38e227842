package travel

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// Matrix is Costs that are stored. It keeps no reference to a document.
type Matrix struct {
	origins int
	// columns has one entry for each destination. The formats of one plot may share their slices.
	columns []column
	offset  float64
}

// column has the costs to one destination, without the offset. +Inf is no way.
type column struct {
	// origins has the origin of each cost, in rising order. It is nil in a dense column, which has a cost for each origin.
	origins []int32
	costs   []float64
}

// sort puts a sparse column in order, and drops the pairs that are given again.
func (c *column) sort() {
	type entry struct {
		origin int32
		cost   float64
	}
	entries := make([]entry, len(c.origins))
	for k, origin := range c.origins {
		entries[k] = entry{origin, c.costs[k]}
	}
	slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.origin, b.origin) })
	c.origins = c.origins[:0]
	c.costs = c.costs[:0]
	for _, e := range slices.Compact(entries) {
		c.origins = append(c.origins, e.origin)
		c.costs = append(c.costs, e.cost)
	}
}

// Incidence returns the matrix in which each destination is reached, at no cost, by just the origins in its list.
// The lists must be in rising order.
func Incidence(origins int, lists [][]int32) *Matrix {
	m := &Matrix{origins: origins, columns: make([]column, len(lists))}
	zeros := make([]float64, origins)
	for k, list := range lists {
		if list == nil {
			list = []int32{}
		}
		m.columns[k] = column{origins: list, costs: zeros[:len(list)]}
	}
	return m
}

// Origins counts the demand rows.
func (m *Matrix) Origins() int { return m.origins }

// Destinations counts the facilities and candidates.
func (m *Matrix) Destinations() int { return len(m.columns) }

// Pairs counts the costs that are stored. Every other pair has no way.
func (m *Matrix) Pairs() int {
	pairs := 0
	for _, c := range m.columns {
		pairs += len(c.costs)
	}
	return pairs
}

// Between is the cost of one pair.
func (m *Matrix) Between(origin, destination int) float64 {
	c := &m.columns[destination]
	if c.origins == nil {
		return c.costs[origin] + m.offset
	}
	k, found := slices.BinarySearch(c.origins, int32(origin))
	if !found {
		return math.Inf(1)
	}
	return c.costs[k] + m.offset
}

// To returns the cost from each origin to a destination.
func (m *Matrix) To(destination int, buffer []float64) []float64 {
	costs := scratch.Resized(buffer, m.origins)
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

// From returns the cost from an origin to each destination.
func (m *Matrix) From(origin int, buffer []float64) []float64 {
	costs := scratch.Resized(buffer, len(m.columns))
	for destination := range costs {
		costs[destination] = m.Between(origin, destination)
	}
	return costs
}

// Within returns a Finder that lists the origins in rising order.
func (m *Matrix) Within(reach []float64) Finder {
	return func(destination int, found *Column) {
		found.reset()
		c := m.columns[destination]
		for k, cost := range c.costs {
			origin := int32(k)
			if c.origins != nil {
				origin = c.origins[k]
			}
			cost += m.offset
			if cost <= reach[origin] && cost <= math.MaxFloat64 {
				found.add(origin, cost)
			}
		}
	}
}

// Whole reports whether all costs are whole numbers.
func (m *Matrix) Whole() bool {
	fractional := func(cost float64) bool { return cost != math.Trunc(cost) }
	hasFraction := func(c column) bool { return slices.ContainsFunc(c.costs, fractional) }
	return !fractional(m.offset) && !slices.ContainsFunc(m.columns, hasFraction)
}

func fill(costs []float64, cost float64) {
	for k := range costs {
		costs[k] = cost
	}
}
