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

// fewSteps is the most steps of λ for which there are faster paths: sifting, counting, and handing the bands of a box
// down to its parts. No named kind but envy has more.
const fewSteps = 2

// Sieve sorts a block of terms by their ranges, and sums those whose λ is fixed, for a λ of up to two steps.
type Sieve struct {
	// Below and Above are the bands of the steps, and −Inf for a step that λ lacks. A term from low to high is in run
	//
	//	0 if low > Above[0],  1 if high < Below[0] and low > Above[1],  2 if high < Below[1],
	//
	// and is otherwise left open. Levels has each run's λ.
	Below, Above [fewSteps]float64
	Levels       [fewSteps + 1]float64

	// Counts are the terms that were put in each run. Value and Slope are a plane under their sum, and Least a bound
	// from the ranges alone. Size is the sum of the sizes of their parts.
	Counts             [fewSteps + 1]int
	Value, Least, Size float64
	Slope              []float64
}

// Sifter is implemented by terms that can be summed far faster than they can be enclosed one by one.
type Sifter interface {
	// Sift sums up to BlockRows terms that start at from in the sieve, and returns the rows of those left open.
	// The rows slice has one entry for each term, and is reused for the result.
	Sift(c *Cell, from int, sieve *Sieve, rows []int) []int
}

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
	// Creased reports whether the terms are piecewise linear. A crease is where two pieces meet, and a line with
	// anything Above then spans one.
	Creased() bool
	// Crease returns a coordinate between low and high, near the middle, at which a term is creased, if there is one.
	Crease(axis int, low, high float64) (float64, bool)
}
