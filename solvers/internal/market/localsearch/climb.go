package localsearch

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

const (
	climbSteps = 80
	// climbGain is the gain, relative to sales plus costs, below which a step is not worth taking.
	climbGain = 1e-13
	// touching is the distance, as a fraction of the region, within which a plan is on a border.
	touching = 1e-9
	// lean is how far a step along a border leans into it, so that Repair brings it back onto a border that curves away.
	lean = 0.1
)

// vector is a step in the place and the quality, or a gradient.
type vector = geo.Vector

// face is the limits that hold a plan back.
type face struct {
	// borders counts those of the place, up to 2, and normal is the first one's.
	borders int
	normal  geo.Point
	quality bool
}

// project removes from a vector what the face's limits forbid.
func (f face) project(v vector) vector {
	if f.quality {
		v[2] = 0
	}
	if f.borders == 2 {
		return vector{2: v[2]}
	}
	normal := vector{f.normal.X, f.normal.Y}
	return v.AddScaled(-v.Dot(normal), normal)
}

// face finds the limits that a gradient presses a plan against, by probing the ground just ahead.
func faceAt(g *plane.FeasibleSet, plan plane.Plan, gradient vector) (f face) {
	e := g.Entrant
	f.quality = (gradient[2] >= 0 && plan.Quality == e.MaxQuality) || (gradient[2] <= 0 && plan.Quality == e.MinQuality)
	reach := touching*g.Bounds().Size().Magnitude() + 8*g.Resolution()
	for turn := range 3 {
		free := f.project(gradient)
		ahead := geo.Point{X: free[0], Y: free[1]}
		if ahead.Magnitude() == 0 {
			break
		}
		way, blocked := g.Escape(plan.At.Add(ahead.Scale(reach / ahead.Magnitude())))
		if !blocked || way.Normal.Dot(f.normal) > 1-1e-9 {
			break
		}
		// Sliding along the second border may lead away from the first.
		if f.borders, f.normal = 1, way.Normal; turn == 2 {
			f.borders = 2
		}
	}
	return f
}

// Climb rises from an allowed plan to a local optimum, far more closely than WLMv and never downhill, and counts
// the evaluations. It is BFGS on the face that the plan is pressed against, starting from Weiszfeld's step.
// When ctx ends, it returns the plan that it has reached.
func Climb(ctx context.Context, g *plane.FeasibleSet, objective plane.Objective, plan plane.Plan) (_ plane.Candidate, evaluations int) {
	axis, here := g.Market.Axis, objective(plan)
	gradient := func(l plane.Evaluation) vector {
		return vector{2 * axis.X * l.PlaceSlope.X, 2 * axis.Y * l.PlaceSlope.Y, l.QualitySlope}
	}
	inverse := [3]vector{2: {2: 4 * plan.Quality * plan.Quality / max(here.Parts(), market.Tiny)}} // Of the negated Hessian.
	on, reach := faceAt(g, plan, gradient(here)), g.Bounds().Size().Magnitude()/4
	evaluations = 1
	for restart := true; evaluations < climbSteps; {
		if restart {
			curve := max(2*math.Abs(here.Curvature), market.Tiny)
			inverse = [3]vector{{0: 1 / (curve * axis.X)}, {1: 1 / (curve * axis.Y)}, {2: inverse[2][2]}}
		}
		slope := on.project(gradient(here))
		step := on.project(vector{inverse[0].Dot(slope), inverse[1].Dot(slope), inverse[2].Dot(slope)})
		length := math.Hypot(step[0], step[1])
		next, there, risen := plan, here, false
		for scale := min(1, reach/max(length, market.Tiny)); !risen && evaluations < climbSteps && scale*slope.Dot(step) > climbGain*here.Parts(); scale /= 3 {
			if ctx.Err() != nil {
				return here.Candidate(plan), evaluations
			}
			move := geo.Point{X: step[0], Y: step[1]}.Sub(on.normal.Scale(lean * length)).Scale(scale)
			at, allowed := g.Repair(plan.At.Add(move))
			if next = (plane.Plan{at, g.Entrant.ClampQuality(plan.Quality + scale*step[2])}); allowed {
				there, evaluations = objective(next), evaluations+1
				risen = there.Profit() > here.Profit()
			}
		}
		if !risen {
			if restart {
				break
			}
			if restart = true; slope.Dot(step) <= climbGain*here.Parts() {
				break
			}
			continue
		}
		reached := faceAt(g, next, gradient(there))
		if restart = reached.borders != on.borders || reached.quality != on.quality; !restart {
			moved := vector{next.At.X - plan.At.X, next.At.Y - plan.At.Y, next.Quality - plan.Quality}
			updateInverse(&inverse, moved, reached.project(slope.AddScaled(-1, gradient(there))))
		}
		plan, here, on = next, there, reached
	}
	return here.Candidate(plan), evaluations
}

// updateInverse is the BFGS update for a step and the fall of the gradient over it. Where the objective curves upwards,
// it lengthens the steps instead.
func updateInverse(inverse *[3]vector, moved, fall vector) {
	bend := moved.Dot(fall)
	mapped := vector{inverse[0].Dot(fall), inverse[1].Dot(fall), inverse[2].Dot(fall)}
	for k := range inverse {
		if bend > 0 {
			inverse[k] = inverse[k].AddScaled(((1+mapped.Dot(fall)/bend)*moved[k]-mapped[k])/bend, moved).AddScaled(-moved[k]/bend, mapped)
		} else {
			inverse[k] = inverse[k].AddScaled(1, inverse[k])
		}
	}
}
