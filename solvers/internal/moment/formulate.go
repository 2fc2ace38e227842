package moment

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// Problem is an ordered sum whose terms can be written with polynomials.
type Problem struct {
	// Search is the same problem for the local polish.
	Search *ordered.Problem
	// Sides are those of a convex polygon that the place must lie in.
	Sides []geo.Segment
	// Term writes a term in a clique, and returns its range. No optimum has an objective above ceiling.
	Term func(c *Clique, row int, ceiling float64) (value Polynomial, low, high float64)
	// Tangents is true if the terms have distances, which a point's tangents can strengthen.
	Tangents bool
}

// formulation is a problem written with polynomials. Its objective is the sum of those of head and the cliques.
type formulation struct {
	// base has the place alone, with the constraints on it.
	base Clique
	// head has the variables that all cliques share: the place, and those that the ordering needs.
	head Clique
	// cliques has one clique for each row.
	cliques []Clique
	// totals are what each of the cliques' links sums to over all rows.
	totals []float64
	// ordering gives a row's term its part in the objective.
	ordering orderingPart
}

// formulate writes the first rows of the problem. It fails if a clique is too large to write, or if ctx ends.
func (p *Problem) formulate(
	ctx context.Context, rows int, tangentAt []float64, ceiling float64,
) (f *formulation, ok bool) {
	defer func() {
		if cause := recover(); cause != nil && cause != any(abandoned{}) {
			panic(cause)
		}
	}()
	f = &formulation{}
	p.writePlace(ctx, &f.base)

	// The ordering's variables range over the values of all terms, so a first pass finds that range.
	low, high := math.Inf(1), math.Inf(-1)
	for row := range rows {
		if ctx.Err() != nil {
			return nil, false
		}
		scratch := f.base.extension()
		_, least, most := p.Term(&scratch, row, ceiling)
		low = min(low, least)
		high = max(high, most)
	}
	f.head = f.base.extension()
	f.writeOrdering(p.Search, low, high)

	for row := range rows {
		if ctx.Err() != nil {
			return nil, false
		}
		c := f.head.extension()
		c.tangentAt = tangentAt
		value, _, most := p.Term(&c, row, ceiling)
		f.ordering(&c, value, most)
		f.cliques = append(f.cliques, c)
	}
	return f, true
}

// all returns base, head and the rows' cliques, in that order.
func (f *formulation) all() []*Clique {
	all := []*Clique{&f.base, &f.head}
	for k := range f.cliques {
		all = append(all, &f.cliques[k])
	}
	return all
}

// lowestOrder is the least order whose moments hold every polynomial, or 0 if one could not be written.
func (f *formulation) lowestOrder() int {
	degree := 1
	for _, c := range f.all() {
		for _, p := range slices.Concat(c.nonNegative, c.zeros, []Polynomial{c.objective}) {
			if !p.written() {
				return 0
			}
			degree = max(degree, p.degree())
		}
		for _, rule := range c.rules {
			degree = max(degree, rule.from.degree())
		}
	}
	return orderFor(degree)
}

// orderFor is the least order whose moments reach a degree.
func orderFor(degree int) int { return (degree + 1) / 2 }

// highestObjective is a value that the objective never exceeds. It is doubled to be well clear of rounding.
func (f *formulation) highestObjective() (highest float64) {
	for _, c := range f.all() {
		highest += 2 * (c.objective.size() + c.objective.slack)
	}
	return highest
}

// rankStep is how far apart the two orders of the rank test lie: the order of the highest constraint on the place.
func (f *formulation) rankStep() (step int) {
	for _, g := range slices.Concat(f.base.nonNegative, f.base.zeros) {
		step = max(step, orderFor(g.degree()))
	}
	return step
}
