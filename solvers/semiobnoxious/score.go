package semiobnoxious

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

func (p *problem) Score(_ context.Context, _ *core.Run, plan input.Value) core.Score {
	location := plan.Get("location").Floats(len(p.scale), input.Any)
	if plan.FaultCount() > 0 {
		return core.Score{}
	}
	score := core.Score{Standing: core.Guess(0), Solution: &Solution{Location: location, OptimalSet: [][]Interval{}}}
	shares, allowed := make([]float64, len(location)), true
	for axis, x := range location {
		value, inside := p.along(axis, x)
		shares[axis], score.Objective, allowed = value, score.Objective+value, allowed && inside
	}
	if !allowed {
		score.Violations = []string{"the location is outside the region"}
	}
	if len(location) > 1 {
		rest := score.Objective - shares[0] - shares[1]
		score.Surface = func() func(x, y float64) float64 {
			known := [2]map[float64]float64{{}, {}} // A grid repeats its coordinates.
			return func(x, y float64) float64 {
				for axis, at := range []float64{x, y} {
					if _, seen := known[axis][at]; !seen {
						value, inside := p.along(axis, at)
						if known[axis][at] = value; !inside {
							known[axis][at] = math.NaN()
						}
					}
				}
				return rest + known[0][x] + known[1][y]
			}
		}
	}
	return score
}

// along returns one axis's part of the objective, and whether the region allows the coordinate.
func (p *problem) along(axis int, x float64) (value float64, inside bool) {
	const leeway = 1e-13
	longitude := p.geographic && axis == 0
	if longitude {
		x = geo.WrapLongitude(x, p.middle)
	}
	var allowed []float64 // A longitude on the edge of the map is on it twice.
	for _, s := range p.spans {
		switch {
		case s.axis != axis:
		case longitude && p.region != nil:
			allowed = append(allowed, geo.CopiesWithin(x, s.low, s.high)...)
		case math.Abs(x-min(max(x, s.low), s.high)) <= leeway*math.Abs(x):
			allowed = append(allowed, x)
		}
	}
	if len(allowed) == 0 {
		return p.term(axis, x), false
	}
	value = math.Inf(1)
	for _, at := range allowed {
		value = min(value, p.term(axis, at))
	}
	return value, true
}

// term is one axis's part of the objective.
func (p *problem) term(axis int, x float64) float64 {
	var sum double
	for _, s := range p.sides {
		for i, at := range s.coords[axis] {
			sum = sum.plus(s.sign * s.weights[i] * math.Abs(x-at))
		}
	}
	return sum.float() * p.scale[axis]
}
