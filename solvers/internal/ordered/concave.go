package ordered

import (
	"math"
	"math/bits"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// mostCornerAxes is the dimension up to which the concave part is computed at a cell's corners.
const mostCornerAxes = 7

// boundConcave finds a plane over the part of the objective that is subtracted. That part is convex and rises with
// each term, so over the terms' upper lines it is largest at a corner.
func (e *explorer) boundConcave() {
	f, n, levels := &e.fold, len(e.cell.Centre), e.Objective.concave.levels
	e.concave.reset()
	e.corners = e.corners[:0]
	if !e.isOrdered() || levels[0] == 0 {
		return
	}
	// Only terms that can reach a run with a level matter.
	runs := slices.Index(levels, 0)
	upper, count, size, reach := resized(e.upper, len(f.lines)), 0, 0.0, f.bands[runs-1].low
	for i := range f.lines { // Which terms those are is hard to predict, so this has no branch on it.
		line := &f.lines[i]
		if upper[count] = (item{line.Value + line.Above, i}); n > mostCornerAxes {
			upper[count].value = line.High
		}
		count += 1 - kernel.Bit(line.High < reach)
	}
	e.upper = upper[:count]
	for _, it := range e.upper {
		size += f.lines[it.row].Size
	}
	e.concaveEnds = append(append(e.concaveEnds[:0], f.ends[:runs]...), len(e.upper))
	part := steps{e.concaveEnds, levels[:runs+1]}
	if e.concave.size = 2 * levels[0] * size; n > mostCornerAxes {
		e.concave.value, _ = part.sum(e.upper)
		return
	}

	e.startCorners()
	e.summed += 1 << n
	e.corners = slices.Grow(e.corners, 1<<n)[:1<<n]
	for turn := range 1 << n {
		if e.watch.Spend(len(e.upper) * (n + rankingWork)) {
			return
		}
		corner := e.visitCorner(turn)
		value := e.sumOfHeights(part)
		e.corners[corner] = value
		for axis, half := range e.cell.Half {
			if half > 0 {
				e.concave.slope[axis] += value * float64(corner>>axis&1*2-1) / half / float64(int(1)<<n)
			}
		}
	}
	e.concave.value = math.Inf(-1)
	for corner, value := range e.corners {
		e.concave.value = max(e.concave.value, value-cutting.Dot(e.concave.slope, e.cornerOffset(corner)))
	}
}

// startCorners sets each upper line's height at the lowest corner, and its rise along each axis.
func (e *explorer) startCorners() {
	n, count := len(e.cell.Centre), len(e.upper)
	e.heights, e.rises = resized(e.heights, count), resized(e.rises, n*count)
	for i, it := range e.upper {
		e.heights[i] = it.value
	}
	for axis, centre := range e.cell.Centre {
		down, across, rises := e.cell.low[axis]-centre, e.cell.high[axis]-e.cell.low[axis], e.rises[axis*count:][:count]
		for i, it := range e.upper {
			slope := e.fold.slopes[it.row*n+axis]
			e.heights[i], rises[i] = e.heights[i]+slope*down, slope*across
		}
	}
}

// visitCorner moves the heights to the next corner in Gray's order, which differs from the last along one axis.
func (e *explorer) visitCorner(turn int) (corner int) {
	corner = turn ^ turn>>1
	if e.creased { // Across a crease, a line is far above its term.
		e.cornerOffset(corner)
		for i, it := range e.upper {
			e.norms.Values(e.corner, e.fold.rows[it.row], e.heights[i:i+1])
		}
	} else if turn > 0 {
		axis := bits.TrailingZeros(uint(turn))
		floats.AddScaled(e.heights, float64(corner>>axis&1*2-1), e.rises[axis*len(e.upper):][:len(e.upper)])
	}
	return corner
}

// sumOfHeights is at least the ordered sum of the heights, for levels that only fall and end at 0.
func (e *explorer) sumOfHeights(part steps) float64 {
	// The sum of the k largest is at most k·t + Σ max(0, height − t) for any t, and equal to it where k are above t.
	if k, miss := part.ends[0], len(e.heights)/looseShare; len(part.levels) == 2 {
		if t, found := e.find(e.heights, k-miss, k+miss); found {
			e.concave.size += part.levels[0] * float64(len(e.heights)) * math.Abs(t.value)
			return part.levels[0] * (float64(k)*t.value + t.excess)
		}
	}
	sum, _ := part.sum(e.load(e.heights))
	return sum
}

// cornerOffset sets e.corner to a corner of the cell, and returns its offset from the centre.
func (e *explorer) cornerOffset(corner int) []float64 {
	for axis, centre := range e.cell.Centre {
		if e.corner[axis] = e.cell.high[axis]; corner>>axis&1 == 0 {
			e.corner[axis] = e.cell.low[axis]
		}
		e.slope[axis] = e.corner[axis] - centre
	}
	return e.slope
}

// lowestCorner is the least of a cut less the concave part. It ignores the constraints, but loses nothing to the plane
// over that part.
func (e *explorer) lowestCorner(cut *plane) float64 {
	if len(e.corners) == 0 {
		return math.Inf(-1)
	}
	lowest := math.Inf(1)
	for corner, value := range e.corners {
		lowest = min(lowest, cut.at(e.cornerOffset(corner))-value)
	}
	return lowest
}
