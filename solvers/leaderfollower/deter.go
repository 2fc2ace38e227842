package leaderfollower

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// This file has the part of reply-pool that looks for plans that deter: those that drive the follower from the site
// that it would otherwise choose.

const (
	// rivalReplies is how many of the follower's next best replies count towards a merit.
	rivalReplies = 4
	// deterrencePenalty is the demand that a leader is taken to give up, at most, to cost the follower one unit.
	deterrencePenalty = 4
	// An exploration climbs from the rims of the exploredStarts heaviest rows, and from as many random plans within
	// exploredRadius of the best reply.
	exploredStarts = 24
	exploredRadius = 1.5
	// scanLevels is how many evenly spaced qualities a scan tries, and scanHalvings how often it halves their spacing.
	scanLevels   = 7
	scanHalvings = 5
)

// deterrence is the differential evolution of a search for deterrence.
var deterrence = stage{generations: 15, apart: 0.3, window: 0.3}

// explore adds to the pool the follower's next best local optima against the plans of some outcomes.
func (s *poolSearch) explore(ctx context.Context, outcomes []outcome) {
	rows := s.rows[:min(len(s.rows), exploredStarts)]
	found := make([]replies, len(outcomes))
	s.run.Pool.Each(len(outcomes), func(thread, k int) {
		if ctx.Err() == nil {
			found[k] = s.evaluator(thread).explore(ctx, outcomes[k], rows, s.stream(exploreStep, k))
		}
	})
	for _, reply := range slices.Concat(found...) {
		if s.pool.near(s.replyCube, reply) < 0 {
			s.pool = append(s.pool, reply)
		}
	}
}

// seekDeterrence returns solved plans that drive the follower from a site. These are the narrowest optima, which no
// grid meets: the leader stands at or beside the site, with just the quality that sends the follower elsewhere.
// It scans the quality at the sites of the best outcomes and their replies, and climbs the merit from the best.
func (s *poolSearch) seekDeterrence(ctx context.Context, leading []outcome, stage stage) []outcome {
	var sites []plane.Plan
	for _, o := range leading {
		sites = append(sites, o.Plan, o.Reply.Solution)
	}
	if s.stage == 0 {
		sites = append(sites, s.pool...)
	}
	sites = s.allowedSites(sites)

	byProfit := slices.Repeat([]outcome{unknown}, len(sites))
	byMerit := s.each(ctx, len(sites), func(e *evaluator, k int) outcome {
		f := e.newForecast(s.pool)
		f.useMerit = true
		best := f.scan(ctx, sites[k])
		byProfit[k] = f.best
		return best
	})
	// A scanned plan may be good as it is, and so compete for half the places of the stage.
	scanned := s.solveAll(ctx, s.distinct(byProfit, stage.plans/2, stage.apart/2))
	starts := s.distinct(byMerit, stage.deterred, deterrence.apart)
	deterred := s.each(ctx, len(starts), func(e *evaluator, k int) outcome {
		return e.deter(ctx, starts[k], s.pool, s.stream(deterStep, k))
	})
	s.learn(ctx, deterred)
	return append(scanned, deterred...)
}

// allowedSites moves sites to where the leader may stand, and leaves out repeats.
func (g *game) allowedSites(sites []plane.Plan) (allowed []plane.Plan) {
	for _, site := range sites {
		at, found := g.leaderSet.Repair(site.At)
		plan := plane.Plan{At: at}
		repeats := func(other plane.Plan) bool { return placesApart(g.cube, plan, other) < sameOptimum }
		if found && !slices.ContainsFunc(allowed, repeats) {
			allowed = append(allowed, plan)
		}
	}
	return allowed
}

// explore returns the best few of the follower's local optima against an outcome's plan. Those that are not the best
// reply are where the leader could drive the follower, and no proof reports them.
func (e *evaluator) explore(ctx context.Context, o outcome, rows []geo.Point, rng *rand.Rand) (optima replies) {
	cube := e.replyCube
	reply := cube.Point(o.Reply.Solution)
	var points []uego.Point
	for _, row := range rows {
		centre := cube.Point(plane.Plan{At: row, Quality: o.Reply.Solution.Quality})
		points = append(points, uego.Within(rng, cube.Size, centre, screenJitter))
	}
	for range exploredStarts {
		points = append(points, uego.Within(rng, cube.Size, reply, exploredRadius))
	}

	e.follower.SetRival(&o.Plan)
	var reached []plane.Candidate
	for _, point := range points {
		if start, allowed := cube.Plan(point); allowed && ctx.Err() == nil {
			reached = append(reached, e.climb(ctx, start))
		}
	}
	sortReplies(reached)
	for _, optimum := range reached {
		if len(optima) <= rivalReplies && optima.near(cube, optimum.Solution) < 0 {
			optima = append(optima, optimum.Solution)
		}
	}
	return optima
}

// scan finds the best quality for a plan's place. The profit jumps where the follower changes its site, and is often
// highest just past the quality that drives it away, so each such change is located by bisection.
func (f *forecast) scan(ctx context.Context, plan plane.Plan) outcome {
	below := f.atQuality(ctx, plan, 0)
	best := below
	spacing := f.cube.Size[2] / (scanLevels - 1)
	for level := 1; level < scanLevels && spacing > 0; level++ {
		above := f.atQuality(ctx, plan, float64(level)*spacing)
		best = better(best, above)
		best = better(best, f.bisect(ctx, below, above))
		below = above
	}
	return best
}

// bisect returns the best outcome on the way to the jump between two qualities at one place, or unknown without a jump.
func (f *forecast) bisect(ctx context.Context, below, above outcome) outcome {
	apart := func(a, b outcome) float64 { return placesApart(f.replyCube, a.Reply.Solution, b.Reply.Solution) }
	best := unknown
	for halving := 0; halving < scanHalvings && apart(below, above) > sameReply && ctx.Err() == nil; halving++ {
		plan := below.Plan
		plan.Quality = (below.Plan.Quality + above.Plan.Quality) / 2
		middle := f.estimate(ctx, plan)
		best = better(best, middle)
		if apart(below, middle) < apart(middle, above) {
			below = middle
		} else {
			above = middle
		}
	}
	return best
}

// deter climbs the merit from a plan that nearly deters the follower, and solves the most profitable plan on the way.
func (e *evaluator) deter(ctx context.Context, start outcome, pool replies, rng *rand.Rand) outcome {
	f := e.newForecast(pool)
	f.useMerit = true
	f.recentre(ctx, start.Plan)
	best := unknown
	for range attempts {
		f.best = unknown
		start = f.evolve(ctx, f.estimate(ctx, start.Plan), deterrence, rng)
		if ctx.Err() != nil {
			break
		}
		f.scan(ctx, start.Plan) // The scan leaves its most profitable plan in f.best.
		solved, missed := f.check(ctx, f.best)
		best = better(best, solved)
		if !missed {
			break
		}
	}
	return best
}

// merit is an outcome's profit, or more if the follower nearly prefers a reply that is better for the leader:
//
//	max over replies r of  leader(r) − penalty·(follower(best reply) − follower(r)).
//
// This is the exact penalty of the constraint that r is the best reply. It turns each jump into a slope, which leads
// a search to plans that deter even where they fill too small a region to meet by chance.
func (f *forecast) merit(ctx context.Context, o outcome) float64 {
	if f.market.Follower.Margin == 0 { // The leader cannot sway such a follower.
		return o.Profit
	}
	penalty := deterrencePenalty * f.market.Entrant.Margin / f.market.Follower.Margin
	merit := o.Profit
	rivals := 0
	for _, start := range f.starts {
		if rivals == rivalReplies || ctx.Err() != nil {
			break
		}
		if placesApart(f.replyCube, start.optimum.Solution, o.Reply.Solution) < sameReply {
			continue
		}
		rivals++
		shortfall := max(o.Reply.Value-start.optimum.Value, 0)
		merit = max(merit, f.against(o.Plan, start.optimum, true).Profit-penalty*shortfall)
	}
	return merit
}
