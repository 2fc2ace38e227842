package localsearch

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

const (
	// climbEvaluations is the most that one climb takes. BFGS in three variables needs far fewer on a smooth objective.
	climbEvaluations = 80
	// leastGain is the gain, relative to sales plus costs, below which a step is lost in rounding.
	leastGain = 1e-13
	// lean is how far a step along a border leans into it, so that Repair brings it back onto a border that curves
	// away.
	lean = 0.1
	// longestStep is the most that the place moves at once, as a fraction of the region. It keeps a climb local.
	longestStep = 0.25
	// backtrack divides a step that has not gained. It is above 2 because the first step is often far too long.
	backtrack = 3
	// firstQualityScale guesses the first inverse curvature in the quality, as a multiple of quality² over sales plus
	// costs: a share's second derivative in the logarithm of the quality is well below 1.
	firstQualityScale = 4
)

// climber is the state of one climb.
type climber struct {
	feasible  *plane.FeasibleSet
	objective plane.Objective
	// plan is the best so far, here its evaluation, and active the constraints that hold it.
	plan   plane.Plan
	here   plane.Evaluation
	active activeSet
	// inverse estimates the inverse of the negated Hessian, row by row.
	inverse     [3]vector
	evaluations int
}

// Climb rises from an allowed plan to a local optimum, far more closely than WLMv and never downhill, and counts the
// evaluations. It is BFGS along the active constraints, and starts again from Weiszfeld's step when they change.
// When ctx ends, it returns the plan that it has reached.
func Climb(
	ctx context.Context, feasible *plane.FeasibleSet, objective plane.Objective, plan plane.Plan,
) (top plane.Candidate, evaluations int) {
	axis := feasible.Market.Axis
	c := climber{feasible: feasible, objective: objective, plan: plan, here: objective(plan), evaluations: 1}
	c.active = activeAt(feasible, plan, gradient(c.here, axis))
	c.inverse[2][2] = firstQualityScale * plan.Quality * plan.Quality / max(c.here.Parts(), market.Tiny)

	restart := true
	for c.evaluations < climbEvaluations {
		if restart {
			c.resetInverse()
		}
		slope := c.active.project(gradient(c.here, axis))
		step := c.active.project(c.inverseTimes(slope))
		expected := slope.Dot(step)
		next, there, risen := c.lineSearch(ctx, step, expected)
		if risen {
			restart = c.moveTo(next, there, slope)
			continue
		}
		converged := expected <= leastGain*c.here.Parts()
		if restart || converged || ctx.Err() != nil {
			break
		}
		restart = true
	}
	return c.here.Candidate(c.plan), c.evaluations
}

// resetInverse makes the next step in the place Weiszfeld's, and keeps the scale of the quality.
func (c *climber) resetInverse() {
	axis := c.feasible.Market.Axis
	curvature := max(2*math.Abs(c.here.Curvature), market.Tiny)
	c.inverse = [3]vector{
		{1 / (curvature * axis.X), 0, 0},
		{0, 1 / (curvature * axis.Y), 0},
		{0, 0, c.inverse[2][2]},
	}
}

func (c *climber) inverseTimes(v vector) vector {
	return vector{c.inverse[0].Dot(v), c.inverse[1].Dot(v), c.inverse[2].Dot(v)}
}

// lineSearch shortens a step until it leads to a better plan. Expected is the whole step's gain to the first order.
func (c *climber) lineSearch(
	ctx context.Context, step vector, expected float64,
) (next plane.Plan, there plane.Evaluation, risen bool) {
	length := math.Hypot(step[0], step[1])
	move := geo.Point{X: step[0], Y: step[1]}.Sub(c.active.normal.Scale(lean * length))
	longest := longestStep * c.feasible.Bounds().Size().Magnitude()
	worthTrying := func(scale float64) bool {
		return c.evaluations < climbEvaluations && scale*expected > leastGain*c.here.Parts() && ctx.Err() == nil
	}
	for scale := min(1, longest/max(length, market.Tiny)); worthTrying(scale); scale /= backtrack {
		at, allowed := c.feasible.Repair(c.plan.At.Add(move.Scale(scale)))
		if !allowed {
			continue
		}
		next = plane.Plan{At: at, Quality: c.feasible.Entrant.ClampQuality(c.plan.Quality + scale*step[2])}
		there = c.objective(next)
		c.evaluations++
		if there.Profit() > c.here.Profit() {
			return next, there, true
		}
	}
	return c.plan, c.here, false
}

// moveTo accepts a better plan, and reports whether the active constraints have changed. The slope is the projected
// gradient at the plan before.
func (c *climber) moveTo(next plane.Plan, there plane.Evaluation, slope vector) (changed bool) {
	slopeThere := gradient(there, c.feasible.Market.Axis)
	active := activeAt(c.feasible, next, slopeThere)
	changed = active.borders != c.active.borders || active.quality != c.active.quality
	if !changed {
		moved := vector{next.At.X - c.plan.At.X, next.At.Y - c.plan.At.Y, next.Quality - c.plan.Quality}
		c.updateInverse(moved, active.project(slope.AddScaled(-1, slopeThere)))
	}
	c.plan = next
	c.here = there
	c.active = active
	return changed
}

// updateInverse is the BFGS update of the inverse B for a step s and the fall y of the gradient over it:
//
//	B += ((1 + yᵀBy/sᵀy)·ssᵀ − By·sᵀ − s·(By)ᵀ) / sᵀy.
//
// Where the objective curves upwards, sᵀy is not positive, and it doubles the steps instead.
func (c *climber) updateInverse(s, y vector) {
	sy := s.Dot(y)
	by := c.inverseTimes(y)
	for k, row := range c.inverse {
		if sy > 0 {
			row = row.AddScaled(((1+by.Dot(y)/sy)*s[k]-by[k])/sy, s)
			c.inverse[k] = row.AddScaled(-s[k]/sy, by)
		} else {
			c.inverse[k] = row.AddScaled(1, row)
		}
	}
}
