package semiobnoxious

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// fewRoundings is 16u. It covers a quantity that has been rounded up to eight times, with a factor of 2 to spare.
const fewRoundings = 16 * rounding.Unit

const (
	// endEntries is how many entries a table adds at the ends of the range.
	endEntries = 4
	// fewEntries is about what a histogram leaves of a table of moderate size.
	fewEntries = 512
)

// axis is the problem along one coordinate.
type axis struct {
	*problem
	method string
	// index says which of the coordinates this is.
	index int
	// weight is W, the sum of the attracting and the repelling weights.
	weight float64
	// first and last are the outermost points.
	first, last float64
	// low and high are the range to scan. It holds all optimal coordinates, except those of rays.
	low, high float64
	// attract and repel are the lists to scan. For the merged scan, attract holds every entry, with signed weights.
	attract, repel []entry
}

// prepare chooses the range to scan, and lists its entries.
func (a *axis) prepare() {
	a.measure()
	// Without repelling points this counts the attracting ones twice.
	size := len(a.sides[0].weights) + len(a.sides[len(a.sides)-1].weights)
	if a.method == core.Auto && size >= histogramRows {
		a.narrow()
	}
	a.collect()
}

// measure finds the outermost points, which are the range to scan if there is no region.
func (a *axis) measure() {
	first, last := math.Inf(1), math.Inf(-1)
	for _, s := range a.sides {
		least, largest, _ := kernel.Summarise(s.coords[a.index])
		first = min(first, least)
		last = max(last, largest)
	}
	a.first = first
	a.last = last
	if a.region == nil {
		a.low, a.high = first, last
	}
}

// tolerance bounds how much a difference of two values can change when the numbers are read as decimals instead of
// floats. It is 16u·W·M, for M the largest magnitude in the range. Each number moves by up to u of itself, and the
// weights, the points and the two coordinates compared can each change the difference by 2u·W·M.
func (a *axis) tolerance() float64 {
	return fewRoundings * a.weight * max(math.Abs(a.low), math.Abs(a.high))
}

// collect lists the points from low to high. Those outside move to the nearer end, which changes the objective within
// by a constant. So does a heavy attracting point at each end, which keeps every scan between them.
func (a *axis) collect() {
	heavy := 2 * a.weight
	a.attract = make([]entry, 0, min(a.rows(), fewEntries)+3*endEntries)
	a.attract = append(a.attract, entry{a.low, heavy}, entry{a.high, heavy})
	merged := a.method == core.Auto || a.method == mergedMethod
	for _, s := range a.sides {
		if merged || s.sign > 0 {
			a.attract = a.appendEntries(a.attract, s, s.sign)
		} else {
			a.repel = a.appendEntries(a.repel, s, 1)
		}
	}
}

// appendEntries appends one table's points, with their weights times sign. The weight outside each end of the range
// becomes two entries at that end, one for each part of its compensated sum.
func (a *axis) appendEntries(list []entry, s side, sign float64) []entry {
	low, high := a.low, a.high
	if a.method != core.Auto { // After a histogram, few of the points are in the range.
		list = slices.Grow(list, len(s.weights)+endEntries)
	}
	for i, x := range s.coords[a.index] {
		// One test of both ends spares the loop a branch that no processor could predict.
		if kernel.Bit(x < low)+kernel.Bit(x > high) == 0 {
			list = append(list, entry{x, sign * s.weights[i]})
		}
	}
	left := s.weightBetween(a.index, math.Inf(-1), low)
	right := s.weightBetween(a.index, high, math.Inf(1))
	return append(list,
		entry{low, sign * left.high}, entry{low, sign * left.low},
		entry{high, sign * right.high}, entry{high, sign * right.low})
}
