package cutting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Tighten writes a box that holds every feasible point at which the function is at most a level. Where there is none,
// the box may be any part of the model's.
//
// A plane value + slope·x is at most its limit there, which is the level, or 0 for a constraint. With its spare height
// s = limit − (its least over the box), x is within s/|slope| of the plane's low end on every axis.
func (m *Model) Tighten(level float64, low, high []float64) {
	copy(low, m.low)
	copy(high, m.high)
	roundings := float64(2*len(low) + 16) // Twice those of the spare height, the quotient and the new end.
	for k, p := range m.planes {
		limit := 0.0
		if p.objective {
			limit = level
		}
		spare := limit - p.value
		for axis, slope := range m.slope(k) {
			spare -= min(slope*low[axis], slope*high[axis])
		}
		size := math.Abs(limit) + math.Abs(p.value) + m.variation(k)
		spare = max(spare, 0) + roundings*rounding.Unit*size + tiny
		for axis, slope := range m.slope(k) {
			reach := spare/math.Abs(slope) + tiny
			switch {
			case !(reach < high[axis]-low[axis]):
			case slope > 0:
				high[axis] = low[axis] + reach
			default:
				low[axis] = high[axis] - reach
			}
		}
	}
}
