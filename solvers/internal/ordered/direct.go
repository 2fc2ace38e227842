package ordered

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// A direct bound encloses no term, and needs only passes over all of them that the vector kernels can make. It takes
// convex terms. With the constant and the weights w of a support, the objective is at least
//
//	constant + Σ w·f over the positive w − (Σ |w|·f over the negative w + S),
//
// where S is the function that the objective subtracts. The first sum is above its tangent, and the bracket is convex,
// so the least of the whole is at a corner of the box.

const (
	// mostDirectAxes keeps the corners few.
	mostDirectAxes = 3
	// leastDirectTerms is enough for the kernels to pay.
	leastDirectTerms = 2 * kernel.Lanes
	// S is mild while it is at most mildSubtracted times the incumbent. Beyond that the objective is a small difference
	// of large sums, and only enclosures find the terms that cancel.
	mildSubtracted = 8
	// A direct bound is too coarse for the gap if it misses its aim by less than coarseNoise times its noise.
	coarseNoise = 16
	// Up to fewNegative terms with negative weights are evaluated one by one.
	fewNegative = 8
)

// directState is an explorer's memory for direct bounds.
type directState struct {
	corners int
	// subtracts is true if the objective has an S.
	subtracts bool
	// negatives is how many weights of a support may be negative.
	negatives int
	// columns has all the terms' values at each corner, if the bound needs them. highs has the largest of
	// each term's, for Obnoxious, and squares is the sum of all their squares, for Variance.
	columns [][]float64
	highs   []float64
	squares float64
	// box is the one that is being bounded, and radius its Reach.
	box    *box
	radius float64
}

// mayBoundDirectly reports whether direct bounds suit the problem, if its terms are convex.
func (s Size) mayBoundDirectly() bool {
	return s.Count >= leastDirectTerms && s.Dimension <= mostDirectAxes && s.Varying == nil
}

// negativeWeights is how many weights of a support may be negative.
func (s Size) negativeWeights() int {
	if !s.isOrdered() {
		return s.Count
	}
	first := slices.IndexFunc(s.falling, func(level float64) bool { return level < 0 })
	switch first {
	case -1:
		return 0
	case 0:
		return s.Count
	}
	return s.Count - s.lambda.ends[first-1]
}

// needsColumns reports whether a direct bound evaluates all the terms at each corner.
func (s Size) needsColumns() bool { return s.negativeWeights() > fewNegative || s.isRough() }

func newDirectState(s Size) *directState {
	d := &directState{corners: 1 << s.Dimension, subtracts: s.hasConcavePart(), negatives: s.negativeWeights()}
	if s.needsColumns() {
		d.columns = slices.Collect(slices.Chunk(make([]float64, d.corners*s.Count), s.Count))
	}
	return d
}

// subtractedCorners is how many values of S a box keeps.
func (e *explorer) subtractedCorners() int {
	switch {
	case e.direct == nil || !e.direct.subtracts:
		return 0
	case e.rough != nil:
		return e.direct.corners * len(e.rough.smoothings)
	}
	return e.direct.corners
}

// boundDirectly is boundBox by a direct bound. It reports false if the box needs enclosures instead.
func (e *explorer) boundDirectly(b *box, enough float64) (found estimate, suffices bool) {
	d := e.direct
	d.box = b
	d.radius, _ = e.norms.Reach(e.cell)
	if !e.startModel() {
		return estimate{bound: math.Inf(1)}, true
	}
	if d.subtracts {
		e.completeCorners(b)
		if e.rough == nil && slices.Min(b.subtracted) > mildSubtracted*math.Abs(enough) {
			return estimate{}, false
		}
	}
	found = estimate{bound: e.floor}
	for corner, column := range d.columns {
		e.cell.corner(corner, e.corner)
		if !e.evaluate(e.corner, column) {
			return found, true
		}
	}
	switch e.Kind {
	case Obnoxious:
		found = e.boundByHighs()
	case Variance:
		d.squares = 0
		for _, column := range d.columns {
			d.squares += kernel.Dot(column, column)
		}
	}
	_, _, trial := b.vectors()
	copy(trial, e.cell.Centre)
	if e.rough != nil {
		found = e.cutBound(found, enough, trial, e.roughCut)
	} else if found.bound < enough {
		found = e.cutBound(found, enough, trial, e.directCut)
	}
	tooCoarse := found.bound < enough && enough <= found.bound+coarseNoise*found.noise
	return found, !tooCoarse || e.thorough // A local search proves nothing.
}

// completeCorners computes S at those corners of the cell at which its box does not know it.
func (e *explorer) completeCorners(b *box) {
	if len(b.subtracted) == 0 || len(e.checker.holes) > 0 { // A hole may have trimmed the box.
		b.subtracted = slices.Repeat([]float64{math.NaN()}, e.subtractedCorners())
	}
	for corner, value := range b.subtracted[:e.direct.corners] {
		if math.IsNaN(value) {
			e.subtractAt(corner, b.subtracted)
		}
	}
}

// passOnCorners gives the two parts of a box S at their corners. Those on the cut are computed once for both.
func (e *explorer) passOnCorners(b, lower, upper *box, axis int) {
	both := slices.Concat(b.subtracted, b.subtracted)
	lower.subtracted = both[:len(b.subtracted)]
	upper.subtracted = both[len(b.subtracted):]
	low, high, _ := lower.vectors()
	upperLow, _, _ := upper.vectors()
	if high[axis] != upperLow[axis] { // The parts are the two ends of a side.
		lower.subtracted, upper.subtracted = nil, nil
		return
	}
	e.cell.Set(low, high)
	for corner := range e.direct.corners {
		if corner>>axis&1 == 1 {
			e.subtractAt(corner, lower.subtracted)
		}
	}
	for k, value := range lower.subtracted {
		if k>>axis&1 == 1 {
			upper.subtracted[k^1<<axis] = value
		}
	}
}

// subtractAt writes S at a corner of the cell to a box's list. It writes nothing if the watch gives up.
func (e *explorer) subtractAt(corner int, subtracted []float64) {
	e.cell.corner(corner, e.corner)
	e.values = scratch.Grown(e.values, e.count)
	switch {
	case !e.evaluate(e.corner, e.values) || e.watch.Spend(e.count*rankingWork):
	case e.rough != nil:
		e.subtractSmoothings(corner, subtracted)
	default:
		subtracted[corner], _ = e.orderedSum(runs{e.lambda.ends, e.subtracted}, e.values)
	}
}

// boundByHighs is rangeBound for Obnoxious. A convex term is highest at a corner.
func (e *explorer) boundByHighs() estimate {
	d := e.direct
	d.highs = append(d.highs[:0], d.columns[0]...)
	for _, column := range d.columns[1:] {
		for i, value := range column {
			d.highs[i] = max(d.highs[i], value)
		}
	}
	bound := leastNuisance(e.count, func(i int) (weight, high float64) { return e.Nuisance[i], d.highs[i] })
	if math.IsInf(bound, 1) {
		return estimate{bound: bound}
	}
	noise := e.errorOfSums(e.count) * bound
	return estimate{bound - noise, noise}
}

// directCut is the cutter of a direct bound.
func (e *explorer) directCut(_, point []float64, moved bool) (minorant, bool) {
	d := e.direct
	cut := &e.scratchPlane
	cut.reset()
	e.values = scratch.Grown(e.values, e.count)
	if !e.evaluate(point, e.values) || e.watch.Spend(e.count*(e.termWork+rankingWork)) {
		return minorant{}, false
	}
	if !moved && e.Kind != Obnoxious {
		d.box.nearest = nearestOf(e.values)
	}
	e.directSupport(cut)
	if e.Kind != Obnoxious { // Its weights are all negative.
		e.addTangents(point, cut)
	}

	// With many steps the objective is nearly smooth, so a second cut adds little.
	m := minorant{plane: cut, least: math.Inf(-1), final: e.lambda.steps() > fewSteps && !e.thorough}
	if d.subtracts || d.negatives > 0 {
		e.sumAtCorners()
		m.least = e.subtractCorners(cut)
	}
	m.allowance = e.errorOfSums(e.count+d.corners) * cut.size
	return m, true
}

// subtractCorners takes a plane over the corners' values off a cut. It returns the least of the cut less those values.
func (e *explorer) subtractCorners(cut *plane) (least float64) {
	e.fitConcave()
	e.concave.size = 2 * slices.Max(e.cornerValues) // Once for the plane's value, and once for its slope.
	least = e.lowestCorner(cut)
	cut.add(-1, &e.concave)
	return least
}

// addTangents adds the tangent of Σ w·f over the positive weights, at a point, to a cut without a slope.
func (e *explorer) addTangents(point []float64, cut *plane) {
	value, weight := e.sumTangents(point, cut.slope)
	cut.value += value
	for axis, slope := range cut.slope {
		cut.value -= slope * (point[axis] - e.cell.Centre[axis])
	}
	cut.size += value + 3*weight*e.direct.radius
}

// sumTangents is Norms.SumTangents for the weights of a support.
func (e *explorer) sumTangents(point, slope []float64) (value, weight float64) {
	if len(e.extremes) == 0 {
		return e.norms.SumTangents(point, 0, e.weights, slope)
	}
	for _, row := range e.extremes {
		rowValue, rowWeight := e.norms.SumTangents(point, row, e.weights[row:row+1], slope)
		value += rowValue
		weight += rowWeight
	}
	return value, weight
}

// nearestOf returns the first of the least values, or 0 if they are not finite.
func nearestOf(values []float64) int {
	least, _, _ := kernel.Summarise(values)
	return max(slices.Index(values, least), 0)
}

// directSupport is support for all the terms.
func (e *explorer) directSupport(cut *plane) {
	e.weights = scratch.Grown(e.weights, e.count)
	switch e.Kind {
	case Variance:
		cut.value = varianceSupport(e.values, e.weights)
		cut.size = 2 * e.direct.squares // No term is above all its corners.
	case Obnoxious:
		for i, v := range e.values {
			var constant float64
			e.weights[i], constant = obnoxiousSupport(e.Nuisance[i], v, e.direct.highs[i])
			cut.value += constant
		}
		cut.size = cut.value
	default:
		e.assign(runs{e.lambda.ends, e.falling}, e.values, e.weights)
	}
}

// sumAtCorners sets the corners' values to S plus Σ |w|·f over the negative weights.
func (e *explorer) sumAtCorners() {
	d := e.direct
	e.cornerValues = scratch.Grown(e.cornerValues, d.corners)
	clear(e.cornerValues)
	copy(e.cornerValues, d.box.subtracted)
	for corner, column := range d.columns {
		_, _, negative := kernel.SumProducts(e.weights, column)
		e.cornerValues[corner] -= negative
	}
	if d.columns != nil || d.negatives == 0 {
		return
	}
	for _, row := range e.extremes {
		if e.weights[row] < 0 {
			e.addAtCorners(row)
		}
	}
	if len(e.extremes) == 0 {
		for row, weight := range e.weights {
			if weight < 0 {
				e.addAtCorners(row)
			}
		}
	}
}

// addAtCorners adds |w|·f to the corners' values, for a term whose weight is negative.
func (e *explorer) addAtCorners(row int) {
	for corner := range e.cornerValues {
		e.cell.corner(corner, e.corner)
		e.norms.Values(e.corner, row, e.values[row:row+1])
		e.cornerValues[corner] -= e.weights[row] * e.values[row]
	}
}
