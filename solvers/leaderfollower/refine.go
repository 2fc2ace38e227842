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
	// attempts is the most times that a refinement runs. It starts again if a proof finds a reply that it lacked.
	attempts = 3
	// missedReply is the lead over the forecast that shows such a reply, as a share of its sales plus costs.
	missedReply = 1e-9
	// sameProfit is the share of a profit below which a difference is not worth a search.
	sameProfit = 1e-6
	// populationSize is the number of members in differential evolution, about three for each variable.
	populationSize = 10
	// narrowestStart is the share of the window from which the nearest first member is drawn. A plan that deters the
	// follower may do so only within a small part of the window.
	narrowestStart = 0.1
	// leastWeight is the least weight of a difference of two members. Drawing the weight from there up to 1 varies the
	// length of the steps.
	leastWeight = 0.5
	// tuningHalvings is how often the quality's step is halved after differential evolution.
	tuningHalvings = 10
)

// atQuality estimates the plan at a place with a quality in the units of the cube.
func (f *forecast) atQuality(ctx context.Context, plan plane.Plan, level float64) outcome {
	plan.Quality = f.cube.Quality(level)
	return f.estimate(ctx, plan)
}

// tune improves the quality alone, by steps that halve. That is the only way up from a plan that stands on a demand
// row, which any move would lose.
func (f *forecast) tune(ctx context.Context, best outcome, step float64) outcome {
	for halving := 0; halving < tuningHalvings && f.cube.Size[2] > 0; halving++ {
		level := f.cube.Point(best.Plan)[2]
		for _, next := range [...]float64{level - step, level + step} {
			best = better(best, f.atQuality(ctx, best.Plan, next))
		}
		step /= 2
	}
	return best
}

// refine searches from an outcome with a solved reply, and returns one that is no worse.
func (e *evaluator) refine(ctx context.Context, best outcome, pool replies, s stage, rng *rand.Rand) outcome {
	f := e.newForecast(slices.Concat(pool, replies{best.Reply.Solution}))
	f.recentre(ctx, best.Plan)
	for range attempts {
		guess := f.evolve(ctx, best, s, rng)
		guess = f.tune(ctx, guess, s.window)
		if guess.Profit <= best.Profit {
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

// check solves the reply to an estimate's plan. If the forecast has missed that reply, it learns it.
func (f *forecast) check(ctx context.Context, guess outcome) (solved outcome, missed bool) {
	solved = f.solve(ctx, guess.Plan, &guess.Reply)
	betterReply := solved.Replied && solved.Reply.Value-guess.Reply.Value > missedReply*guess.Reply.Parts
	missed = betterReply && math.Abs(solved.Profit-guess.Profit) > sameProfit*math.Abs(guess.Profit)
	if missed {
		f.starts = append(f.starts, replyStart{plan: solved.Reply.Solution})
	}
	return solved, missed
}

// evolve is differential evolution (Storn and Price 1997) in its current-to-best form, on the estimates. Each member x
// is replaced by x + λ·(best − x) + μ·(b − a) if that is better, for two random members a and b and random λ and μ.
func (f *forecast) evolve(ctx context.Context, start outcome, s stage, rng *rand.Rand) outcome {
	members := [populationSize]outcome{start}
	best := 0
	point := func(k int) uego.Point { return f.cube.Point(members[k].Plan) }
	try := func(k int, at uego.Point) {
		plan, allowed := f.cube.Plan(at)
		if !allowed {
			return
		}
		members[k] = better(members[k], f.estimate(ctx, plan))
		if members[k].Profit > members[best].Profit {
			best = k
		}
	}
	for k := 1; k < populationSize; k++ {
		members[k] = outcome{Plan: start.Plan, Profit: math.Inf(-1)}
		// The first half are drawn from the whole window, and the rest from ever less of it.
		narrowing := float64(max(2*k-populationSize, 0)) / (populationSize - 2)
		radius := s.window * math.Pow(narrowestStart, narrowing)
		try(k, uego.Within(rng, f.cube.Size, f.cube.Point(start.Plan), radius))
	}
	lags := func(o outcome) bool { return members[best].Profit-o.Profit > sameProfit*math.Abs(members[best].Profit) }
	for range s.generations {
		if ctx.Err() != nil || !slices.ContainsFunc(members[:], lags) {
			break
		}
		for k := range members {
			first := rng.IntN(populationSize)
			second := (first + 1 + rng.IntN(populationSize-1)) % populationSize
			towards := rng.Float64()
			weight := leastWeight + (1-leastWeight)*rng.Float64()
			at := point(k)
			target := point(best)
			from, to := point(first), point(second)
			for axis := range at {
				at[axis] += towards*(target[axis]-at[axis]) + weight*(to[axis]-from[axis])
			}
			try(k, at)
		}
	}
	return members[best]
}
