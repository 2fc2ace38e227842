package franchise

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/pareto"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// sameValues is the difference, relative to the sum of an objective's parts, within which two values are one.
	sameValues = 1e-10
	// negligibleShare is the share of a party's stake below which a difference is no trade-off. The ends of a front
	// are proven too coarsely to enclose a much shorter one.
	negligibleShare = 1e-3
	// leastStake is the share of the sum of an objective's parts that stands in for a stake of next to nothing.
	leastStake = 1e-4
	// efficiencyNodes is how many boxes may always be spent on proving that no plan dominates the agreed one.
	efficiencyNodes = 2000
	// efficiencyStep multiplies the margin from one phase of that proof to the next.
	efficiencyStep = 0.1
)

// sizesAt is the sum of each objective's parts, at its own end of a front.
func (s *search) sizesAt(f front) pareto.Values {
	return pareto.Values{
		s.objectives[chainDemand].At(f[len(f)-1].Data.Plan).Parts(),
		s.objectives[franchiseeProfit].At(f[0].Data.Plan).Parts(),
	}
}

// stakes are the most that the new facility brings each party. The chain's is its gain, since beside the whole demand
// of a large chain every trade-off would look small.
func (s *search) stakes(best, sizes pareto.Values) pareto.Values {
	return pareto.Values{
		max(best[0]-s.chainBefore, leastStake*sizes[0]),
		max(math.Abs(best[1]), leastStake*sizes[1]),
	}
}

// agreement reports whether a front shows no trade-off, and returns the plan that then stands for it.
//
// That is so if its ends differ by a negligible share of each party's stake, or if one objective is the same at both,
// as far as the ends are proven. With a given reference the plan must also hold nearly all the hypervolume, so
// a reference close to a short front still shows that front.
func (s *search) agreement(f front, sizes pareto.Values) (one point, agree bool) {
	worst, best := f.Worst(), f.Best()
	extent := pareto.Values{best[0] - worst[0], best[1] - worst[1]}
	switch {
	case extent[0] <= sameValues*sizes[0]:
		return f[0], true
	case extent[1] <= sameValues*sizes[1]:
		return f[len(f)-1], true
	}
	gap := s.run.Options.Gap
	stakes := s.stakes(best, sizes)
	short := func(k int) bool { return extent[k] <= min(gap, negligibleShare)*stakes[k] }
	flat := func(k int) bool { return short(k) && extent[k] <= endGap*sizes[k] }
	agree = flat(0) || flat(1) || (short(0) && short(1))
	if !agree {
		return point{}, false
	}
	regret := func(p point) float64 {
		return max((best[0]-p.Values[0])/stakes[0], (best[1]-p.Values[1])/stakes[1])
	}
	one = slices.MinFunc(f, func(a, b point) int { return cmp.Compare(regret(a), regret(b)) })
	if s.reference == nil {
		return one, true
	}
	held := front{one}.Hypervolume(s.referenceOf(f))
	most := front{{Values: best}}.Hypervolume(s.referenceOf(f))
	return one, most-held <= enclosureShare*gap*held
}

// agreementWarning explains a front of one plan. It compares the plan with the best values, under that name.
func (s *search) agreementWarning(one point, best pareto.Values, name string) string {
	lostDemand := max(best[chainDemand]-one.Values[chainDemand], 0)
	lostProfit := max(best[franchiseeProfit]-one.Values[franchiseeProfit], 0)
	warning := fmt.Sprintf("the objectives agree, so there is no trade-off and the front is one plan: "+
		"against %s for each, it gives up at most %.2g of the chain's demand and %.2g of the franchisee's profit",
		name, lostDemand, lostProfit)
	if s.reference == nil {
		warning += "; the plan is its own reference, so the hypervolume is 0"
	}
	return warning
}

// proveEfficient ends a search whose objectives agree on a plan that is its own reference. The true front's hypervolume
// is then the area of what dominates the plan, which is 0 if the plan is efficient. So it splits the boxes that may
// dominate the plan, down to rounding or until the search has doubled in size, and returns any plan that does.
func (e *encloser) proveEfficient(ctx context.Context, one point, answer *core.Answer) point {
	mostNodes := 2*e.nodes + efficiencyNodes
	for margin := endGap; margin >= sameValues; margin *= efficiencyStep {
		if answer.StoppedBy != "" || e.nodes >= mostNodes {
			break
		}
		mayDominate := func(im *image, _ pareto.Values) bool {
			at := e.dominator(one).Values
			return e.nodes < mostNodes && im.height(at[0]+margin*e.sizes[0]) > at[1]+margin*e.sizes[1]
		}
		answer.StoppedBy = e.splitWhile(ctx, mayDominate, func(int) {})
		one = e.dominator(one)
	}
	// The gap is relative to the product of the stakes, as the hypervolume itself is 0.
	stakes := e.stakes(e.archive.Best(), e.sizes)
	answer.Standing = core.Standing{Bound: e.areaBeyond(one.Values), Parts: partsPerScale * stakes[0] * stakes[1]}
	if answer.Gap() <= e.run.Options.Gap {
		answer.StoppedBy = core.StopGap
	} else if answer.StoppedBy == "" {
		answer.StoppedBy = core.StopConverged
	}
	e.run.Report(answer.Standing)
	e.keep(ctx, front{one})
	return one
}

// dominator returns a point of the archive that dominates p, or else p.
func (s *search) dominator(p point) point {
	if s.archive.Covers(p.Values) {
		return s.archive[s.archive.After(p.Values[0])]
	}
	return p
}

// areaBeyond is at least the area that any plans dominate beyond a corner. It is that of the rectangle out to the
// furthest that a box, or a plan that has ruled out boxes, reaches in each objective while it matches the other.
func (e *encloser) areaBeyond(corner pareto.Values) float64 {
	far := corner
	reach := func(v pareto.Values) {
		if v[0] >= corner[0] && v[1] >= corner[1] {
			far = pareto.Values{max(far[0], v[0]), max(far[1], v[1])}
		}
	}
	for k := range e.images {
		im := &e.images[k]
		reach(pareto.Values{min(im.width(corner[1]), e.ideal[0]), min(im.height(corner[0]), e.ideal[1])})
	}
	for _, f := range [2]front{e.archive, e.thinned} {
		for _, p := range f {
			reach(p.Values)
		}
	}
	return (far[0] - corner[0]) * (far[1] - corner[1]) * (1 + roundingSteps*rounding.Unit)
}
