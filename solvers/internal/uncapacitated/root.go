package uncapacitated

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
)

// rootSearch bounds the whole problem, on all threads.
type rootSearch struct {
	*search
	bounder *bounder
	// node has all sites that may still be in a plan below the cutoff.
	node node
	// guide is the best plan, or the start if that is above the goal's ceiling.
	guide Plan
}

const (
	// A row's shortlist reaches as far as this many sites of the best plan. The relaxation's multipliers hardly pass
	// the second, but the plans of a long search may lie far from the best.
	shallowDepth, fullDepth = 4, 16
	// Shortlists of up to smallEntries take less time than to sample the sites would save.
	smallEntries = 1 << 17
)

// bytesForAnEntry is the most that an entry of the shortlists takes: twice while they are built, and then once in them
// and once in each thread's relaxation, local search and columns.
func bytesForAnEntry(threads int) int64 { return entryBytes * int64(1+3*min(threads, 8)) }

// tighten returns why the search is over, or nothing if it is to go on from the node and the shortlists.
func (r *rootSearch) tighten(ctx context.Context) core.Stop {
	p := r.problem
	r.bounder = r.newBounder(r.run.Pool)
	r.node = r.nodeAt(p.optionalSites())
	r.report()
	if stop := r.stopped(ctx); stop != "" {
		return stop
	}
	if r.worthSifting() {
		if stop := r.sift(ctx); stop != "" {
			return stop
		}
	}
	if stop := r.list(ctx, &r.node, shallowDepth); stop != "" {
		return stop
	}
	if r.evaluations == 0 {
		r.improveGuide(ctx, &r.node)
		r.node = r.nodeAt(r.node.free)
	}
	if r.goal.Guess {
		return core.StopConverged
	}
	if stop := r.phases(ctx); stop != "" {
		return stop
	}
	if p.onlyCovers() { // The depth makes no difference.
		return ""
	}
	if stop := r.list(ctx, &r.node, fullDepth); stop != "" {
		return stop
	}
	r.node.bounded = false
	return ""
}

// nodeAt starts the relaxation of some free sites at the guide. No cost is negative, so 0 is a bound.
func (r *rootSearch) nodeAt(free []int) node {
	n := node{open: r.problem.Required, free: free, pace: firstPace, bounded: true, setAside: math.Inf(1)}
	n.shares = make([]float32, len(free))
	for j, site := range free {
		if _, open := slices.BinarySearch(r.guide, site); open {
			n.shares[j] = 1
		}
	}
	const firstRatio = 0.7 // A multiplier ends between a row's costs at its first and second site.
	n.ratios = slices.Repeat([]float32{firstRatio}, r.problem.rows())
	return n
}

func (r *rootSearch) cutoff() float64 {
	incumbent := core.Standing{Objective: r.best.Value, Parts: r.best.Parts}
	return r.cutoffFor(bnb.Enough(incumbent, r.run.Options.Gap))
}

func (r *rootSearch) rootStanding() core.Standing {
	if r.goal.Guess {
		return r.standing(math.NaN())
	}
	bound, _ := r.valueBound(&r.node)
	return r.standing(max(bound, r.best.Value))
}

func (r *rootSearch) report() {
	standing := r.rootStanding()
	r.run.Report(standing)
	r.run.Keep(standing, r.best.Solution)
}

// stopped says why the search is over, if it is.
func (r *rootSearch) stopped(ctx context.Context) core.Stop {
	if r.rootStanding().Gap() <= r.run.Options.Gap {
		return core.StopGap
	}
	return core.Interrupted(ctx)
}

// offer reports whether a plan is the best so far.
func (r *rootSearch) offer(c candidate) bool {
	r.evaluations++
	better := c.Value > r.best.Value
	if better {
		r.best = c
		r.guide = c.Solution
	}
	r.report()
	return better
}

// improveGuide runs the local search over a node's sites, from those of the guide.
func (r *rootSearch) improveGuide(ctx context.Context, n *node) {
	chosen := make([]float64, len(n.free))
	for j, share := range n.shares {
		chosen[j] = float64(share)
	}
	r.offer(r.bounder.improve(ctx, n.open, n.free, chosen))
}

func (r *rootSearch) mostEntries() int64 {
	return r.run.MemoryLimit / bytesForAnEntry(r.run.Pool.Threads())
}

// list makes the shortlists those of a node's sites, as deep as the memory allows.
func (r *rootSearch) list(ctx context.Context, n *node, depth int) core.Stop {
	r.base = nil
	sites := slices.Concat(n.open, n.free)
	for ; depth > 1 && r.base == nil && ctx.Err() == nil; depth /= 2 {
		r.base = r.problem.shortlist(ctx, r.run.Pool, sites, r.problem.capsAt(r.guide, depth, r.mostPenalty), r.mostEntries())
	}
	if r.base == nil {
		return cmp.Or(core.Interrupted(ctx), core.StopMemoryLimit)
	}
	return ""
}

// The root's bound decides how many sites the whole search has to carry.
const rootPrecision = 0.05

// phases works on the root's bound in ever longer phases. After each, a plan near the relaxation may be a better one, and
// so rule out more sites.
func (r *rootSearch) phases(ctx context.Context) core.Stop {
	const firstSteps, stepsBeforeADive, mostSteps = 40, 160, 2000
	for steps := firstSteps; steps <= mostSteps; steps *= 2 {
		before := r.bounder.steps
		r.bounder.tighten(ctx, &r.node, r.cutoff(), effort{steps: steps, precision: rootPrecision})
		r.report()
		if stop := r.stopped(ctx); stop != "" {
			return stop
		}
		settled := r.bounder.steps-before < int64(steps)
		improved := r.offer(r.bounder.round(ctx, &r.node, steps))
		if (settled || steps >= stepsBeforeADive) && r.goal.Improve == nil && r.stopped(ctx) == "" {
			improved = r.offer(r.bounder.dive(ctx, &r.node, r.cutoff())) || improved
		}
		if stop := r.stopped(ctx); stop != "" {
			return stop
		}
		if settled && !improved {
			break
		}
	}
	return ""
}
