package uncapacitated

import (
	"context"
	"math"
	"slices"
)

const (
	// exchangeMass lets the local search see a row's next two open sites, after its first.
	exchangeMass = 2.5
	// leastGain is the share of mostPenalty that an exchange must gain. That is above the rounding of its sums.
	leastGain = 1e-12
	// movesForAStep is how many steps of a local search take as long as one of the relaxation.
	movesForAStep = 4
)

// round returns a plan near a node's relaxation: the sites with the largest shares, improved by exchanges and
// by about as much of the goal's local search as that many steps of the relaxation would cost.
func (b *bounder) round(ctx context.Context, n *node, steps int) candidate {
	mass := n.mass()
	chosen := make([]float64, len(n.free))
	left := b.problem.roomAfter(n.open)
	for _, j := range n.largestShares(0) {
		if price := b.problem.price(n.free[j]); mass >= 0.5 && left.holds(price) {
			chosen[j] = 1
			left.take(price)
			mass--
		}
	}
	best := b.improve(ctx, n.open, n.free, chosen)
	if b.goal.Improve == nil {
		return best
	}
	start := best.Solution
	if start == nil {
		start = slices.Clone(n.open)
		for j, site := range n.free {
			if chosen[j] > 0 {
				start = append(start, site)
			}
		}
	}
	if plan := b.goal.Improve(ctx, start, movesForAStep*steps); plan != nil {
		if c := b.candidateOf(plan, b.problem.Cost(plan)); c.Value > best.Value {
			return c
		}
	}
	return best
}

// improve runs the local search over some free sites, from the chosen ones. It starts afresh for as long as that gains,
// because its view of each row is cut near the sites that it started from.
func (b *bounder) improve(ctx context.Context, open, free []int, chosen []float64) candidate {
	best := candidate{Value: math.Inf(-1)}
	for {
		x := &b.exchanger
		x.load(b.problem, b.base, open, free, window{shares: chosen, mass: exchangeMass})
		moves := x.moves
		found := x.improve(ctx, chosen, leastGain*b.mostPenalty)
		plan := slices.Concat(open, found)
		slices.Sort(plan)
		if b.problem.roomAfter(plan).overdrawn() {
			return best
		}
		c := b.candidateOf(plan, b.costOf(plan))
		if c.Value <= best.Value {
			return best
		}
		best = c
		if x.moves == moves || !slices.Contains(x.cut, true) || ctx.Err() != nil {
			return best
		}
		clear(chosen)
		for _, site := range found {
			chosen[x.position[site]] = 1
		}
	}
}
