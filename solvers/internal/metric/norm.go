// Package metric has weighted distances to a set of points, with the enclosures that package ordered needs: any
// p-norm in any dimension, and great circles. Both types are safe for concurrent use.
package metric

import (
	"math"
	"slices"
	"sync"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// ReadNorm decodes a number from 1, or "inf". The default is 2.
func ReadNorm(v input.Value) float64 {
	switch {
	case v.Equals("inf"):
		return math.Inf(1)
	case v.Kind() == input.Text:
		v.Mismatch(`a number from 1, or "inf"`)
		return 2
	default:
		return v.FloatOr(2, input.Between(1, input.Largest))
	}
}

// Norm is the distances weight·‖Scale·(x − point)‖ₚ.
type Norm struct {
	// Coords has one slice for each axis.
	Coords         [][]float64
	Weights, Scale []float64
	p              float64
	// sorted has each axis's coordinates in order, where the 1-norm is creased.
	sorted []func() []float64
	// hasTiny reports whether a coordinate is below tinyLength without being 0.
	hasTiny func() bool
}

// NewNorm returns the distances to some points. A nil scale is 1 on every axis, as the 2-norm requires.
func NewNorm(coords [][]float64, weights []float64, p float64, scale []float64) *Norm {
	if scale == nil {
		scale = slices.Repeat([]float64{1}, len(coords))
	}
	m := &Norm{Coords: coords, Weights: weights, Scale: scale, p: p}
	for _, column := range coords {
		m.sorted = append(m.sorted, sync.OnceValue(func() []float64 {
			sorted := slices.Clone(column)
			slices.Sort(sorted)
			return sorted
		}))
	}
	m.hasTiny = sync.OnceValue(func() bool {
		return slices.ContainsFunc(coords, func(column []float64) bool { return slices.ContainsFunc(column, isTiny) })
	})
	return m
}

// tinyLength is the size below which a coordinate or a radius is too small for the 2-norm's plain formulas. Two floats
// of which one is larger differ by 0 or by more than 1e-117, and the square of that is far from underflow.
const tinyLength = 1e-100

func isTiny(x float64) bool { return math.Abs(x) < tinyLength && x != 0 }

// squaresAreSafe reports whether no difference between x and a point underflows when it is squared.
func (m *Norm) squaresAreSafe(x []float64) bool {
	for _, coordinate := range x {
		if math.Abs(coordinate) < tinyLength && (coordinate != 0 || m.hasTiny()) {
			return false
		}
	}
	return true
}

// raise returns tᵖ for t ≥ 0. The usual exponents need no logarithm.
func raise(t, p float64) float64 {
	switch p {
	case 0.5:
		return math.Sqrt(t)
	case 2:
		return t * t
	case 1.5:
		return t * math.Sqrt(t)
	case 3:
		return t * t * t
	case 4:
		return t * t * (t * t)
	}
	if t == 1 {
		return 1
	}
	return math.Exp(p * math.Log(t))
}

// length is the p-norm of the vector whose entries have these sizes. It scales by the largest, so no power overflows.
func length(p float64, n int, size func(axis int) float64) float64 {
	largest, sum := 0.0, 0.0
	for axis := range n {
		s := size(axis)
		if sum += s; s > largest {
			largest = s
		}
	}
	if p == 1 {
		return sum
	} else if largest == 0 || math.IsInf(p, 1) {
		return largest
	}
	sum = 0
	for axis := range n {
		sum += raise(size(axis)/largest, p)
	}
	return largest * raise(sum, 1/p)
}

// Dual is the dual norm of a slope: the most that it rises over a distance of 1.
func (m *Norm) Dual(slope []float64) float64 {
	return length(1/(1-1/m.p), len(slope), func(axis int) float64 { return math.Abs(slope[axis]) / m.Scale[axis] })
}

// P is the norm's exponent.
func (m *Norm) P() float64 { return m.p }

// Length is the norm of a vector of sizes, which are scaled already.
func (m *Norm) Length(sizes []float64) float64 {
	return length(m.p, len(sizes), func(axis int) float64 { return sizes[axis] })
}

// Longest is at least the length of a step of those sizes.
func (m *Norm) Longest(step []float64) (sum float64) {
	for axis, size := range step {
		sum += m.Scale[axis] * size
	}
	return sum
}

// Values implements ordered.Terms.
func (m *Norm) Values(x []float64, from int, values []float64) {
	euclidean := m.p == 2 && m.squaresAreSafe(x)
	if euclidean {
		done := m.vectorValues(x, from, values)
		from, values = from+done, values[done:]
	}
	weights := m.Weights[from:][:len(values)]
	if !euclidean && !m.Creased() {
		for i := range values {
			values[i] = weights[i] * length(m.p, len(x), func(axis int) float64 { return m.Scale[axis] * math.Abs(x[axis]-m.Coords[axis][from+i]) })
		}
		return
	}
	clear(values)
	for axis, column := range m.Coords {
		at, scale := x[axis], m.Scale[axis]
		switch column = column[from:][:len(values)]; m.p {
		case 2:
			for i, a := range column {
				values[i] += (at - a) * (at - a)
			}
		case 1:
			for i, a := range column {
				values[i] += scale * math.Abs(at-a)
			}
		default:
			for i, a := range column {
				values[i] = max(values[i], scale*math.Abs(at-a))
			}
		}
	}
	for i, value := range values {
		if m.p == 2 {
			value = math.Sqrt(value)
		}
		values[i] = weights[i] * value
	}
}

// Tangent implements ordered.Norms. At the point itself, the subgradient is 0.
func (m *Norm) Tangent(row int, x, slope []float64) float64 {
	weight, largest, widest, sum := m.Weights[row], 0.0, 0, 0.0
	for axis, column := range m.Coords {
		slope[axis] = m.Scale[axis] * (x[axis] - column[row])
		if size := math.Abs(slope[axis]); size > largest {
			largest, widest = size, axis
		}
	}
	slope = slope[:len(m.Coords)]
	switch {
	case largest == 0:
		return 0
	case math.IsInf(m.p, 1):
		sign := slope[widest]
		clear(slope)
		slope[widest] = math.Copysign(weight*m.Scale[widest], sign)
		return weight * largest
	}
	// Each entry is (|v|/‖v‖)ᵖ⁻¹. Forming it from the same powers as the norm keeps its error independent of p.
	for axis, v := range slope {
		if v == 0 {
			continue
		}
		t := math.Abs(v) / largest
		power := t
		if m.p != 1 {
			power = raise(t, m.p)
		}
		sum, slope[axis] = sum+power, math.Copysign(power/max(t, 1e-300), v)
	}
	root := sum
	if m.p != 1 {
		root = raise(sum, 1/m.p)
	}
	for axis := range slope {
		slope[axis] *= weight * m.Scale[axis] * (root / sum)
	}
	return weight * largest * root
}

// reach returns a cell's radius, rounded up, and the relative error of a distance.
func (m *Norm) reach(c *ordered.Cell) (radius, rounding float64) {
	rounding = geo.Unit * float64(4*len(m.Coords)+32)
	return length(m.p, len(m.Coords), func(axis int) float64 { return m.Scale[axis] * c.Half[axis] }) * (1 + rounding), rounding
}

// Terms returns the distances in the fastest form that there is for the norm.
func (m *Norm) Terms() ordered.Terms {
	if m.p == 2 {
		return &euclidean{Norm: m}
	}
	return m
}

// Enclose implements ordered.Terms with the tangents at the centre.
func (m *Norm) Enclose(c *ordered.Cell, rows []int, lines []ordered.Line, slopes []float64) {
	n := len(m.Coords)
	radius, rounding := m.reach(c)
	for i, row := range rows {
		slope := slopes[i*n:][:n]
		weight, value, spread := m.Weights[row], m.Tangent(row, c.Centre, slope), 0.0
		for axis, half := range c.Half {
			spread += math.Abs(slope[axis]) * half
		}
		above := weight*radius + spread
		if value > 0 {
			// The excess is NaN if a power overflows, which a large exponent can make of a mere rounding error.
			if excess := weight * m.excess(c, row, value/weight); excess < above {
				above = excess
			}
		}
		size := value + 3*weight*radius
		lines[i] = ordered.Line{
			Value: value, Above: above, Size: size,
			Low: max(0, value-spread-rounding*size), High: value + min(spread+above, weight*radius) + rounding*size,
		}
	}
}

// excess bounds how far a row's plain distance rises above its tangent within the cell.
func (m *Norm) excess(c *ordered.Cell, row int, distance float64) (excess float64) {
	entry := func(axis int) (size, half float64) {
		return m.Scale[axis] * math.Abs(c.Centre[axis]-m.Coords[axis][row]), m.Scale[axis] * c.Half[axis]
	}
	switch {
	case m.p == 1:
		for axis := range m.Coords {
			size, half := entry(axis)
			excess += 2 * max(0, half-size)
		}
	case math.IsInf(m.p, 1):
		// The tangent follows the largest entry, and is passed where that changes sign or another overtakes it.
		widest, largest := 0, 0.0
		for axis := range m.Coords {
			if size, _ := entry(axis); size > largest {
				widest, largest = axis, size
			}
		}
		_, own := entry(widest)
		excess = 2 * max(0, own-largest)
		for axis := range m.Coords {
			if size, half := entry(axis); axis != widest {
				excess = max(excess, size+half+own-largest)
			}
		}
	default:
		// The p-th root is concave, so the norm is below its tangent in Σ|v|ᵖ, whose terms are convex one by one.
		for axis := range m.Coords {
			size, half := entry(axis)
			t, h := size/distance, half/distance
			power, rise := raise(t, m.p), 0.0
			if t > 0 {
				rise = m.p * power / t * h
			}
			further := raise(t+h, m.p)
			excess += (max(further-rise, raise(math.Abs(t-h), m.p)+rise)-power)/m.p + 32*geo.Unit*(further+rise)
		}
		excess *= distance
	}
	return excess
}

// Width implements ordered.Terms.
func (m *Norm) Width(low, high []float64, axis int) float64 {
	return m.Scale[axis] * (high[axis] - low[axis])
}

// Place implements ordered.Distances.
func (m *Norm) Place(row int, x []float64) {
	for axis, column := range m.Coords {
		x[axis] = column[row]
	}
}

// Creased implements ordered.Norms.
func (m *Norm) Creased() bool { return m.p == 1 || math.IsInf(m.p, 1) }

// Crease implements ordered.Norms. Between its creases, the 1-norm is linear and its lines are exact.
func (m *Norm) Crease(axis int, low, high float64) (float64, bool) {
	if m.p != 1 {
		return 0, false
	}
	column, middle := m.sorted[axis](), low+0.5*(high-low)
	i, _ := slices.BinarySearch(column, middle)
	if i == len(column) || (i > 0 && middle-column[i-1] < column[i]-middle) {
		i--
	}
	return column[i], low < column[i] && column[i] < high
}
