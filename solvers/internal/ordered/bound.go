package ordered

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
)

const (
	// obnoxiousReach keeps the tangent of w/d² at this share of a term's range or more, where it is not too steep.
	obnoxiousReach = 0.75
	fewTerms       = 64
	// bent is the share of its range by which a smooth term must leave its line to be worth a new tangent.
	bent = 0.2
)

// rounding bounds the error of a plane relative to its size: the sums, and the operations within a term.
func (e *explorer) rounding() float64 {
	return 4 * geo.Unit * float64(e.summed+len(e.fold.lines)+len(e.lambda.ends)+8*len(e.cell.Centre)+64)
}

// lowerBound returns a value that no feasible point of the box is below, or +Inf if there is none, and the part of it
// that allows for rounding. It works until the bound reaches enough, or clearly will not, and leaves a trial point.
func (e *explorer) lowerBound(b *box, enough float64) (bound, noise float64) {
	bound, noise = e.boundBox(b, enough)
	if e.watch.GaveUp() {
		return e.floor, 0
	}
	return max(bound-core.Underflow, e.floor), noise + core.Underflow
}

// boundBox is lowerBound but for underflow. Its result means nothing if the watch gives up.
func (e *explorer) boundBox(b *box, enough float64) (bound, noise float64) {
	low, high, trial := b.split()
	if !e.checker.trim(low, high) {
		return math.Inf(1), 0
	}
	e.cell.Set(low, high)
	e.model.Reset(e.cell.minusHalf, e.cell.Half)
	if !e.checker.relax(e.cell, &e.model) {
		return math.Inf(1), 0
	}
	e.summed = BlockRows + e.Count/e.blockSize
	if e.Varying == nil {
		e.gather(&b.bands)
	} else {
		change := e.vary()
		e.gather(&b.bands)
		e.fold.include(change, e.cell.Half)
	}
	if e.watch.Spend(len(e.fold.lines) * rankingWork) {
		return e.floor, 0
	}
	b.nearest = e.fold.nearest
	copy(trial, e.cell.Centre)
	// The range bound costs as much as a cut, and among many active terms it seldom wins.
	if bound = e.floor; len(e.fold.lines) <= fewTerms || !e.isOrdered() {
		if bound, noise = e.rangeBound(); bound >= enough {
			return bound, noise
		}
	}

	e.boundConcave()
	offset, reached := e.offset, math.Inf(-1)
	clear(offset)
	for cuts := range 2*len(low) + 3 {
		if e.watch.Spend(len(e.fold.lines) * (len(low) + rankingWork)) {
			break
		}
		cut := e.cut(offset, trial, cuts > 0)
		allowance := e.rounding() * (cut.size + e.concave.size)
		if corner := e.lowestCorner(cut) - allowance; corner > bound {
			bound, noise = corner, allowance
		}
		cut.add(-1, &e.concave)
		// No number of cuts lifts the bound above their value at a feasible point.
		height := cut.at(offset) - allowance
		if bound >= enough || math.IsNaN(height) || math.IsInf(height, 0) || (cuts > 0 && (height <= reached+allowance || (height < enough && !e.thorough))) {
			break
		}
		e.model.Objective(cut.value-allowance, cut.slope)
		if reached = e.model.Minimise(offset); reached > bound {
			bound, noise = reached, allowance
			if cost := e.model.SlackCost(); cost > allowance && isFinite(cost) && e.checker.slackIsSteady(e.cell) {
				noise += cost
			}
		}
		for axis := range trial {
			trial[axis] = min(max(e.cell.Centre[axis]+offset[axis], low[axis]), high[axis])
		}
		if bound >= enough || len(e.fold.lines) == 0 {
			break
		}
	}
	return bound, noise
}

// rangeBound bounds the objective by the terms' ranges alone. It is the better bound for a large box, and next to a
// term of overwhelming weight.
func (e *explorer) rangeBound() (bound, noise float64) {
	f := &e.fold
	bound, size := f.least, f.leastSize
	switch e.Kind {
	case Variance:
	case Obnoxious:
		for i, line := range f.lines {
			if weight := e.Nuisance[f.rows[i]]; weight > 0 {
				if line.High == 0 { // The cell is the row's own place.
					return math.Inf(1), 0
				}
				bound += inverseSquare(weight, line.High)
			}
		}
		bound = min(bound, math.MaxFloat64)
		size = bound
	default:
		value, magnitude := steps{f.ends, e.positive.levels}.sum(e.ends(func(line *Line) float64 { return line.Low }))
		bound, size = bound+value, size+magnitude
		if !e.monotone {
			value, magnitude = steps{f.ends, e.negative.levels}.sum(e.ends(func(line *Line) float64 { return line.High }))
			bound, size = bound+value, size+magnitude
		}
	}
	noise = (e.rounding() + 2*geo.Unit*float64(e.Count)) * size
	if bound -= noise; !(bound >= e.floor) {
		return e.floor, 0
	}
	return bound, noise
}

// cut returns a plane under the objective without its concave part. That is convex in the terms, so it is at least
// the weighted sum that touches it at the offset. That is 0 unless moved, when convex terms give their
// tangents at the point.
func (e *explorer) cut(offset, point []float64, moved bool) *plane {
	f, n, cut := &e.fold, len(offset), &e.plane
	e.values = resized(e.values, len(f.lines))
	e.weights = resized(e.weights, len(f.lines))
	for i := range f.lines {
		e.values[i] = f.lines[i].Value
	}
	for i := 0; i < len(f.lines) && moved; i++ {
		if e.values[i] += cutting.Dot(offset, f.slopes[i*n:]); e.creased {
			e.norms.Values(point, f.rows[i], e.values[i:i+1])
		}
	}
	afresh := moved && e.norms != nil
	cut.reset()
	cut.add(1, &f.fixed)
	e.support(cut)
	counted, count := resized(e.picked, len(f.lines)), 0
	for i, weight := range e.weights {
		counted[count] = i
		count += kernel.Bit(weight != 0)
	}
	e.picked = counted
	for _, i := range counted[:count] {
		weight, line, slope := e.weights[i], &f.lines[i], f.slopes[i*n:]
		if weight > 0 && afresh && line.Above > creaseNoise*line.Size && (e.creased || line.Above > bent*(line.High-line.Low)) {
			if e.watch.Spend(n) {
				break
			}
			line, slope = &e.tangent, e.slope
			*line = Line{Value: e.norms.Tangent(f.rows[i], point, slope), Size: f.lines[i].Size}
			for axis := range slope {
				line.Value -= slope[axis] * (point[axis] - e.cell.Centre[axis])
			}
		}
		cut.addLine(weight, line, slope)
	}
	return cut
}

// support finds weights, and adds a constant to the cut, such that the convex part of the objective is at least the
// constant plus the weighted sum of the active terms, with equality near their present values.
func (e *explorer) support(cut *plane) {
	switch f := &e.fold; e.Kind {
	case Variance:
		mean := total(e.values) / float64(len(e.values))
		for i, x := range e.values {
			e.weights[i] = 2 * (x - mean)
			cut.value, cut.size = cut.value-(x-mean)*(x-mean), cut.size+2*f.lines[i].Size*f.lines[i].Size
		}
	case Obnoxious:
		for i, x := range e.values {
			x = max(x, obnoxiousReach*f.lines[i].High, 1e-90)
			value := e.Nuisance[f.rows[i]] / (x * x)
			e.weights[i] = -2 * value / x
			cut.value, cut.size = cut.value+3*value, cut.size+3*value
		}
	default:
		e.spread(steps{f.ends, e.falling.levels}, e.values, e.weights)
	}
}
