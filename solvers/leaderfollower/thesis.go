package leaderfollower

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// The constants of the thesis's sections 3.2.1 to 3.2.4.
const (
	sassIterations = 15
	firstRadius    = 2.083895
	secondRadius   = 0.162375
	gridRefinement = 5
)

var sassFollower = localsearch.Weiszfeld{Iterations: 400, Tolerance: 1e-4, Monotone: true}

// sass is SASS+WLMv (algorithm 6): the leader climbs at random while WLMv tracks the reply, and then the reply is
// solved globally. The climb counts only if it survives that. If another reply undoes it, later climbs track that one
// too, or they would all walk over the same cliff.
func (p *player) sass(ctx context.Context, start outcome, radius float64, rng *rand.Rand) outcome {
	best, climber := start, uego.NewSASS(rng, radius)
	for trials := 0; trials < sassIterations && ctx.Err() == nil; {
		climber.Step(rng, p.cube.Point(best.plan), func(at uego.Point) bool {
			plan, allowed := p.cube.Plan(at)
			if trials++; !allowed || ctx.Err() != nil {
				return false
			}
			next := p.track(ctx, plan, best)
			if next.profit > best.profit {
				best = next
			}
			return best.plan == plan
		})
	}
	if best.plan == start.plan {
		return start
	}
	solved := p.solve(ctx, best.plan, &best.reply)
	if solved.profit > start.profit {
		solved.threat = best.threat
		return solved
	}
	start.threat = solved.reply.Solution
	return start
}

// track follows the replies of an outcome to a nearby plan with WLMv.
func (p *player) track(ctx context.Context, plan plane.Plan, from outcome) outcome {
	if !from.replied {
		return p.settle(plan, from.reply, false)
	}
	p.follower.SetRival(&plan)
	follow := func(reply plane.Plan) plane.Candidate {
		top, evaluations := sassFollower.Search(ctx, p.follower.At, p.replyCube, reply, math.Inf(1), math.MaxInt)
		p.evaluations += int64(evaluations)
		return top
	}
	reply, threat := follow(from.reply.Solution), plane.Candidate{}
	if from.threat.Quality > 0 {
		if threat = follow(from.threat); threat.Value > reply.Value {
			reply, threat = threat, reply
		}
	}
	o := p.settle(plan, reply, true)
	o.threat = threat.Solution
	return o
}

func (p *player) species(o outcome) uego.Species[outcome] {
	return uego.Species[outcome]{At: p.cube.Point(o.plan), Value: o.profit, Data: o}
}

// Sample estimates a plan's profit as if the parent's reply stood.
func (p *player) Sample(at uego.Point, parent *uego.Species[outcome]) (uego.Species[outcome], bool) {
	plan, allowed := p.cube.Plan(at)
	if parent == nil || !allowed {
		return p.species(outcome{plan: plan}), allowed
	}
	return p.species(p.settle(plan, parent.Data.reply, parent.Data.replied)), true
}

func (p *player) Confirm(ctx context.Context, s uego.Species[outcome]) (uego.Species[outcome], bool) {
	o := p.solve(ctx, s.Data.plan, &s.Data.reply)
	return p.species(o), o != unknown
}

func (p *player) Optimise(ctx context.Context, s uego.Species[outcome], radius float64, _ int, rng *rand.Rand) (uego.Species[outcome], int) {
	return p.species(p.sass(ctx, p.sass(ctx, s.Data, radius, rng), radius, rng)), 2 * sassIterations
}

// The last species go on climbing, since 15 random steps at a time follow a cliff only slowly, so that their values say
// little about their tops. After each heat of climbs, the worse half stops. Wide and narrow steps take turns.
const lastSpecies, heats, heatClimbs = 24, 4, 24

// tluego is algorithm 7.
func (g *game) tluego(ctx context.Context) {
	settings := uego.ReadSettings(g.run.Options)
	settings.Fusion, settings.CreationFusion = 2, g.run.Options.Amount("fusion")
	problem := uego.Problem[outcome]{
		Settings: settings, Size: g.cube.Size, Seed: g.run.Options.Seed,
		Landscape: func(thread int) uego.Landscape[outcome] { return g.player(thread) },
		OnLevel: func(species []uego.Species[outcome]) {
			outcomes := make([]outcome, len(species))
			for k, s := range species {
				outcomes[k] = s.Data
			}
			g.promote(ctx, outcomes)
		},
	}
	var species []uego.Species[outcome]
	if g.run.Team.Size() > 1 && g.run.Options.Choice("parallel") == "master-worker" {
		problem.Delegate = g.farmSpecies
		species, _ = uego.Search(ctx, g.run.Pool, problem)
	} else {
		species, _ = uego.Islands(ctx, g.run, problem, lastSpecies)
	}
	if len(species) == 0 {
		return
	}
	// Fusion leaves one species where several tops lie close together, so new climbers start around the best.
	kept := min(len(species), lastSpecies)
	climbers := slices.DeleteFunc(g.each(ctx, kept+min(lastSpecies, settings.Levels), func(p *player, k int) outcome {
		if k < kept {
			return species[k].Data
		}
		return p.at(ctx, uego.Within(random.Stream(g.run.Options.Seed, 2*settings.Levels+heats, k), g.cube.Size, species[0].At, firstRadius))
	}), func(o outcome) bool { return o == unknown })
	radii := make([]float64, min(heatClimbs, settings.Levels))
	for climb := range radii {
		radii[climb] = settings.MinRadius * float64(int(4)<<(2*(climb%3)))
	}
	for heat := 0; heat < heats && len(climbers) > 0 && ctx.Err() == nil; heat++ {
		errands := make([]errand, len(climbers))
		for k, o := range climbers {
			errands[k] = errand{o.report(), radii, [2]int{2*settings.Levels + heat, k}}
		}
		climbers = bestFirst(g.farm(ctx, errands))
		g.promote(ctx, climbers)
		climbers = climbers[:(len(climbers)+1)/2]
	}
}

// batch is how many plans are computed between two looks at the best.
const batch = 64

// inBatches computes n outcomes, promotes the good ones as it goes, and returns the best.
func (g *game) inBatches(ctx context.Context, n int, compute func(p *player, k int) outcome) outcome {
	best := unknown
	for first := 0; first < n && ctx.Err() == nil; first += batch {
		outcomes := bestFirst(g.each(ctx, min(batch, n-first), func(p *player, k int) outcome { return compute(p, first+k) }))
		if g.promote(ctx, outcomes); outcomes[0].profit > best.profit {
			best = outcomes[0]
		}
	}
	return best
}

// at solves the reply to the allowed plan at or near a point.
func (p *player) at(ctx context.Context, point uego.Point) outcome {
	if plan, allowed := p.cube.Plan(point); allowed {
		return p.solve(ctx, plan, nil)
	}
	return unknown
}

// runSweep does a range of starts or grid points on this worker.
func (g *game) runSweep(ctx context.Context, s sweep) outcome {
	if s.Step > 0 {
		grid := newLattice(s.Low, s.High, s.Step)
		return g.inBatches(ctx, s.Count, func(p *player, k int) outcome { return p.at(ctx, grid.point(s.First+k)) })
	}
	return g.inBatches(ctx, s.Count, func(p *player, k int) outcome {
		rng := random.Stream(g.run.Options.Seed, 0, s.First+k)
		start := p.at(ctx, uego.Within(rng, g.cube.Size, uego.Point{}, math.Inf(1)))
		if start == unknown {
			return start
		}
		return p.sass(ctx, p.sass(ctx, start, firstRadius, rng), secondRadius, rng)
	})
}

// multistart is MSH (section 3.2.4).
func (g *game) multistart(ctx context.Context) {
	g.sweep(ctx, sweep{Count: g.run.Options.Count("starts")})
}

// grid is GS (section 3.2.1).
func (g *game) grid(ctx context.Context) {
	step := g.run.Options.Amount("step")
	search := func(low, high uego.Point, step float64) outcome {
		return g.sweep(ctx, sweep{Count: newLattice(low, high, step).count(), Low: low, High: high, Step: step})
	}
	best := search(uego.Point{}, g.cube.Size, step)
	if best == unknown || ctx.Err() != nil {
		return
	}
	var low, high uego.Point
	for axis, x := range g.cube.Point(best.plan) {
		low[axis], high[axis] = max(x-step, 0), min(x+step, g.cube.Size[axis])
	}
	search(low, high, step/gridRefinement)
}

// lattice is a grid of points that includes the corners of its box.
type lattice struct {
	low, high uego.Point
	sides     [3]int
}

func newLattice(low, high uego.Point, step float64) lattice {
	l := lattice{low: low, high: high}
	for axis := range l.sides {
		l.sides[axis] = 1 + int(math.Ceil((high[axis]-low[axis])/step-1e-9))
	}
	return l
}

func (l lattice) count() int { return l.sides[0] * l.sides[1] * l.sides[2] }

// point takes the points in a scattered order, so that a search that is cut short has looked everywhere. The stride is
// a prime larger than any count.
func (l lattice) point(k int) (p uego.Point) {
	const stride = 2654435761
	index := int(uint64(k) * stride % uint64(l.count()))
	for axis, side := range l.sides {
		p[axis], index = l.low[axis]+(l.high[axis]-l.low[axis])*float64(index%side)/float64(max(side-1, 1)), index/side
	}
	return p
}
