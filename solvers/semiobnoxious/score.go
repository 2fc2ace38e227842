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
	terms := make([]float64, len(location))
	allowed := true
	for axis, x := range location {
		value, inside := p.along(axis, x)
		terms[axis] = value
		score.Objective += value
		allowed = allowed && inside
	}
	if !allowed {
		score.Violations = []string{"the location is outside the region"}
	}
	if len(location) > 1 {
		rest := score.Objective - terms[0] - terms[1]
		score.Surface = func() func(x, y float64) float64 {
			alongX, alongY := p.cachedAlong(0), p.cachedAlong(1)
			return func(x, y float64) float64 { return rest + alongX(x) + alongY(y) }
		}
	}
	return score
}

// cachedAlong returns one axis's part of the objective as a function, which is NaN outside the region. It remembers
// its values, since a grid repeats its coordinates.
func (p *problem) cachedAlong(axis int) func(x float64) float64 {
	known := map[float64]float64{}
	return func(x float64) float64 {
		if value, seen := known[x]; seen {
			return value
		}
		value, inside := p.along(axis, x)
		if !inside {
			value = math.NaN()
		}
		known[x] = value
		return value
	}
}

// along returns one axis's part of the objective, and whether the region allows the coordinate.
func (p *problem) along(axis int, x float64) (value float64, inside bool) {
	// A coordinate on the region's edge is still inside after it has been printed to 14 digits.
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
