package market

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// box is a set of plans.
type box struct {
	place     geo.Box
	low, high float64
	// trend is the sign of the profit's slope in the quality, as the last bound saw it.
	trend int8
	// level is the bound at the anchor quality, and trial the plan that reaches it.
	level float64
	trial Plan
}

// explorer is one thread's bnb.Explorer for a profit function.
type explorer struct {
	*Profit
	cell  geo.Cell
	spans [blockRows]span
}

// Maximise proves the best plan by branch and bound. The answer's Solution is a Plan, or nil.
func (p *Profit) Maximise(ctx context.Context, run *core.Run) core.Answer {
	e := p.entrant
	root := box{place: p.ground.area.Bounds, low: e.MinQuality, high: e.MaxQuality, trend: 1}
	if e.qualityScale == 0 && e.operatingCost == 0 { // Quality is free, and never lowers sales.
		root.low = root.high
	}
	return bnb.Search(ctx, run, bnb.Problem[box, Plan]{
		Root:        root,
		NewExplorer: func() bnb.Explorer[box, Plan] { return &explorer{Profit: p} },
	})
}

// anchor chooses the quality at which a box's tangents are taken. Where the best quality is a limit of its range,
// a tangent there is exact, and the range never needs a split.
func (e *explorer) anchor(b *box) float64 {
	anchor := 0.5 * (b.low + b.high)
	if b.trend > 0 && b.high == e.entrant.MaxQuality {
		anchor = b.high
	} else if b.trend < 0 && b.low == e.entrant.MinQuality {
		anchor = b.low
	}
	return max(anchor, e.lowestAnchor(b.high))
}

// over bounds the allowed plans in a place, and reports whether there may be any.
func (e *explorer) over(place geo.Box, qualities [3]float64) (ceiling, bool) {
	e.cell.Reset(place)
	if e.ground.clip(&e.cell); e.cell.Empty() {
		return ceiling{}, false
	}
	return e.ceiling(&e.cell, qualities, &e.spans), true
}

func (e *explorer) Bound(b *box, _ float64) (bound, noise float64) {
	anchor := e.anchor(b)
	top, possible := e.over(b.place, [3]float64{b.low, anchor, b.high})
	if !possible {
		return math.Inf(-1), 0
	}
	b.level, b.trial, b.trend = top.value[atAnchor], Plan{top.at[atAnchor], anchor}, 1
	if top.value[atLow] > top.value[atHigh] {
		b.trend = -1
	}
	return max(top.value[atLow], top.value[atHigh]), top.noise
}

// Split halves the quality if that causes most of the bound's lead over the incumbent, and otherwise the place.
func (e *explorer) Split(b *box, bound, incumbent float64, parts []box) []box {
	size, least := b.place.Size(), 4*e.ground.area.Resolution
	canX, canY, canQuality := size.X > least, size.Y > least, b.high-b.low > 16*geo.Unit*b.high
	if canQuality && (bound-b.level > (bound-incumbent)/2 || (!canX && !canY && bound > b.level)) {
		lower, upper := *b, *b
		lower.high = 0.5 * (b.low + b.high)
		upper.low = lower.high
		return append(parts, lower, upper)
	}
	if !canX && !canY {
		return parts
	}
	// A side is halved unless it is under half the other, as the model measures distance.
	squareX, squareY, centre := e.axis.X*size.X*size.X, e.axis.Y*size.Y*size.Y, b.place.Centre()
	first := len(parts)
	parts = append(parts, *b)
	if canX && (2*squareX >= squareY || !canY) {
		parts = append(parts, *b)
		parts[first].place.High.X, parts[first+1].place.Low.X = centre.X, centre.X
	}
	if canY && (2*squareY >= squareX || !canX) {
		for k, part := range parts[first:] {
			parts[first+k].place.High.Y, part.place.Low.Y = centre.Y, centre.Y
			parts = append(parts, part)
		}
	}
	return parts
}

func (e *explorer) Try(b *box) (bnb.Candidate[Plan], bool) {
	best, found := e.candidate(b.trial)
	// With no forbidden circle, a demand point is a spike that no nearby trial comes close to.
	e.circles.Search(b.place, func(i int) bool {
		if e.floorSquared[i] == 0 && e.stake[i] > 0 {
			if on, allowed := e.candidate(Plan{e.place(i), b.trial.Quality}); allowed && (!found || on.Value > best.Value) {
				best, found = on, true
			}
		}
		return e.floorSquared[i] == 0 && e.stake[i] == 0
	})
	return best, found
}

// candidate moves a plan onto allowed ground and evaluates it.
func (p *Profit) candidate(plan Plan) (bnb.Candidate[Plan], bool) {
	var allowed bool
	if plan.At, allowed = p.ground.Repair(plan.At); !allowed {
		return bnb.Candidate[Plan]{}, false
	}
	a := p.At(plan)
	profit := a.Profit()
	return bnb.Candidate[Plan]{Solution: plan, Value: profit, Parts: a.Sales + a.Site + a.Design}, !math.IsNaN(profit) && !math.IsInf(profit, 0)
}

const (
	polishSteps = 24
	// polishRadius is the first trust region, as a fraction of the region or of the quality. A gap of 1e-6 leaves a
	// smooth optimum uncertain by about its square root.
	polishRadius = 1e-3
)

// Polish climbs by trust regions, in place and quality by turns. The bound over a small box is the local model, and
// already knows the rims and borders nearby.
func (e *explorer) Polish(ctx context.Context, best bnb.Candidate[Plan]) (bnb.Candidate[Plan], int64) {
	bounds := e.ground.area.Bounds
	reach, change := polishRadius*bounds.Size().Magnitude(), polishRadius*best.Solution.Quality
	var evaluations int64
	// step reports whether the model promises a gain, and scales the radius by whether the gain was real.
	step := func(place geo.Box, low, high float64, radius *float64) bool {
		qualities := [3]float64{low, best.Solution.Quality, high}
		top, possible := e.over(place, qualities)
		k := atHigh
		if top.value[atLow] > top.value[atHigh] {
			k = atLow
		}
		if evaluations++; !possible || !(top.value[k]-2*top.noise > best.Value) {
			return false
		}
		evaluations++
		if next, allowed := e.candidate(Plan{top.at[k], qualities[k]}); allowed && next.Value > best.Value {
			best = next
		} else {
			*radius /= 4
		}
		return true
	}
	for range polishSteps {
		plan := best.Solution
		near := geo.BoxAt(plan.At).Grow(geo.Point{X: reach, Y: reach})
		promising := step(geo.Box{Low: bounds.Clamp(near.Low), High: bounds.Clamp(near.High)}, plan.Quality, plan.Quality, &reach)
		if low, high := max(plan.Quality-change, e.entrant.MinQuality), min(plan.Quality+change, e.entrant.MaxQuality); low < high {
			promising = step(geo.BoxAt(best.Solution.At), low, high, &change) || promising
		}
		if !promising || ctx.Err() != nil {
			break
		}
	}
	return best, evaluations
}
