package leaderfollower

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/uego"
)

// lattice is a grid of points that includes the corners of its box. It computes its points, and stores none.
type lattice struct {
	low, high uego.Point
	// sides is the number of points along each axis.
	sides [3]int
}

// newLattice returns the coarsest lattice whose points are at most a step apart along each axis.
func newLattice(low, high uego.Point, step float64) lattice {
	// roundingSlack keeps a side that is a whole number of steps from gaining a point through rounding.
	const roundingSlack = 1e-9
	l := lattice{low: low, high: high}
	for axis := range l.sides {
		l.sides[axis] = 1 + int(math.Ceil((high[axis]-low[axis])/step-roundingSlack))
	}
	return l
}

func (l lattice) count() int { return l.sides[0] * l.sides[1] * l.sides[2] }

// point returns the k-th point in a scattered order, so that a search that is cut short has looked everywhere.
func (l lattice) point(k int) (p uego.Point) {
	// stride is a prime larger than any count, so k·stride mod count meets every index once.
	const stride = 2654435761
	index := int(uint64(k) * stride % uint64(l.count()))
	for axis, side := range l.sides {
		p[axis] = l.low[axis] + (l.high[axis]-l.low[axis])*float64(index%side)/float64(max(side-1, 1))
		index /= side
	}
	return p
}
