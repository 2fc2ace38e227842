package siting

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// box is a Box with the notes of its last bound.
type box struct {
	plane.Box
	// trend is the sign of the profit's slope in the quality, as the last bound saw it.
	trend int8
	// level is the bound at the anchor quality, and trial the plan that reaches it.
	level float64
	trial plane.Plan
	// farField is inherited, or nil, and splits is how many more it is good for.
	farField *farField
	splits   int8
}

// explorer is one thread's bnb.Explorer for a profit function.
type explorer struct {
	*Profit
	// bounder is the profit by place if its rows are folded, and otherwise the profit itself.
	bounder *Profit
	cell    geo.Cell
	memory  scratch
	// done is closed when the search's context ends.
	done <-chan struct{}
}

// ended reports whether the search's context has ended. One box of a large market takes long, so the steps that are
// left of it then do no work, and its parts keep its bound.
func (e *explorer) ended() bool {
	select {
	case <-e.done:
		return true
	default:
		return false
	}
}

// forBounds returns an explorer's bounder, for the profit as it now is.
func (p *Profit) forBounds() *Profit {
	if len(p.X) >= farFieldFrom {
		return p.byPlace()
	}
	return p
}

// Maximise proves the best plan by branch and bound, starting from any allowed guesses. The answer's Solution is a Plan, or nil.
func (p *Profit) Maximise(ctx context.Context, run *core.Run, guesses ...plane.Plan) core.Answer {
	e := p.entrant
	root := box{Box: p.feasible.Whole(), trend: 1}
	if e.QualityScale == 0 && e.OperatingCost == 0 { // Quality is free, and never lowers sales.
		root.Low = root.High
	}
	bounder := p.forBounds()
	problem := bnb.Problem[box, plane.Plan]{
		Root:        root,
		BoxBytes:    farFieldBytes,
		NewExplorer: func() bnb.Explorer[box, plane.Plan] { return &explorer{Profit: p, bounder: bounder, done: ctx.Done()} },
	}
	for _, guess := range guesses {
		if top, _ := p.Climb(ctx, guess); problem.Start == nil || top.Value > problem.Start.Value {
			problem.Start = &top
		}
	}
	return bnb.Search(ctx, run, problem)
}

// anchor chooses the quality at which a box's tangents are taken. Where the best quality is a limit of its range,
// a tangent there is exact, and the range never needs a split.
func (e *explorer) anchor(b *box) float64 {
	anchor := 0.5 * (b.Low + b.High)
	if b.trend > 0 && b.High == e.entrant.MaxQuality {
		anchor = b.High
	} else if b.trend < 0 && b.Low == e.entrant.MinQuality {
		anchor = b.Low
	}
	return max(anchor, e.lowestAnchor(b.High))
}

func (e *explorer) Bound(b *box, _ float64) (bound, noise float64) {
	if e.ended() {
		return math.Inf(1), 0
	}
	if !e.feasible.Clip(b.Place, &e.cell) {
		return math.Inf(-1), 0
	}
	anchor := e.anchor(b)
	above := e.bounder.ceiling(&e.cell, [3]float64{b.Low, anchor, b.High}, b.farField, &e.memory)
	top := above.peak(&e.cell, e.Axis)
	b.level, b.trial, b.trend = top.value[atAnchor], plane.Plan{b.Place.Clamp(e.cell.Centre.Add(top.at[atAnchor])), anchor}, int8(top.top()-atAnchor)
	return max(top.value[atLow], top.value[atHigh]), top.noise
}

// Split halves the quality if that causes most of the bound's lead over the incumbent, and otherwise the place.
func (e *explorer) Split(b *box, bound, incumbent float64, parts []box) []box {
	inherited, splits := b.farField, b.splits
	if splits == 0 && e.bounder != e.Profit && !e.ended() {
		e.cell.Reset(b.Place)
		inherited, splits = e.bounder.farField(&e.cell, [3]float64{b.Low, e.anchor(b), b.High}, atAnchor+int(b.trend), &e.memory), farFieldSplits
	}
	var room [4]plane.Box
	for _, part := range e.feasible.Split(b.Box, bound-b.level > (bound-incumbent)/2, room[:0]) {
		parts = append(parts, box{Box: part, trend: b.trend, farField: inherited, splits: max(splits-1, 0)})
	}
	return parts
}

func (e *explorer) Try(b *box) (plane.Candidate, bool) {
	if e.ended() {
		return plane.Candidate{}, false
	}
	best, found := e.candidate(b.trial)
	// With no forbidden circle, a demand point is a spike that no nearby trial comes close to.
	e.Circles.Search(b.Place, func(i int) bool {
		if e.FloorSquared[i] == 0 && e.Weight[i] > 0 {
			if on, allowed := e.candidate(plane.Plan{e.Place(i), b.trial.Quality}); allowed && (!found || on.Value > best.Value) {
				best, found = on, true
			}
		}
		return e.FloorSquared[i] == 0 && e.Weight[i] == 0
	})
	return best, found
}

// Polish implements bnb.Polisher.
func (e *explorer) Polish(ctx context.Context, start plane.Candidate) (plane.Candidate, int64) {
	best, evaluations := e.Climb(ctx, start.Solution)
	return best, int64(evaluations)
}

// candidate moves a plan onto allowed ground and evaluates it.
func (p *Profit) candidate(plan plane.Plan) (plane.Candidate, bool) {
	var allowed bool
	if plan.At, allowed = p.feasible.Repair(plan.At); !allowed {
		return plane.Candidate{}, false
	}
	c := p.At(plan).Candidate(plan)
	return c, !math.IsNaN(c.Value) && !math.IsInf(c.Value, 0)
}

// Climb rises from an allowed plan to a local optimum of the profit, or as far as it gets before ctx ends.
func (p *Profit) Climb(ctx context.Context, plan plane.Plan) (plane.Candidate, int) {
	return localsearch.Climb(ctx, p.feasible, p.At, plan)
}

// Evolve searches for the profit's local optima with UEGO, and returns them best first.
func (p *Profit) Evolve(
	ctx context.Context, run *core.Run, settings uego.Settings, local localsearch.Weiszfeld,
) (optima []plane.Candidate, evaluations int64) {
	return localsearch.Evolve(ctx, run, p.feasible, p.At, settings, local)
}
