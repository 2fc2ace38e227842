package metric

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// euclidean is one thread's view of the 2-norm. For the unit vector u along v, its lines rest on
//
//	‖v‖ + u·δ ≤ ‖v + δ‖ ≤ ‖v‖ + u·δ + ‖δ‖²/(2‖v‖).
type euclidean struct {
	*Norm
	// These are scratch memory for a block of rows.
	squared, spreads [ordered.BlockRows]float64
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
	radius, relativeError := m.Reach(c)
	if !m.safeFor(c, radius) {
		m.Norm.Enclose(c, rows, lines, slopes)
		return
	}
	// spreads and slopes are first summed for v, and then scaled to weight·u.
	squared := m.squared[:len(rows)]
	spreads := m.spreads[:len(rows)]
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
