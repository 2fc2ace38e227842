package metric

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// euclidean is one thread's view of the 2-norm. For the unit vector u along v, its lines rest on
//
//	‖v‖ + u·δ ≤ ‖v + δ‖ ≤ ‖v‖ + u·δ + ‖δ‖²/(2‖v‖).
type euclidean struct {
	*Norm
	// These are scratch memory for a block of rows.
	squared, factors, open [ordered.BlockRows]float64
}

// leastDistance keeps a reciprocal finite. It is lost in the rounding of any other distance that squaresAreSafe allows.
const leastDistance = 1e-150

// safeFor reports whether the plain formulas are safe from underflow in a cell of that radius.
func (m *euclidean) safeFor(c *ordered.Cell, radius float64) bool {
	return !isTiny(radius) && m.squaresAreSafe(c.Centre)
}

// Enclose implements ordered.Terms.
func (m *euclidean) Enclose(c *ordered.Cell, rows []int, lines []ordered.Line, slopes []float64) {
	n := len(m.Coords)
	radius, relativeError := m.reach(c)
	if !m.safeFor(c, radius) {
		m.Norm.Enclose(c, rows, lines, slopes)
		return
	}
	// spreads and slopes are first summed for v, and then scaled to weight·u.
	squared := m.squared[:len(rows)]
	spreads := m.factors[:len(rows)]
	clear(squared)
	clear(spreads)
	for axis, column := range m.Coords {
		centre := c.Centre[axis]
		half := c.Half[axis]
		for i, row := range rows {
			v := centre - column[row]
			squared[i] += v * v
			spreads[i] += math.Abs(v) * half
			slopes[i*n+axis] = v
		}
	}
	for i, row := range rows {
		weight := m.Weights[row]
		distance := math.Sqrt(squared[i])
		scale := weight / (distance + leastDistance)
		reach := weight * radius
		spread := spreads[i] * scale
		above := min(0.5*radius*radius*scale, reach+spread)
		setLine(&lines[i], weight*distance, spread, above, reach, relativeError)
		for axis := range n {
			slopes[i*n+axis] *= scale
		}
	}
}

// sifted is the sums over the terms that a sieve has fixed, where c is a term's λ times its weight and d its distance.
type sifted struct {
	// value is Σ c·d, and weight is Σ c.
	value, weight float64
	// These are Σ |c|·d, Σ |c| and Σ |c|/d over the terms with a negative c.
	negativeValue, negativeWeight, negativeCurvature float64
}

// sieveRanges gives a term's range over the ball round a cell: from d·shorter − radius to d·longer + radius, times its
// weight. A term that is no further than near stays open.
type sieveRanges struct{ radius, shorter, longer, near float64 }

// Sift implements ordered.Sifter.
func (m *euclidean) Sift(c *ordered.Cell, from int, sieve *ordered.Sieve, rows []int) []int {
	radius, relativeError := m.reach(c)
	clear(sieve.Slope)
	clear(sieve.Counts[:])
	if !m.safeFor(c, radius) {
		sieve.Value, sieve.Least, sieve.Size = 0, 0, 0
		for i := range rows {
			rows[i] = from + i
		}
		return rows
	}
	ranges := sieveRanges{
		radius:  radius,
		shorter: 1 - relativeError,
		longer:  1 + relativeError,
		near:    max(2*radius, leastDistance), // Any nearer, and its tangent at the centre is a poor bound.
	}
	count := len(rows)
	sums, done := m.vectorSift(c, from, from+count, ranges, sieve)
	m.scalarSift(c, from+done, m.open[done:count], ranges, sieve, &sums)
	left := 0
	for i, open := range m.open[:count] {
		rows[left] = from + i
		left += int(open)
	}
	// A negative λ takes its term's upper line, and its term's far end.
	absoluteWeight := sums.weight + 2*sums.negativeWeight
	sieve.Value = sums.value - 0.5*radius*radius*sums.negativeCurvature
	sieve.Least = sums.value - radius*absoluteWeight
	sieve.Size = sums.value + 2*sums.negativeValue + 3*radius*absoluteWeight
	return rows[:left]
}

// runOf returns the run that a sieve fixes for a term of that range, or −1. It has no branch to mispredict.
func runOf(sieve *ordered.Sieve, low, high float64) int {
	inFirst := kernel.Bit(low > sieve.Above[0])
	inSecond := kernel.Bit(high < sieve.Below[0]) * kernel.Bit(low > sieve.Above[1])
	inThird := kernel.Bit(high < sieve.Below[1])
	return inFirst + 2*inSecond + 3*inThird - 1
}

// scalarSift adds the terms that start at from to the sums. It writes 1 for each that stays open, and 0 for the others.
func (m *euclidean) scalarSift(
	c *ordered.Cell, from int, open []float64, r sieveRanges, sieve *ordered.Sieve, sums *sifted,
) {
	squared := m.squared[:len(open)]
	factors := m.factors[:len(open)]
	m.squaredDistances(c.Centre, from, squared)
	for i, weight := range m.Weights[from:][:len(open)] {
		distance := math.Sqrt(squared[i])
		run := runOf(sieve, weight*(distance*r.shorter-r.radius), weight*(distance*r.longer+r.radius))
		if run < 0 || distance <= r.near {
			open[i] = 1
			factors[i] = 0
			continue
		}
		coefficient := weight * sieve.Levels[run]
		sieve.Counts[run]++
		open[i] = 0
		factors[i] = coefficient / distance
		sums.value += coefficient * distance
		sums.weight += coefficient
		if coefficient < 0 {
			sums.negativeValue -= coefficient * distance
			sums.negativeWeight -= coefficient
			sums.negativeCurvature -= factors[i]
		}
	}
	for axis, column := range m.Coords {
		centre := c.Centre[axis]
		slope := 0.0
		for i, a := range column[from:][:len(factors)] {
			slope += (centre - a) * factors[i]
		}
		sieve.Slope[axis] += slope
	}
}
