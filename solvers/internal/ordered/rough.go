package ordered

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// A λ is rough if it has more than fewSteps steps, and some of them rise. The objective is then a small difference A − S of
// two large convex functions, and a plain direct bound loses the curvature of both. A rough bound is a direct bound that
// takes a smoothing of λ, and cancels what A and S have in common.
//
// Let term i have the weight aᵢ in A at some point, and at least bᵢ ≤ aᵢ in S anywhere in the box. There, S − Σ b·f is
// the largest of some sums of terms with no negative weight, and so convex. The objective is at least
//
//	the tangent of Σ (a − b)·f − (S − Σ b·f),
//
// which is least at a corner.

const (
	// uncancelledShare is about the share of S's curvature that is left after cancelling.
	uncancelledShare = 0.4
	// The halves of a box lose about half as much as it does. So where it loses more than hopelessLoss times what it can
	// afford, few of them would close.
	hopelessLoss = 1.5
	// slipGroup is how many ranks mostSlip takes at a time.
	slipGroup = 4
)

// roughState is an explorer's memory for rough bounds.
type roughState struct {
	*roughLambda
	// heaviest is the largest weight of a term.
	heaviest float64
	// common is b.
	common []float64
}

// isRough reports whether direct bounds should be rough ones.
func (s Size) isRough() bool { return s.hasConcavePart() && s.lambda.steps() > fewSteps }

func (e *explorer) newRoughState() *roughState {
	_, heaviest, _ := kernel.Summarise(e.norms.TermWeights())
	return &roughState{roughLambda: e.smoothed(), heaviest: heaviest, common: make([]float64, e.count)}
}

// smoothingsIn returns those for which a box keeps S at its corners. It drops the smoother ones once a bound has chosen
// another, since its parts will not want them either.
func (e *explorer) smoothingsIn(subtracted []float64) []smoothing {
	return e.rough.smoothings[:len(subtracted)/e.direct.corners]
}

// subtractSmoothings writes each smoothing's S at a corner to a box's list, from the terms' values there.
func (e *explorer) subtractSmoothings(corner int, subtracted []float64) {
	sorted := e.sorter.sorted(e.values)
	for k, s := range e.smoothingsIn(subtracted) {
		subtracted[k*e.direct.corners+corner] = kernel.Dot(s.subtracted, sorted)
	}
}

// roughCut is the cutter of a rough bound.
func (e *explorer) roughCut(_, point []float64, moved bool) (minorant, bool) {
	d := e.direct
	e.values = scratch.Grown(e.values, e.count)
	if !e.evaluate(point, e.values) || e.watch.Spend(e.count*(e.termWork+rankingWork)) {
		return minorant{}, false
	}
	keys := e.sorter.sortedKeys(e.values)
	reach := 2 * d.radius
	if !moved {
		reach = d.radius
		e.surveyCentre(keys)
	}
	chosen := len(e.smoothingsIn(d.box.subtracted)) - 1
	slip := e.mostSlip(keys, reach)
	e.cancelCommon(e.rough.smoothings[chosen], keys, slip)

	cut := &e.scratchPlane
	cut.reset()
	e.addTangents(point, cut)
	e.cornerValues = append(e.cornerValues[:0], d.box.subtracted[chosen*d.corners:]...)
	cut.size += 2 * slices.Max(e.cornerValues) // Once for S, and once for Σ b·f, which is less.
	for corner, column := range d.columns {
		e.cornerValues[corner] -= kernel.Dot(e.rough.common, column)
	}
	// A second cut pays only if few terms change places, other than those that are tied.
	fewChanges := chosen == 0 && slip <= e.mostSlip(keys, 0)+1
	m := minorant{plane: cut, final: !fewChanges && !e.thorough}
	m.least = e.subtractCorners(cut)
	m.allowance = e.errorOfSums(e.count+d.corners) * cut.size
	return m, true
}

// surveyCentre leaves notes in the box from the keys at its centre, and chooses its smoothing. That is the one whose
// guess at the bound is highest:
//
//	A − S at the centre − uncancelledShare·(the mean of S at the corners − S at the centre).
func (e *explorer) surveyCentre(keys []float64) {
	b, corners := e.direct.box, e.direct.corners
	b.nearest = indexOf(keys[e.count-1], indexBits(e.count))
	b.atCentre = kernel.Dot(e.rough.entries, keys)
	smoothings := e.smoothingsIn(b.subtracted)
	if len(smoothings) == 1 {
		return
	}
	best := 0
	highest := math.Inf(-1)
	for k, s := range smoothings {
		atCorners := floats.Sum(b.subtracted[k*corners:][:corners]) / float64(corners)
		if guess := kernel.Dot(s.guessing, keys) - uncancelledShare*atCorners; guess > highest {
			best = k
			highest = guess
		}
	}
	b.subtracted = b.subtracted[:(best+1)*corners]
}

// mostSlip bounds the ranks by which a term can fall in the box, from the keys at a point that is within a reach of all
// of it. A term can fall behind only those that are within a window of it there: twice what the heaviest can move, and
// rounding. The last key of each group stands for them all.
func (e *explorer) mostSlip(keys []float64, reach float64) int {
	_, relativeError := e.norms.Reach(e.cell)
	move := e.rough.heaviest * reach
	window := 2*move + 4*(relativeError+keyError(e.count))*(keys[0]+move) + core.Underflow
	slip := 0
	for last := slipGroup - 1; last+slip+1 < len(keys); {
		if keys[last]-keys[last+slip+1] <= window {
			slip++
		} else {
			last += slipGroup
		}
	}
	return slip + slipGroup - 1
}

// cancelCommon sets b, and the weights a − b, from the keys at a point.
func (e *explorer) cancelCommon(s smoothing, keys []float64, slip int) {
	e.weights = scratch.Grown(e.weights, e.count)
	weights, common := e.weights, e.rough.common
	mask := indexBits(e.count)
	for rank, key := range keys {
		b := s.least[min(rank+slip, len(keys)-1)]
		row := indexOf(key, mask)
		common[row] = b
		weights[row] = s.falling[rank] - b
	}
}

// isHopeless reports whether the halves of a box are not worth a rough bound. The bound and the incumbent are
// negated, as the engine has them.
func (e *explorer) isHopeless(b *box, bound, incumbent float64) bool {
	return e.rough != nil && !b.enclosed && b.atCentre+bound > hopelessLoss*(b.atCentre+incumbent)
}
