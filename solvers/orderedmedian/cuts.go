package orderedmedian

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// cut is the plane value + slope·(y − x) through a sample, or through a constraint's violation at a point x. At the
// distance r from there it may be too high by valueError + slopeError·r + curvature·r².
type cut struct {
	x, slope                          []float64
	value                             float64
	valueError, slopeError, curvature float64
	// constraint is true if the plane is at most 0 at every feasible point, and false if it is under the objective.
	constraint bool
	// slack, if not nil, is how far a feasible point may be beyond the plane.
	slack *float64
	// used is the last iteration in which the cut mattered.
	used int
}

// keptCuts is how many cuts are worth keeping in that dimension: some ten times those that meet in a vertex.
func keptCuts(dimension int) int { return 10*dimension + 20 }

// keptInBox is keptCuts where no cut is for a constraint. With few axes, little more than one vertex's cuts then matter.
func keptInBox(dimension int) int { return min(dimension*dimension+2*dimension+2, keptCuts(dimension)) }

// mostCuts is the number from which idle cuts are dropped, down to those that are kept. The margin spares a sort in most
// iterations.
func mostCuts(kept int) int { return kept + kept/4 }

func (d *descent) addCut(c cut) {
	c.used = d.iteration
	d.cuts = append(d.cuts, c)
}

// forgetIdleCuts drops the cuts that have been idle longest, if there are too many.
func (d *descent) forgetIdleCuts() {
	kept := keptCuts(len(d.coords))
	if d.checker.IsBox() {
		kept = keptInBox(len(d.coords))
	}
	if len(d.cuts) > mostCuts(kept) {
		slices.SortStableFunc(d.cuts, func(a, b cut) int { return b.used - a.used })
		d.cuts = slices.Delete(d.cuts, kept, len(d.cuts))
	}
}

// cutOff adds the tangents of the constraints that x violates or touches, and the sides that it is beyond.
func (d *descent) cutOff(x []float64) {
	x = slices.Clone(x)
	gradient := make([]float64, len(x))
	for k, constraint := range d.constraints {
		if d.watch.Spend(constraint.Steps() + len(x)) {
			return
		}
		d.cutByConstraint(k, x, gradient)
	}
	for _, side := range d.sides {
		d.cutBySide(side, geo.Point{X: x[0], Y: x[1]})
	}
}

// cutByConstraint adds −g ≤ 0 for a concave constraint g ≥ 0, with g's tangent in its place. A linear equality also
// gives g ≤ 0. The gradient is scratch memory.
func (d *descent) cutByConstraint(k int, x, gradient []float64) {
	// A repaired point is about one tolerance inside. One within touching of them counts as on the border.
	const touching = 1e3
	constraint := d.constraints[k]
	computed, slopeError := d.evaluator.Tangent(constraint.Expression, x, nil, gradient)
	if !(computed.Rounding+slopeError < math.Inf(1)) {
		return
	}
	signs := []float64{-1}
	if constraint.Equality {
		signs = []float64{-1, 1}
	}
	for _, sign := range signs {
		violation := sign * computed.Low
		if violation < -touching*computed.Tolerance {
			continue
		}
		slope := make([]float64, len(x))
		for axis := range slope {
			slope[axis] = sign * gradient[axis]
		}
		d.addCut(cut{
			x:          x,
			slope:      slope,
			value:      violation,
			valueError: computed.Rounding,
			slopeError: slopeError / slices.Min(d.oracle.norm.Scale),
			curvature:  d.curvature[k],
			constraint: true,
			slack:      &d.slack[k],
		})
	}
}

// cutBySide adds the half-plane to the left of a side, if the point is to its right.
func (d *descent) cutBySide(side geo.Segment, point geo.Point) {
	const directionError = 8 * rounding.Unit // Well above the one rounding of each entry.
	along := side.B.Sub(side.A)
	if point.Sub(side.A).Cross(along) <= 0 {
		return
	}
	outwards := []float64{along.Y, -along.X}
	d.addCut(cut{
		x:     []float64{side.A.X, side.A.Y},
		slope: outwards,
		// Twice the tolerance also covers the rounding of the test that grants it.
		valueError: 2 * d.checker.BorderTolerance() * along.Length(),
		slopeError: directionError * d.oracle.norm.Dual(outwards),
		constraint: true,
	})
}

// load gives the model the box and some cuts, relative to an origin.
func (d *descent) load(origin []float64, cuts []cut) {
	const roundUp = 1 + 2*rounding.Unit // For the difference and the product below.
	low, high := d.modelLow, d.modelHigh
	for axis, x := range origin {
		low[axis] = min(d.low[axis]-x, 0) * roundUp
		high[axis] = max(d.high[axis]-x, 0) * roundUp
	}
	d.model.Reset(low, high)
	for k := range cuts {
		c := &cuts[k]
		value := d.safeValue(c, origin)
		if c.constraint {
			d.model.Constraint(value, c.slope)
		} else {
			d.model.Objective(value, c.slope)
		}
	}
}

// safeValue is a cut's value at the origin, lowered by all the errors that the cut has anywhere in the box.
func (d *descent) safeValue(c *cut, origin []float64) float64 {
	reach := d.reach
	value := c.value
	size := math.Abs(c.value)
	squaredReach := 0.0
	for axis, x := range c.x {
		reach[axis] = max(x-d.low[axis], d.high[axis]-x)
		squaredReach += reach[axis] * reach[axis]
		rise := c.slope[axis] * (origin[axis] - x)
		value += rise
		size += math.Abs(rise)
	}
	roundings := float64(2*len(origin) + 8) // Those of the sum above, twice over.
	slopeError := c.slopeError * d.oracle.norm.Longest(reach)
	value -= c.valueError + slopeError + c.curvature*squaredReach + roundings*rounding.Unit*size
	if c.slack != nil {
		value -= *c.slack
	}
	if !(value > math.Inf(-1)) { // Its errors have overflowed, so it says nothing.
		return -math.MaxFloat64
	}
	return value
}
