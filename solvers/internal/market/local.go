package market

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Candidate is an allowed plan with its profit.
type Candidate = bnb.Candidate[Plan]

func (l Local) candidate(plan Plan) Candidate {
	return Candidate{Solution: plan, Value: l.Profit(), Parts: l.Parts()}
}

// candidate moves a plan onto allowed ground and evaluates it.
func (p *Profit) candidate(plan Plan) (Candidate, bool) {
	var allowed bool
	if plan.At, allowed = p.ground.Repair(plan.At); !allowed {
		return Candidate{}, false
	}
	c := p.At(plan).candidate(plan)
	return c, !math.IsNaN(c.Value) && !math.IsInf(c.Value, 0)
}

func (e *Entrant) clamp(quality float64) float64 {
	return min(max(quality, e.MinQuality), e.MaxQuality)
}

// weiszfeldStep leads to where the gradient would vanish if each row's H stayed as it is. Where the site cost
// outweighs the sales, that is a minimum, so the step goes the other way.
func (l Local) weiszfeldStep() geo.Point {
	if step := l.Pull.Scale(1 / math.Abs(l.Curve)); step.Magnitude() < math.Inf(1) {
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

// Search is SearchUntil with no end.
func (w Weiszfeld) Search(hill Hill, cube Cube, plan Plan, radius float64, budget int) (Candidate, int) {
	return w.SearchUntil(context.Background(), hill, cube, plan, radius, budget)
}

// SearchUntil runs WLMv from an allowed plan, with no step longer than the radius. It returns the best plan that it
// met, and its evaluations, which pass the budget by 2 at most. It stops early if ctx ends.
func (w Weiszfeld) SearchUntil(
	ctx context.Context, hill Hill, cube Cube, plan Plan, radius float64, budget int,
) (best Candidate, evaluations int) {
	e, here := cube.ground.entrant, hill(plan)
	best, evaluations = here.candidate(plan), 1
	for iteration := 0; iteration < w.Iterations && evaluations < budget && ctx.Err() == nil; iteration++ {
		step, next := here.weiszfeldStep(), plan
		if length := step.Length() / cube.length; length > radius {
			step = step.Scale(radius / length)
		}
		if at, allowed := cube.ground.Repair(plan.At.Add(step)); allowed {
			next.At = at
		}
		there := hill(next)
		evaluations++
		// Two steps of the secant method approach the quality at which the profit is level.
		reach := radius * cube.quality
		if probe := e.clamp(plan.Quality + math.Copysign(min(reach, plan.Quality/8), there.Rise)); probe != plan.Quality {
			change := math.Copysign(reach, there.Rise)
			if curve := (hill(Plan{next.At, probe}).Rise - there.Rise) / (probe - plan.Quality); curve < 0 {
				change = min(max(-there.Rise/curve, -reach), reach)
			}
			next.Quality = e.clamp(plan.Quality + change)
			there, evaluations = hill(next), evaluations+2
		}
		if there.Profit() > best.Value {
			best = there.candidate(next)
		}
		still := next.At.Sub(plan.At).Length() < w.Tolerance*cube.length && math.Abs(next.Quality-plan.Quality) <= w.Tolerance*cube.quality
		if still || (w.Monotone && there.Profit() < here.Profit()) {
			break
		}
		plan, here = next, there
	}
	return best, evaluations
}
