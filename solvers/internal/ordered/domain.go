package ordered

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

const mostConstraints = 1000

// ReadConstraints decodes an optional list of polynomial comparisons.
func ReadConstraints(v input.Value, dimension int) []expr.Constraint {
	if v.Given() && v.Kind() != input.Array {
		v.Mismatch(`an array of comparisons such as "x1^2 + x2^2 <= 4"`)
	} else if v.Len() > mostConstraints {
		v.Faultf("may have at most %d entries, got %d", mostConstraints, v.Len())
		return nil
	}
	var constraints []expr.Constraint
	for _, element := range v.Elements() {
		if !element.Is(input.Text) {
			continue
		}
		if constraint, err := (expr.Grammar{Dimension: dimension}).ParseConstraint(element.Text()); err != nil {
			element.Faultf("%v", err)
		} else {
			constraints = append(constraints, constraint)
		}
	}
	return constraints
}

// Domain is where a solution may lie.
type Domain struct {
	Low, High []float64
	// area holds the polygons and exclusions of a two-dimensional domain, and holes the excluded boxes of any other.
	area        *geo.Area
	holes       []geo.Region
	Constraints []expr.Constraint
}

// NewDomain combines a region, its exclusions and constraints.
func NewDomain(region geo.Region, exclude []geo.Region, constraints []expr.Constraint) *Domain {
	d := &Domain{Low: region.Low, High: region.High, Constraints: constraints}
	if region.IsBox() && (len(region.Low) != 2 || len(exclude) == 0) {
		d.holes = exclude
		return d
	}
	d.area = geo.NewArea(region, exclude, nil)
	d.Low, d.High = []float64{d.area.Bounds.Low.X, d.area.Bounds.Low.Y}, []float64{d.area.Bounds.High.X, d.area.Bounds.High.Y}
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

// Keeper is one thread's scratch memory for a domain.
type Keeper struct {
	*Domain
	evaluator        *expr.Evaluator
	cell             geo.Cell
	projector        cutting.Projector
	row, low, high   []float64
	origin, fallback []float64
}

// NewKeeper returns a keeper of the domain.
func (d *Domain) NewKeeper() *Keeper {
	n := len(d.Low)
	k := &Keeper{Domain: d, row: make([]float64, n), low: make([]float64, n), high: make([]float64, n), origin: make([]float64, n)}
	if len(d.Constraints) > 0 {
		k.evaluator = expr.NewEvaluator(expr.Grammar{Dimension: n})
	}
	return k
}

// trim cuts an excluded box off the ends of a box where it covers the whole cross-section. It reports whether
// anything is left.
func (d *Domain) trim(low, high []float64) bool {
	for _, hole := range d.holes {
		open, count := 0, 0
		for axis := range low {
			if low[axis] <= hole.Low[axis] || high[axis] >= hole.High[axis] {
				open, count = axis, count+1
			}
		}
		switch {
		case count == 0:
			return false
		case count > 1:
		case hole.Low[open] < low[open] && low[open] < hole.High[open]:
			low[open] = hole.High[open]
		case hole.Low[open] < high[open] && high[open] < hole.High[open]:
			high[open] = hole.Low[open]
		}
	}
	return true
}

// MayHold reports whether a cell may hold a feasible point.
func (k *Keeper) MayHold(c *Cell) bool {
	var model cutting.Model
	model.Reset(c.minusHalf, c.Half)
	return k.trim(slices.Clone(c.low), slices.Clone(c.high)) && k.relax(c, &model)
}

// relax adds planes that every feasible point of a cell satisfies, and reports whether there may be such a point.
func (k *Keeper) relax(c *Cell, model *cutting.Model) bool {
	if k.area != nil {
		k.cell.Reset(geo.Box{Low: geo.Point{X: c.low[0], Y: c.low[1]}, High: geo.Point{X: c.high[0], Y: c.high[1]}})
		if k.area.Clip(&k.cell); k.cell.Empty() {
			return false
		}
		shift := geo.Point{X: c.Centre[0], Y: c.Centre[1]}.Sub(k.cell.Centre)
		for _, cut := range k.cell.Cuts() {
			k.row[0], k.row[1] = -cut.Normal.X, -cut.Normal.Y
			model.Constraint(cut.Offset-cut.Normal.Dot(shift), k.row)
		}
	}
	if k.evaluator != nil {
		k.evaluator.SetBox(c.Centre, c.Half)
	}
	for _, constraint := range k.Constraints {
		form := k.evaluator.Enclose(constraint.Expression)
		if form.High < 0 || (constraint.Equality && form.Low > 0) {
			return false
		}
		slack := form.Error + 4*geo.Unit*(math.Abs(form.Value)+form.Error)
		if math.IsInf(slack, 0) {
			continue
		}
		if constraint.Equality {
			model.Constraint(form.Value-slack, form.Slope)
		}
		if form.Low < 0 {
			for axis, slope := range form.Slope {
				k.row[axis] = -slope
			}
			model.Constraint(-form.Value-slack, k.row)
		}
	}
	return true
}

const (
	// repairSteps lets Newton's method halve its way to a constraint that only touches zero.
	repairSteps = 80
	// strictSteps is how often Repair tries for the inside of a constraint once it is within rounding of its border.
	strictSteps = 2
)

// Repair moves a point to a feasible one nearby by Newton's method, and reports whether it found one. An equality, or
// an inequality with no inside, holds to within rounding.
func (k *Keeper) Repair(x []float64) bool {
	if k.Clamp(x); k.IsBox() {
		return true
	}
	near := 0
	for range repairSteps {
		if k.area != nil {
			p, allowed := k.area.Repair(geo.Point{X: x[0], Y: x[1]}, k.area.Escape)
			if x[0], x[1] = p.X, p.Y; !allowed {
				break
			}
		}
		if !k.leaveHoles(x) {
			break
		}
		strict, nearly := k.linearise(x, 1)
		if strict {
			return true
		}
		if nearly {
			if near, k.fallback = near+1, append(k.fallback[:0], x...); near > strictSteps {
				break
			}
		}
		if !k.projector.Solve() {
			if k.linearise(x, 0); nearly || !k.projector.Solve() {
				break
			}
		}
		for axis, step := range k.projector.Point {
			x[axis] += step
		}
		if k.Clamp(x); slices.ContainsFunc(x, math.IsNaN) {
			break
		}
	}
	if near > 0 {
		copy(x, k.fallback)
	}
	return near > 0
}

// leaveHoles moves a point to the nearest face of each excluded box that holds it, and reports whether it is then clear.
func (d *Domain) leaveHoles(x []float64) bool {
	for moves, k := 0, 0; k < len(d.holes); k++ {
		hole, inside := d.holes[k], true
		along, to, shortest := -1, 0.0, math.Inf(1)
		for axis := range x {
			inside = inside && hole.Low[axis] < x[axis] && x[axis] < hole.High[axis]
			for _, face := range [2]float64{hole.Low[axis], hole.High[axis]} {
				if way := math.Abs(face - x[axis]); way < shortest && d.Low[axis] <= face && face <= d.High[axis] {
					along, to, shortest = axis, face, way
				}
			}
		}
		if !inside {
			continue
		}
		if moves++; along < 0 || moves > 2*len(x) {
			return false
		}
		x[along], k = to, -1
	}
	return true
}

// linearise gives the projector the steps from x that satisfy the constraints' tangents, with that many tolerances to
// spare. It reports whether x satisfies them, and whether it does to within rounding.
func (k *Keeper) linearise(x []float64, spare float64) (strict, nearly bool) {
	if len(k.Constraints) == 0 {
		return true, true
	}
	for axis := range x {
		k.low[axis], k.high[axis] = k.Low[axis]-x[axis], k.High[axis]-x[axis]
	}
	k.projector.Reset(k.origin)
	k.projector.AddBox(k.low, k.high)
	k.evaluator.SetBox(x, nil)
	strict, nearly = true, true
	for _, constraint := range k.Constraints {
		form := k.evaluator.Enclose(constraint.Expression)
		tolerance := form.Error
		for axis, slope := range form.Slope {
			k.row[axis] = -slope
			tolerance += math.Abs(slope) * geo.Unit * (2*math.Abs(x[axis]) + min(k.High[axis]-k.Low[axis], 1))
		}
		if math.IsInf(tolerance, 0) {
			strict, nearly = false, false
		} else if constraint.Equality {
			holds := math.Abs(form.Value) <= tolerance
			strict, nearly = strict && holds, nearly && holds
			k.projector.Add(form.Slope, -form.Value-tolerance/8)
			k.projector.Add(k.row, form.Value-tolerance/8)
		} else {
			strict, nearly = strict && form.Value >= 0, nearly && form.Value >= -tolerance
			k.projector.Add(form.Slope, spare*tolerance-form.Value)
		}
	}
	return strict, nearly
}
