package ordered

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// A trust region is a box whose radius is a share of the domain's width on each axis. It grows slowly after a gain,
// and shrinks fast after a failure, since a failed step costs as much as a good one.
const (
	widestRadius = 0.25
	radiusGrowth = 1.2
	radiusShrink = 4
	// A step that gains trustedShare of what its bound has promised shows that the region is far too small.
	trustedShare  = 0.75
	trustedGrowth = 3
	// A search's incumbent is near its optimum, so it needs only a few short steps.
	polishRadius = 1e-3
	polishSteps  = 24
	// A descent ends where no step gains more than negligibleGain of the objective.
	negligibleGain = 1e-11
)

// Polish implements bnb.Polisher.
func (e *explorer) Polish(ctx context.Context, best Candidate) (Candidate, int64) {
	return e.descend(ctx, best, polishRadius, polishSteps)
}

// descend is a local search by trust regions, with the bound over a small box as the local model. It returns the best
// point, and the evaluations that it took.
func (e *explorer) descend(ctx context.Context, best Candidate, radius float64, steps int) (Candidate, int64) {
	e.thorough = true
	defer func() { e.thorough = false }()
	var evaluations int64
	for ; steps > 0 && radius > rounding.Unit && ctx.Err() == nil; steps-- {
		region := e.trustRegion(best.Solution, radius)
		evaluations += 2 // A bound and a point.
		enough := -best.Value - negligibleGain*math.Abs(best.Value)
		found := e.lowerBound(&region, enough)
		if found.bound+2*found.noise >= enough {
			break
		}
		if next, feasible := e.Try(&region); feasible && next.Value > best.Value {
			growth := radiusGrowth
			if promised := -best.Value - found.bound; next.Value-best.Value > trustedShare*promised {
				growth = trustedGrowth
			}
			best = next
			radius = min(growth*radius, widestRadius)
		} else {
			radius /= radiusShrink
		}
	}
	return best, evaluations
}

func (e *explorer) trustRegion(centre []float64, radius float64) box {
	domain := e.checker.Domain
	region := newBox(centre, centre)
	low, high, _ := region.vectors()
	for axis := range low {
		reach := radius * (domain.High[axis] - domain.Low[axis])
		low[axis] -= reach
		high[axis] += reach
	}
	domain.Clamp(low)
	domain.Clamp(high)
	return region
}

// Improves reports whether a local search from x soon beats its value by more than the margin.
func (p *Problem) Improves(ctx context.Context, x []float64, margin float64) bool {
	// Any clear gain will do, so this takes longer and fewer steps than a polish.
	const (
		radius = 10 * polishRadius
		steps  = polishSteps / 3
	)
	e := p.newExplorer(NewWatch(ctx))
	start, feasible := e.candidate(slices.Clone(x))
	if !feasible {
		return false
	}
	best, _ := e.descend(ctx, start, radius, steps)
	return best.Value > start.Value+margin
}

// Descend returns the local optimum below a point, which need not be feasible. Its Value is −Inf if it finds none.
func (p *Problem) Descend(ctx context.Context, x []float64) Candidate {
	// The first steps are short enough to stay in the point's basin, and there are enough to cross the domain.
	const (
		radius = 0.02
		steps  = 150
	)
	e := p.newExplorer(NewWatch(ctx))
	start, feasible := e.candidate(slices.Clone(x))
	if !feasible {
		return Candidate{Value: math.Inf(-1)}
	}
	best, _ := e.descend(ctx, start, radius, steps)
	return best
}

// AnyValue is the objective at some good feasible point, or +Inf if a few tries find none.
func (p *Problem) AnyValue(ctx context.Context) float64 {
	const tries = 16
	rng := random.Stream(1, 0, 0)
	value := math.Inf(1)
	for range tries {
		x := slices.Clone(p.Domain.Low)
		for axis := range x {
			x[axis] += rng.Float64() * (p.Domain.High[axis] - x[axis])
		}
		value = min(value, -p.Descend(ctx, x).Value)
		if ctx.Err() != nil {
			break
		}
	}
	return value
}
