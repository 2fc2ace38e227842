package localsearch

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// Weiszfeld is the settings of the local search WLMv (thesis, section 2.3.2, algorithm 4).
// Lengths are in the units of a Cube.
type Weiszfeld struct {
	// Iterations is the most steps, and Tolerance the step below which the search stops.
	Iterations int
	Tolerance  float64
	// Monotone adds the rule of UEGOf (thesis, section 2.5): stop at the first step that loses profit.
	Monotone bool
}

// WeiszfeldParameters are the settings that a user chooses, with the defaults of the thesis's section 2.3.4.
var WeiszfeldParameters = []core.Parameter{
	core.Count("local_iterations", "The most iterations of one Weiszfeld-like search.", 400, 1, 1e6),
	core.Amount("local_tolerance", "The step below which that search stops, in the units of min_radius.",
		0.01, 1e-12, 10),
}

// ReadWeiszfeld returns the settings that WeiszfeldParameters chose.
func ReadWeiszfeld(o core.Options, monotone bool) Weiszfeld {
	return Weiszfeld{
		Iterations: o.Count("local_iterations"),
		Tolerance:  o.Amount("local_tolerance"),
		Monotone:   monotone,
	}
}

// probeFraction is how far the second point of a secant is from the first, as a fraction of the quality. It is near
// enough to measure the local curvature.
const probeFraction = 1.0 / 8

// Search runs WLMv from an allowed plan, with no step longer than the radius. It returns the best plan that it met,
// and its evaluations, which pass the budget by 2 at most. It stops early if ctx ends.
func (w Weiszfeld) Search(
	ctx context.Context, objective plane.Objective, cube Cube, plan plane.Plan, radius float64, budget int,
) (best plane.Candidate, evaluations int) {
	here := objective(plan)
	best = here.Candidate(plan)
	evaluations = 1
	for iteration := 0; iteration < w.Iterations && evaluations < budget && ctx.Err() == nil; iteration++ {
		next := plane.Plan{At: nextPlace(cube, plan.At, here, radius), Quality: plan.Quality}
		there := objective(next)
		evaluations++
		quality, probed := nextQuality(objective, cube, next, there.QualitySlope, radius)
		if probed {
			next.Quality = quality
			there = objective(next)
			evaluations += 2
		}
		if there.Profit() > best.Value {
			best = there.Candidate(next)
		}
		samePlace := next.At.Sub(plan.At).Length() < w.Tolerance*cube.length
		sameQuality := math.Abs(next.Quality-plan.Quality) <= w.Tolerance*cube.quality
		lost := there.Profit() < here.Profit()
		if (samePlace && sameQuality) || (w.Monotone && lost) {
			break
		}
		plan = next
		here = there
	}
	return best, evaluations
}

// nextPlace takes Weiszfeld's step, to Σ H·row / Σ H, where the gradient would vanish if each row's H stayed as it is.
// Where the site cost outweighs the sales, that point is a minimum, so the step goes the other way.
func nextPlace(cube Cube, at geo.Point, here plane.Evaluation, radius float64) geo.Point {
	step := here.PlaceSlope.Scale(1 / math.Abs(here.Curvature))
	if !(step.Magnitude() < math.Inf(1)) {
		step = geo.Point{}
	}
	length := step.Length() / cube.length
	if length > radius {
		step = step.Scale(radius / length)
	}
	if next, allowed := cube.feasible.Repair(at.Add(step)); allowed {
		return next
	}
	return at
}

// nextQuality takes a secant step towards a zero of the profit's slope in the quality, or the longest step uphill where
// the profit is not concave. That costs one evaluation, unless it reports false because a limit holds the quality.
func nextQuality(objective plane.Objective, cube Cube, plan plane.Plan, slope, radius float64) (float64, bool) {
	e := cube.feasible.Entrant
	longest := radius * cube.quality
	probe := plan
	probe.Quality = e.ClampQuality(plan.Quality + math.Copysign(min(longest, probeFraction*plan.Quality), slope))
	if probe.Quality == plan.Quality {
		return plan.Quality, false
	}
	change := math.Copysign(longest, slope)
	curvature := (objective(probe).QualitySlope - slope) / (probe.Quality - plan.Quality)
	if curvature < 0 {
		change = min(max(-slope/curvature, -longest), longest)
	}
	return e.ClampQuality(plan.Quality + change), true
}
