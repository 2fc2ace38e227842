package uego

import (
	"math"
	"math/rand/v2"
)

// After a step ξ, the bias b becomes keep·b + follow·ξ. These weights are those of Solis and Wets (1981).
const (
	// The step succeeded.
	successKeep   = 0.2
	successFollow = 0.4
	// The step failed, and the opposite one succeeded.
	reversalKeep   = 1
	reversalFollow = -0.4
	// Every trial failed.
	failureKeep = 0.5
)

const (
	// The deviation doubles from expandAfter successes in a row, and halves from contractAfter failures in a row
	// (Solis and Wets 1981).
	expandAfter   = 5
	contractAfter = 3
	// leastFirstDeviation is the least first deviation of NewSASS, as a share of the largest. A climb of some 15 trials
	// is too short to find its own scale, so the climbs share three orders of magnitude among them.
	leastFirstDeviation = 1e-3
	// MO_SASS restarts when its deviation is below max(radius/restartDivisor, leastRestart) (thesis, algorithm 11).
	restartDivisor = 1000
	leastRestart   = 1e-5
)

// SASS is the state of the stochastic local search of Solis and Wets (1981). A step is drawn from N(b, σ²I). The bias b
// follows the recent successes, and the deviation σ grows with success and shrinks with failure.
type SASS struct {
	// radius is the largest deviation.
	radius float64
	// expandAfter and contractAfter are the runs of successes and of failures from which the deviation changes.
	expandAfter, contractAfter int
	// restartBelow is the deviation below which the search forgets its bias and goes back to the largest deviation.
	restartBelow float64

	bias      Point
	deviation float64
	// successes and failures are the lengths of the present run. One of them is 0.
	successes, failures int
}

// NewSASS starts a search with the settings of SASS+WLMv (thesis, algorithm 6), to be advanced by Step.
func NewSASS(rng *rand.Rand, radius float64) SASS {
	return SASS{
		radius:        radius,
		expandAfter:   expandAfter,
		contractAfter: contractAfter,
		deviation:     radius / 2 * math.Pow(leastFirstDeviation, rng.Float64()),
	}
}

// NewDirectedSASS starts a search with the settings of MO_SASS (thesis, algorithm 11), to be advanced by StepAlong.
// That algorithm changes the deviation only once a run is longer than the counts of Solis and Wets.
func NewDirectedSASS(radius float64) SASS {
	return SASS{
		radius:        radius,
		expandAfter:   expandAfter + 1,
		contractAfter: contractAfter + 1,
		restartBelow:  max(radius/restartDivisor, leastRestart),
		deviation:     radius,
	}
}

// Failures is the number of steps that have failed since the last success.
func (s *SASS) Failures() int { return s.failures }

// Step offers accept a step from a point, no longer than the radius, and if that is refused the opposite step.
func (s *SASS) Step(rng *rand.Rand, from Point, accept func(Point) bool) {
	step := s.draw(rng)
	scale := min(1, s.radius/Distance(step, Point{}))
	switch {
	case accept(moved(from, scale, step)):
		s.succeed(successKeep, successFollow*scale, step)
	case accept(moved(from, -scale, step)):
		s.succeed(reversalKeep, reversalFollow*scale, step)
	default:
		s.fail()
	}
}

// StepAlong offers accept a step from a point into the orthant of a direction v: it moves by |ξₖ|·vₖ on each axis k.
// The opposite step is not tried, since v is known to lead upwards.
func (s *SASS) StepAlong(rng *rand.Rand, from, direction Point, accept func(Point) bool) {
	step := s.draw(rng)
	to := from
	for axis := range to {
		to[axis] += math.Abs(step[axis]) * direction[axis]
	}
	if accept(to) {
		s.succeed(successKeep, successFollow, step)
	} else {
		s.fail()
	}
}

func moved(from Point, scale float64, step Point) Point {
	return Point{from[0] + scale*step[0], from[1] + scale*step[1], from[2] + scale*step[2]}
}

func (s *SASS) draw(rng *rand.Rand) (step Point) {
	if s.deviation < s.restartBelow {
		s.deviation = s.radius
		s.bias = Point{}
	}
	for axis := range step {
		step[axis] = s.bias[axis] + s.deviation*rng.NormFloat64()
	}
	return step
}

func (s *SASS) succeed(keep, follow float64, step Point) {
	for axis := range step {
		s.bias[axis] = keep*s.bias[axis] + follow*step[axis]
	}
	s.successes++
	s.failures = 0
	if s.successes >= s.expandAfter {
		s.deviation = min(2*s.deviation, s.radius)
	}
}

func (s *SASS) fail() {
	for axis := range s.bias {
		s.bias[axis] *= failureKeep
	}
	s.failures++
	s.successes = 0
	if s.failures >= s.contractAfter {
		s.deviation /= 2
	}
}
