package leaderfollower

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// Lengths are in the units of the cube, where the region is 10 wide.
const (
	// The pool starts with the replies to a coarse grid of plans, and the screen is a fine one.
	coarseStep, fineStep = 2.3, 0.42
	// sameReply is the distance within which two replies count as one hill.
	sameReply = 0.25
	// climbedReplies is how many of the pool's best replies are climbed for each plan.
	climbedReplies = 4
	// repairs is how often a refinement starts again after a proof has found a reply that the pool lacked.
	repairs = 3
)

// stage refines the best distinct plans so far, each by differential evolution in a window about it.
type stage struct {
	plans, generations int
	apart, window      float64
}

var stages = []stage{{48, 12, 0.6, 0.5}, {12, 35, 0.3, 0.3}, {4, 50, 0.1, 0.1}}

// replies is a pool of the follower's local optima.
type replies []market.Plan

// with returns the pool with a reply added, or moved onto the entry that it is near.
func (r replies) with(cube market.Cube, reply market.Plan) replies {
	at := cube.Point(reply)
	for k, known := range r {
		if other := cube.Point(known); math.Hypot(other[0]-at[0], other[1]-at[1]) < sameReply {
			r[k] = reply
			return r
		}
	}
	return append(r, reply)
}

// estimate is the outcome of a plan if the follower's best reply is on one of the pool's hills.
func (p *player) estimate(point uego.Point, pool replies) outcome {
	plan, allowed := p.cube.Plan(point)
	if !allowed {
		return unknown
	}
	p.follower.Face(&plan)
	starts := make([]market.Candidate, len(pool))
	for k, reply := range pool {
		starts[k] = market.Candidate{Solution: reply, Value: p.follower.At(reply).Profit()}
	}
	slices.SortFunc(starts, func(a, b market.Candidate) int { return cmp.Compare(b.Value, a.Value) })
	best := starts[0]
	p.evaluations += int64(len(pool))
	for _, start := range starts[:min(climbedReplies, len(starts))] {
		top, evaluations := p.follower.Climb(start.Solution)
		if p.evaluations += int64(evaluations); top.Value >= best.Value {
			best = top
		}
	}
	return p.settle(plan, best, true)
}

// poolSearch screens many plans against a pool of replies, refines the best, and solves the reply only for those.
// The leader's profit jumps where the reply does, and its optimum is often on such a cliff, which a population can
// follow and a gradient cannot.
func (g *game) poolSearch(ctx context.Context) {
	pool := replies{g.best.reply.Solution}
	learn := func(outcomes []outcome) []outcome {
		for _, o := range outcomes {
			if o.replied {
				pool = pool.with(g.replyCube, o.reply.Solution)
			}
		}
		g.promote(ctx, outcomes)
		return outcomes
	}
	coarse := newLattice(uego.Point{}, g.cube.Size, coarseStep)
	learn(g.each(ctx, coarse.count(), func(p *player, k int) outcome { return p.at(ctx, coarse.point(k)) }))

	points := g.screen(pool)
	plans := g.each(ctx, len(points), func(p *player, k int) outcome { return p.estimate(points[k], pool) })
	// A first look at the best replies teaches the pool what it lacks where it matters.
	top := g.distinct(plans, 2*stages[0].plans, stages[0].apart/2)
	plans = learn(g.each(ctx, len(top), func(p *player, k int) outcome { return p.solve(ctx, top[k].plan, &top[k].reply) }))
	for level, s := range stages {
		top := g.distinct(append(plans, g.best), s.plans, s.apart)
		plans = learn(g.each(ctx, len(top), func(p *player, k int) outcome {
			return p.refine(ctx, top[k], slices.Clone(pool), s, random.Stream(g.run.Options.Seed, level, k))
		}))
	}
}

// screen lists the plans to estimate: a grid, and at each of its qualities the places where the follower likes to go,
// since taking those is how a leader deters it.
func (g *game) screen(pool replies) (points []uego.Point) {
	const qualities = 4
	flat := g.cube.Size
	flat[2] = 0
	grid, rng := newLattice(uego.Point{}, flat, fineStep), random.Stream(g.run.Options.Seed, len(stages), 0)
	places := g.leader.Attractors(grid.count())
	for _, reply := range pool {
		places = append(places, reply.At)
	}
	for k := range grid.count() + len(places) {
		var at uego.Point
		if k < grid.count() {
			at = grid.point(k)
		} else {
			at = g.cube.Point(market.Plan{At: places[k-grid.count()]})
		}
		for level := 0; level < qualities && (level == 0 || g.cube.Size[2] > 0); level++ {
			at[2] = g.cube.Size[2] * float64(level) / (qualities - 1)
			points = append(points, uego.Within(rng, g.cube.Size, at, fineStep/8))
		}
	}
	return points
}

// distinct returns up to n of the best outcomes that are some way apart.
func (g *game) distinct(outcomes []outcome, n int, apart float64) (best []outcome) {
	var species []uego.Species[outcome]
	for _, o := range outcomes {
		if o != unknown {
			at := g.cube.Point(o.plan)
			at[2] /= 2
			species = append(species, uego.Species[outcome]{At: at, Value: o.profit, Data: o})
		}
	}
	for _, s := range uego.Fuse(species, apart, n) {
		best = append(best, s.Data)
	}
	return best
}

// refine climbs from an outcome with a solved reply, and returns one that is no worse.
func (p *player) refine(ctx context.Context, best outcome, pool replies, s stage, rng *rand.Rand) outcome {
	pool = pool.with(p.replyCube, best.reply.Solution)
	for range repairs {
		guess := p.evolve(ctx, best, pool, s, rng)
		if guess.profit <= best.profit {
			break
		}
		solved := p.solve(ctx, guess.plan, &guess.reply)
		if solved.profit > best.profit {
			best = solved
		}
		if !solved.replied || solved.reply.Value-guess.reply.Value <= 1e-9*guess.reply.Parts {
			break
		}
		pool = append(pool, solved.reply.Solution)
	}
	return best
}

// evolve is differential evolution (current-to-best) on the estimates.
func (p *player) evolve(ctx context.Context, start outcome, pool replies, s stage, rng *rand.Rand) outcome {
	const size = 10
	members, best := [size]outcome{start}, 0
	try := func(k int, at uego.Point) {
		if o := p.estimate(at, pool); o.profit > members[k].profit {
			if members[k] = o; o.profit > members[best].profit {
				best = k
			}
		}
	}
	for k := 1; k < size; k++ {
		members[k] = outcome{plan: start.plan, profit: math.Inf(-1)}
		try(k, uego.Within(rng, p.cube.Size, p.cube.Point(start.plan), s.window))
	}
	for generation := 0; generation < s.generations && ctx.Err() == nil; generation++ {
		for k := range members {
			first := rng.IntN(size)
			at, top := p.cube.Point(members[k].plan), p.cube.Point(members[best].plan)
			a, b := p.cube.Point(members[first].plan), p.cube.Point(members[(first+1+rng.IntN(size-1))%size].plan)
			towards, weight := rng.Float64(), 0.5+0.5*rng.Float64()
			for axis := range at {
				at[axis] += towards*(top[axis]-at[axis]) + weight*(a[axis]-b[axis])
			}
			try(k, at)
		}
	}
	return members[best]
}
