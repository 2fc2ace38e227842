package uncapacitated

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// view is what a node leaves to decide: its free sites, and the rows that one of them may serve. Both are numbered
// afresh. Each row's list is cut short where the rest is unlikely to matter, which is a relaxation.
type view struct {
	lists
	// rows has the number of each row in the problem. The rows of the node's clauses are numbered on after those.
	rows []int32
	// fallback is what a row costs if no site of its list opens. cut is true if a free site beyond its list sets that.
	fallback []float64
	cut      []bool

	// sites has the number of each site in the problem.
	sites          []int
	opening, price []float64
	left           room
	// constant is the cost of the open sites, and of the rows that are left out.
	constant float64

	// position has, for each site of the problem, its number in the view or one of the marks below.
	position []int32
}

const (
	closedSite = -1 - iota
	openSite
)

// mark notes which sites a node has open and free.
func (v *view) mark(p *Problem, open, free []int) {
	v.position = scratch.Resized(v.position, p.sites())
	for site := range v.position {
		v.position[site] = closedSite
	}
	for _, site := range open {
		v.position[site] = openSite
	}
	v.sites = append(v.sites[:0], free...)
	v.opening = scratch.Resized(v.opening, len(free))
	v.price = scratch.Resized(v.price, len(free))
	for j, site := range free {
		v.position[site] = int32(j)
		v.opening[j] = p.Opening[site]
		v.price[j] = p.price(site)
	}
	v.left = p.roomAfter(open)
	v.constant = p.openingCost(open)
}

// hasNoPlan reports whether the open sites break a limit, or a clause has no site left.
func (v *view) hasNoPlan() bool { return v.left.overdrawn() || math.IsInf(v.constant, 1) }

// window says where a view cuts a row's list: once the shares of its sites add up to that mass, and beyond the row's
// multiplier.
type window struct {
	shares []float64
	mass   float64
	// multipliers has one for each row of the problem, or is nil.
	multipliers []float64
}

// load makes the view that of some open and free sites, with no clauses.
func (v *view) load(p *Problem, base *shortlists, open, free []int, w window) {
	v.mark(p, open, free)
	v.start = append(v.start[:0], 0)
	v.entries = v.entries[:0]
	v.rows = v.rows[:0]
	v.fallback = v.fallback[:0]
	v.cut = v.cut[:0]
	for row, fallback := range base.caps {
		last := 0.0
		if w.multipliers != nil {
			last = w.multipliers[row]
		}
		mass, cut := 0.0, false
		for _, e := range base.of(row) {
			j := v.position[e.index]
			if j == closedSite {
				continue
			}
			if j == openSite || (mass >= w.mass && e.cost > last) {
				fallback = e.cost
				cut = j != openSite
				break
			}
			v.entries = append(v.entries, entry{e.cost, j})
			mass += w.shares[j]
			last = max(last, e.cost)
		}
		v.endRow(row, fallback, cut)
	}
}

// endRow ends a row's list. A row that its sites cannot make cheaper becomes part of the constant.
func (v *view) endRow(row int, fallback float64, cut bool) {
	first := v.start[len(v.start)-1]
	for len(v.entries) > first && v.entries[len(v.entries)-1].cost >= fallback {
		v.entries = v.entries[:len(v.entries)-1]
	}
	if len(v.entries) == first {
		v.constant += fallback
		return
	}
	v.start = append(v.start, len(v.entries))
	v.rows = append(v.rows, int32(row))
	v.fallback = append(v.fallback, fallback)
	v.cut = append(v.cut, cut)
}

// addClause adds a row that one of some sites must serve. If none is left, the constant becomes +Inf.
func (v *view) addClause(row int, sites []int) {
	fallback := math.Inf(1)
	for _, site := range sites {
		switch j := v.position[site]; j {
		case openSite:
			fallback = 0
		case closedSite:
		default:
			v.entries = append(v.entries, entry{index: j})
		}
	}
	v.endRow(row, fallback, false)
}
