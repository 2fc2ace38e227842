package ordered

import (
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
)

// Problem is an objective of some terms, over a domain.
type Problem struct {
	*Objective
	Domain *Domain
	// Count is the number of terms, and NewTerms returns them for one thread.
	Count    int
	NewTerms func() Terms
	// LeastParts stands in for the sum of the sizes of the objective's parts where that is smaller.
	LeastParts float64
	// LongestTerm is the most steps in the expression of a term, or 0 if the terms are plain distances.
	LongestTerm int
}

// Candidate is a feasible point. As the engine maximises, its Value is the objective negated.
type Candidate = bnb.Candidate[[]float64]

// box is a node of the search.
type box struct {
	// numbers holds the low corner, the high corner and a trial point.
	numbers []float64
	// subtracted is the function that the objective subtracts at each corner, or NaN where that is not known. It is
	// empty unless the box has direct bounds that need it. Rough bounds have one such list after another, for each
	// smoothing.
	subtracted []float64
	// ceiling is the incumbent's objective when the box was made. Its bound cuts off the places that cannot beat that.
	ceiling float64
	// atCentre is about the objective at the centre, if the box has a rough bound.
	atCentre float64
	// enclosed is true once direct bounds are given up, for this box and its parts.
	enclosed bool
	// bands are those of the first steps of λ, and nearest is the least term, as the last bound found them.
	bands   [fewSteps]band
	nearest int
}

func newBox(low, high []float64) box {
	return box{numbers: slices.Concat(low, high, low), ceiling: math.Inf(1), bands: [fewSteps]band{unknownBand, unknownBand}}
}

func (b *box) vectors() (low, high, trial []float64) {
	n := len(b.numbers) / 3
	return b.numbers[:n], b.numbers[n : 2*n], b.numbers[2*n:]
}

func (b *box) isPoint() bool {
	low, high, _ := b.vectors()
	return slices.Equal(low, high)
}

const (
	// Above fewAxes dimensions the search's own trial points are too few to find a local optimum. It then starts from
	// one, which may take startStepsPerAxis steps for each axis.
	fewAxes           = 4
	startStepsPerAxis = 20
)

// Minimise proves the optimum by branch and bound. The answer's Solution is a []float64, or nil. The start is a good
// guess, and need not be feasible.
func (p *Problem) Minimise(ctx context.Context, run *core.Run, start []float64) core.Answer {
	watch := NewWatch(ctx)
	e := p.newExplorer(watch)
	// The first thread to ask takes over the explorer that has rated the start, with its memory.
	var taken atomic.Bool
	newExplorer := func() bnb.Explorer[box, []float64] {
		if taken.Swap(true) {
			return p.newExplorer(watch)
		}
		return e
	}
	root := newBox(p.Domain.Low, p.Domain.High)
	search := bnb.Problem[box, []float64]{
		Root:        root,
		BoxBytes:    NumberBytes * (len(root.numbers) + e.subtractedCorners()),
		Negated:     true,
		NewExplorer: newExplorer,
	}
	if first, feasible := e.candidate(slices.Clone(start)); feasible {
		if len(start) > fewAxes {
			first, _ = e.descend(ctx, first, widestRadius, startStepsPerAxis*len(start))
		}
		search.Start = &first
	}
	answer := bnb.Search(ctx, run, search)
	if answer.StoppedBy == core.StopConverged && watch.GaveUp() {
		answer.StoppedBy = core.Interrupted(ctx)
	}
	return answer
}

// Bound implements bnb.Explorer.
func (e *explorer) Bound(b *box, enough float64) (bound, noise float64) {
	found := e.lowerBound(b, -enough)
	if found.bound < -enough && !e.watch.GaveUp() && !b.isPoint() {
		e.shrink(b)
		if b.isPoint() { // No split will improve its bound.
			found = e.lowerBound(b, -enough)
		}
	}
	return -found.bound, found.noise
}

// Split halves a box, and halves the halves too if they would only be split again.
func (e *explorer) Split(b *box, bound, incumbent float64, parts []box) []box {
	if !e.isHopeless(b, bound, incumbent) {
		return e.halve(b, incumbent, parts)
	}
	var room [2]box
	for _, half := range e.halve(b, incumbent, room[:0]) {
		before := len(parts)
		parts = e.halve(&half, incumbent, parts)
		if len(parts) == before {
			parts = append(parts, half)
		}
	}
	return parts
}

// halve cuts the longest side in the middle, or at a crease. Between two neighbouring floats there is no location to
// report, so such a side splits into its two ends.
func (e *explorer) halve(b *box, incumbent float64, parts []box) []box {
	low, high, _ := b.vectors()
	axis := e.longestSide(low, high)
	if axis < 0 {
		return parts
	}
	lowerEnd := low[axis] + 0.5*(high[axis]-low[axis])
	if e.norms != nil {
		if crease, found := e.norms.Crease(axis, low[axis], high[axis]); found {
			lowerEnd = crease
		}
	}
	upperStart := lowerEnd
	if lowerEnd == low[axis] || lowerEnd == high[axis] {
		lowerEnd, upperStart = low[axis], high[axis]
	}
	lower := *b
	lower.ceiling = -incumbent
	upper := lower
	both := slices.Concat(b.numbers, b.numbers)
	lower.numbers = both[:len(b.numbers)]
	upper.numbers = both[len(b.numbers):]
	lower.numbers[len(low)+axis] = lowerEnd
	upper.numbers[axis] = upperStart
	if len(b.subtracted) > 0 && !b.enclosed {
		e.passOnCorners(b, &lower, &upper, axis)
	}
	return append(parts, lower, upper)
}

// longestSide returns an axis, or −1 if the box is a point.
func (e *explorer) longestSide(low, high []float64) int {
	side := -1
	longest := -1.0
	for axis := range low {
		if width := e.terms.Width(low, high, axis); low[axis] < high[axis] && width > longest {
			side = axis
			longest = width
		}
	}
	return side
}

// Try rates the box's trial point. It also tries the nearest term's place, if the box holds it: an optimum there may
// be a spike.
func (e *explorer) Try(b *box) (Candidate, bool) {
	low, high, trial := b.vectors()
	best, found := e.candidate(slices.Clone(trial))
	if e.distances == nil || e.Kind == Obnoxious {
		return best, found
	}
	place := make([]float64, len(low))
	e.distances.Place(b.nearest, place)
	for axis, x := range place {
		if x < low[axis] || x > high[axis] {
			return best, found
		}
	}
	if atPlace, feasible := e.candidate(place); feasible && (!found || atPlace.Value > best.Value) {
		return atPlace, true
	}
	return best, found
}
