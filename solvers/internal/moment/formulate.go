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

	// box, if not nil, is the part of the domain that the place is held to.
	box *box
}

// formulation is a problem written with polynomials. Its objective is the sum of those of head and the cliques.
// The rows' cliques are written anew whenever they are needed, and are kept only once they are known to fit.
type formulation struct {
	problem   *Problem
	rows      int
	tangentAt []float64
	ceiling   float64
	budget    budget

	// base has the place alone, with the constraints on it.
	base Clique
	// head has the variables that all cliques share: the place, and those that the ordering needs.
	head Clique
	// cliques has one clique for each row that counts, after keepCliques.
	cliques []Clique
	// totals are what each of the cliques' links sums to over all rows.
	totals []float64
	// ordering gives a row's term its part in the objective.
	ordering orderingPart
	// inBox takes the place of ordering if the place is held to a box.
	inBox *boxOrdering
	// lowestOrder is the least order whose moments hold every polynomial.
	lowestOrder int
	// widest is the first of the rows' cliques with the most variables.
	widest Clique
}

// formulate writes the first rows of the problem, in polynomials of at most limit bytes at a time. Its errors are
// errTooLarge, errOverBudget and errInterrupted, and with one of them only the formulation's budget means anything.
func (p *Problem) formulate(
	ctx context.Context, rows int, tangentAt []float64, ceiling, limit float64,
) (f *formulation, err error) {
	defer recoverAbandoned(&err)
	f = &formulation{problem: p, rows: rows, tangentAt: tangentAt, ceiling: ceiling}
	f.budget = budget{limit: limit, ended: ctx.Done()}
	f.base.budget = &f.budget
	p.writePlace(&f.base)

	f.head = f.base.extension()
	if p.box != nil {
		f.inBox = f.newBoxOrdering(p.box)
	} else {
		low, high := f.termRange(ctx)
		f.writeOrdering(p.Search, low, high)
	}

	f.lowestOrder = max(f.base.lowestOrder(), f.head.lowestOrder())
	return f, f.eachClique(ctx, func(c *Clique) {
		f.lowestOrder = max(f.lowestOrder, c.lowestOrder())
		if c.variables > f.widest.variables {
			f.widest = *c
		}
	})
}

// termRange returns the range of all terms over the domain, which is that of the ordering's variables.
func (f *formulation) termRange(ctx context.Context) (low, high float64) {
	low, high = math.Inf(1), math.Inf(-1)
	held := f.budget.held
	for row := range f.rows {
		if ctx.Err() != nil {
			panic(abandoned{errInterrupted})
		}
		scratch := f.base.extension()
		_, least, most := f.problem.Term(&scratch, row, f.ceiling)
		low = min(low, least)
		high = max(high, most)
		f.budget.held = held
	}
	return low, high
}

// eachClique writes the clique of each row that counts, and hands it to visit. The budget holds one clique at a time.
func (f *formulation) eachClique(ctx context.Context, visit func(c *Clique)) (err error) {
	defer recoverAbandoned(&err)
	held := f.budget.held
	for row := range f.rows {
		if ctx.Err() != nil {
			return errInterrupted
		}
		if f.inBox != nil && !f.inBox.needs(row) {
			continue
		}
		c := f.head.extension()
		c.tangentAt = f.tangentAt
		value, _, most := f.problem.Term(&c, row, f.ceiling)
		if f.inBox != nil {
			f.inBox.write(&c, row, value)
		} else {
			f.ordering(&c, value, most)
		}
		visit(&c)
		f.budget.held = held
	}
	return nil
}

// keepCliques writes the cliques of all rows, and keeps them.
func (f *formulation) keepCliques(ctx context.Context) error {
	f.cliques = make([]Clique, 0, f.rows)
	return f.eachClique(ctx, func(c *Clique) { f.cliques = append(f.cliques, *c) })
}

// all returns base, head and the rows' cliques, in that order.
func (f *formulation) all() []*Clique {
	all := []*Clique{&f.base, &f.head}
	for k := range f.cliques {
		all = append(all, &f.cliques[k])
	}
	return all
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
