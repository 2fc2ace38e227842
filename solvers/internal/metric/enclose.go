package metric

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// powerError bounds the relative error of the powers in smoothExcess, each of which takes an exp and a log.
const powerError = 32 * rounding.Unit

// Reach implements ordered.Norms. The radius is rounded up. The relative error of a distance is four roundings for each
// axis, and those of a power for the root.
func (m *Norm) Reach(c *ordered.Cell) (radius, relativeError float64) {
	relativeError = rounding.Unit*float64(4*len(m.Coords)) + powerError
	radius = length(m.p, len(m.Coords), func(axis int) float64 { return m.Scale[axis] * c.Half[axis] })
	return radius * (1 + relativeError), relativeError
}

// setLine writes the line of a convex term from its tangent at the centre. The tangent moves by at most spread within
// the cell, and the term is at most above over it. By the triangle inequality, the term moves by at most reach.
func setLine(line *ordered.Line, value, spread, above, reach, relativeError float64) {
	size := value + 3*reach // The spread is at most one reach, and above at most two.
	line.Value = value
	line.Below = 0
	line.Above = above
	line.Size = size
	line.Low = max(0, value-spread-relativeError*size)
	line.High = value + min(spread+above, reach) + relativeError*size
}

// Enclose implements ordered.Terms with the tangents at the centre.
func (m *Norm) Enclose(c *ordered.Cell, rows []int, lines []ordered.Line, slopes []float64) {
	n := len(m.Coords)
	radius, relativeError := m.Reach(c)
	for i, row := range rows {
		slope := slopes[i*n:][:n]
		weight := m.Weights[row]
		value := m.Tangent(row, c.Centre, slope)
		spread := 0.0
		for axis, half := range c.Half {
			spread += math.Abs(slope[axis]) * half
		}
		reach := weight * radius
		above := reach + spread
		if value > 0 {
			// The excess is NaN if a power overflows, which a large exponent can make of a mere rounding error.
			if excess := weight * m.excess(c, row, value/weight); excess < above {
				above = excess
			}
		}
		setLine(&lines[i], value, spread, above, reach, relativeError)
	}
}

// excess bounds how far a row's plain distance rises above its tangent within the cell.
func (m *Norm) excess(c *ordered.Cell, row int, distance float64) float64 {
	switch {
	case m.p == 1:
		return m.sumExcess(c, row)
	case math.IsInf(m.p, 1):
		return m.maximumExcess(c, row)
	default:
		return m.smoothExcess(c, row, distance)
	}
}

// entry returns the scaled size of the centre's difference from a row on one axis, and the cell's half-width there.
func (m *Norm) entry(c *ordered.Cell, row, axis int) (size, half float64) {
	return m.Scale[axis] * math.Abs(c.Centre[axis]-m.Coords[axis][row]), m.Scale[axis] * c.Half[axis]
}

// sumExcess is excess for the 1-norm. An entry that changes sign leaves its tangent twice as fast as it moves.
func (m *Norm) sumExcess(c *ordered.Cell, row int) float64 {
	excess := 0.0
	for axis := range m.Coords {
		size, half := m.entry(c, row, axis)
		excess += 2 * max(0, half-size)
	}
	return excess
}

// maximumExcess is excess for the maximum norm. The tangent follows the largest entry, and is passed where that changes
// sign or another overtakes it.
func (m *Norm) maximumExcess(c *ordered.Cell, row int) float64 {
	widest := 0
	largest := 0.0
	for axis := range m.Coords {
		if size, _ := m.entry(c, row, axis); size > largest {
			widest = axis
			largest = size
		}
	}
	_, ownHalf := m.entry(c, row, widest)
	excess := 2 * max(0, ownHalf-largest)
	for axis := range m.Coords {
		if axis != widest {
			size, half := m.entry(c, row, axis)
			excess = max(excess, size+half+ownHalf-largest)
		}
	}
	return excess
}

// smoothExcess is excess for any other norm. The p-th root is concave, so for the distance d at the centre,
//
//	‖w‖ ≤ d + d/p·(Σ |wⱼ/d|ᵖ − 1).
//
// The sum's terms are convex one by one, so each is furthest above its tangent at an end of its range.
func (m *Norm) smoothExcess(c *ordered.Cell, row int, distance float64) float64 {
	excess := 0.0
	for axis := range m.Coords {
		size, half := m.entry(c, row, axis)
		t, h := size/distance, half/distance
		power := raise(t, m.p)
		rise := 0.0
		if t > 0 {
			rise = m.p * power / t * h
		}
		further := raise(t+h, m.p)
		nearer := raise(math.Abs(t-h), m.p)
		excess += (max(further-rise, nearer+rise)-power)/m.p + powerError*(further+rise)
	}
	return excess * distance
}
