package uncapacitated

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// node is the plans that hold its open sites and any of its free ones, and meet its clauses. Its slices are shared with
// its parent and its sibling, so nothing writes to them.
type node struct {
	open, free []int
	// clauses are sets of sites, of each of which one must open.
	clauses [][]int

	// shares, ratios and pace are where the relaxation stands. There is a share for each free site. A ratio is a
	// multiplier over its row's scale, for each row of the problem and then each clause.
	shares, ratios []float32
	pace           pace

	// bound is what no plan of the node costs less than, with that noise. It is good as it stands if bounded is true.
	bound, noise float64
	bounded      bool
	// setAside is a bound on the plans that reduced costs have taken out of the node.
	setAside float64
	// depth counts the divisions that have led to it.
	depth int
}

// effort says how long to work on a bound.
type effort struct {
	// steps is the most steps. It stops sooner once the linear program is known to be at most this share of the way
	// from the bound to the cutoff.
	steps     int
	precision float64
	// partial is true if the node's free sites are only a sample, so that its bound proves nothing.
	partial bool
}

// bounder is one thread's means to bound nodes.
type bounder struct {
	*search
	relaxation
	exchanger exchanger
	columns   lists
	trial     trial
	// divided is true if the relaxation's passes are divided among threads.
	divided bool
	// shares and multipliers are the node's, in full precision, and verdicts has one for each free site.
	shares, multipliers []float64
	verdicts            []verdict
	decided             int
	steps               int64
}

type verdict int8

const (
	undecided verdict = iota
	mustOpen
	mustClose
)

const (
	// checkSteps is how many steps are taken between two looks at the bound, each of which costs about three.
	checkSteps = 16
	// windowMass leaves a multiplier, which rests where the shares add up to 1, room to rise.
	windowMass = 1.6
	// reloadShare is how many of the sites must be decided before a smaller view is worth its making.
	reloadShare = 0.3
)

// tighten raises a node's bound, and takes from it the sites that no plan below the cutoff uses.
func (b *bounder) tighten(ctx context.Context, n *node, cutoff float64, work effort) {
	n.bounded = true
	progress := descent{}
	for finished := false; !finished; {
		b.loadNode(n)
		if len(b.rows) == 0 || b.hasNoPlan() {
			b.settle(n)
			return
		}
		finished = b.descend(ctx, n, cutoff, work, &progress)
		if n.bound >= cutoff && !work.partial {
			return
		}
		b.storeNode(n)
	}
}

// settle bounds a node that has no plan, or whose view has no row to serve. Its open sites alone are then its best plan,
// unless they cost a row more than its cap.
func (b *bounder) settle(n *node) {
	cost := math.Inf(1)
	relaxed := cost
	if !b.hasNoPlan() {
		cost = b.costOf(n.open)
		relaxed = b.constant
	}
	if len(n.free) == 0 || cost <= relaxed*(1+b.relativeError()) {
		n.free = nil
		n.shares = nil
		relaxed = cost
	}
	n.bound = relaxed * (1 - 2*b.relativeError())
	n.noise = 2 * b.relativeError() * min(relaxed, b.mostPenalty)
}

// descent is the state of the work on one bound, which outlasts a view.
type descent struct {
	steps, stepsAtRestart int
	// These are distances between the fractional cost and the bound.
	gapAtRestart, lastGap float64
}

// descend works on the view until the node is finished, which it reports, or needs a new view.
func (b *bounder) descend(ctx context.Context, n *node, cutoff float64, work effort, d *descent) (finished bool) {
	d.gapAtRestart = math.Inf(1)
	d.stepsAtRestart = d.steps
	for {
		for range checkSteps {
			b.step()
		}
		d.steps += checkSteps
		b.steps += checkSteps
		b.takeMean()
		best, gap, leastCost := &b.now, math.Inf(1), math.Inf(1)
		for _, at := range []*point{&b.mean, &b.now} {
			bound := b.judge(n, at, cutoff, work)
			if n.bound >= cutoff && !work.partial {
				return true
			}
			cost := b.fractionalCost(at)
			leastCost = min(leastCost, cost)
			if math.Abs(cost-bound) < gap {
				best, gap = at, math.Abs(cost-bound)
			}
		}
		cramped := b.cramped(best)
		precise := !cramped && leastCost-n.bound <= work.precision*math.Abs(cutoff-n.bound)+n.noise
		finished = precise || d.steps >= work.steps || ctx.Err() != nil
		if finished || cramped || float64(b.decided) >= reloadShare*float64(len(b.sites)) {
			b.now.set(best)
			return finished
		}
		if d.wantsRestart(gap) {
			b.restart(best)
		}
	}
}

// wantsRestart has the rules of Applegate et al. (2021): the gap has fallen a lot, or somewhat and then no further, or
// the mean has grown old.
func (d *descent) wantsRestart(gap float64) bool {
	const sufficient, necessary, oldAge = 0.2, 0.8, 0.36
	stalled := gap <= necessary*d.gapAtRestart && gap > d.lastGap
	old := float64(d.steps-d.stepsAtRestart) >= oldAge*float64(d.steps)
	d.lastGap = gap
	if gap > sufficient*d.gapAtRestart && !stalled && !old {
		return false
	}
	d.gapAtRestart = gap
	d.stepsAtRestart = d.steps
	return true
}

// cramped reports whether the cuts of the rows' lists hold multipliers back.
func (b *bounder) cramped(at *point) bool {
	const negligible = 0.05 // It is the part of a row that the shares of its list may leave unserved.
	for row, multiplier := range at.multipliers {
		if b.cut[row] && multiplier >= b.fallback[row] {
			short := 1.0
			for _, e := range b.of(row) {
				short -= at.shares[e.index]
			}
			if short > negligible {
				return true
			}
		}
	}
	return false
}

// judge returns the bound of a point, and notes what it proves. With the reduced cost r, to open a site raises the
// bound by r if that is positive, and to close it by −r if it is negative.
func (b *bounder) judge(n *node, at *point, cutoff float64, work effort) float64 {
	bound, noise := b.lagrangian(at.multipliers, b.terms(n))
	if bound > n.bound {
		n.bound, n.noise = bound, noise
	}
	if work.partial || bound >= cutoff {
		return bound
	}
	for j, reduced := range b.reduced {
		otherwise := bound + math.Abs(reduced)
		if otherwise < cutoff || b.verdicts[j] != undecided {
			continue
		}
		b.verdicts[j] = mustClose
		if reduced < 0 {
			b.verdicts[j] = mustOpen
		}
		b.decided++
		n.setAside = min(n.setAside, otherwise)
	}
	return bound
}

// terms is the most that a sum over a node's rows and open sites has.
func (b *bounder) terms(n *node) int { return b.problem.rows() + len(n.open) + len(n.clauses) }

// loadNode sets up the relaxation where the node's stands. It first drops the free sites that no longer fit.
func (b *bounder) loadNode(n *node) {
	left := b.problem.roomAfter(n.open)
	*n = n.keeping(func(j int) bool { return left.holds(b.problem.price(n.free[j])) })
	b.shares = scratch.Resized(b.shares, len(n.free))
	for j, share := range n.shares {
		b.shares[j] = float64(share)
	}
	b.multipliers = scratch.Resized(b.multipliers, len(n.ratios))
	for row, ratio := range n.ratios {
		b.multipliers[row] = float64(ratio) * b.scaleOf(row)
	}
	b.load(b.problem, b.base, n.open, n.free, window{b.shares, windowMass, b.multipliers})
	for k, sites := range n.clauses {
		b.addClause(b.problem.rows()+k, sites)
	}
	if len(b.rows) == 0 {
		return
	}
	b.allocate(b.divided)
	copy(b.now.shares, b.shares)
	for k, row := range b.rows {
		b.now.multipliers[k] = b.multipliers[row]
		b.scales[k] = b.scaleOf(int(row))
	}
	b.pace = n.pace
	b.verdicts = scratch.Resized(b.verdicts, len(n.free))
	clear(b.verdicts)
	b.decided = 0
	b.begin()
	b.lagrangian(b.now.multipliers, 0)
	for k := range b.limits.list {
		b.limits.list[k].shift = b.limits.list[k].charge
	}
}

// storeNode writes the relaxation's iterate into the node, and applies the verdicts.
func (b *bounder) storeNode(n *node) {
	n.pace = b.pace
	n.ratios = slices.Clone(n.ratios)
	for k, row := range b.rows {
		n.ratios[row] = float32(min(b.now.multipliers[k]/b.scales[k], math.MaxFloat32))
	}
	n.shares = make([]float32, len(n.free))
	n.open = slices.Clip(n.open)
	for j, share := range b.now.shares {
		n.shares[j] = float32(share)
		if b.verdicts[j] == mustOpen {
			n.open = append(n.open, n.free[j])
		}
	}
	*n = n.keeping(func(j int) bool { return b.verdicts[j] == undecided })
}

// largestShares returns the positions of the free sites whose shares are above some least, the largest first.
func (n *node) largestShares(least float32) []int {
	order := make([]int, 0, len(n.free))
	for j, share := range n.shares {
		if share > least {
			order = append(order, j)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(n.shares[j], n.shares[i]) })
	return order
}

// keeping returns the node with only some of its free sites, by their positions.
func (n node) keeping(keep func(j int) bool) node {
	kept := 0
	for j := range n.free {
		if keep(j) {
			kept++
		}
	}
	if kept == len(n.free) {
		return n
	}
	fewer := n
	fewer.free = make([]int, 0, kept)
	fewer.shares = make([]float32, 0, kept)
	for j, site := range n.free {
		if keep(j) {
			fewer.free = append(fewer.free, site)
			fewer.shares = append(fewer.shares, n.shares[j])
		}
	}
	return fewer
}
