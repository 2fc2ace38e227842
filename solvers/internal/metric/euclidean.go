package metric

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// euclidean is one thread's view of the 2-norm. Its lines rest on ‖v + δ‖ ≤ ‖v‖ + u·δ + ‖δ‖²/(2‖v‖).
type euclidean struct {
	*Norm
	squared, factors, open [ordered.BlockRows]float64
}

// leastDistance keeps a reciprocal finite.
const leastDistance = 1e-150

// Enclose implements ordered.Terms.
func (m *euclidean) Enclose(c *ordered.Cell, rows []int, lines []ordered.Line, slopes []float64) {
	n := len(m.Coords)
	radius, rounding := m.reach(c)
	if isTiny(radius) || !m.squaresAreSafe(c.Centre) {
		m.Norm.Enclose(c, rows, lines, slopes)
		return
	}
	squared, factors := m.squared[:len(rows)], m.factors[:len(rows)]
	clear(squared)
	clear(factors)
	for axis, column := range m.Coords {
		centre, half := c.Centre[axis], c.Half[axis]
		for i, row := range rows {
			v := centre - column[row]
			squared[i], factors[i], slopes[i*n+axis] = squared[i]+v*v, factors[i]+math.Abs(v)*half, v
		}
	}
	for i, row := range rows {
		weight, distance := m.Weights[row], math.Sqrt(squared[i])
		inverse := weight / (distance + leastDistance)
		value, reach, spread := weight*distance, weight*radius, factors[i]*inverse
		above, size := min(0.5*radius*radius*inverse, reach+spread), value+3*reach
		line := &lines[i]
		line.Value, line.Below, line.Above, line.Size = value, 0, above, size
		line.Low, line.High = max(0, value-spread-rounding*size), value+min(spread+above, reach)+rounding*size
		for axis := range n {
			slopes[i*n+axis] *= inverse
		}
	}
}

// sifted is the sums over the terms that a sieve has fixed. With each term's λ·weight as its level:
type sifted struct {
	// value is Σ level·distance, and pull is Σ level.
	value, pull float64
	// push, pushed and bend are Σ |level|, Σ |level|·distance and Σ |level|/distance over the negative levels.
	push, pushed, bend float64
}

// sieveRanges gives a term's range over the ball round a cell. A term that is no further than near stays open.
type sieveRanges struct{ radius, shorter, longer, near float64 }

// Sift implements ordered.Sifter.
func (m *euclidean) Sift(c *ordered.Cell, from int, sieve *ordered.Sieve, rows []int) []int {
	radius, rounding := m.reach(c)
	ranges, count := sieveRanges{radius, 1 - rounding, 1 + rounding, max(2*radius, leastDistance)}, len(rows)
	clear(sieve.Slope)
	clear(sieve.Counts[:])
	if isTiny(radius) || !m.squaresAreSafe(c.Centre) {
		sieve.Value, sieve.Least, sieve.Size = 0, 0, 0
		for i := range rows {
			rows[i] = from + i
		}
		return rows
	}
	sums, done := m.vectorSift(c, from, from+count, ranges, sieve)
	m.scalarSift(c, from+done, m.open[done:count], ranges, sieve, &sums)
	left := 0
	for i, open := range m.open[:count] {
		rows[left] = from + i
		left += int(open)
	}
	// A negative λ takes its term's upper line, and its term's far end.
	sieve.Value, sieve.Least = sums.value-0.5*radius*radius*sums.bend, sums.value-radius*(sums.pull+2*sums.push)
	sieve.Size = sums.value + 2*sums.pushed + 3*radius*(sums.pull+2*sums.push)
	return rows[:left]
}

// scalarSift adds the terms that start at from to the sums, and writes 1 for each that stays open and 0 for the others.
func (m *euclidean) scalarSift(c *ordered.Cell, from int, open []float64, r sieveRanges, sieve *ordered.Sieve, sums *sifted) {
	squared, factors, weights := m.squared[:len(open)], m.factors[:len(open)], m.Weights[from:][:len(open)]
	clear(squared)
	for axis, column := range m.Coords {
		centre := c.Centre[axis]
		for i, a := range column[from:][:len(squared)] {
			squared[i] += (centre - a) * (centre - a)
		}
	}
	for i, weight := range weights {
		distance := math.Sqrt(squared[i])
		low, high := weight*(distance*r.shorter-r.radius), weight*(distance*r.longer+r.radius)
		// The class is 0 for an open term, and otherwise one more than its run.
		class := kernel.Bit(low > sieve.Above[0]) + 2*kernel.Bit(high < sieve.Below[0])*kernel.Bit(low > sieve.Above[1]) + 3*kernel.Bit(high < sieve.Below[1])
		if open[i], factors[i] = 1, 0; class == 0 || distance <= r.near {
			continue
		}
		level := weight * sieve.Levels[class-1]
		sieve.Counts[class-1]++
		if open[i], factors[i], sums.value, sums.pull = 0, level/distance, sums.value+level*distance, sums.pull+level; level < 0 {
			sums.push, sums.pushed, sums.bend = sums.push-level, sums.pushed-level*distance, sums.bend-factors[i]
		}
	}
	for axis, column := range m.Coords {
		centre, slope := c.Centre[axis], 0.0
		for i, a := range column[from:][:len(factors)] {
			slope += (centre - a) * factors[i]
		}
		sieve.Slope[axis] += slope
	}
}
