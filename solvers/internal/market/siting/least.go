package siting

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// MaximiseLeast proves the plan at which the least of several profits is highest. They must differ only in their
// rivals. The start is the first incumbent, whose value may be above the least profit at its plan.
// It ends after mostNodes, unless that is 0.
func MaximiseLeast(
	ctx context.Context, run *core.Run, profits []*Profit, start plane.Candidate, mostNodes int64,
) core.Answer {
	return bnb.Search(ctx, run, bnb.Problem[leastBox, plane.Plan]{
		Root:      leastBox{box: profits[0].root(), lowest: len(profits) - 1},
		Start:     &start,
		MostNodes: mostNodes,
		NewExplorer: func() bnb.Explorer[leastBox, plane.Plan] {
			first := profits[0]
			return &leastExplorer{profits: profits, single: explorer{Profit: first, bounder: first, done: ctx.Done()}}
		},
	})
}

// leastBox is a box with the profit that had the lowest bound in its parent. That one often suffices to drop it.
type leastBox struct {
	box
	lowest int
}

type leastExplorer struct {
	profits []*Profit
	single  explorer
	bounds  []boxBound
}

// Bound uses that the least profit is at most any mixture of them. It mixes the lowest bound with the one that is
// lowest at that bound's peak, which keeps the error of the second order along a ridge where two profits meet.
func (e *leastExplorer) Bound(b *leastBox, enough float64) (bound, noise float64) {
	cell := &e.single.cell
	if !e.single.feasible.Clip(b.Place, cell) {
		return math.Inf(-1), 0
	}
	axis := e.single.Axis
	qualities := e.single.qualities(&b.box)
	e.bounds = e.bounds[:0]
	var lowest boxBound
	var highest maxima
	first := b.lowest
	for step := range e.profits {
		if e.single.ended() {
			return math.Inf(1), 0
		}
		k := (first + step) % len(e.profits)
		above := e.profits[k].boundBox(cell, qualities, nil, &e.single.memory)
		e.bounds = append(e.bounds, above)
		if m := above.maximise(cell, axis); step == 0 || m.bound() < highest.bound() {
			lowest = above
			highest = m
			b.lowest = k
		}
		if highest.bound() <= enough {
			return highest.bound(), highest.noise
		}
	}
	mixed := mixture{base: lowest, kinks: []boxBound{e.wayDown(&lowest, &highest)}}
	mixed.tune(0, cell, axis)
	sum := mixed.sum()
	highest = sum.maximise(cell, axis)
	return b.note(&highest, 0, qualities, cell), highest.noise
}

// wayDown is the difference from a bound to the one that is lowest at its peak.
func (e *leastExplorer) wayDown(from *boxBound, peak *maxima) boxBound {
	top := peak.top()
	valueAtPeak := func(b *boxBound) float64 { return b.quadratics[top].At(peak.at[top], e.single.Axis) }
	to := from
	for k := range e.bounds {
		if valueAtPeak(&e.bounds[k]) < valueAtPeak(to) {
			to = &e.bounds[k]
		}
	}
	difference := boxBound{size: from.size + to.size, rounding: to.rounding}
	for k := range difference.quadratics {
		difference.quadratics[k] = to.quadratics[k].Plus(-1, from.quadratics[k])
	}
	return difference
}

func (e *leastExplorer) Split(b *leastBox, bound, incumbent float64, parts []leastBox) []leastBox {
	var room [4]box
	for _, part := range e.single.Split(&b.box, bound, incumbent, room[:0]) {
		parts = append(parts, leastBox{box: part, lowest: b.lowest})
	}
	return parts
}

func (e *leastExplorer) Try(b *leastBox) (plane.Candidate, bool) {
	e.single.Profit = e.profits[b.lowest]
	e.single.bounder = e.single.Profit
	least, found := e.single.Try(&b.box)
	for _, p := range e.profits {
		if !found || e.single.ended() {
			return least, false
		}
		if other := p.At(least.Solution).Candidate(least.Solution); other.Value < least.Value {
			least = other
		}
	}
	return least, true
}
