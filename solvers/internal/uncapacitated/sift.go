package uncapacitated

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// sampleSize is how many sites are enough to find multipliers that nearly suit them all.
func (r *rootSearch) sampleSize() int {
	const atLeast, forEachOpen = 30, 5
	return atLeast + forEachOpen*len(r.guide)
}

// worthSifting reports whether to start from a sample of the sites. The multipliers of a covering problem are seldom
// unique, so those of a sample say little about other sites. There it is only a way to save memory.
func (r *rootSearch) worthSifting() bool {
	p := r.problem
	if len(r.node.free) <= 2*r.sampleSize() {
		return false
	}
	entries := p.estimateEntries(r.node.free, p.capsAt(r.guide, shallowDepth, r.mostPenalty))
	return entries > float64(r.mostEntries())/2 || (entries > smallEntries && !p.onlyCovers())
}

// sift rules out sites without listing them all. It solves the relaxation of a sample, and then prices every site with
// those multipliers, which gives a true bound. Sites that would have lowered the sample's bound join it.
func (r *rootSearch) sift(ctx context.Context) core.Stop {
	// The first samples are poor, so their relaxations get fewer steps.
	const mostRounds, firstSteps, moreSteps = 40, 40, 20
	sample := r.nodeAt(union(spreadOver(r.node.free, r.sampleSize()), r.optionalOf(r.guide)))
	for round := range mostRounds {
		if stop := r.list(ctx, &sample, shallowDepth); stop != "" {
			return stop
		}
		if round == 0 {
			r.improveGuide(ctx, &sample)
			if r.goal.Guess {
				return core.StopConverged
			}
			sample = r.nodeAt(sample.free)
		}
		sample.bound = 0
		work := effort{steps: firstSteps + moreSteps*round, precision: rootPrecision, partial: true}
		r.bounder.tighten(ctx, &sample, r.cutoff(), work)
		r.offer(r.bounder.round(ctx, &sample, work.steps))
		bound, reduced := r.priceAll(ctx, &sample)
		if ctx.Err() != nil {
			return core.Interrupted(ctx)
		}
		r.ruleOut(bound, reduced)
		next := r.nextSample(&sample, reduced)
		r.report()
		if stop := r.stopped(ctx); stop != "" {
			return stop
		}
		// Once the sample's own gap is most of the whole, other sites have little to add.
		const settled = 0.1
		exhausted := round > 0 && sample.bound-bound <= settled*(r.cutoff()-bound)
		sample = sample.movedTo(next)
		if exhausted || len(r.node.free) <= 2*r.sampleSize() {
			break
		}
	}
	moved := sample.movedTo(r.node.free)
	r.node.shares = moved.shares
	r.node.ratios = moved.ratios
	r.node.pace = moved.pace
	return ""
}

// optionalOf returns those of a plan's sites that are not required.
func (r *rootSearch) optionalOf(plan Plan) []int {
	return slices.DeleteFunc(slices.Clone(plan), func(site int) bool {
		_, required := slices.BinarySearch(r.problem.Required, site)
		return required
	})
}

// union returns the sites of some lists in rising order.
func union(lists ...[]int) []int {
	sites := slices.Concat(lists...)
	slices.Sort(sites)
	return slices.Compact(sites)
}

// movedTo returns a node's relaxation for other free sites. Both lists are in rising order.
func (n node) movedTo(free []int) node {
	moved := n
	moved.free = free
	moved.shares = make([]float32, len(free))
	for j, site := range free {
		if k, known := slices.BinarySearch(n.free, site); known {
			moved.shares[j] = n.shares[k]
		}
	}
	return moved
}

// priceAll returns the root's bound under a sample's multipliers, and the reduced cost of each site of the problem.
// That is +Inf unless the site is free.
func (r *rootSearch) priceAll(ctx context.Context, sample *node) (bound float64, reduced []float64) {
	p, b := r.problem, r.bounder
	// A row that the sample cannot serve more cheaply has its fallback as its multiplier.
	multipliers := slices.Clone(r.base.caps)
	for row := range multipliers {
		for _, e := range r.base.of(row) {
			if b.position[e.index] == openSite {
				multipliers[row] = e.cost
				break
			}
		}
	}
	for k, row := range b.rows {
		multipliers[row] = b.now.multipliers[k]
	}

	free := r.node.free
	saving := make([]float64, len(free))
	find := p.finderBelow(multipliers)
	scratch := make([]travel.Column, r.run.Pool.Threads())
	r.run.Pool.Each(len(free), func(thread, j int) {
		if ctx.Err() != nil {
			return
		}
		found, sum := &scratch[thread], 0.0
		find(free[j], found)
		for i, row := range found.Origins {
			sum += greater(multipliers[row]-p.Weight[row]*found.Costs[i], 0)
		}
		saving[j] = sum
	})

	var all view
	all.mark(p, sample.open, free)
	var within limits
	within.set(all.price, all.left)
	for k := range min(len(within.list), len(b.limits.list)) {
		within.list[k].shift = b.limits.list[k].shift
	}
	ofFree := make([]float64, len(free))
	bound, noise := within.bound(all.constant+floats.Sum(multipliers), all.opening, saving, ofFree, b.terms(sample))
	if bound > r.node.bound && ctx.Err() == nil {
		r.node.bound, r.node.noise = bound, noise
	}
	reduced = slices.Repeat([]float64{math.Inf(1)}, p.sites())
	for j, site := range free {
		reduced[site] = ofFree[j]
	}
	return bound, reduced
}

// ruleOut closes the root's sites whose reduced costs lift a bound to the cutoff.
func (r *rootSearch) ruleOut(bound float64, reduced []float64) {
	cutoff := r.cutoff()
	setAside := r.node.setAside
	r.node = r.node.keeping(func(j int) bool {
		with := bound + max(reduced[r.node.free[j]], 0)
		if with >= cutoff {
			setAside = min(setAside, with)
		}
		return with < cutoff
	})
	r.node.setAside = setAside
}

// nextSample keeps the sample's sites that have a share and its best others, and adds sites that are better than the
// sample's marginal one. Those are spread over their order, because the very best are all neighbours.
func (r *rootSearch) nextSample(sample *node, reduced []float64) []int {
	byReducedCost := func(a, b int) int { return cmp.Compare(reduced[a], reduced[b]) }
	kept := r.optionalOf(r.guide)
	marginal := math.Inf(-1)
	for j, site := range sample.free {
		if sample.shares[j] > 0 {
			kept = append(kept, site)
			if !math.IsInf(reduced[site], 1) {
				marginal = max(marginal, reduced[site])
			}
		}
	}
	var inside, outside []int
	for _, site := range r.node.free {
		if _, known := slices.BinarySearch(sample.free, site); known {
			inside = append(inside, site)
		} else {
			outside = append(outside, site)
		}
	}
	slices.SortStableFunc(inside, byReducedCost)
	slices.SortStableFunc(outside, byReducedCost)
	size := r.sampleSize()
	better, _ := slices.BinarySearchFunc(outside, marginal, func(site int, marginal float64) int {
		return cmp.Compare(reduced[site], marginal)
	})
	better = min(max(better, size), len(outside))
	return union(kept, inside[:min(size, len(inside))], spreadOver(outside[:better], size))
}
