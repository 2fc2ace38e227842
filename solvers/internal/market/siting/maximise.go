package siting

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Maximise proves the best plan by branch and bound, starting from any allowed guesses. The answer's Solution is a
// plane.Plan, or nil.
func (p *Profit) Maximise(ctx context.Context, run *core.Run, guesses ...plane.Plan) core.Answer {
	bounder := p.forBounds(run.Pool)
	problem := bnb.Problem[box, plane.Plan]{
		Root:     p.root(),
		BoxBytes: farFieldBytes,
		NewExplorer: func() bnb.Explorer[box, plane.Plan] {
			return &explorer{Profit: p, bounder: bounder, done: ctx.Done()}
		},
	}
	for _, guess := range guesses {
		top, _ := p.Climb(ctx, guess)
		if problem.Start == nil || top.Value > problem.Start.Value {
			problem.Start = &top
		}
	}
	return bnb.Search(ctx, run, problem)
}

// root is the box of all the plans that may be best.
func (p *Profit) root() box {
	root := box{Box: p.feasible.Whole(), trend: 1}
	if p.entrant.FreeQuality() { // It never lowers sales.
		root.Low = root.High
	}
	return root
}

// forBounds returns an explorer's bounder, for the profit as it is.
func (p *Profit) forBounds(pool *parallel.Pool) *Profit {
	if hasFarFields(p.Spec) {
		return p.sortedByPlace(pool)
	}
	return p
}

// box is a plane.Box with the notes of its last bound.
type box struct {
	plane.Box
	// trend is the sign of the profit's slope in the quality, as the last bound saw it.
	trend int8
	// anchorBound is the bound at the anchor quality, and trial the plan that reaches it.
	anchorBound float64
	trial       plane.Plan
	// farField is inherited, or nil, and splitsLeft is how many more splits it is good for.
	farField   *farField
	splitsLeft int8
	// nearby is inherited too.
	nearby plane.Nearby
}

// explorer is one thread's bnb.Explorer for a profit.
type explorer struct {
	*Profit
	// bounder is the profit sorted by place if its boxes have far fields, and otherwise the profit itself.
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

// qualities returns the three at which a box is bounded. Where the best quality is a limit of the entrant's range,
// an anchor there makes the tangents exact, and the range never needs a split.
func (e *explorer) qualities(b *box) [3]float64 {
	anchor := 0.5 * (b.Low + b.High)
	if b.trend > 0 && b.High == e.entrant.MaxQuality {
		anchor = b.High
	} else if b.trend < 0 && b.Low == e.entrant.MinQuality {
		anchor = b.Low
	}
	return [3]float64{b.Low, max(anchor, e.lowestAnchor(b.High)), b.High}
}

// Bound implements bnb.Explorer with the maximum of boundBox over the allowed part of the box.
func (e *explorer) Bound(b *box, _ float64) (bound, noise float64) {
	if e.ended() {
		return math.Inf(1), 0
	}
	if !e.feasible.ClipNear(b.Place, &b.nearby, &e.cell) {
		return math.Inf(-1), 0
	}
	if e.suitsTaylor(b, 1) && e.withinReach(e.cell.Half) {
		return e.boundByTaylor(b)
	}
	qualities := e.qualities(b)
	above := e.bounder.boundBox(&e.cell, qualities, b.farField, &e.memory)
	highest := above.maximise(&e.cell, e.Axis)
	return b.note(&highest, above.curvature, qualities, &e.cell), highest.noise
}

// note keeps what a bound has shown about the box, and returns its highest value.
func (b *box) note(highest *maxima, curvature float64, qualities [3]float64, cell *geo.Cell) float64 {
	bound, peak := highest.peak(qualities, curvature)
	b.anchorBound = highest.value[atAnchor]
	b.trial = plane.Plan{At: b.Place.Clamp(cell.Centre.Add(highest.at[atAnchor])), Quality: qualities[atAnchor]}
	b.trend = int8(highest.top() - atAnchor)
	if b.Low < peak && peak < b.High {
		b.trend = 0
	}
	return bound
}

// qualityShare is the share of a bound's lead that the quality must cause, to be split. Each half repeats the splits of
// the place, so that is well over a half.
const qualityShare = 0.75

// Split halves the quality if that causes most of the bound's lead over the incumbent, and otherwise the place.
func (e *explorer) Split(b *box, bound, incumbent float64, parts []box) []box {
	heir := box{trend: b.trend, farField: b.farField, splitsLeft: max(b.splitsLeft-1, 0), nearby: b.nearby}
	if b.splitsLeft == 0 && e.bounder != e.Profit && !e.suitsTaylor(b, 0.5) && !e.ended() {
		e.cell.Reset(b.Place)
		heir.farField = e.bounder.newFarField(&e.cell, e.qualities(b), atAnchor+int(b.trend), &e.memory)
		heir.splitsLeft = farFieldSplits - 1
	}
	if !heir.nearby.Known() {
		heir.nearby = e.NearbyOf(b.Place)
	}
	byQuality := bound-b.anchorBound > qualityShare*(bound-incumbent)
	var room [4]plane.Box
	for _, part := range e.feasible.Split(b.Box, byQuality, room[:0]) {
		heir.Box = part
		parts = append(parts, heir)
	}
	return parts
}

// Try evaluates the box's trial plan. A demand row with no forbidden circle is a spike of the profit that no nearby
// trial comes close to, so if the first row with a weight or a circle in the box is such a row, it is tried too.
func (e *explorer) Try(b *box) (plane.Candidate, bool) {
	if e.ended() {
		return plane.Candidate{}, false
	}
	best, found := e.candidate(b.trial)
	e.Circles.Search(b.Place, func(row int) bool {
		if e.FloorSquared[row] > 0 {
			return false
		}
		if e.Weight[row] == 0 {
			return true
		}
		spike, allowed := e.candidate(plane.Plan{At: e.Place(row), Quality: b.trial.Quality})
		if allowed && (!found || spike.Value > best.Value) {
			best = spike
			found = true
		}
		return false
	})
	return best, found
}

// candidate moves a plan to an allowed place and evaluates it.
func (e *explorer) candidate(plan plane.Plan) (plane.Candidate, bool) {
	at, allowed := e.feasible.Repair(plan.At)
	if !allowed {
		return plane.Candidate{}, false
	}
	plan.At = at
	c := e.At(plan).Candidate(plan)
	return c, rounding.IsFinite(c.Value)
}

// Polish implements bnb.Polisher.
func (e *explorer) Polish(ctx context.Context, start plane.Candidate) (plane.Candidate, int64) {
	best, evaluations := e.Climb(ctx, start.Solution)
	return best, int64(evaluations)
}
