package ordered

import (
	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// mostConstraints limits the work of a bound, which encloses every constraint.
const mostConstraints = 1000

// ReadConstraints decodes an optional list of polynomial comparisons.
func ReadConstraints(v input.Value, dimension int) []expr.Constraint {
	if v.Given() && v.Kind() != input.Array {
		v.Mismatch(`an array of comparisons such as "x1^2 + x2^2 <= 4"`)
	} else if v.Len() > mostConstraints {
		v.Faultf("may have at most %d entries, got %d", mostConstraints, v.Len())
		return nil
	}
	grammar := expr.Grammar{Dimension: dimension}
	var constraints []expr.Constraint
	for _, element := range v.Elements() {
		if !element.Is(input.Text) {
			continue
		}
		constraint, err := grammar.ParseConstraint(element.Text())
		if err != nil {
			element.Faultf("%v", err)
			continue
		}
		constraints = append(constraints, constraint)
	}
	return constraints
}

// Domain is where a solution may lie: a box, less what polygons, exclusions and constraints rule out.
type Domain struct {
	Low, High   []float64
	Constraints []expr.Constraint

	// area holds the polygons and exclusions of a two-dimensional domain, and holes the excluded boxes of any other.
	area  *geo.Area
	holes []geo.Region
	// resolution is the length on each axis that a constraint's tolerance ignores, even next to the origin.
	resolution []float64
}

// NewDomain combines a region, its exclusions and constraints.
func NewDomain(region geo.Region, exclude []geo.Region, constraints []expr.Constraint) *Domain {
	d := &Domain{Low: region.Low, High: region.High, Constraints: constraints}
	if region.IsBox() && (len(region.Low) != 2 || len(exclude) == 0) {
		d.holes = exclude
	} else {
		d.area = geo.NewArea(region, exclude, nil)
		d.Low = []float64{d.area.Bounds.Low.X, d.area.Bounds.Low.Y}
		d.High = []float64{d.area.Bounds.High.X, d.area.Bounds.High.Y}
	}
	// Floats are ever closer towards 0, so without this Newton's method would never reach x1^2 <= 0.
	// A vast region does not make it coarser than one rounding of the number 1.
	for axis, low := range d.Low {
		d.resolution = append(d.resolution, rounding.Unit*min(d.High[axis]-low, 1))
	}
	return d
}

// IsBox reports whether every point from Low to High is feasible.
func (d *Domain) IsBox() bool { return d.area == nil && len(d.holes)+len(d.Constraints) == 0 }

// Clamp moves a point into the domain's box.
func (d *Domain) Clamp(x []float64) {
	for axis := range x {
		x[axis] = min(max(x[axis], d.Low[axis]), d.High[axis])
	}
}

// BorderTolerance is how far outside the region's polygons a feasible point may lie.
func (d *Domain) BorderTolerance() float64 {
	if d.area == nil {
		return 0
	}
	return d.area.Resolution
}

// inRegion reports whether a point is in the region and outside the exclusions.
func (d *Domain) inRegion(x []float64) bool {
	for axis, coordinate := range x {
		if coordinate < d.Low[axis] || coordinate > d.High[axis] {
			return false
		}
	}
	for _, hole := range d.holes {
		if strictlyInside(hole, x) {
			return false
		}
	}
	if d.area == nil {
		return true
	}
	_, blocked := d.area.Escape(geo.Point{X: x[0], Y: x[1]})
	return !blocked
}

func strictlyInside(box geo.Region, x []float64) bool {
	for axis, coordinate := range x {
		if !(box.Low[axis] < coordinate && coordinate < box.High[axis]) {
			return false
		}
	}
	return true
}

// Checker decides what is feasible in a domain, for points and for cells. One thread uses each.
//
// A point satisfies a constraint g ≥ 0 if the computed value of g is at least −tolerance, and g = 0 if it is within the
// tolerance of 0. The tolerance is that of expr.Evaluator.Compute: what the rounding of the coordinates and of the
// arithmetic can explain. Constraints that leave only a line or a point may hold at no float64 without it.
// Every bound holds for all these points, because it relaxes each constraint by the slack.
type Checker struct {
	*Domain
	watch     *Watch
	evaluator *expr.Evaluator
	clipped   geo.Cell
	projector cutting.Projector
	// The others are scratch vectors. A plain box needs neither them nor the evaluator.
	gradient, negated []float64
	low, high         []float64
	origin, tolerated []float64
}

// NewChecker returns a checker of the domain. After the watch has given up, it finds no point and rules out no cell.
func (d *Domain) NewChecker(watch *Watch) *Checker {
	k := &Checker{Domain: d, watch: watch}
	if d.IsBox() {
		return k
	}
	k.evaluator = expr.NewEvaluator(len(d.Low))
	k.projector.GiveUp = watch.Spend
	for _, vector := range []*[]float64{&k.gradient, &k.negated, &k.low, &k.high, &k.origin, &k.tolerated} {
		*vector = make([]float64, len(d.Low))
	}
	return k
}

// mostTolerance limits a tolerance, so that a cell can be ruled out although the errors in a part of it overflow.
const mostTolerance = 1e150

// tolerance is how far a computed value may be on the wrong side of 0.
func tolerance(c expr.Computed) float64 {
	if c.Tolerance < mostTolerance {
		return c.Tolerance
	}
	return mostTolerance
}

// slack is how far the exact value may be on the wrong side of 0, at a point that satisfies the constraint.
func slack(c expr.Computed) float64 { return tolerance(c) + c.Rounding }

// Slack is the most by which a feasible point of a box may miss a constraint in exact arithmetic.
// It is not finite if the constraint overflows there.
func (k *Checker) Slack(constraint expr.Constraint, low, high []float64) float64 {
	return slack(k.evaluator.Compute(constraint.Expression, low, high, k.resolution))
}

// verdict says how well a point satisfies constraints.
type verdict int

const (
	broken verdict = iota
	// tolerated is for an inequality that holds only by its tolerance.
	tolerated
	satisfied
)

// judge applies the tolerance to what was computed of a constraint at x.
func (k *Checker) judge(constraint expr.Constraint, x []float64, c expr.Computed) verdict {
	value := c.Low
	switch {
	case !rounding.IsFinite(c.Rounding):
		// The value has overflowed, and only an enclosure can tell its sign.
		k.evaluator.SetBox(x, nil)
		if !constraint.Equality && k.evaluator.Enclose(constraint.Expression).Low >= 0 {
			return satisfied
		}
		return broken
	case value < -tolerance(c), constraint.Equality && value > tolerance(c):
		return broken
	case value < 0 && !constraint.Equality:
		return tolerated
	default:
		return satisfied
	}
}

// satisfies reports whether a point satisfies a constraint.
func (k *Checker) satisfies(constraint expr.Constraint, x []float64) bool {
	return k.judge(constraint, x, k.evaluator.Compute(constraint.Expression, x, x, k.resolution)) != broken
}

// feasible reports whether a point is feasible as it is.
func (k *Checker) feasible(x []float64) bool {
	for _, constraint := range k.Constraints {
		if k.watch.Spend(constraint.Steps()) || !k.satisfies(constraint, x) {
			return false
		}
	}
	return k.inRegion(x)
}

// negate returns −vector, in scratch memory.
func (k *Checker) negate(vector []float64) []float64 {
	for axis, x := range vector {
		k.negated[axis] = -x
	}
	return k.negated
}
