package expansion

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
)

const (
	// closeness is the paper's ρ for joining boxes, in the middle of its range from 1 to 2.
	closeness = 1.5
	// boxesPerStart bounds the boxes that are kept for each start that was asked for, since each gets at least one.
	boxesPerStart = 4
)

// hybrid is the paper's section 5: a short interval search, and then the heuristic in the boxes that promise most.
func (c *chain) hybrid(ctx context.Context, run *core.Run) core.Answer {
	type survivor struct {
		box   intervalBox
		bound float64
	}
	var survivors []survivor
	problem := c.intervalProblem(nonconcTests)
	problem.MostNodes = int64(run.Options.Count("nodes"))
	problem.Survivor = func(b *intervalBox, bound float64) {
		if !c.stopped() {
			survivors = append(survivors, survivor{*b, bound})
		}
	}
	reserveRound(run, boxParts, problem.BoxBytes)
	short := bnb.Search(ctx, run.Silent(), problem)
	start, _ := short.Solution.(plan)
	best := c.newWorkspace().underBudget(start)

	// The paper does not define its index of promise. This one is the share of a box's range of profit that lies above
	// the best plan: near 0, the box survives only through the slack of its bound.
	var boxes []intervalBox
	for _, s := range survivors {
		promise := (s.bound - best.Value) / (s.bound - s.box.profit.low)
		if promise >= run.Options.Amount("promise") {
			boxes = append(boxes, s.box)
		}
	}
	boxes = c.join(c.join(boxes))
	boxes = boxes[:min(len(boxes), boxesPerStart*run.Options.Count("starts"))]

	answer := c.multistart(ctx, run, boxes, best)
	answer.Nodes = short.Nodes
	answer.Evaluations += short.Evaluations
	return answer
}

// join merges each box into the first earlier one that is close to it.
func (c *chain) join(boxes []intervalBox) (joined []intervalBox) {
	whole := c.wholeBox()
	for _, b := range boxes {
		if c.stopped() {
			return nil
		}
		k := slices.IndexFunc(joined, func(other intervalBox) bool { return b.closeTo(&other, &whole) })
		if k < 0 {
			joined = append(joined, b.clone())
			continue
		}
		joined[k].absorb(&b)
	}
	return joined
}

// closeTo reports whether two boxes agree on which facilities are open, and are near each other for their widths.
// Each variable is measured as a share of the whole box's range.
func (b *intervalBox) closeTo(other, whole *intervalBox) bool {
	for j, mine := range b.allowed {
		theirs := other.allowed[j]
		if mine.has(closed) != theirs.has(closed) || (mine == only(closed)) != (theirs == only(closed)) {
			return false
		}
	}
	var apart, widths float64
	for v, mine := range b.ranges {
		theirs := other.ranges[v]
		if scale := whole.ranges[v].width(); scale > 0 {
			apart += max(math.Abs(mine.low-theirs.low), math.Abs(mine.high-theirs.high)) / scale
			widths += (mine.width() + theirs.width()) / scale
		}
	}
	return apart < closeness*widths
}
