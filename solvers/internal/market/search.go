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
	cell   geo.Cell
	memory scratch
}

// Maximise proves the best plan by branch and bound, starting from any allowed guesses. The answer's Solution is a Plan, or nil.
func (p *Profit) Maximise(ctx context.Context, run *core.Run, guesses ...Plan) core.Answer {
	e := p.entrant
	root := box{place: p.ground.area.Bounds, low: e.MinQuality, high: e.MaxQuality, trend: 1}
	if e.qualityScale == 0 && e.operatingCost == 0 { // Quality is free, and never lowers sales.
		root.low = root.high
	}
	problem := bnb.Problem[box, Plan]{Root: root, NewExplorer: func() bnb.Explorer[box, Plan] { return &explorer{Profit: p} }}
	for _, guess := range guesses {
		if top, _ := p.Climb(guess); problem.Start == nil || top.Value > problem.Start.Value {
			problem.Start = &top
		}
	}
	return bnb.Search(ctx, run, problem)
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

func (e *explorer) Bound(b *box, _ float64) (bound, noise float64) {
	e.cell.Reset(b.place)
	if e.ground.clip(&e.cell); e.cell.Empty() {
		return math.Inf(-1), 0
	}
	anchor := e.anchor(b)
	ceiling := e.ceiling(&e.cell, [3]float64{b.low, anchor, b.high}, &e.memory)
	top := ceiling.peak(&e.cell, e.axis)
	b.level, b.trial, b.trend = top.value[atAnchor], Plan{b.place.Clamp(e.cell.Centre.Add(top.at[atAnchor])), anchor}, int8(top.top()-atAnchor)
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

func (e *explorer) Try(b *box) (Candidate, bool) {
	best, found := e.candidate(b.trial)
	// With no forbidden circle, a demand point is a spike that no nearby trial comes close to.
	e.circles.Search(b.place, func(i int) bool {
		if e.floorSquared[i] == 0 && e.weight[i] > 0 {
			if on, allowed := e.candidate(Plan{e.place(i), b.trial.Quality}); allowed && (!found || on.Value > best.Value) {
				best, found = on, true
			}
		}
		return e.floorSquared[i] == 0 && e.weight[i] == 0
	})
	return best, found
}

// Polish implements bnb.Polisher.
func (e *explorer) Polish(_ context.Context, start Candidate) (Candidate, int64) {
	best, evaluations := e.Climb(start.Solution)
	return best, int64(evaluations)
}
