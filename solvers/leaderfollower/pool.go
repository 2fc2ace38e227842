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
	// qualityWeight scales the quality in the distance between two plans, as it matters less than the place.
	qualityWeight = 0.5
)

// stage refines the best distinct plans so far, each by differential evolution in a window about it.
type stage struct {
	// plans is how many are refined, and apart the distance from which two are distinct.
	plans int
	apart float64
	// generations is the most for each plan, and window the radius from which its first population is drawn.
	generations int
	window      float64
	// deterred is how many searches for deterrence come first.
	deterred int
}

// stages give ever fewer plans ever more generations. The last only finishes the way along the edge of a jump.
var stages = []stage{
	{plans: 40, generations: 12, apart: 0.6, window: 0.5, deterred: 8},
	{plans: 14, generations: 25, apart: 0.3, window: 0.4, deterred: 6},
	{plans: 5, generations: 45, apart: 0.15, window: 0.2, deterred: 3},
	{plans: 2, generations: 60, apart: 0.05, window: 0.05},
}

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
	// stage is the index of the present one of the stages.
	stage int
}

// searchPool screens many plans against a pool of replies, refines the best, and solves the reply only for those.
// The leader's profit jumps where the reply does, and its optimum is often on the edge of such a jump, which a
// population can follow and a gradient cannot.
func (g *game) searchPool(ctx context.Context) {
	places := uego.Point{g.cube.Size[0], g.cube.Size[1], 0}
	s := &poolSearch{game: g, pool: replies{g.best.Reply.Solution}, grid: newLattice(uego.Point{}, places, fineStep)}
	s.startPool(ctx)
	if ctx.Err() != nil {
		return
	}
	s.rows = g.leaderSet.HeaviestPlaces(s.grid.count())

	// Solving the best estimates teaches the pool what it lacks where it matters. Some will prove wrong, so it takes
	// twice as many as the first stage needs, and closer together.
	promising := g.distinct(s.screen(ctx), 2*stages[0].plans, stages[0].apart/2)
	outcomes := s.solveAll(ctx, promising)
	for s.stage = range stages {
		outcomes = s.runStage(ctx, outcomes)
	}
}

// startPool learns the replies to a coarse grid of plans.
func (s *poolSearch) startPool(ctx context.Context) {
	coarse := newLattice(uego.Point{}, s.cube.Size, coarseStep)
	solved := s.each(ctx, coarse.count(), func(e *evaluator, k int) outcome { return e.solveAt(ctx, coarse.point(k)) })
	s.learn(ctx, solved)
}

// runStage refines the best of some solved outcomes, and of any plans near them that deter the follower.
func (s *poolSearch) runStage(ctx context.Context, outcomes []outcome) []outcome {
	stage := stages[s.stage]
	best := s.distinct(append(outcomes, s.best), stage.plans, stage.apart)
	if stage.deterred > 0 {
		s.explore(ctx, best[:min(len(best), stage.deterred)])
		deterring := s.seekDeterrence(ctx, best, stage)
		best = s.distinct(append(best, deterring...), stage.plans, stage.apart)
	}
	refined := s.each(ctx, len(best), func(e *evaluator, k int) outcome {
		return e.refine(ctx, best[k], s.pool, stage, s.stream(refineStep, k))
	})
	s.learn(ctx, refined)
	return refined
}

// stream returns the random numbers of one task in one step of the present stage.
func (s *poolSearch) stream(step, task int) *rand.Rand {
	return random.Stream(s.run.Options.Seed, s.stage*steps+step, task)
}

// learn takes the replies of solved outcomes into the pool, and the best of the outcomes as the game's.
func (s *poolSearch) learn(ctx context.Context, outcomes []outcome) {
	for _, o := range outcomes {
		if o.Replied {
			s.pool = s.pool.with(s.replyCube, o.Reply.Solution)
		}
	}
	s.promote(ctx, outcomes)
}

// solveAll solves the replies to the plans of some estimates, and learns them.
func (s *poolSearch) solveAll(ctx context.Context, guesses []outcome) []outcome {
	solved := s.each(ctx, len(guesses), func(e *evaluator, k int) outcome {
		return e.solve(ctx, guesses[k].Plan, &guesses[k].Reply)
	})
	s.learn(ctx, solved)
	return solved
}

// screen estimates a grid of plans, and at each of its qualities the rims of the heaviest rows and the pool's sites.
func (s *poolSearch) screen(ctx context.Context) []outcome {
	places := slices.Clone(s.rows)
	for _, reply := range s.pool {
		places = append(places, reply.At)
	}
	qualities := screenQualities
	if s.cube.Size[2] == 0 {
		qualities = 1
	}
	return s.each(ctx, qualities*(len(places)+s.grid.count()), func(e *evaluator, k int) outcome {
		place := k / qualities
		var point uego.Point
		if place < len(places) {
			point = s.cube.Point(plane.Plan{At: places[place]})
		} else {
			point = s.grid.point(place - len(places))
		}
		point[2] = s.cube.Size[2] * float64(k%qualities) / (screenQualities - 1)
		plan, allowed := s.cube.Plan(uego.Within(s.stream(screenStep, k), s.cube.Size, point, screenJitter))
		// The profit has a spike at a row with no forbidden circle, which only its exact place reaches.
		if place < len(s.rows) && s.mayStandAt(s.rows[place]) {
			plan.At = s.rows[place]
			allowed = true
		}
		if !allowed {
			return unknown
		}
		return e.newForecast(s.pool).estimate(ctx, plan)
	})
}

// mayStandAt reports whether the leader is allowed at exactly that place.
func (g *game) mayStandAt(place geo.Point) bool {
	repaired, found := g.leaderSet.Repair(place)
	return found && repaired == place
}

// distinct returns up to n of the best outcomes, leaving out each that is near a better one and has its reply too.
// Two plans with different replies have a jump between them, however near they are.
func (g *game) distinct(outcomes []outcome, n int, apart float64) (best []outcome) {
	point := func(o outcome) uego.Point {
		at := g.cube.Point(o.Plan)
		at[2] *= qualityWeight
		return at
	}
	for _, o := range bestFirst(slices.Clone(outcomes)) {
		if len(best) == n || !(o.Profit > unknown.Profit) {
			break
		}
		alike := func(other outcome) bool {
			return uego.Distance(point(o), point(other)) < apart &&
				placesApart(g.replyCube, o.Reply.Solution, other.Reply.Solution) < max(apart, sameReply)
		}
		if !slices.ContainsFunc(best, alike) {
			best = append(best, o)
		}
	}
	return best
}
