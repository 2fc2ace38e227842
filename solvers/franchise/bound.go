package franchise

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/pareto"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// The bound has columnsPerMargin/margin columns, so that their steps add little to what the margin leaves.
	columnsPerMargin = 8
	// columnBlocks is how many ranges of columns the threads share. Each looks at every box.
	columnBlocks = 4
	// mostColumns caps its time and memory at the finest margins.
	mostColumns = 1 << 20
	// roundingSteps is more than the roundings in one area or one height: a few differences and a product or quotient.
	roundingSteps = 8
	// largestBound stands for an infinite bound in a reported box. JSON has no infinity, and merging takes differences.
	largestBound = math.MaxFloat64 / 4
)

// bound is at least the hypervolume of the true front from a reference r. It cuts the first objective into columns at
// x₀ < x₁ < …, from a margin left of the archive to the ideal value, and returns
//
//	(x₀ − r₀)·(ideal₁ − r₁) + Σ (xₖ₊₁ − xₖ)·(hₖ − r₁),
//
// where hₖ is at least the second objective of any plan whose first is xₖ or more. This is the sum of the thesis's
// algorithm 1 over a staircase that lies above the front. It is raised by one rounding for each column.
func (e *encloser) bound(reference pareto.Values, margin float64) float64 {
	if math.IsInf(e.ideal[0]+e.ideal[1], 1) {
		return math.Inf(1)
	}
	left := max(reference[0], e.archive[0].Values[0]-e.extent()[0]*margin)
	widthBefore := min(left, max(e.ideal[0], reference[0])) - reference[0]
	area := widthBefore * max(e.ideal[1]-reference[1], 0)
	if left >= e.ideal[0] {
		return area * (1 + roundingSteps*rounding.Unit)
	}
	c := columns{left: left, right: e.ideal[0], count: columnCount(margin)}
	c.width = (c.right - c.left) / float64(c.count)
	for column, height := range e.heights(c, reference[1]) {
		area += (c.edge(column+1) - c.edge(column)) * (height - reference[1])
	}
	return area * (1 + float64(c.count+roundingSteps)*rounding.Unit)
}

func columnCount(margin float64) int { return int(min(columnsPerMargin/margin, mostColumns)) }

// columns divides a range of the first objective evenly.
type columns struct {
	left, right, width float64
	count              int
}

// edge is the left edge of a column, or for the count, the right edge of the last.
func (c columns) edge(column int) float64 {
	if column == c.count {
		return c.right
	}
	return c.left + c.width*float64(column)
}

// lastReached is at least the last column whose left edge is at most x. It is −1 for an x far to the left.
func (c columns) lastReached(x float64) int {
	position := (x - c.left) / (c.right - c.left) * float64(c.count)
	return int(min(max(position+1, -1), float64(c.count-1)))
}

// heights returns, for each column, the greatest second objective of any box or of any plan met, at or beyond the
// column's left edge. None is below the floor.
func (e *encloser) heights(c columns, floor float64) []float64 {
	heights := slices.Repeat([]float64{floor}, c.count)
	for _, f := range [2]front{e.archive, e.thinned} {
		for column := range heights {
			for len(f) > 0 && f[0].Values[0] < c.edge(column) {
				f = f[1:]
			}
			if len(f) > 0 {
				heights[column] = max(heights[column], f[0].Values[1])
			}
		}
	}
	e.run.Pool.Blocks(c.count, c.count/columnBlocks+1, func(_, from, to int) {
		for k := range e.images {
			e.raiseHeights(&e.images[k], c, from, heights[:to])
		}
	})
	return heights
}

// raiseHeights lifts the heights from a column on to those of a box. Heights rise to the left, so it is done at the first
// column that is above its ideal corner.
func (e *encloser) raiseHeights(im *image, c columns, from int, heights []float64) {
	top := min(im.Ideal[1], e.ideal[1])
	last := len(heights) - 1
	if im.Ideal[0] < c.edge(from) || heights[last] >= top {
		return
	}
	last = min(c.lastReached(im.Ideal[0]), last)
	roof := im.roof(max(math.Abs(c.left), math.Abs(c.right)))
	for column := last; column >= from && heights[column] < top; column-- {
		x := c.edge(column)
		height := top
		for _, l := range roof {
			if limit := l.intercept - l.fall*x; limit < height {
				height = limit
			}
		}
		if height > heights[column] && x <= im.Ideal[0] {
			heights[column] = height
		}
	}
}

// boxes returns the enclosure as a solution reports it, merged to at most that many boxes.
func (e *encloser) boxes(limit int) (boxes []Box) {
	if limit == 0 {
		return nil
	}
	// A hull's axes are the place's two, the quality, and the bounds on the two objectives.
	const quality, bounds = 2, 3
	hulls := make([]bnb.Hull, len(e.images))
	for k, im := range e.images {
		low, high := e.feasible.Extent(im.Box.Place)
		demand := min(im.Ideal[chainDemand], largestBound)
		profit := min(im.Ideal[franchiseeProfit], largestBound)
		hulls[k] = bnb.Hull{
			Low:  []float64{low.X, low.Y, im.Box.Low, demand, profit},
			High: []float64{high.X, high.Y, im.Box.High, demand, profit},
		}
	}
	for _, h := range bnb.Merge(hulls, limit) {
		boxes = append(boxes, Box{
			Location: [2][]float64{h.Low[:quality], h.High[:quality]},
			Quality:  [2]float64{h.Low[quality], h.High[quality]},
			Bounds:   pareto.Values(h.High[bounds:]),
		})
	}
	return boxes
}
