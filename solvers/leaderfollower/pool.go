package leaderfollower

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// Lengths are in the units of the cube, where the region is 10 wide.
const (
	// The pool starts with the replies to a coarse grid of plans, and the screen is a fine one.
	coarseStep, fineStep = 2.3, 0.42
	// screenQualities is how many qualities the screen tries at each place.
	screenQualities = 4
	// screenJitter scatters the screen's plans, which also sends those at a row's centre to all sides of its rim.
	screenJitter = fineStep / 8
)

// stage refines the best distinct plans so far, each by differential evolution in a window about it.
type stage struct {
	plans, generations int
	apart, window      float64
}

// stages give ever fewer plans ever more generations. The last is short, and only finishes the climb along a cliff.
var stages = []stage{
	{plans: 56, generations: 12, apart: 0.6, window: 0.5},
	{plans: 20, generations: 25, apart: 0.3, window: 0.4},
	{plans: 8, generations: 50, apart: 0.15, window: 0.2},
	{plans: 3, generations: 60, apart: 0.05, window: 0.05},
}

// poolSearch screens many plans against a pool of replies, refines the best, and solves the reply only for those.
// The leader's profit jumps where the reply does, and its optimum is often on such a cliff, which a population can
// follow and a gradient cannot.
//
// The narrowest optima are those of deterrence: the leader takes the very site that the follower wants, with just the
// quality that sends the follower elsewhere. No grid meets those, so each stage first scans the sites of the replies.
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
	solveAll := func(guesses []outcome) []outcome {
		return learn(g.each(ctx, len(guesses), func(p *player, k int) outcome {
			return p.solve(ctx, guesses[k].plan, &guesses[k].reply)
		}))
	}
	coarse := newLattice(uego.Point{}, g.cube.Size, coarseStep)
	learn(g.each(ctx, coarse.count(), func(p *player, k int) outcome { return p.at(ctx, coarse.point(k)) }))

	// A first look at the best replies teaches the pool what it lacks where it matters.
	plans := solveAll(g.distinct(g.screen(ctx, pool), 2*stages[0].plans, stages[0].apart/2))
	scanned := map[geo.Point]bool{}
	for level, s := range stages {
		if ctx.Err() != nil {
			return
		}
		sites := slices.Clone(pool)
		for _, o := range g.distinct(plans, s.plans, s.apart) {
			if level == 0 {
				sites = append(sites, o.plan)
			} else {
				sites = append(sites, o.reply.Solution)
			}
		}
		plans = append(plans, solveAll(g.distinct(g.scanSites(ctx, sites, scanned, pool), s.plans, s.apart/2))...)
		top := g.distinct(append(plans, g.best), s.plans, s.apart)
		plans = learn(g.each(ctx, len(top), func(p *player, k int) outcome {
			return p.refine(ctx, top[k], pool, s, random.Stream(g.run.Options.Seed, level, k))
		}))
	}
}

// screen estimates a grid of plans, and at each of its qualities the rims of the heaviest rows and the pool's sites.
func (g *game) screen(ctx context.Context, pool replies) []outcome {
	if ctx.Err() != nil {
		return nil
	}
	flat := g.cube.Size
	flat[2] = 0
	grid := newLattice(uego.Point{}, flat, fineStep)
	places := g.leader.Attractors(grid.count())
	for _, reply := range pool {
		places = append(places, reply.At)
	}
	levels := screenQualities
	if g.cube.Size[2] == 0 {
		levels = 1
	}
	return g.each(ctx, levels*(grid.count()+len(places)), func(p *player, k int) outcome {
		place := k / levels
		var point uego.Point
		if place < grid.count() {
			point = grid.point(place)
		} else {
			point = g.cube.Point(market.Plan{At: places[place-grid.count()]})
		}
		point[2] = g.cube.Size[2] * float64(k%levels) / (screenQualities - 1)
		rng := random.Stream(g.run.Options.Seed, len(stages), k)
		plan, allowed := g.cube.Plan(uego.Within(rng, g.cube.Size, point, screenJitter))
		if place >= grid.count() {
			// A row with no forbidden circle is a spike, which only its exact place reaches.
			exact := places[place-grid.count()]
			if at, free := g.leader.Repair(exact); free && at == exact {
				plan.At, allowed = exact, true
			}
		}
		if !allowed {
			return unknown
		}
		return p.forecast(pool).estimate(ctx, plan)
	})
}

// scanSites estimates the leader's best quality at each of the sites that is not yet among those scanned.
func (g *game) scanSites(ctx context.Context, sites []market.Plan, scanned map[geo.Point]bool, pool replies) []outcome {
	var plans []market.Plan
	for _, site := range sites {
		at, allowed := g.leader.Repair(site.At)
		point := g.cube.Point(market.Plan{At: at})
		cell := geo.Point{X: math.Round(point[0] / sameTop), Y: math.Round(point[1] / sameTop)}
		if allowed && !scanned[cell] {
			scanned[cell] = true
			plans = append(plans, market.Plan{At: at})
		}
	}
	return g.each(ctx, len(plans), func(p *player, k int) outcome { return p.forecast(pool).scan(ctx, plans[k]) })
}

// distinct returns up to n of the best outcomes, leaving out each that is near a better one and has its reply too.
// Two plans with different replies have a cliff between them, however near they are.
func (g *game) distinct(outcomes []outcome, n int, apart float64) (best []outcome) {
	point := func(o outcome) uego.Point {
		at := g.cube.Point(o.plan)
		at[2] /= 2 // A step in the quality matters less than one in the place.
		return at
	}
	for _, o := range bestFirst(slices.Clone(outcomes)) {
		if len(best) == n || !(o.profit > unknown.profit) {
			break
		}
		alike := func(other outcome) bool {
			return uego.Distance(point(o), point(other)) < apart &&
				placesApart(g.replyCube, o.reply.Solution, other.reply.Solution) < max(apart, sameReply)
		}
		if !slices.ContainsFunc(best, alike) {
			best = append(best, o)
		}
	}
	return best
}
