package orderedmedian

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

const (
	// The level lies below the incumbent by a share of the gap, from cautiousLevel to boldLevel.
	cautiousLevel = 0.4
	boldLevel     = 0.95
	// A table of up to smallTable coordinates is solved to sharpening times the requested gap, if that takes no more
	// than as many iterations again and sharpeningIterations. A gap of 1e-6 alone can leave the location wrong in its
	// third digit.
	smallTable           = 5000
	sharpening           = 1e-4
	sharpeningIterations = 20
	// progressShare is what the gap must fall to, as a share of itself, for the level method to count as progressing.
	progressShare = 0.9
	// dominantShare is the share of the slope from which the nearest row's own place is worth a sample.
	dominantShare = 0.25
	// sameBorderPoint is the distance, in tolerances of the border, within which a point and its repair count as one.
	// A polygon's side is relaxed by two.
	sameBorderPoint = 4
	// firstCuts is the room that the list of cuts starts with.
	firstCuts = 16
)

// patience is how many iterations without progress mean that rounding has stopped the level method. It needs more cuts
// to get anywhere in more dimensions.
func patience(dimension int) int { return 100 + 40*dimension }

// descent minimises a convex objective: by Newton's method while that works, and then by the level method of
// Lemaréchal, Nemirovskii and Nesterov (1995). Every sample is a plane under the objective, and they give the bound.
type descent struct {
	*problem
	run       *core.Run
	watch     *ordered.Watch
	oracle    *oracle
	checker   *ordered.Checker
	evaluator *expr.Evaluator
	// sides are those of the region, if it is a polygon.
	sides []geo.Segment
	// curvature is the allowance for rounding in each constraint's concavity, and slack what a feasible point of the
	// box may miss it by.
	curvature, slack []float64

	// The box from low to high holds an optimum. It closes in on the heaviest row as the incumbent falls.
	low, high []float64
	heaviest  int
	cuts      []cut
	model     cutting.Model
	iteration int
	// levelShare places the level between the bound and the incumbent, as a share of the gap below the incumbent.
	levelShare float64
	// aim is the gap to stop at.
	aim float64
	// tried has the rows whose own places have been sampled.
	tried []int

	best     []float64
	standing core.Standing

	// modelLow and modelHigh are the model's box. The others are scratch memory.
	modelLow, modelHigh, reach, lowest []float64
}

// takesNewtonSteps reports whether the problem is Weber's in the 2-norm, with nothing but a box to keep to.
func (p *problem) takesNewtonSteps() bool {
	return p.objective.Sum() && p.norm == 2 && p.region.IsBox() && len(p.exclude)+len(p.constraints) == 0
}

func (p *problem) newDescent(watch *ordered.Watch, run *core.Run, curvature []float64) *descent {
	domain := ordered.NewDomain(p.region, p.exclude, p.constraints)
	_, heaviest, _ := kernel.Summarise(p.weights)
	d := &descent{
		problem:    p,
		run:        run,
		watch:      watch,
		oracle:     p.newOracle(run.Pool, watch),
		checker:    domain.NewChecker(watch),
		sides:      p.region.ConvexSides(),
		curvature:  curvature,
		slack:      make([]float64, len(p.constraints)),
		low:        slices.Clone(domain.Low),
		high:       slices.Clone(domain.High),
		heaviest:   slices.Index(p.weights, heaviest),
		levelShare: cautiousLevel,
		aim:        run.Options.Gap,
		cuts:       make([]cut, 0, firstCuts),
		standing:   core.Standing{Objective: math.Inf(1)},
	}
	if len(p.constraints) > 0 {
		d.evaluator = expr.NewEvaluator(len(p.coords))
	}
	for _, vector := range []*[]float64{&d.modelLow, &d.modelHigh, &d.reach, &d.lowest} {
		*vector = make([]float64, len(p.coords))
	}
	if len(p.weights)*len(p.coords) <= smallTable {
		d.aim *= sharpening
	}
	d.model.SetGiveUp(watch.Spend)
	d.measureSlack()
	return d
}

// solve runs the method. The answer's Solution is a []float64, or nil.
func (d *descent) solve(ctx context.Context) core.Answer {
	start := d.centre()
	d.checker.Clamp(start)
	first := d.visit(start, d.takesNewtonSteps())
	if first.Hessian != nil {
		d.newton(ctx, first)
	}
	stop := d.levels(ctx, start)
	answer := core.Answer{
		Standing:    d.standing,
		Method:      convexMethod,
		StoppedBy:   stop,
		Evaluations: d.oracle.evaluations,
	}
	if d.best != nil {
		answer.Solution = d.best
	} else if math.IsInf(d.standing.Bound, 1) {
		answer.Proven = core.Infeasible
	}
	return answer
}

// visit samples a point of the box, and the nearest feasible one if it is not. It keeps x, which must not change.
func (d *descent) visit(x []float64, withHessian bool) sample {
	feasible := slices.Clone(x)
	repaired := d.checker.Repair(feasible)
	if repaired && floats.Distance(feasible, x, math.Inf(1)) <= sameBorderPoint*d.checker.BorderTolerance() {
		x = feasible
	}
	s := d.sample(x, withHessian)
	if d.watch.GaveUp() {
		return sample{}
	}
	switch {
	case !repaired:
		d.cutOff(x)
	case slices.Equal(feasible, x):
		d.offer(s)
	default:
		d.cutOff(x)
		d.offer(d.sample(feasible, false))
		d.cutOff(feasible)
	}
	d.visitNearestRow(s)
	return s
}

// visitNearestRow samples the place of a sample's nearest row, if that row makes much of the slope. It does so next to
// an optimum on a demand point, which no other step would hit exactly.
func (d *descent) visitNearestRow(s sample) {
	row := s.Nearest
	dominant := row.Weight > 0 && row.Weight >= dominantShare*d.oracle.norm.Dual(s.Slope)
	if !dominant || row.Distance == 0 || slices.Contains(d.tried, row.Number) || d.standing.Gap() <= d.aim {
		return
	}
	d.tried = append(d.tried, row.Number)
	place := make([]float64, len(s.x))
	d.oracle.norm.Place(row.Number, place)
	d.checker.Clamp(place)
	d.visit(place, false)
}

// sample evaluates a point, and adds its cut.
func (d *descent) sample(x []float64, withHessian bool) sample {
	s := d.oracle.at(x, withHessian)
	if d.watch.GaveUp() {
		return sample{}
	}
	d.addCut(cut{
		x:          s.x,
		slope:      s.Slope,
		value:      s.Value,
		valueError: d.oracle.relativeError() * s.Value,
		slopeError: s.slopeError,
	})
	return s
}

// offer takes the last sample, which is feasible, as the incumbent if it is better. It raises the bound to the lowest
// of that sample's plane.
func (d *descent) offer(s sample) {
	if d.watch.GaveUp() {
		return
	}
	if s.Value < d.standing.Objective {
		d.best = s.x
		d.standing.Objective = s.Value
		d.standing.Parts = s.Value
		d.shrinkBox()
	}
	d.load(s.x, d.cuts[len(d.cuts)-1:])
	d.raise(d.model.Minimise(d.lowest))
}

// shrinkBox cuts off places that are worse than the incumbent. The objective is at least λ₁ times any one row's
// weighted distance, so no better place is further from the heaviest row than incumbent/(λ₁·weight).
func (d *descent) shrinkBox() {
	steepest := d.objective.Leading() * d.weights[d.heaviest]
	radius := (d.standing.Objective + core.Underflow) / steepest * (1 + 2*d.oracle.relativeError())
	for axis, column := range d.coords {
		if reach := radius / d.oracle.norm.Scale[axis]; reach < math.Inf(1) {
			d.low[axis] = max(d.low[axis], math.Nextafter(column[d.heaviest]-reach, math.Inf(-1)))
			d.high[axis] = min(d.high[axis], math.Nextafter(column[d.heaviest]+reach, math.Inf(1)))
		}
	}
	d.measureSlack()
}

// measureSlack sets each constraint's slack for the present box. It only falls as the box shrinks.
func (d *descent) measureSlack() {
	for k, constraint := range d.constraints {
		d.slack[k] = d.checker.Slack(constraint, d.low, d.high)
	}
}

// raise takes a bound if it is better, and reports the progress.
func (d *descent) raise(bound float64) {
	d.standing.Bound = min(max(d.standing.Bound, bound-core.Underflow), d.standing.Objective)
	d.run.Report(d.standing)
	d.run.KeepSoon(d.standing, d.best)
}

// levels takes steps of the level method until there is a reason to stop.
func (d *descent) levels(ctx context.Context, start []float64) core.Stop {
	// lastProgress is the iteration in which the gap fell to markedGap, and lastUnproven the last in which it was above
	// the requested one.
	lastProgress, lastUnproven := 0, 0
	markedGap := math.Inf(1)
	// convexMemory has reserved that of the cuts so far.
	allowed := cutsMemory(len(start), len(d.cuts)) + float64(d.run.MemoryLimit)
	for ; ; d.iteration++ {
		gap := d.standing.Gap()
		if gap < progressShare*markedGap {
			lastProgress = d.iteration
			markedGap = gap
		}
		proven := gap <= d.run.Options.Gap
		if !proven {
			lastUnproven = d.iteration
		}
		sharpEnough := gap <= d.aim || d.iteration > 2*lastUnproven+sharpeningIterations
		stalled := d.iteration-lastProgress > patience(len(start))
		switch {
		case proven && (sharpEnough || ctx.Err() != nil):
			return core.StopGap
		case !proven && (stalled || math.IsInf(d.standing.Bound, 1)):
			return core.StopConverged
		case ctx.Err() != nil:
			return core.Interrupted(ctx)
		}
		d.forgetIdleCuts()
		if cutsMemory(len(start), len(d.cuts)) > allowed {
			if proven {
				return core.StopGap
			}
			return core.StopMemoryLimit
		}
		d.levelStep(start)
	}
}

// levelStep projects the incumbent onto the set where every plane is below a level. If that set is empty, the level is
// a bound. Otherwise the projection is the next sample. Without an incumbent, it projects the start onto the
// constraints' planes alone.
func (d *descent) levelStep(start []float64) {
	origin := start
	level := math.Inf(1)
	if d.best != nil {
		origin = d.best
		level = d.standing.Objective - d.levelShare*(d.standing.Objective-d.standing.Bound)
	}
	d.load(origin, d.cuts)
	x := make([]float64, len(origin))
	found, bound := d.model.Project(level, x)
	d.model.Used(func(k int) { d.cuts[k].used = d.iteration })
	if !found {
		d.raise(bound)
		return
	}
	floats.Add(x, origin)
	d.checker.Clamp(x)
	before := d.standing.Objective
	d.visit(x, false)
	d.adaptLevel(before-d.standing.Objective, before-level)
}

// adaptLevel lowers the next level after a step that gained much of what the cuts promised, and raises it after one that
// gained nothing. The more dimensions, the less a few cuts can be trusted.
func (d *descent) adaptLevel(gained, promised float64) {
	const (
		// trustedShare of the promise is much.
		trustedShare = 0.5
		// trustedAxes is the dimension up to which the level may go all the way to boldLevel.
		trustedAxes = 3
	)
	switch {
	case gained > trustedShare*promised:
		boldest := cautiousLevel + (boldLevel-cautiousLevel)*min(trustedAxes/float64(len(d.coords)), 1)
		d.levelShare = min((d.levelShare+1)/2, boldest)
	case gained == 0:
		d.levelShare = max(d.levelShare/2, cautiousLevel)
	}
}
