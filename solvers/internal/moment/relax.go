package moment

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/sdp"
)

const (
	// cheapPlaceMoments is how many moments of the place cost little beside the cliques. It allows order 8 in the
	// plane, and order 4 in space.
	cheapPlaceMoments = 170
	// mostExtraOrders is how far the order of the place may lie above that of the cliques.
	mostExtraOrders = 2
	// slackMargin multiplies a slack where it is spent, to cover the rounding of the sums that it has been through.
	slackMargin = 2
	// leastScale keeps an objective of zero from being divided by zero.
	leastScale = 1e-300
)

// relaxation is a formulation at one order, as a semidefinite program in the moments (Blanco et al. 2011, section 3.2).
// It has a group for each clique.
type relaxation struct {
	sdp.Problem
	order int
	// placeOrder is that of the moments of the place alone. They are few, so with constraints it is higher.
	placeOrder int
	// shared numbers the moments that all cliques share.
	shared map[monomial]int32
	// scale turns the program's objective into the problem's, and slack is the rounding of the latter.
	scale, slack float64
}

// placeOrder is the order of the place's own matrices in a relaxation of an order.
func (f *formulation) placeOrder(order int) int {
	onlyBox := len(f.base.nonNegative)+len(f.base.zeros) <= f.base.variables // The box has a constraint on each axis.
	if onlyBox {
		return order
	}
	higher := order
	for higher < order+mostExtraOrders && count(f.base.variables, 2*(higher+1)) <= cheapPlaceMoments {
		higher++
	}
	return higher
}

// newRelaxation returns a relaxation that has only its shared moments.
func (f *formulation) newRelaxation(order int) *relaxation {
	r := &relaxation{order: order, placeOrder: f.placeOrder(order), scale: leastScale}
	r.share(slices.Concat(monomials(f.base.variables, 2*r.placeOrder), monomials(f.head.variables, 2*order)))
	return r
}

// linkFactors lists the monomials that the cliques share, by any of which a link may be multiplied. The first is 1.
func (f *formulation) linkFactors(order int) []monomial {
	return monomials(f.head.variables, 2*order-1)
}

// linkCount is the number of equalities that span the cliques.
func (f *formulation) linkCount(order int) float64 {
	return float64(len(f.totals)) * count(f.head.variables, 2*order-1)
}

// constraintsOf returns the order of a clique's matrices, and the first of its variables that no other clique bounds.
func (f *formulation) constraintsOf(r *relaxation, c *Clique) (order, firstOwn int) {
	switch c {
	case &f.base:
		return r.placeOrder, c.variables
	case &f.head:
		return r.order, f.base.variables
	}
	return r.order, f.head.variables
}

// relax assembles the program of an order from the kept cliques. It returns nil if ctx ends.
func (f *formulation) relax(ctx context.Context, pool *parallel.Pool, order int) *relaxation {
	r := f.newRelaxation(order)
	factors := f.linkFactors(order)
	r.Links = make([]float64, len(f.totals)*len(factors))
	for k, total := range f.totals {
		r.Links[k*len(factors)] = total
	}

	cliques := f.all()
	for _, c := range cliques {
		r.scale += c.objective.size() / float64(len(cliques))
	}
	r.Groups = make([]sdp.Group, len(cliques))
	offsets := make([]float64, len(cliques))
	slacks := make([]float64, len(cliques))
	pool.Each(len(cliques), func(_, k int) {
		if ctx.Err() != nil {
			return
		}
		c := cliques[k]
		w := newWriter(r, c)
		cliqueOrder, firstOwn := f.constraintsOf(r, c)
		w.writeConstraints(ctx, cliqueOrder, firstOwn)
		if c == &f.head {
			w.writeTotals(f.totals, factors)
		}
		w.writeLinks(ctx, factors)
		offsets[k], slacks[k] = w.writeObjective(ctx)
		w.Variables = len(w.own)
		r.Groups[k] = w.Group
	})
	if ctx.Err() != nil {
		return nil
	}
	for k, offset := range offsets {
		r.Offset += offset
		r.slack += slackMargin * r.scale * (slacks[k] + rounding.Unit*math.Abs(r.Offset))
	}
	return r
}

// share numbers the shared moments. That of the monomial 1 is the constant 1.
func (r *relaxation) share(all []monomial) {
	r.shared = map[monomial]int32{{}: sdp.Constant}
	for _, m := range all {
		if _, seen := r.shared[m]; !seen {
			r.shared[m] = int32(r.Shared)
			r.Shared++
		}
	}
}

// inaccuracy is how much of the relaxation's value the solver has left unproven, in the problem's units.
func (r *relaxation) inaccuracy(result sdp.Result) float64 {
	return (result.Primal - result.Bound) * r.scale
}

// unscale turns a bound on the program into one on the problem: scale·bound, less its own rounding and the objective's.
func (r *relaxation) unscale(bound float64) float64 {
	bound *= r.scale
	bound -= 4*rounding.Unit*math.Abs(bound) + r.slack + underflow
	if math.IsNaN(bound) { // It has overflowed.
		return math.Inf(-1)
	}
	return bound
}
