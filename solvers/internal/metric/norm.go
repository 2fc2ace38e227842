// Package metric has weighted distances to a set of points, with the enclosures that package ordered needs: any
// p-norm in any dimension, and great circles. Both types are safe for concurrent use.
package metric

import (
	"math"
	"slices"
	"sync"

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
	// These keep the answer of hasTiny.
	findTiny  sync.Once
	foundTiny bool
}

// NewNorm returns the distances to some points. A nil scale is 1 on every axis, as the 2-norm requires.
func NewNorm(coords [][]float64, weights []float64, p float64, scale []float64) *Norm {
	if scale == nil {
		scale = slices.Repeat([]float64{1}, len(coords))
	}
	m := &Norm{Coords: coords, Weights: weights, Scale: scale, p: p}
	if p == 1 {
		for _, column := range coords {
			m.sorted = append(m.sorted, sync.OnceValue(func() []float64 { return sortedCopy(column) }))
		}
	}
	return m
}

func sortedCopy(column []float64) []float64 {
	sorted := slices.Clone(column)
	slices.Sort(sorted)
	return sorted
}

// hasTiny reports whether a coordinate is below tinyLength without being 0.
func (m *Norm) hasTiny() bool {
	m.findTiny.Do(func() {
		m.foundTiny = slices.ContainsFunc(m.Coords, func(column []float64) bool { return slices.ContainsFunc(column, isTiny) })
	})
	return m.foundTiny
}

// tinyLength is the size below which a coordinate or a radius is too small for the plain formulas. Two floats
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
		sum += s
		if s > largest {
			largest = s
		}
	}
	if p == 1 {
		return sum
	}
	if largest == 0 || math.IsInf(p, 1) {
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

// Terms returns the distances in the fastest form that there is for the norm, for one thread.
func (m *Norm) Terms() ordered.Terms {
	if m.p == 2 {
		return &euclidean{Norm: m}
	}
	return m
}

// Values implements ordered.Terms.
func (m *Norm) Values(x []float64, from int, values []float64) {
	if m.vectorValues(x, from, values) {
		return
	}
	switch {
	case m.p == 2 && m.squaresAreSafe(x):
		m.euclideanValues(x, from, values)
	case m.Creased():
		m.creasedValues(x, from, values)
	default:
		for i := range values {
			row := from + i
			size := func(axis int) float64 { return m.Scale[axis] * math.Abs(x[axis]-m.Coords[axis][row]) }
			values[i] = m.Weights[row] * length(m.p, len(x), size)
		}
	}
}

// euclideanValues is Values for the 2-norm.
func (m *Norm) euclideanValues(x []float64, from int, values []float64) {
	m.squaredDistances(x, from, values)
	for i, weight := range m.Weights[from:][:len(values)] {
		values[i] = weight * math.Sqrt(values[i])
	}
}

// squaredDistances writes the unweighted squares in the 2-norm, for the rows that start at from.
func (m *Norm) squaredDistances(x []float64, from int, squared []float64) {
	clear(squared)
	for axis, column := range m.Coords {
		at := x[axis]
		for i, a := range column[from:][:len(squared)] {
			squared[i] += (at - a) * (at - a)
		}
	}
}

// creasedValues is Values for the 1-norm and the maximum norm.
func (m *Norm) creasedValues(x []float64, from int, values []float64) {
	clear(values)
	for axis, column := range m.Coords {
		at := x[axis]
		scale := m.Scale[axis]
		column = column[from:][:len(values)]
		if m.p == 1 {
			for i, a := range column {
				values[i] += scale * math.Abs(at-a)
			}
		} else {
			for i, a := range column {
				values[i] = max(values[i], scale*math.Abs(at-a))
			}
		}
	}
	for i, weight := range m.Weights[from:][:len(values)] {
		values[i] *= weight
	}
}

// leastShare stands in for an entry's share of the largest where that underflows, so that 0 is not divided by 0.
const leastShare = 1e-300

// Tangent implements ordered.Norms. At the point itself, the subgradient is 0.
func (m *Norm) Tangent(row int, x, slope []float64) float64 {
	weight := m.Weights[row]
	slope = slope[:len(m.Coords)]
	// The slope first holds the scaled difference v, whose largest entry is on the axis widest.
	largest := 0.0
	widest := 0
	for axis, column := range m.Coords {
		slope[axis] = m.Scale[axis] * (x[axis] - column[row])
		if size := math.Abs(slope[axis]); size > largest {
			largest = size
			widest = axis
		}
	}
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
	sum := 0.0
	for axis, v := range slope {
		if v == 0 {
			continue
		}
		share := math.Abs(v) / largest
		power := share
		if m.p != 1 {
			power = raise(share, m.p)
		}
		sum += power
		slope[axis] = math.Copysign(power/max(share, leastShare), v)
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

// TermWeights implements ordered.Norms.
func (m *Norm) TermWeights() []float64 { return m.Weights }

// Creased implements ordered.Norms.
func (m *Norm) Creased() bool { return m.p == 1 || math.IsInf(m.p, 1) }

// Crease implements ordered.Norms. Between its creases, the 1-norm is linear and its lines are exact.
func (m *Norm) Crease(axis int, low, high float64) (float64, bool) {
	if m.p != 1 {
		return 0, false
	}
	column := m.sorted[axis]()
	middle := low + 0.5*(high-low)
	i, _ := slices.BinarySearch(column, middle)
	if i == len(column) || (i > 0 && middle-column[i-1] < column[i]-middle) {
		i--
	}
	return column[i], low < column[i] && column[i] < high
}
