package ordered

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// fewTerms is the most active terms for which an ordered sum gets the range bound too. That costs as much as a cut, and
// among many terms it seldom wins.
const fewTerms = 64

// solvedShare is the share of the gain that its cuts promise, by which a step of a local search may fall short of them.
const solvedShare = 0.25

// mostCuts is the most cuts of one bound in that dimension. It takes n + 1 to pin down a vertex; this is twice that,
// and one for the centre.
func mostCuts(dimension int) int { return 2*dimension + 3 }

// relativeError bounds the rounding error of a plane relative to its size, by the longest chain of operations behind
// it: the sums over the fixed and the active terms and over λ's runs, and the operations within one term. The factor
// covers the value and the slope, each of which is both computed and used.
func (e *explorer) relativeError() float64 {
	return e.errorOfSums(e.gathered.additions + len(e.gathered.lines))
}

// errorOfSums is relativeError for that many additions over the terms.
func (e *explorer) errorOfSums(additions int) float64 {
	const factor = 4
	withinTerm := 8*len(e.cell.Centre) + 64
	return factor * rounding.Unit * float64(additions+len(e.lambda.ends)+withinTerm)
}

// estimate is a lower bound, with the part of it that allows for rounding and tolerances, which no split removes.
type estimate struct{ bound, noise float64 }

// lowerBound returns a value that no feasible point of the box is below, or +Inf if there is none. It works until the
// bound reaches enough, or clearly will not, and leaves a trial point in the box.
func (e *explorer) lowerBound(b *box, enough float64) estimate {
	found := e.boundBox(b, enough)
	if e.watch.GaveUp() {
		return estimate{bound: e.floor}
	}
	return estimate{max(found.bound-core.Underflow, e.floor), found.noise + core.Underflow}
}

// boundBox is lowerBound but for underflow. Its result means nothing if the watch gives up.
func (e *explorer) boundBox(b *box, enough float64) estimate {
	low, high, trial := b.vectors()
	if !e.checker.trim(low, high) {
		return estimate{bound: math.Inf(1)}
	}
	e.cell.Set(low, high)
	if e.direct != nil && !b.enclosed {
		if found, suffices := e.boundDirectly(b, enough); suffices {
			return found
		}
		b.enclosed = true
	}
	if !e.startModel() {
		return estimate{bound: math.Inf(1)}
	}
	if e.Varying == nil {
		e.gather(&b.bands)
	} else {
		e.gatherVarying(&b.bands)
	}
	best := estimate{bound: e.floor}
	if e.watch.Spend(len(e.gathered.lines) * rankingWork) {
		return best
	}
	b.nearest = e.gathered.nearest
	copy(trial, e.cell.Centre)
	if len(e.gathered.lines) <= fewTerms || !e.isOrdered() {
		best = e.rangeBound()
		if best.bound >= enough {
			return best
		}
	}
	e.boundConcavePart()
	return e.cutBound(best, enough, trial, e.enclosedCut)
}

// startModel gives the model the cell and its constraints, and reports whether it may hold a feasible point.
func (e *explorer) startModel() bool {
	e.model.Reset(e.cell.minusHalf, e.cell.Half)
	return e.checker.relax(e.cell, &e.model)
}

// rangeBound bounds the objective by the terms' ranges alone. For an ordered sum that is
//
//	Σ max(λₖ, 0)·low₍ₖ₎ + Σ min(λₖ, 0)·high₍ₖ₎,
//
// since the k-th largest value is between the k-th largest low end and the k-th largest high end. For Obnoxious it is
// Σ weight/high². It is the better bound for a large box, and next to a term of overwhelming weight.
func (e *explorer) rangeBound() estimate {
	t := &e.gathered
	bound, size := t.least, t.leastSize
	switch e.Kind {
	case Variance:
	case Obnoxious:
		term := func(i int) (weight, high float64) { return e.Nuisance[t.rows[i]], t.lines[i].High }
		bound = leastNuisance(len(t.lines), term)
		if math.IsInf(bound, 1) {
			return estimate{bound: bound}
		}
		size = bound
	default:
		value, magnitude := runs{t.ends, e.positive}.sum(e.lowEnds(), &e.sorter)
		bound += value
		size += magnitude
		if !e.monotone {
			value, magnitude = runs{t.ends, e.negative}.sum(e.highEnds(), &e.sorter)
			bound += value
			size += magnitude
		}
	}
	noise := (e.relativeError() + 2*rounding.Unit*float64(e.count)) * size
	bound -= noise
	if !(bound >= e.floor) { // Or it is NaN.
		return estimate{bound: e.floor}
	}
	return estimate{bound, noise}
}

// leastNuisance is Σ weight/high² over some terms, or the largest float64 if that overflows. It is +Inf only if a term
// with a weight is never above 0, so that the cell is that row's own place.
func leastNuisance(count int, term func(i int) (weight, high float64)) float64 {
	sum := 0.0
	for i := range count {
		weight, high := term(i)
		if weight == 0 {
			continue
		}
		if high == 0 {
			return math.Inf(1)
		}
		sum += inverseSquare(weight, high)
	}
	return min(sum, math.MaxFloat64)
}

// minorant is a function that is nowhere above the objective in a cell, but for an allowance for rounding.
type minorant struct {
	// plane is under it, and least is its lowest value in the cell, or −Inf if that is not known.
	*plane
	least, allowance float64
	// final is true if a cut at another point is not worth making.
	final bool
}

// cutter returns a minorant that is good at a point, which is that offset from the cell's centre. The offset is 0 unless
// moved. It reports false if the watch has given up.
type cutter func(offset, point []float64, moved bool) (minorant, bool)

// enclosedCut is the cutter of the gathered terms. The objective is one convex function less another, so it gives a
// cut under the first, less the plane over the second.
func (e *explorer) enclosedCut(offset, point []float64, moved bool) (minorant, bool) {
	if e.watch.Spend(len(e.gathered.lines) * (len(offset) + rankingWork)) {
		return minorant{}, false
	}
	cut := e.cut(offset, point, moved)
	m := minorant{
		plane:     cut,
		least:     e.lowestCorner(cut),
		allowance: e.relativeError() * (cut.size + e.concave.size),
		final:     len(e.gathered.lines) == 0,
	}
	cut.add(-1, &e.concave)
	return m, true
}

// cutBound raises a bound by the cutting-plane method. Each round adds a cut, and minimises the highest of them over the
// relaxed cell. The minimiser is the trial point, and the place of the next cut.
func (e *explorer) cutBound(best estimate, enough float64, trial []float64, cutAt cutter) estimate {
	cell := e.cell
	offset := e.offset
	clear(offset)
	reached := math.Inf(-1)
	for round := range mostCuts(len(offset)) {
		moved := round > 0
		cut, made := cutAt(offset, trial, moved)
		if !made {
			break
		}
		allowance := cut.allowance
		if corner := cut.least - allowance; corner > best.bound {
			best = estimate{corner, allowance}
		}

		// No number of cuts lifts the bound above their height at a feasible point.
		height := cut.at(offset) - allowance
		converged := height <= reached+allowance || (e.thorough && height-reached < solvedShare*(enough-reached))
		hopeless := height < enough && !e.thorough
		if best.bound >= enough || !rounding.IsFinite(height) {
			break
		}
		e.model.Objective(cut.value-allowance, cut.slope) // Even the last cut may help to shrink the box.
		if moved && (converged || hopeless) {
			break
		}

		reached = e.model.Minimise(offset)
		if reached > best.bound {
			best = estimate{reached, allowance + e.lastingSlackCost(allowance)}
		}
		for axis := range trial {
			trial[axis] = min(max(cell.Centre[axis]+offset[axis], cell.low[axis]), cell.high[axis])
		}
		if best.bound >= enough || cut.final {
			break
		}
	}
	return best
}

// lastingSlackCost is what the constraints' slack has cost the model's bound, if that matters beside the allowance for
// rounding and no split would reduce it. Otherwise it is 0.
func (e *explorer) lastingSlackCost(allowance float64) float64 {
	cost := e.model.SlackCost()
	if cost > allowance && rounding.IsFinite(cost) && e.checker.slackIsSteady(e.cell) {
		return cost
	}
	return 0
}
