package leaderfollower

import (
	"context"

	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

const (
	// The radii of multistart's two searches are TLUEGO's at its levels 10 and 23 (thesis, section 3.2.4).
	wideRadius   = 2.083895
	narrowRadius = 0.162375
	// gridRefinement is how many times as fine the second grid is (thesis, section 3.2.1).
	gridRefinement = 5
	// batchSize is how many plans are computed between two updates of the best. It does not depend on the threads, so
	// the result does not.
	batchSize = 64
)

// sweep is a range of independent starts: the random plans of multistart, or the points of a grid.
// Its fields are exported so that it can be sent to another worker.
type sweep struct {
	First, Count int
	// Low, High and Step give the grid. Step is 0 for multistart.
	Low, High uego.Point
	Step      float64
}

// multistart is MSH (thesis, section 3.2.4).
func (g *game) multistart(ctx context.Context) {
	g.divideSweep(ctx, sweep{Count: g.run.Options.Count("starts")})
}

// grid is GS (thesis, section 3.2.1): a grid over the whole cube, and a finer one within a step of its best plan.
func (g *game) grid(ctx context.Context) {
	search := func(low, high uego.Point, step float64) outcome {
		count := newLattice(low, high, step).count()
		return g.divideSweep(ctx, sweep{Count: count, Low: low, High: high, Step: step})
	}
	step := g.run.Options.Amount("step")
	best := search(uego.Point{}, g.cube.Size, step)
	if best == unknown || ctx.Err() != nil {
		return
	}
	var low, high uego.Point
	for axis, x := range g.cube.Point(best.Plan) {
		low[axis] = max(x-step, 0)
		high[axis] = min(x+step, g.cube.Size[axis])
	}
	search(low, high, step/gridRefinement)
}

// runSweep does a sweep on this worker, and returns its best outcome.
func (g *game) runSweep(ctx context.Context, s sweep) outcome {
	if s.Step > 0 {
		grid := newLattice(s.Low, s.High, s.Step)
		return g.inBatches(ctx, s, func(e *evaluator, k int) outcome { return e.solveAt(ctx, grid.point(k)) })
	}
	return g.inBatches(ctx, s, func(e *evaluator, k int) outcome {
		rng := random.Stream(g.run.Options.Seed, 0, k)
		o := e.solveAt(ctx, uego.Anywhere(rng, g.cube.Size))
		if o == unknown {
			return o
		}
		o = e.sass(ctx, o, wideRadius, rng)
		return e.sass(ctx, o, narrowRadius, rng)
	})
}

// inBatches computes the outcome of each index of a sweep, promotes the good ones as it goes, and returns the best.
func (g *game) inBatches(ctx context.Context, s sweep, compute func(e *evaluator, k int) outcome) outcome {
	best := unknown
	end := s.First + s.Count
	for first := s.First; first < end && ctx.Err() == nil; first += batchSize {
		size := min(batchSize, end-first)
		outcomes := g.each(ctx, size, func(e *evaluator, k int) outcome { return compute(e, first+k) })
		g.promote(ctx, outcomes)
		best = better(best, bestFirst(outcomes)[0])
	}
	return best
}
