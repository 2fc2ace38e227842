package metric

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// euclidean is one thread's view of the 2-norm. Its lines rest on ‖v + δ‖ ≤ ‖v‖ + u·δ + ‖δ‖²/(2‖v‖).
type euclidean struct {
	*Norm
	squared, factors [ordered.BlockRows]float64
}

// leastDistance keeps a reciprocal finite.
const leastDistance = 1e-150

// Enclose implements ordered.Terms.
func (m *euclidean) Enclose(c *ordered.Cell, rows []int, lines []ordered.Line, slopes []float64) {
	n := len(m.Coords)
	radius, rounding := m.reach(c)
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

// Sift implements ordered.Sifter, with the ball round the cell for a term's range. It leaves the points near the cell open.
func (m *euclidean) Sift(c *ordered.Cell, from int, sieve *ordered.Sieve, rows []int) []int {
	radius, rounding := m.reach(c)
	squared, factors, weights := m.squared[:len(rows)], m.factors[:len(rows)], m.Weights[from:][:len(rows)]
	clear(squared)
	for axis, column := range m.Coords {
		centre := c.Centre[axis]
		for i, a := range column[from:][:len(squared)] {
			squared[i] += (centre - a) * (centre - a)
		}
	}
	left, pull, value := 0, 0.0, 0.0
	shorter, longer, near := 1-rounding, 1+rounding, max(2*radius, leastDistance)
	for i, weight := range weights {
		distance := math.Sqrt(squared[i])
		if rows[left], factors[i] = from+i, 0; distance <= near {
			left++
			continue
		}
		low, high := weight*(distance*shorter-radius), weight*(distance*longer+radius)
		class := bit(high < sieve.Below[0]) + 2*bit(low <= sieve.Above[0]) + 4*bit(high < sieve.Below[1]) + 8*bit(low <= sieve.Above[1])
		level := weight * sieve.Levels[class&15]
		sieve.Counts[class&15]++
		left, factors[i], value, pull = left+sieve.Open[class&15], level/distance, value+level*distance, pull+level
	}
	// A negative λ takes its term's upper line, and its term's far end.
	var push, pushed, bend float64
	if slices.Min(sieve.Levels[:]) < 0 {
		for i, factor := range factors {
			if factor < 0 {
				push, pushed, bend = push-factor*math.Sqrt(squared[i]), pushed-factor*squared[i], bend-factor
			}
		}
	}
	for axis, column := range m.Coords {
		centre, slope := c.Centre[axis], 0.0
		for i, a := range column[from:][:len(factors)] {
			slope += (centre - a) * factors[i]
		}
		sieve.Slope[axis] = slope
	}
	sieve.Value, sieve.Least = value-0.5*radius*radius*bend, value-radius*(pull+2*push)
	sieve.Size = value + 2*pushed + 3*radius*(pull+2*push)
	return rows[:left]
}

func bit(b bool) (n int) {
	if b {
		n = 1
	}
	return n
}
