package uego

import (
	"math"
	"math/rand/v2"
)

// The constants of Solis and Wets (1981).
const (
	expandAfter   = 5
	contractAfter = 3
)

// SASS is the state of the stochastic hill climber of Solis and Wets. Its steps are normal, with a bias towards the
// last successes, and a deviation that grows with success and shrinks with failure.
type SASS struct {
	bias                Point
	deviation, radius   float64
	successes, failures int
}

// NewSASS starts a climb whose steps stay within the radius. A climb is too short to find its own scale, so the first
// deviation is drawn from three orders of magnitude.
func NewSASS(rng *rand.Rand, radius float64) *SASS {
	return &SASS{deviation: radius / 2 * math.Pow(1e-3, rng.Float64()), radius: radius}
}

// Step tries a step from the point and, if that fails, the opposite one. It reports whether try accepted either.
func (s *SASS) Step(rng *rand.Rand, from Point, try func(Point) bool) bool {
	var step Point
	for axis := range step {
		step[axis] = s.bias[axis] + s.deviation*rng.NormFloat64()
	}
	shrink := min(1, s.radius/Distance(step, Point{}))
	keep, follow := 0.5, 0.0
	if try(Point{from[0] + shrink*step[0], from[1] + shrink*step[1], from[2] + shrink*step[2]}) {
		keep, follow = 0.2, 0.4
	} else if try(Point{from[0] - shrink*step[0], from[1] - shrink*step[1], from[2] - shrink*step[2]}) {
		keep, follow = 1, -0.4
	}
	for axis := range step {
		s.bias[axis] = keep*s.bias[axis] + follow*shrink*step[axis]
	}
	if follow == 0 {
		if s.successes, s.failures = 0, s.failures+1; s.failures >= contractAfter {
			s.deviation /= 2
		}
		return false
	}
	if s.successes, s.failures = s.successes+1, 0; s.successes >= expandAfter {
		s.deviation = min(2*s.deviation, s.radius)
	}
	return true
}
