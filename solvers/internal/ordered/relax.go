package ordered

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// trim cuts an excluded box off the ends of a box where it covers the whole cross-section. It reports whether
// anything is left.
func (d *Domain) trim(low, high []float64) bool {
	for _, hole := range d.holes {
		// The box sticks out of the hole along count axes, of which open is the last.
		open, count := 0, 0
		for axis := range low {
			if low[axis] <= hole.Low[axis] || high[axis] >= hole.High[axis] {
				open = axis
				count++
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
func (k *Checker) MayHold(c *Cell) bool {
	if k.IsBox() {
		return true
	}
	copy(k.low, c.low)
	copy(k.high, c.high)
	return k.trim(k.low, k.high) && k.relax(c, nil)
}

// relax reports whether a cell may hold a feasible point. It adds planes that every such point satisfies to the model,
// unless that is nil.
func (k *Checker) relax(c *Cell, model *cutting.Model) bool {
	if k.area != nil && !k.relaxArea(c, model) {
		return false
	}
	if len(k.Constraints) == 0 {
		return true
	}
	k.evaluator.SetBox(c.Centre, c.Half)
	for _, constraint := range k.Constraints {
		if k.watch.Spend(constraint.Steps() * len(c.Centre)) {
			break
		}
		if !k.relaxConstraint(constraint, c, model) {
			return false
		}
	}
	return true
}

// relaxArea is relax for the polygons and the exclusions.
func (k *Checker) relaxArea(c *Cell, model *cutting.Model) bool {
	k.clipped.Reset(geo.Box{Low: geo.Point{X: c.low[0], Y: c.low[1]}, High: geo.Point{X: c.high[0], Y: c.high[1]}})
	k.area.Clip(&k.clipped)
	if k.clipped.Empty() {
		return false
	}
	if model == nil {
		return true
	}
	shift := geo.Point{X: c.Centre[0], Y: c.Centre[1]}.Sub(k.clipped.Centre)
	for _, cut := range k.clipped.Cuts() {
		k.negated[0], k.negated[1] = -cut.Normal.X, -cut.Normal.Y
		model.Constraint(cut.Offset-cut.Normal.Dot(shift), k.negated)
	}
	return true
}

// relaxConstraint is relax for one constraint g ≥ 0. At the centre plus δ, the form says g ≤ value + slope·δ + error,
// and a feasible point has g ≥ −slack. So it satisfies −value − slope·δ − error − slack ≤ 0. An equality is two of
// these.
func (k *Checker) relaxConstraint(constraint expr.Constraint, c *Cell, model *cutting.Model) bool {
	form := k.evaluator.Enclose(constraint.Expression)
	if form.Low >= 0 && !constraint.Equality {
		return true
	}
	computed := k.evaluator.Compute(constraint.Expression, c.low, c.high, k.resolution)
	granted := slack(computed)
	// The computed values can rule out a cell whose slack is vast or has overflowed.
	tooLow := form.High < -granted || (form.High < 0 && computed.High < -tolerance(computed))
	tooHigh := form.Low > granted || (form.Low > 0 && computed.Low > tolerance(computed))
	if tooLow || (constraint.Equality && tooHigh) {
		return false
	}
	margin := form.Error + granted
	margin += 4 * rounding.Unit * (math.Abs(form.Value) + margin) // For these sums and the next.
	if model == nil || !rounding.IsFinite(margin) {
		return true
	}
	if constraint.Equality {
		model.RelaxedConstraint(form.Value-margin, form.Slope, granted)
	}
	if form.Low < 0 {
		model.RelaxedConstraint(-form.Value-margin, k.negate(form.Slope), granted)
	}
	return true
}

// slackIsSteady reports whether every constraint's slack over a cell is about that at its centre, so that splitting the
// cell would not reduce it.
func (k *Checker) slackIsSteady(c *Cell) bool {
	const nearlyEqual = 1.01
	for _, constraint := range k.Constraints {
		if !(k.Slack(constraint, c.low, c.high) <= nearlyEqual*k.Slack(constraint, c.Centre, c.Centre)) {
			return false
		}
	}
	return true
}
