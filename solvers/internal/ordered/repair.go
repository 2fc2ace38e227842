package ordered

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// repairSteps lets Newton's method halve its way to a constraint that only touches zero.
	repairSteps = 80
	// strictSteps is how often Repair tries for the inside of a constraint once it is within tolerance of its border.
	strictSteps = 2
	// equalityShare is the share of its tolerance by which a step may miss an equality, so that two equalities which
	// differ only by rounding do not contradict each other.
	equalityShare = 1.0 / 8
)

// spares are the margins, in tolerances, by which a step of Repair tries to clear the inequalities, in turn. The first
// ends safely inside. The later ones are for constraints that leave no inside, or that contradict each other by
// rounding.
var spares = [...]float64{1, 0, -0.5, -0.9}

// Repair moves a point to a feasible one nearby by Newton's method, and reports whether it found one. It prefers a
// point that satisfies the inequalities without their tolerance.
func (k *Checker) Repair(x []float64) bool {
	k.Clamp(x)
	if k.IsBox() {
		return true
	}
	toleratedPoints := 0
	for range repairSteps {
		if !k.enterRegion(x) {
			break
		}
		found := k.linearise(x, spares[0])
		if found == satisfied {
			return true
		}
		if found == tolerated {
			// The first is kept, because the optimum may be at the very edge of what is tolerated.
			if toleratedPoints == 0 {
				copy(k.tolerated, x)
			}
			toleratedPoints++
		}
		if toleratedPoints > strictSteps || !k.newtonStep(x, found == broken) {
			break
		}
	}
	if toleratedPoints > 0 {
		copy(x, k.tolerated)
	}
	return toleratedPoints > 0
}

// enterRegion moves a point into the polygons and out of the exclusions, and reports whether it got there.
func (k *Checker) enterRegion(x []float64) bool {
	if k.area == nil {
		return k.leaveHoles(x)
	}
	p, allowed := k.area.Repair(geo.Point{X: x[0], Y: x[1]}, k.area.Escape)
	x[0], x[1] = p.X, p.Y
	return allowed
}

// leaveHoles moves a point to the nearest face of each excluded box that holds it, and reports whether it is then
// clear.
func (d *Domain) leaveHoles(x []float64) bool {
	for moves := 0; ; moves++ {
		holder := slices.IndexFunc(d.holes, func(hole geo.Region) bool { return strictlyInside(hole, x) })
		if holder < 0 {
			return true
		}
		axis, face := d.nearestFace(d.holes[holder], x)
		if axis < 0 || moves == 2*len(x) {
			return false
		}
		x[axis] = face
	}
}

// nearestFace returns the axis and the coordinate of the hole's nearest face within the domain. The axis is −1 if none
// is.
func (d *Domain) nearestFace(hole geo.Region, x []float64) (along int, to float64) {
	along = -1
	shortest := math.Inf(1)
	for axis := range x {
		for _, face := range [2]float64{hole.Low[axis], hole.High[axis]} {
			way := math.Abs(face - x[axis])
			if way < shortest && d.Low[axis] <= face && face <= d.High[axis] {
				along = axis
				to = face
				shortest = way
			}
		}
	}
	return along, to
}

// newtonStep moves x by the shortest step that satisfies the tangents which linearise has just set up, and reports
// whether there is one. If there is none and it must move, it tries the smaller spares.
func (k *Checker) newtonStep(x []float64, mustMove bool) bool {
	for next := 1; !k.projector.Solve(); next++ {
		if !mustMove || next == len(spares) {
			return false
		}
		k.linearise(x, spares[next])
	}
	for axis, step := range k.projector.Point {
		x[axis] += step
	}
	k.Clamp(x)
	return !slices.ContainsFunc(x, math.IsNaN) && !k.watch.GaveUp()
}

// linearise judges x by the constraints. It gives the projector the steps from x that stay in the box and satisfy the
// constraints' tangents, with that many tolerances to spare.
func (k *Checker) linearise(x []float64, spare float64) verdict {
	if len(k.Constraints) == 0 {
		return satisfied
	}
	for axis := range x {
		k.low[axis] = k.Low[axis] - x[axis]
		k.high[axis] = k.High[axis] - x[axis]
	}
	k.projector.Reset(k.origin)
	k.projector.AddBox(k.low, k.high)
	worst := satisfied
	for _, constraint := range k.Constraints {
		if k.watch.Spend(constraint.Steps() + len(x)) {
			return broken
		}
		computed, slopeError := k.evaluator.Tangent(constraint.Expression, x, k.resolution, k.gradient)
		worst = min(worst, k.judge(constraint, x, computed))
		value := computed.Low
		switch {
		case !rounding.IsFinite(computed.Rounding + slopeError):
		case constraint.Equality:
			miss := max(equalityShare, -spare) * tolerance(computed)
			k.projector.Add(k.gradient, -value-miss)
			k.projector.Add(k.negate(k.gradient), value-miss)
		default:
			k.projector.Add(k.gradient, spare*tolerance(computed)-value)
		}
	}
	return worst
}
