package leaderfollower

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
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
	// deterred is how many searches for deterrence come first.
	deterred int
}

// stages give ever fewer plans ever more generations. The last only finishes the climb along a cliff.
var stages = []stage{
	{plans: 40, generations: 12, apart: 0.6, window: 0.5, deterred: 8},
	{plans: 14, generations: 25, apart: 0.3, window: 0.4, deterred: 6},
	{plans: 5, generations: 45, apart: 0.15, window: 0.2, deterred: 3},
	{plans: 2, generations: 60, apart: 0.05, window: 0.05},
}

// deterrence is the differential evolution of a search for deterrence.
var deterrence = stage{generations: 15, apart: 0.3, window: 0.3}

// The steps that draw random numbers, each from streams of its own.
const (
	screenStep = iota
	exploreStep
	deterStep
	refineStep
	steps
)

// poolSearch is the state of the method reply-pool.
type poolSearch struct {
	*game
	pool replies
	// rows are the places of the heaviest demand rows, the heaviest first.
	rows []geo.Point
	// grid has the places of the screen.
	grid lattice
	// level is the number of the stage.
	level int
}

// searchPool screens many plans against a pool of replies, refines the best, and solves the reply only for those.
// The leader's profit jumps where the reply does, and its optimum is often on such a cliff, which a population can
// follow and a gradient cannot.
func (g *game) searchPool(ctx context.Context) {
	flat := g.cube.Size
	flat[2] = 0
	s := &poolSearch{game: g, pool: replies{g.best.reply.Solution}, grid: newLattice(uego.Point{}, flat, fineStep)}
	coarse := newLattice(uego.Point{}, g.cube.Size, coarseStep)
	s.learn(ctx, g.each(ctx, coarse.count(), func(p *player, k int) outcome { return p.at(ctx, coarse.point(k)) }))
	if ctx.Err() != nil {
		return
	}
	s.rows = g.leader.HeaviestPlaces(s.grid.count())

	// A first look at the best replies teaches the pool what it lacks where it matters.
	plans := s.solveAll(ctx, g.distinct(s.screen(ctx), 2*stages[0].plans, stages[0].apart/2))
	for level, stage := range stages {
		s.level = level
		top := g.distinct(append(plans, g.best), stage.plans, stage.apart)
		if stage.deterred > 0 {
			s.explore(ctx, top[:min(len(top), stage.deterred)])
			top = g.distinct(append(top, s.seekDeterrence(ctx, top, stage)...), stage.plans, stage.apart)
		}
		plans = s.learn(ctx, g.each(ctx, len(top), func(p *player, k int) outcome {
			return p.refine(ctx, top[k], s.pool, stage, s.stream(refineStep, k))
		}))
	}
}

func (s *poolSearch) stream(step, task int) *rand.Rand {
	return random.Stream(s.run.Options.Seed, s.level*steps+step, task)
}

// learn takes the replies of solved outcomes into the pool, and the best of the outcomes as the game's.
func (s *poolSearch) learn(ctx context.Context, outcomes []outcome) []outcome {
	for _, o := range outcomes {
		if o.replied {
			s.pool = s.pool.with(s.replyCube, o.reply.Solution)
		}
	}
	s.promote(ctx, outcomes)
	return outcomes
}

// solveAll solves the replies to the plans of some estimates, and learns them.
func (s *poolSearch) solveAll(ctx context.Context, guesses []outcome) []outcome {
	return s.learn(ctx, s.each(ctx, len(guesses), func(p *player, k int) outcome {
		return p.solve(ctx, guesses[k].plan, &guesses[k].reply)
	}))
}

// screen estimates a grid of plans, and at each of its qualities the rims of the heaviest rows and the pool's sites.
func (s *poolSearch) screen(ctx context.Context) []outcome {
	places := slices.Clone(s.rows)
	for _, reply := range s.pool {
		places = append(places, reply.At)
	}
	levels := screenQualities
	if s.cube.Size[2] == 0 {
		levels = 1
	}
	return s.each(ctx, levels*(len(places)+s.grid.count()), func(p *player, k int) outcome {
		place := k / levels
		var point uego.Point
		if place < len(places) {
			point = s.cube.Point(plane.Plan{At: places[place]})
		} else {
			point = s.grid.point(place - len(places))
		}
		point[2] = s.cube.Size[2] * float64(k%levels) / (screenQualities - 1)
		plan, allowed := s.cube.Plan(uego.Within(s.stream(screenStep, k), s.cube.Size, point, screenJitter))
		if place < len(s.rows) {
			// A row with no forbidden circle is a spike, which only its exact place reaches.
			if at, free := s.leader.Repair(s.rows[place]); free && at == s.rows[place] {
				plan.At = at
				allowed = true
			}
		}
		if !allowed {
			return unknown
		}
		return p.forecast(s.pool).estimate(ctx, plan)
	})
}

// explore adds to the pool the follower's next best local optima against the plans of some outcomes.
func (s *poolSearch) explore(ctx context.Context, outcomes []outcome) {
	rows := s.rows[:min(len(s.rows), exploredStarts)]
	found := make([]replies, len(outcomes))
	s.run.Pool.Each(len(outcomes), func(thread, k int) {
		if ctx.Err() == nil {
			found[k] = s.player(thread).explore(ctx, outcomes[k], rows, s.stream(exploreStep, k))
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
func (s *poolSearch) seekDeterrence(ctx context.Context, top []outcome, stage stage) []outcome {
	var sites []plane.Plan
	for _, o := range top {
		sites = append(sites, o.plan, o.reply.Solution)
	}
	if s.level == 0 {
		sites = append(sites, s.pool...)
	}
	sites = s.allowedSites(sites)

	byProfit := slices.Repeat([]outcome{unknown}, len(sites))
	byMerit := s.each(ctx, len(sites), func(p *player, k int) outcome {
		f := p.forecast(s.pool)
		f.lenient = true
		best := f.scan(ctx, sites[k])
		byProfit[k] = f.best
		return best
	})
	scanned := s.solveAll(ctx, s.distinct(byProfit, stage.plans/2, stage.apart/2))
	starts := s.distinct(byMerit, stage.deterred, deterrence.apart)
	deterred := s.learn(ctx, s.each(ctx, len(starts), func(p *player, k int) outcome {
		return p.deter(ctx, starts[k], s.pool, s.stream(deterStep, k))
	}))
	return append(scanned, deterred...)
}

// allowedSites moves sites to where the leader may stand, and leaves out repeats.
func (g *game) allowedSites(sites []plane.Plan) (allowed []plane.Plan) {
	for _, site := range sites {
		at, found := g.leader.Repair(site.At)
		plan := plane.Plan{At: at}
		repeats := func(other plane.Plan) bool { return placesApart(g.cube, plan, other) < sameTop }
		if found && !slices.ContainsFunc(allowed, repeats) {
			allowed = append(allowed, plan)
		}
	}
	return allowed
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
