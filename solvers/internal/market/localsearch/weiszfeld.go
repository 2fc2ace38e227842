package localsearch

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// weiszfeldStep leads to where the gradient would vanish if each row's H stayed as it is. Where the site cost
// outweighs the sales, that is a minimum, so the step goes the other way.
func weiszfeldStep(l plane.Evaluation) geo.Point {
	if step := l.PlaceSlope.Scale(1 / math.Abs(l.Curvature)); step.Magnitude() < math.Inf(1) {
		return step
	}
	return geo.Point{}
}

// Weiszfeld is the settings of the local search WLMv (thesis, algorithm 4). Lengths are in the units of a Cube.
type Weiszfeld struct {
	Iterations int
	Tolerance  float64
	// Monotone adds the rule of UEGOf: stop at the first step that loses profit.
	Monotone bool
}

// Search runs WLMv from an allowed plan, with no step longer than the radius. It returns the best plan that it
// met, and its evaluations, which pass the budget by 2 at most. It stops early if ctx ends.
func (w Weiszfeld) Search(
	ctx context.Context, objective plane.Objective, cube Cube, plan plane.Plan, radius float64, budget int,
) (best plane.Candidate, evaluations int) {
	e, here := cube.feasible.Entrant, objective(plan)
	best, evaluations = here.Candidate(plan), 1
	for iteration := 0; iteration < w.Iterations && evaluations < budget && ctx.Err() == nil; iteration++ {
		step, next := weiszfeldStep(here), plan
		if length := step.Length() / cube.length; length > radius {
			step = step.Scale(radius / length)
		}
		if at, allowed := cube.feasible.Repair(plan.At.Add(step)); allowed {
			next.At = at
		}
		there := objective(next)
		evaluations++
		// Two steps of the secant method approach the quality at which the profit is level.
		reach := radius * cube.quality
		if probe := e.ClampQuality(plan.Quality + math.Copysign(min(reach, plan.Quality/8), there.QualitySlope)); probe != plan.Quality {
			change := math.Copysign(reach, there.QualitySlope)
			if curve := (objective(plane.Plan{next.At, probe}).QualitySlope - there.QualitySlope) / (probe - plan.Quality); curve < 0 {
				change = min(max(-there.QualitySlope/curve, -reach), reach)
			}
			next.Quality = e.ClampQuality(plan.Quality + change)
			there, evaluations = objective(next), evaluations+2
		}
		if there.Profit() > best.Value {
			best = there.Candidate(next)
		}
		still := next.At.Sub(plan.At).Length() < w.Tolerance*cube.length && math.Abs(next.Quality-plan.Quality) <= w.Tolerance*cube.quality
		if still || (w.Monotone && there.Profit() < here.Profit()) {
			break
		}
		plan, here = next, there
	}
	return best, evaluations
}
