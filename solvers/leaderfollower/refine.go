package leaderfollower

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

const (
	// repairs is how often a refinement starts again after a proof has found a reply that the pool lacked.
	repairs = 3
	// missedReply is the lead over the forecast that shows such a reply, as a share of its sales plus costs.
	missedReply = 1e-9
	// sameProfit is the share of a profit below which a difference is not worth a search.
	sameProfit = 1e-6
	// populationSize is the number of members in differential evolution, about three for each variable.
	populationSize = 10
	// narrowestStart is the share of the window from which the nearest first member is drawn. A plan that deters the
	// follower may do so only within a small part of the window.
	narrowestStart = 0.1
	// scanLevels is how many evenly spaced qualities a scan tries, and scanHalvings how often it halves their spacing.
	scanLevels   = 7
	scanHalvings = 5
	// tuningHalvings is how often the quality's step is halved after differential evolution.
	tuningHalvings = 10
)

func better(a, b outcome) outcome {
	if b.profit > a.profit {
		return b
	}
	return a
}

// atQuality estimates the plan at a place with a quality in the units of the cube.
func (f *forecast) atQuality(ctx context.Context, plan plane.Plan, level float64) outcome {
	plan.Quality = f.cube.Quality(level)
	return f.estimate(ctx, plan)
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
	apart := func(a, b outcome) float64 { return placesApart(f.replyCube, a.reply.Solution, b.reply.Solution) }
	best := unknown
	for halving := 0; halving < scanHalvings && apart(below, above) > sameReply && ctx.Err() == nil; halving++ {
		plan := below.plan
		plan.Quality = (below.plan.Quality + above.plan.Quality) / 2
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

// tune improves the quality alone, by steps that halve. That is the only way up from a plan that stands on a demand
// row, which any move would lose.
func (f *forecast) tune(ctx context.Context, best outcome, step float64) outcome {
	for halving := 0; halving < tuningHalvings && f.cube.Size[2] > 0; halving++ {
		level := f.cube.Point(best.plan)[2]
		for _, next := range [...]float64{level - step, level + step} {
			best = better(best, f.atQuality(ctx, best.plan, next))
		}
		step /= 2
	}
	return best
}

// refine climbs from an outcome with a solved reply, and returns one that is no worse.
func (p *player) refine(ctx context.Context, best outcome, pool replies, s stage, rng *rand.Rand) outcome {
	f := p.forecast(slices.Concat(pool, replies{best.reply.Solution}))
	f.anchor(ctx, best.plan)
	for range repairs {
		guess := f.tune(ctx, f.evolve(ctx, best, s, rng), s.window)
		if guess.profit <= best.profit {
			break
		}
		solved, missed := f.check(ctx, guess)
		best = better(best, solved)
		if !missed {
			break
		}
	}
	return best
}

// deter climbs the merit from a plan that nearly deters the follower, and solves the most profitable plan on the way.
func (p *player) deter(ctx context.Context, start outcome, pool replies, rng *rand.Rand) outcome {
	f := p.forecast(pool)
	f.lenient = true
	f.anchor(ctx, start.plan)
	best := unknown
	for range repairs {
		f.best = unknown
		start = f.evolve(ctx, f.estimate(ctx, start.plan), deterrence, rng)
		if ctx.Err() != nil {
			break
		}
		f.scan(ctx, start.plan)
		solved, missed := f.check(ctx, f.best)
		best = better(best, solved)
		if !missed {
			break
		}
	}
	return best
}

// check solves the reply to an estimate's plan. If the forecast has missed that reply, it learns it.
func (f *forecast) check(ctx context.Context, guess outcome) (solved outcome, missed bool) {
	solved = f.solve(ctx, guess.plan, &guess.reply)
	betterReply := solved.replied && solved.reply.Value-guess.reply.Value > missedReply*guess.reply.Parts
	missed = betterReply && math.Abs(solved.profit-guess.profit) > sameProfit*math.Abs(guess.profit)
	if missed {
		f.starts = append(f.starts, replyStart{plan: solved.reply.Solution})
	}
	return solved, missed
}

// evolve is differential evolution (Storn and Price, 1997) in its current-to-best form, on the estimates.
func (f *forecast) evolve(ctx context.Context, start outcome, s stage, rng *rand.Rand) outcome {
	members := [populationSize]outcome{start}
	best := 0
	point := func(k int) uego.Point { return f.cube.Point(members[k].plan) }
	try := func(k int, at uego.Point) {
		plan, allowed := f.cube.Plan(at)
		if !allowed {
			return
		}
		members[k] = better(members[k], f.estimate(ctx, plan))
		if members[k].profit > members[best].profit {
			best = k
		}
	}
	for k := 1; k < populationSize; k++ {
		members[k] = outcome{plan: start.plan, profit: math.Inf(-1)}
		radius := s.window * math.Pow(narrowestStart, float64(max(2*k-populationSize, 0))/(populationSize-2))
		try(k, uego.Within(rng, f.cube.Size, f.cube.Point(start.plan), radius))
	}
	lags := func(o outcome) bool { return members[best].profit-o.profit > sameProfit*math.Abs(members[best].profit) }
	for range s.generations {
		if ctx.Err() != nil || !slices.ContainsFunc(members[:], lags) {
			break
		}
		for k := range members {
			first := rng.IntN(populationSize)
			second := (first + 1 + rng.IntN(populationSize-1)) % populationSize
			towards := rng.Float64()
			weight := 0.5 + 0.5*rng.Float64()
			at, top := point(k), point(best)
			from, to := point(first), point(second)
			for axis := range at {
				at[axis] += towards*(top[axis]-at[axis]) + weight*(to[axis]-from[axis])
			}
			try(k, at)
		}
	}
	return members[best]
}
