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

// formulation is a polynomial problem. The place alone has the constraints of base, all cliques share the variables of
// head, and each link sums to its total.
type formulation struct {
	base, head Clique
	cliques    []Clique
	totals     []float64
	// ordering adds a term to its clique.
	ordering func(c *Clique, value Polynomial, high float64)
}

// mostCompactSteps is the most steps of λ for the compact forms. Each adds a variable to every clique.
const mostCompactSteps = 3

// formulate writes the first rows of the problem. It fails if a clique is too large to write, or if ctx ends.
func (p *Problem) formulate(ctx context.Context, rows int, tangentAt []float64, ceiling float64) (f *formulation, ok bool) {
	defer func() {
		if cause := recover(); cause != nil && cause != any(abandoned{}) {
			panic(cause)
		}
	}()
	f = &formulation{}
	p.writePlace(ctx, &f.base)
	low, high := math.Inf(1), math.Inf(-1)
	for row := range rows {
		if ctx.Err() != nil {
			return nil, false
		}
		scratch := Clique{Place: f.base.Place, variables: f.base.variables, ended: ctx.Done()}
		_, least, most := p.Term(&scratch, row, ceiling)
		low, high = min(low, least), max(high, most)
	}
	f.head = Clique{Place: f.base.Place, variables: f.base.variables, ended: ctx.Done()}
	switch ends, levels := p.Search.Steps(); {
	case p.Search.Kind == ordered.Variance: // It is the least sum of squares about any one value.
		mean := f.head.between(low, high)
		f.ordering = func(c *Clique, value Polynomial, _ float64) { c.objective = value.Sub(mean).Pow(2) }
	case p.Search.Varying == nil && len(ends) <= mostCompactSteps+1:
		f.compact(ends, levels, low, high)
	default:
		f.assign(p.Search, low, high)
	}
	for row := range rows {
		if ctx.Err() != nil {
			return nil, false
		}
		c := Clique{Place: f.base.Place, variables: f.head.variables, tangentAt: tangentAt, ended: ctx.Done()}
		value, _, most := p.Term(&c, row, ceiling)
		f.ordering(&c, value, most)
		f.cliques = append(f.cliques, c)
	}
	return f, true
}

// compact writes λ as a sum of multiples of "the k largest" (the paper's sections 4.1 to 4.5). A positive multiple is the
// least of k·t + Σ max(0, value − t), and a negative one chooses its k terms with binary variables.
func (f *formulation) compact(ends []int, levels []float64, low, high float64) {
	count, last := ends[len(ends)-1], levels[len(levels)-1]
	var parts []func(c *Clique, value Polynomial, most float64)
	for step, k := range ends[:len(ends)-1] {
		drop := levels[step] - levels[step+1]
		if drop < 0 {
			f.totals = append(f.totals, float64(k))
			parts = append(parts, func(c *Clique, value Polynomial, _ float64) {
				_, chosen := c.binary()
				c.links, c.objective = append(c.links, chosen), c.objective.Add(chosen.Mul(value).Scale(drop))
			})
			continue
		}
		t := f.head.between(low, high)
		switch k {
		case 1:
			f.head.objective = f.head.objective.Add(t.Scale(drop))
			parts = append(parts, func(c *Clique, value Polynomial, _ float64) { c.require(t.Sub(value)) })
		case count - 1: // All but the least.
			f.head.objective, last = f.head.objective.Sub(t.Scale(drop)), last+drop
			parts = append(parts, func(c *Clique, value Polynomial, _ float64) { c.require(value.Sub(t)) })
		default:
			f.head.objective = f.head.objective.Add(t.Scale(drop * float64(k)))
			parts = append(parts, func(c *Clique, value Polynomial, most float64) {
				_, excess := c.fraction()
				excess = excess.Scale((most - low) * (1 + 4*unit))
				c.require(t.Add(excess).Sub(value))
				c.objective = c.objective.Add(excess.Scale(drop))
			})
		}
	}
	f.ordering = func(c *Clique, value Polynomial, most float64) {
		c.objective = value.Scale(last)
		for _, part := range parts {
			part(c, value, most)
		}
	}
}

// assign is the general form, for any λ: the sorted values are variables, and binary ones give each term its rank.
func (f *formulation) assign(search *ordered.Problem, low, high float64) {
	sorted := make([]Polynomial, 0, mostVariables)
	ends, levels := search.Steps()
	for rank := range search.Count {
		if sorted = append(sorted, f.head.between(low, high)); rank > 0 {
			f.head.require(sorted[rank-1].Sub(sorted[rank]))
			f.totals = append(f.totals, 1)
		}
		run, _ := slices.BinarySearch(ends, rank+1)
		weight := Constant(levels[run])
		if search.Varying != nil {
			weight = f.head.Expand(search.Varying[rank], func(axis int) Polynomial { return f.head.Place[axis] }, nil)
		}
		f.head.objective = f.head.objective.Add(weight.Mul(sorted[rank]))
	}
	f.ordering = func(c *Clique, value Polynomial, _ float64) {
		first, rest := c.variables, Constant(1)
		for _, ranked := range sorted[1:] {
			v, chosen := c.binary()
			for other := first; other < v; other++ {
				c.rules = append(c.rules, rule{from: power(other, 1).times(power(v, 1))})
			}
			c.links, c.zeros, rest = append(c.links, chosen), append(c.zeros, chosen.Mul(value.Sub(ranked))), rest.Sub(chosen)
		}
		c.zeros = append(c.zeros, rest.Mul(value.Sub(sorted[0])))
	}
}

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
			if degree = max(degree, p.degree()); !(p.slack < math.Inf(1)) {
				return 0
			}
		}
		for _, rule := range c.rules {
			degree = max(degree, rule.from.degree())
		}
	}
	return (degree + 1) / 2
}
