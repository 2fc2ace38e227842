package selection

import (
	"context"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// tangents bounds each row's gain by a linear function of the items that are added to a plan.
//
// Let h(u) be what a row gains from a further pull u. It is concave, and h(0) = 0. For any t ≥ 0, with the intercept
// c = h(t) − t·h′(t) of the tangent at t, and for x in {0, 1},
//
//	h(Σ aⱼ·xⱼ) ≤ c + Σ bⱼ·xⱼ,   where bⱼ = h′(t)·aⱼ if aⱼ ≤ t, and h(aⱼ) − c otherwise.
//
// If no chosen aⱼ exceeds t, that is the tangent. If one does, its bⱼ + c is its own gain, and each of the others then
// adds at most h(t + aⱼ) − h(t) ≤ bⱼ. With t = 0 the bound is the sum of the single gains.
type tangents struct {
	*Problem
	pool *parallel.Pool
	// pull is that of the plan, and total is 1 + pull. Then h(u) = stake·u/(total + u), besides any elastic part.
	pull, total, stake []float64
	// point is t, slope is h′(t), and intercept is c.
	point, slope, intercept []float64
	// covered is Σ xⱼ·min(aⱼ, t), and below the part of it with aⱼ ≤ t.
	covered, below []float64
	// blockSums has, for each block of rows, the sum of its intercepts and then each item's Σ bⱼ.
	blockSums []float64
}

// tangentColumns is how many floats tangents holds for each row.
const tangentColumns = 8

func newTangents(p *Problem, pool *parallel.Pool) *tangents {
	column := func() []float64 { return make([]float64, p.rows()) }
	return &tangents{
		Problem: p, pool: pool,
		pull: column(), total: column(), stake: column(),
		point: column(), slope: column(), intercept: column(),
		covered: column(), below: column(),
	}
}

// setPlan makes the gains those of adding to a plan.
func (t *tangents) setPlan(plan Plan) {
	t.Pulls(plan, t.pull)
	t.refresh()
}

// refresh derives total and stake from pull.
func (t *tangents) refresh() {
	for row, pull := range t.pull {
		t.total[row] = 1 + pull
		t.stake[row] = t.Worth[row] * t.Rival[row] / (1 + pull)
	}
}

// price returns the sum of the intercepts, and writes the sum of the bⱼ of each of some items. If ctx ends first, the
// sums mean nothing.
func (t *tangents) price(ctx context.Context, items []int, prices []float64) (intercepts float64) {
	width := 1 + len(items)
	blocks := t.blocks()
	t.blockSums = scratch.Resized(t.blockSums, blocks*width)
	t.pool.Blocks(t.rows(), blockRows, func(_, from, to int) {
		if ctx.Err() == nil {
			sums := t.blockSums[from/blockRows*width:][:width]
			sums[0] = t.drawTangents(from, to)
			t.priceBlock(items, from, to, sums[1:])
		}
	})
	clear(prices)
	for block := range blocks {
		sums := t.blockSums[block*width:][:width]
		intercepts += sums[0]
		addTo(prices, sums[1:])
	}
	return intercepts
}

// drawTangents sets the slopes and intercepts of some rows, and returns the sum of the intercepts.
func (t *tangents) drawTangents(from, to int) (sum float64) {
	for row := from; row < to; row++ {
		point := t.point[row]
		inverse := 1 / (t.total[row] + point)
		share := point * inverse
		t.slope[row] = t.stake[row] * (t.total[row] * inverse) * inverse
		t.intercept[row] = t.stake[row] * share * share
		if t.Elastic != nil {
			gain, slope := t.Elastic.Majorant(row, t.pull[row], point)
			t.slope[row] += slope
			t.intercept[row] += gain - slope*point
		}
		sum += t.intercept[row]
	}
	return sum
}

// vectorEnd is the row up to which the kernels take a block.
func vectorEnd(from, to int) int { return from + kernel.Rows(to-from) }

func (t *tangents) priceBlock(items []int, from, to int, prices []float64) {
	columns := kernel.Columns{
		kernel.Point: t.point, kernel.Slope: t.slope, kernel.Intercept: t.intercept,
		kernel.Stake: t.stake, kernel.Total: t.total,
	}
	var scalars kernel.Scalars
	done := vectorEnd(from, to)
	if t.Elastic != nil {
		done = from
	}
	for k, item := range items {
		pulls := t.Items[item].Pull
		var sums kernel.Sums
		if done > from {
			columns[kernel.Pull] = pulls
			kernel.PriceItem.Run(&columns, &scalars, &sums, from, done)
		}
		sum := sums[0]
		for row := done; row < to; row++ {
			sum += t.rowPrice(row, pulls[row])
		}
		prices[k] = sum
	}
}

// rowPrice is the bⱼ of an item with that pull.
func (t *tangents) rowPrice(row int, pull float64) float64 {
	if pull <= t.point[row] {
		return t.slope[row] * pull
	}
	gain := t.stake[row] * (pull / (t.total[row] + pull))
	if t.Elastic != nil {
		extra, _ := t.Elastic.Majorant(row, t.pull[row], pull)
		gain += extra
	}
	return gain - t.intercept[row]
}

// The range of t/total. Below it a tangent differs from that at 0 by under 1e-14 of the stake, and above it from a
// constant by under 1e-8. Within it, a step that multiplies can still reach every useful t.
const (
	leastRatio = 1e-7
	mostRatio  = 1e8
)

func (t *tangents) setRatio(row int, ratio float64) {
	t.point[row] = t.total[row] * min(max(ratio, leastRatio), mostRatio)
}

// dualStep is the step in each row's intercept, as a share of that intercept, for a derivative of 1.
const dualStep = 0.5

// descend moves each row's t towards the one that gives the lowest bound for a fractional choice x of some items.
//
// That bound's derivative in c is g = 1 − Σ xⱼ·min(aⱼ/t, 1). The step is Newton's in c, held back by the proximal term
// Δc²/(2·dualStep·c). In the share q = t/(total + t), for which c = stake·q², it reads
//
//	Δq/q = −g / (2/dualStep + below/(t·(1 − q))).
//
// It returns Σ −g·Δc, the squared length of the step in the metric that it was taken in.
func (t *tangents) descend(items []int, x []float64) (length float64) {
	const mostShrinking = 0.25 // A step that would take q to 0 or to 1 goes only three quarters of the way.
	lengths := t.blockSums[:t.blocks()]
	t.pool.Blocks(t.rows(), blockRows, func(_, from, to int) {
		t.cover(items, x, from, to)
		sum := 0.0
		for row := from; row < to; row++ {
			point, total := t.point[row], t.total[row]
			excess := t.covered[row]/point - 1
			growth := excess * point * total / (2/dualStep*point*total + max(t.below[row], 0)*(total+point))
			growth = min(max(growth, mostShrinking-1), (1-mostShrinking)*total/point)
			t.setRatio(row, point*(1+growth)/(total-growth*point))
			sum += excess * t.intercept[row] * growth * (2 + growth)
		}
		lengths[from/blockRows] = sum
	})
	for _, sum := range lengths {
		length += sum
	}
	return length
}

func (t *tangents) blocks() int { return (t.rows() + blockRows - 1) / blockRows }

// cover sums covered and below for some rows.
func (t *tangents) cover(items []int, x []float64, from, to int) {
	clear(t.covered[from:to])
	clear(t.below[from:to])
	columns := kernel.Columns{kernel.Point: t.point, kernel.Covered: t.covered, kernel.CoveredBelow: t.below}
	var scalars kernel.Scalars
	var sums kernel.Sums
	done := vectorEnd(from, to)
	for k, item := range items {
		if x[k] == 0 {
			continue
		}
		pulls := t.Items[item].Pull
		if done > from {
			columns[kernel.Pull] = pulls
			scalars[kernel.Chosen] = x[k]
			kernel.CoverRows.Run(&columns, &scalars, &sums, from, done)
		}
		for row := done; row < to; row++ {
			t.covered[row] += x[k] * min(pulls[row], t.point[row])
			if pulls[row] <= t.point[row] {
				t.below[row] += x[k] * pulls[row]
			}
		}
	}
}
