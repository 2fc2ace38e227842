package uncapacitated

import (
	"context"
	"math"
	"slices"
)

// dive looks for a plan by opening the sites with the largest shares, a few at a time, and letting the relaxation settle
// after each. Where many sites have half a share, that gets their choices to agree, which rounding them at once does not.
func (b *bounder) dive(ctx context.Context, from *node, cutoff float64) candidate {
	work := effort{steps: 3 * checkSteps, precision: 0.1}
	n := from.keeping(b.mostPromising(from))
	for ctx.Err() == nil {
		next, fractional := n.openingLargest(b.problem)
		if !fractional {
			break
		}
		b.tighten(ctx, &next, cutoff, work)
		if next.bound >= cutoff {
			break
		}
		n = next
	}
	// The local search may change any site.
	start := n.movedTo(from.free)
	for j, site := range from.free {
		if slices.Contains(n.open, site) {
			start.shares[j] = 1
		}
	}
	start.open = from.open
	return b.round(ctx, &start, work.steps)
}

// mostPromising returns a test for a node's free sites that have a share or a low reduced cost. The others would only
// slow a dive down.
func (b *bounder) mostPromising(n *node) func(j int) bool {
	const forEachToOpen, atLeast = 6, 60
	loaded := *n
	b.loadNode(&loaded)
	wanted := atLeast + int(forEachToOpen*n.mass())
	if len(b.rows) == 0 || len(loaded.free) != len(n.free) || wanted >= len(n.free) {
		return func(int) bool { return true }
	}
	most := slices.Sorted(slices.Values(b.reduced))[wanted]
	return func(j int) bool { return n.shares[j] > 0 || b.reduced[j] <= most }
}

// openingLargest returns the node with its nearly whole sites open, and a few of the others with the largest shares.
// It reports whether there was any other.
func (n *node) openingLargest(p *Problem) (next node, fractional bool) {
	const nearlyWhole, nearlyNone = 0.95, 0.05
	// Sites that open together should be too far apart to compete, so each stands for this much of the shares.
	const massForOne = 30
	mass := 0.0
	for _, share := range n.shares {
		if share < nearlyWhole {
			mass += float64(share)
		}
	}
	more := int(math.Ceil(mass / massForOne))
	left := p.roomAfter(n.open)
	opens := make([]bool, len(n.free))
	open := slices.Clip(n.open)
	for _, j := range n.largestShares(nearlyNone) {
		price := p.price(n.free[j])
		if more == 0 || !left.holds(price) {
			continue
		}
		if n.shares[j] < nearlyWhole {
			more--
			fractional = true
		}
		opens[j] = true
		open = append(open, n.free[j])
		left.take(price)
	}
	next = n.keeping(func(j int) bool { return !opens[j] })
	next.open = open
	return next, fractional
}
