package ordered

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// mostCornerAxes is the dimension up to which the concave part is computed at each of a cell's 2ⁿ corners.
const mostCornerAxes = 7

// boundConcavePart finds a plane over the function that the objective subtracts, S = Σ subtractedₖ·f₍ₖ₎. S is convex
// and rises with each term. With the terms' upper lines in their place it is larger still, and convex in the offset, so
// a plane that is over it at every corner is over it in the whole cell.
//
// In more than mostCornerAxes dimensions the plane is level, at S of the terms' high ends.
func (e *explorer) boundConcavePart() {
	e.concave.reset()
	e.cornerValues = e.cornerValues[:0]
	if !e.hasConcavePart() {
		return
	}
	byCorners := len(e.cell.Centre) <= mostCornerAxes
	part := e.selectUpper(byCorners)
	size := 0.0
	for _, it := range e.upper {
		size += e.gathered.lines[it.row].Size
	}
	e.concave.size = 2 * part.levels[0] * size // Once for the plane's value, and once for its slope.
	if byCorners {
		e.fitCorners(part)
	} else {
		e.concave.value, _ = part.sum(e.upper, &e.sorter)
	}
}

// selectUpper lists the active terms that can reach a run of S whose level is not 0, and returns the runs of S among
// them. Each comes with its upper line's value at the centre, or else with its high end.
func (e *explorer) selectUpper(byLines bool) runs {
	t := &e.gathered
	weighted := slices.Index(e.subtracted, 0)
	reach := t.bands[weighted-1].low
	upper := scratch.Grown(e.upper, len(t.lines))
	count := 0
	for i := range t.lines { // Which terms those are is hard to predict, so this has no branch on it.
		line := &t.lines[i]
		value := line.High
		if byLines {
			value = line.Value + line.Above
		}
		upper[count] = item{value, i}
		count += 1 - kernel.Bit(line.High < reach)
	}
	e.upper = upper[:count]
	e.upperEnds = append(e.upperEnds[:0], t.ends[:weighted]...)
	e.upperEnds = append(e.upperEnds, count)
	return runs{e.upperEnds, e.subtracted[:weighted+1]}
}

// fitCorners computes S at every corner, and fits the plane to those values.
func (e *explorer) fitCorners(part runs) {
	n := len(e.cell.Centre)
	corners := 1 << n
	e.startCorners()
	e.gathered.additions += corners
	e.cornerValues = scratch.Grown(e.cornerValues, corners)
	for turn := range corners {
		if e.watch.Spend(len(e.upper) * (n + rankingWork)) {
			return
		}
		corner := e.visitCorner(turn)
		e.cornerValues[corner] = e.sumOfHeights(part)
	}
	e.fitConcave()
}

// fitConcave takes the concave plane's slope from the corners' values by least squares, and lifts it until it is over
// them all.
func (e *explorer) fitConcave() {
	corners := float64(len(e.cornerValues))
	for axis, half := range e.cell.Half {
		rise := 0.0
		for corner, value := range e.cornerValues {
			rise += value * side(corner, axis)
		}
		e.concave.slope[axis] = 0
		if half > 0 {
			e.concave.slope[axis] = rise / half / corners
		}
	}
	e.concave.value = math.Inf(-1)
	for corner, value := range e.cornerValues {
		e.concave.value = max(e.concave.value, value-e.riseToCorner(e.concave.slope, corner))
	}
}

// riseToCorner is what a slope gains from the cell's centre to a corner.
func (e *explorer) riseToCorner(slope []float64, corner int) (rise float64) {
	for axis, centre := range e.cell.Centre {
		rise += slope[axis] * (e.cell.end(axis, corner) - centre)
	}
	return rise
}

// side is 1 if a corner is at the high end of an axis, and −1 if it is at the low end.
func side(corner, axis int) float64 { return float64(2*(corner>>axis&1) - 1) }

// startCorners sets each upper line's height at the lowest corner, and its rise along each axis.
func (e *explorer) startCorners() {
	n := len(e.cell.Centre)
	count := len(e.upper)
	e.heights = scratch.Grown(e.heights, count)
	e.rises = scratch.Grown(e.rises, n*count)
	for i, it := range e.upper {
		e.heights[i] = it.value
	}
	for axis, centre := range e.cell.Centre {
		toLow := e.cell.low[axis] - centre
		across := e.cell.high[axis] - e.cell.low[axis]
		rises := e.rises[axis*count:][:count]
		for i, it := range e.upper {
			slope := e.gathered.slopes[it.row*n+axis]
			e.heights[i] += slope * toLow
			rises[i] = slope * across
		}
	}
}

// visitCorner moves the heights to the next corner in Gray's order, which differs from the last along one axis.
func (e *explorer) visitCorner(turn int) (corner int) {
	corner = turn ^ turn>>1
	if e.creased { // Across a crease a line is far above its term, which is convex itself.
		e.cell.corner(corner, e.corner)
		for i, it := range e.upper {
			e.norms.Values(e.corner, e.gathered.rows[it.row], e.heights[i:i+1])
		}
	} else if turn > 0 {
		axis := bits.TrailingZeros(uint(turn))
		count := len(e.upper)
		floats.AddScaled(e.heights, side(corner, axis), e.rises[axis*count:][:count])
	}
	return corner
}

// sumOfHeights is at least the ordered sum of the heights, for levels that only fall and end at 0.
func (e *explorer) sumOfHeights(part runs) float64 {
	// The sum of the k largest is at most k·t + Σ max(0, height − t) for any t, and equal to it where k are above t.
	if part.steps() == 1 {
		k := part.ends[0]
		level := part.levels[0]
		miss := len(e.heights) / missDivisor
		if t, found := e.findThreshold(e.heights, k-miss, k+miss, &hint{}); found {
			e.concave.size += level * float64(len(e.heights)) * math.Abs(t.value)
			return level * (float64(k)*t.value + t.excess)
		}
	}
	sum, _ := part.sum(e.itemsOf(e.heights), &e.sorter)
	return sum
}

// lowestCorner is the least of a cut less S, which is concave and so least at a corner. It ignores the constraints,
// but loses nothing to the plane over S.
func (e *explorer) lowestCorner(cut *plane) float64 {
	if len(e.cornerValues) == 0 {
		return math.Inf(-1)
	}
	lowest := math.Inf(1)
	for corner, value := range e.cornerValues {
		lowest = min(lowest, cut.value+e.riseToCorner(cut.slope, corner)-value)
	}
	return lowest
}
