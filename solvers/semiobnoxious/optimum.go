package semiobnoxious

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// optimum is the answer on one axis.
type optimum struct {
	// set has the maximal intervals of optimal coordinates, and location is one of those coordinates.
	set      [][2]float64
	location float64
	// value is g − h at the location, bound is a proven lower bound on g − h, and parts is g + h at the location.
	value, bound, parts float64
	// dual is an optimal slope of the dual problem. It is 0 if there is a region.
	dual float64
}

// either combines the optimum with that of a span further along the same axis. Values tie if they differ by no more
// than their rounding, 16u·(g + h).
func (o optimum) either(later optimum) optimum {
	tie := fewRoundings * max(o.parts, later.parts)
	best := o
	if later.value < o.value-tie {
		best = later
	} else if later.value <= o.value+tie {
		best.set = slices.Concat(o.set, later.set)
	}
	best.bound = min(o.bound, later.bound)
	return best
}

// solve finds the optimum from the sorted entries. Rays are optimal only if the two total weights are balanced.
func (a *axis) solve(balanced bool) optimum {
	found := a.scan()
	o := optimum{set: [][2]float64{{found.from, found.to}}}
	if found.from < found.to {
		o.set = a.exactSet(found.from, found.to)
	}
	o.location = o.set[0][0]
	if balanced && a.region == nil {
		a.extendToRays(&o)
	}
	o.value, o.parts = a.evaluate(o.location)
	if a.region == nil {
		o.dual = a.repellingSlope(o.location)
	}
	if o.parts != 0 { // Otherwise every point with a weight is at the location, so nothing has been rounded.
		o.bound = a.lowerBound(o, found.least)
	}
	return o
}

// scan runs the method on the sorted entries.
func (a *axis) scan() *minimum {
	found := newMinimum(a.tolerance())
	switch a.method {
	case primalMethod:
		scanPrimal(a.attract, a.repel, found)
	case dualMethod:
		// A slope is a sum of weights, so reading them as decimals moves it by less than 16u·W.
		scanDual(a.attract, a.repel, fewRoundings*a.weight, found)
	default:
		scanMerged(a.attract, found)
	}
	return found
}

// extendToRays lets an optimal interval that reaches an outermost point run on for ever. With balanced weights the
// objective is constant beyond that point.
func (a *axis) extendToRays(o *optimum) {
	first := &o.set[0]
	if first[0] == a.first {
		first[0] = math.Inf(-1)
		o.location = first[1]
	}
	last := &o.set[len(o.set)-1]
	if last[1] == a.last {
		last[1] = math.Inf(1)
	}
}

// evaluate returns g − h and g + h at a coordinate, from the tables as they were given.
func (a *axis) evaluate(location float64) (value, parts float64) {
	for _, s := range a.sides {
		sum := s.distanceSum(a.index, location)
		value += s.sign * sum.float()
		parts += sum.float()
	}
	return value, parts
}

// repellingSlope returns Σ w·sign(location − x) over the repelling points, which is a subgradient of h. At an optimum,
// every such subgradient solves the dual (Wagner 2019, proposition 1).
func (a *axis) repellingSlope(location float64) float64 {
	var slope double
	for _, s := range a.sides[1:] {
		right := s.weightBetween(a.index, location, math.Inf(1))
		slope = s.totalWeight().sub(right).sub(right)
	}
	return slope.float()
}

// lowerBound proves a bound on g − h, given the least value that the scan met. The scan visits an optimal coordinate
// (Wagner 2019, theorem 1), but its values are off by a constant, so they serve only to say by what excess the location
// misses the least. The bound is
//
//	value − max(excess, 0)·(1 + 4u) − (n + 256)²·u²·W·(high − low) − (8 + n²·u)·u·(g + h)
//
// The factor 1 + 4u covers rounding the excess to a float. The next term is the scan's error: each of its n steps may
// add about u²·W to the slope, and that acts over the whole range. The last is the error of the value: a few roundings
// in each term, and n²·u² for a compensated sum of n terms.
func (a *axis) lowerBound(o optimum, least double) float64 {
	const (
		u = rounding.Unit
		// extraSteps covers the entries that collect adds, and the several roundings of a step when n is small.
		extraSteps = 256
	)
	n := float64(a.rows())
	excess := valueAt(a.attract, o.location).sub(valueAt(a.repel, o.location)).sub(least).float()
	scanError := (n + extraSteps) * (n + extraSteps) * u * u * a.weight * (a.high - a.low)
	valueError := (8 + n*n*u) * u * o.parts
	return o.value - max(excess, 0)*(1+4*u) - scanError - valueError
}
