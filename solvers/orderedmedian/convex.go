package orderedmedian

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

const (
	newtonSteps = 12
	// levelShare places the level between the bound and the incumbent, as a share of the gap below the incumbent.
	levelShare = 0.3
	// A table of up to smallTable coordinates is solved to sharpening times the requested gap, if that takes no more
	// than as many iterations again. A gap of 1e-6 alone can leave the location wrong in its third digit.
	smallTable = 5000
	sharpening = 1e-4
)

// cut is a plane through a sample, or through a constraint's value at a point. At the distance r from there it may be
// too high by valueError + slopeError·r + curvature·r².
type cut struct {
	x, slope                          []float64
	value                             float64
	valueError, slopeError, curvature float64
	constraint                        bool
	// slack, if not nil, is how far a feasible point may be beyond the plane.
	slack *float64
	// used is the last iteration in which the cut mattered.
	used int
}

// descent minimises a convex objective: by Newton's method while that works, and then by the level method of
// Lemaréchal, Nemirovskii and Nesterov (1995). Every sample is a plane under the objective, and they give the bound.
type descent struct {
	*problem
	run     *core.Run
	oracle  *oracle
	checker *ordered.Checker
	watch   *ordered.Watch
	// curvature is the allowance for rounding in each constraint's concavity, and slack what a feasible point of the
	// box may miss it by.
	curvature, slack []float64
	evaluator        *expr.Evaluator
	sides            []geo.Segment

	// The box from low to high holds an optimum. It closes in on the heaviest row as the incumbent falls.
	low, high []float64
	heaviest  int
	cuts      []cut
	model     cutting.Model
	iteration int
	// aim is the gap to stop at.
	aim   float64
	tried map[int]bool

	best     []float64
	standing core.Standing
}

func (p *problem) solveConvex(ctx context.Context, run *core.Run, search *ordered.Problem, curvature []float64) core.Answer {
	start, watch := p.centre(), ordered.NewWatch(ctx)
	norm := metric.NewNorm(p.coords, p.weights, p.norm, p.scale)
	d := &descent{
		problem: p, run: run, oracle: newOracle(norm, p.objective, run.Pool, watch), checker: search.Domain.NewChecker(watch), watch: watch, curvature: curvature, slack: make([]float64, len(curvature)), sides: p.region.ConvexSides(),
		evaluator: expr.NewEvaluator(len(start)), low: slices.Clone(search.Domain.Low), high: slices.Clone(search.Domain.High),
		heaviest: slices.Index(p.weights, slices.Max(p.weights)), tried: map[int]bool{}, standing: core.Standing{Objective: math.Inf(1)},
	}
	if d.aim = run.Options.Gap; len(p.weights)*len(start) <= smallTable {
		d.aim *= sharpening
	}
	d.model.SetGiveUp(watch.Spend)
	d.measureSlack()
	d.checker.Clamp(start)
	if last := d.visit(start, p.objective.Sum() && p.norm == 2 && d.checker.IsBox()); last.hessian != nil {
		d.newton(ctx, last)
	}
	answer := core.Answer{Method: convexMethod, StoppedBy: d.levels(ctx, start)}
	if answer.Standing, answer.Evaluations = d.standing, d.oracle.evaluations; d.best != nil {
		answer.Solution = d.best
	} else if math.IsInf(d.standing.Bound, 1) {
		answer.Proven = core.Infeasible
	}
	return answer
}

// visit samples a point of the box, and the nearest feasible one if it is not.
func (d *descent) visit(x []float64, withHessian bool) sample {
	feasible := slices.Clone(x)
	repaired := d.checker.Repair(feasible)
	// A point on the relaxed plane of a polygon's side is too near its repair to be worth a sample of its own.
	if repaired && floats.Distance(feasible, x, math.Inf(1)) <= 4*d.checker.BorderTolerance() {
		x = slices.Clone(feasible)
	}
	s := d.sample(x, withHessian)
	if d.watch.GaveUp() {
		return sample{}
	}
	if repaired && slices.Equal(feasible, x) {
		d.offer(s)
	} else if d.cutOff(x); repaired {
		d.offer(d.sample(feasible, false))
		d.cutOff(feasible)
	}
	// Near an optimum on a demand point, that point's own pull is most of the slope.
	if 0 < s.closest && !d.tried[s.nearest] && 4*s.pull >= d.oracle.norm.Dual(s.slope) && s.pull > 0 && d.standing.Gap() > d.aim {
		d.tried[s.nearest] = true
		d.oracle.norm.Place(s.nearest, feasible)
		d.checker.Clamp(feasible)
		d.visit(feasible, false)
	}
	return s
}

func (d *descent) sample(x []float64, withHessian bool) sample {
	s := d.oracle.at(x, withHessian)
	if d.watch.GaveUp() {
		return sample{}
	}
	c := cut{x: s.x, slope: s.slope, value: s.value, valueError: d.oracle.rounding() * s.value, slopeError: s.slopeError, used: d.iteration}
	d.cuts = append(d.cuts, c)
	return s
}

// offer takes a feasible sample as the incumbent if it is better, and raises the bound to the lowest of its plane.
func (d *descent) offer(s sample) {
	if d.watch.GaveUp() {
		return
	}
	if s.value < d.standing.Objective {
		d.best, d.standing.Objective, d.standing.Parts = s.x, s.value, s.value
		// The objective is at least its leading λ times any one row's weighted distance.
		radius := (s.value + core.Underflow) / (d.objective.Leading() * d.weights[d.heaviest]) * (1 + 2*d.oracle.rounding())
		for axis, column := range d.coords {
			if reach := radius / d.oracle.norm.Scale[axis]; reach < math.Inf(1) {
				d.low[axis] = max(d.low[axis], math.Nextafter(column[d.heaviest]-reach, math.Inf(-1)))
				d.high[axis] = min(d.high[axis], math.Nextafter(column[d.heaviest]+reach, math.Inf(1)))
			}
		}
		d.measureSlack()
	}
	d.load(s.x, d.cuts[len(d.cuts)-1:])
	d.raise(d.model.Minimise(make([]float64, len(s.x))))
}

// measureSlack sets each constraint's slack for the present box. It only falls as the box shrinks.
func (d *descent) measureSlack() {
	for k, constraint := range d.constraints {
		d.slack[k] = d.checker.Slack(constraint, d.low, d.high)
	}
}

func (d *descent) raise(bound float64) {
	d.standing.Bound = min(max(d.standing.Bound, bound-core.Underflow), d.standing.Objective)
	d.run.Report(d.standing)
	d.run.Keep(d.standing, d.best)
}

// cutOff adds the tangents of the constraints that x violates or touches.
func (d *descent) cutOff(x []float64) {
	x = slices.Clone(x)
	gradient := make([]float64, len(x))
	for k, constraint := range d.constraints {
		if d.watch.Spend(constraint.Steps() + len(x)) {
			return
		}
		computed, slopeError := d.evaluator.Tangent(constraint.Expression, x, nil, gradient)
		for _, sign := range []float64{-1, 1} {
			const touching = 1e3
			if sign*computed.Low < -touching*computed.Tolerance || (sign > 0 && !constraint.Equality) || !(computed.Rounding+slopeError < math.Inf(1)) {
				continue
			}
			c := cut{x: x, value: sign * computed.Low, valueError: computed.Rounding, slack: &d.slack[k], curvature: d.curvature[k], constraint: true, used: d.iteration}
			for _, slope := range gradient {
				c.slope = append(c.slope, sign*slope)
			}
			c.slopeError = slopeError / slices.Min(d.oracle.norm.Scale)
			d.cuts = append(d.cuts, c)
		}
	}
	for _, side := range d.sides {
		along := side.B.Sub(side.A)
		if outside := (geo.Point{X: x[0], Y: x[1]}).Sub(side.A).Cross(along); outside > 0 {
			c := cut{x: []float64{side.A.X, side.A.Y}, slope: []float64{along.Y, -along.X}, constraint: true, used: d.iteration}
			// Twice the tolerance also covers the rounding of the test that grants it.
			c.valueError = 2 * d.checker.BorderTolerance() * along.Length()
			c.slopeError = 8 * geo.Unit * d.oracle.norm.Dual(c.slope)
			d.cuts = append(d.cuts, c)
		}
	}
}

// load gives the model the box and some cuts, relative to an origin, and lowered by all their errors.
func (d *descent) load(origin []float64, cuts []cut) {
	n := len(origin)
	low, high, reach := make([]float64, n), make([]float64, n), make([]float64, n)
	for axis, x := range origin {
		low[axis], high[axis] = min(d.low[axis]-x, 0)*(1+2*geo.Unit), max(d.high[axis]-x, 0)*(1+2*geo.Unit)
	}
	d.model.Reset(low, high)
	for _, c := range cuts {
		value, size, squared := c.value, math.Abs(c.value), 0.0
		for axis, x := range c.x {
			reach[axis] = max(x-d.low[axis], d.high[axis]-x)
			rise := c.slope[axis] * (origin[axis] - x)
			value, size, squared = value+rise, size+math.Abs(rise), squared+reach[axis]*reach[axis]
		}
		value -= c.valueError + c.slopeError*d.oracle.norm.Longest(reach) + c.curvature*squared + float64(2*n+8)*geo.Unit*size
		if c.slack != nil {
			value -= *c.slack
		}
		if !(value > math.Inf(-1)) { // Its errors have overflowed, so it says nothing.
			value = -math.MaxFloat64
		}
		if c.constraint {
			d.model.Constraint(value, c.slope)
		} else {
			d.model.Objective(value, c.slope)
		}
	}
}

// newton takes full steps for as long as they stay in the box and flatten the slope.
func (d *descent) newton(ctx context.Context, s sample) {
	n := len(s.x)
	for k := 0; k < newtonSteps && ctx.Err() == nil && d.standing.Gap() > d.aim; k++ {
		var factor mat.Cholesky
		var step mat.VecDense
		if !factor.Factorize(mat.NewSymDense(n, s.hessian)) || factor.SolveVecTo(&step, mat.NewVecDense(n, s.slope)) != nil {
			return
		}
		x := slices.Clone(s.x)
		for axis := range x {
			if x[axis] -= step.AtVec(axis); !(d.low[axis] <= x[axis] && x[axis] <= d.high[axis]) {
				return
			}
		}
		next := d.visit(x, true)
		if d.watch.GaveUp() || d.oracle.norm.Dual(next.slope) >= d.oracle.norm.Dual(s.slope) {
			return
		}
		s = next
	}
}

// levels projects the incumbent onto the set where every plane is below a level. If that set is empty, the level is a
// bound. Otherwise the projection is the next sample.
func (d *descent) levels(ctx context.Context, origin []float64) core.Stop {
	n := len(origin)
	x, patience := make([]float64, n), 100+40*n
	for marked, unproven, mark := 0, 0, math.Inf(1); ; d.iteration++ {
		gap := d.standing.Gap()
		if gap < 0.9*mark {
			marked, mark = d.iteration, gap
		}
		if gap > d.run.Options.Gap {
			unproven = d.iteration
		} else if gap <= d.aim || d.iteration > 2*unproven+20 || ctx.Err() != nil {
			return core.StopGap
		}
		switch {
		case gap > d.run.Options.Gap && (d.iteration-marked > patience || math.IsInf(d.standing.Bound, 1)):
			return core.StopConverged
		case ctx.Err() != nil:
			return core.Interrupted(ctx)
		}
		level := math.Inf(1)
		if d.best != nil {
			origin, level = d.best, d.standing.Objective-levelShare*(d.standing.Objective-d.standing.Bound)
		}
		d.forget(10*n + 20)
		d.load(origin, d.cuts)
		found, bound := d.model.Project(level, x)
		d.model.Used(func(k int) { d.cuts[k].used = d.iteration })
		if !found {
			d.raise(bound)
			continue
		}
		for axis := range x {
			x[axis] += origin[axis]
		}
		d.checker.Clamp(x)
		d.visit(x, false)
	}
}

// forget drops the cuts that have been idle longest, down to that many.
func (d *descent) forget(keep int) {
	if len(d.cuts) > keep+keep/4 {
		slices.SortStableFunc(d.cuts, func(a, b cut) int { return b.used - a.used })
		d.cuts = d.cuts[:keep]
	}
}
