// Package ordered minimises an ordered sum of terms, or a relative such as their variance, over a box with polygons
// and polynomial constraints. The terms are distances for one problem type and rational functions for another.
//
// The ordered sum of the terms f₁ to fₙ is Σ λₖ·f₍ₖ₎, where f₍ₖ₎ is the k-th largest (Blanco, El-Haj Ben-Ali and Puerto
// 2011). Ranks count from the largest. A run is a stretch of ranks with the same λ, which is the run's level, and a
// step of λ is where one run ends and the next begins. docs/methods/ordered.md derives the bounds.
package ordered

import "github.com/locus-solver/locus/solvers/internal/rounding"

// BlockRows is the most terms that are enclosed, and summed, at a time.
const BlockRows = 256

// Cell is a box as the terms see it.
type Cell struct {
	Centre []float64
	// Half is the half-width on each axis, rounded up.
	Half []float64

	low, high, minusHalf []float64
}

// NewCell returns a cell of that dimension.
func NewCell(dimension int) *Cell {
	return &Cell{
		Centre:    make([]float64, dimension),
		Half:      make([]float64, dimension),
		minusHalf: make([]float64, dimension),
	}
}

// Set makes the cell the box from low to high, which it keeps.
func (c *Cell) Set(low, high []float64) {
	const roundUp = 1 + 4*rounding.Unit // For the difference and the product below.
	c.low, c.high = low, high
	for axis := range low {
		centre := low[axis] + 0.5*(high[axis]-low[axis])
		c.Centre[axis] = centre
		c.Half[axis] = max(centre-low[axis], high[axis]-centre) * roundUp
		c.minusHalf[axis] = -c.Half[axis]
	}
}

// end is a corner's coordinate. Bit k of a corner's number says whether it is at the high end of axis k.
func (c *Cell) end(axis, corner int) float64 {
	if corner>>axis&1 == 0 {
		return c.low[axis]
	}
	return c.high[axis]
}

// corner writes the coordinates of one.
func (c *Cell) corner(corner int, x []float64) {
	for axis := range x {
		x[axis] = c.end(axis, corner)
	}
}

// Line encloses a term over a cell. At the centre plus δ, the term is at most Below under Value + slope·δ and at most
// Above over it, but for a rounding error relative to Size. It is certainly from Low to High.
type Line struct {
	Value, Below, Above float64
	Low, High           float64
	// Size is at least the magnitude of everything in the linear enclosure.
	Size float64
}

// Terms are the functions whose values are ordered. One thread uses each.
type Terms interface {
	// Values writes the values at x of the terms that start at from.
	Values(x []float64, from int, values []float64)
	// Enclose writes the lines of up to BlockRows terms, and their slopes one after another.
	Enclose(c *Cell, rows []int, lines []Line, slopes []float64)
	// Width is the length of a box along an axis, in a measure by which the longest side is the best to split.
	Width(low, high []float64, axis int) float64
}

// fewSteps is the most steps of λ for which there are faster paths: counting, and handing the bands of a box
// down to its parts. No named kind but envy has more.
const fewSteps = 2

// Distances are terms that are 0 at one place each, and more elsewhere.
type Distances interface {
	Terms
	// Place writes where a term is 0.
	Place(row int, x []float64)
}

// Norms are distances that are convex, so that any tangent bounds them from below.
type Norms interface {
	Distances
	// Tangent returns a term's value at x, and writes a subgradient.
	Tangent(row int, x, slope []float64) float64
	// SumTangents returns Σ factor·term at x, over the terms from one on whose factors are positive, and adds a
	// subgradient to the slope. It also returns Σ factor·weight.
	SumTangents(x []float64, from int, factors, slope []float64) (value, weight float64)
	// TermWeights returns the terms' weights. No term moves from a cell's centre by more than its weight times the radius
	// that Reach gives. That also bounds the relative error of a value.
	TermWeights() []float64
	Reach(c *Cell) (radius, relativeError float64)
	// Creased reports whether the terms are piecewise linear. A crease is where two pieces meet, and a line with
	// anything Above then spans one.
	Creased() bool
	// Crease returns a coordinate between low and high, near the middle, at which a term is creased, if there is one.
	Crease(axis int, low, high float64) (float64, bool)
}
