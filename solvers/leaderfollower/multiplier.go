package leaderfollower

import (
	"cmp"
	"math"

	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

const (
	// A multiplier grows by widening until the bound rises again, at most mostWidenings times.
	widening      = 4
	mostWidenings = 10
	// narrowings is how many more multipliers are then tried.
	narrowings = 4
)

// boundPair bounds the leader's profit L over its box at hand, if the best reply y is in a box of the follower's.
// The follower's profit F there is no less than at any reference r. So for all μ ≥ 0,
//
//	L(x, y) ≤ L(x, y) + Σ μᵣ·(F(x, y) − F(x, r)).
//
// It is not possible if the box has no allowed reply, or a reference beats them all.
func (e *explorer) boundPair(replies plane.Box, enough float64) (peak siting.Peak, possible bool) {
	if !e.duel.Trace(siting.Follower, replies, e.boxes[siting.Follower]) {
		return peak, false
	}
	e.evaluations++
	sum := e.duel.LeaderProfit(e.boxes)
	peak = e.duel.Peak(&sum, e.boxes)
	if peak.Value <= enough {
		return peak, true
	}
	var room [mostReferences]siting.Ceiling
	leads := room[:len(e.references)]
	for k := range leads {
		leads[k] = e.duel.Lead(e.boxes, &e.references[k])
		if e.duel.Peak(&leads[k], e.boxes).Value < 0 {
			return peak, false
		}
	}
	// Each step adds a multiple of the lead that is most negative at the peak.
	for range leads {
		steepest, slope := -1, 0.0
		for k := range leads {
			if value := e.duel.At(&leads[k], &peak); value < slope {
				steepest, slope = k, value
			}
		}
		if steepest < 0 || peak.Value <= enough || math.IsInf(peak.Value, 1) {
			break
		}
		lowest := e.lower(&sum, &leads[steepest], multiple{peak: peak, slope: slope})
		if lowest.factor == 0 {
			break
		}
		sum = sum.Plus(lowest.factor, &leads[steepest])
		peak = lowest.peak
	}
	return peak, true
}

// multiple is the peak of sum + factor·lead, and the derivative of its value in the factor.
type multiple struct {
	factor, slope float64
	peak          siting.Peak
}

// lower looks for the multiple of a lead that gives a sum the lowest peak. The peak's value is convex in the factor, so
// the search brackets its minimum, and then tries where the tangents at the bracket's ends meet.
func (e *explorer) lower(sum, lead *siting.Ceiling, none multiple) multiple {
	lowest := none
	try := func(factor float64) multiple {
		mixed := sum.Plus(factor, lead)
		tried := multiple{factor: factor, peak: e.duel.Peak(&mixed, e.boxes)}
		tried.slope = e.duel.At(lead, &tried.peak)
		if tried.peak.Value < lowest.peak.Value {
			lowest = tried
		}
		return tried
	}
	left := none
	right := try(cmp.Or(e.market.Entrant.Margin, 1) / cmp.Or(e.market.Follower.Margin, 1))
	for step := 0; step < mostWidenings && right.slope < 0; step++ {
		left = right
		right = try(widening * right.factor)
	}
	for step := 0; step < narrowings && right.slope > 0; step++ {
		rise := right.peak.Value - left.peak.Value - right.slope*(right.factor-left.factor)
		meeting := left.factor + rise/(left.slope-right.slope)
		if !(meeting > left.factor && meeting < right.factor) {
			break
		}
		if middle := try(meeting); middle.slope < 0 {
			left = middle
		} else {
			right = middle
		}
	}
	return lowest
}
