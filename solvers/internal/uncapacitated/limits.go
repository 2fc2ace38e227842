package uncapacitated

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// limit is the constraint Σ use·y ≤ room on the sites' shares y: the count or the budget.
type limit struct {
	use  []float64
	room float64
	// charge is its multiplier in the last bound, and shift that in the last projection.
	charge, shift float64
}

// limits are those of some sites' limits that may bind.
type limits struct {
	list []limit
	ones []float64
	// bids is scratch memory.
	bids []bid
}

// bid is the most that a site would pay for each unit of a limit, and how many it uses.
type bid struct{ rate, use float64 }

func (l *limits) set(prices []float64, left room) {
	l.list = l.list[:0]
	if left.count < len(prices) {
		for len(l.ones) < len(prices) {
			l.ones = append(l.ones, 1)
		}
		l.list = append(l.list, limit{use: l.ones[:len(prices)], room: float64(left.count)})
	}
	if !math.IsInf(left.budget, 1) {
		l.list = append(l.list, limit{use: prices, room: left.budget})
	}
}

// rounds is how often each limit is solved for in turn. Two limits interact.
func (l *limits) rounds() int { return 2*len(l.list) - 1 }

// other returns the limit besides the kth. If there is none, that is one with no multipliers.
func (l *limits) other(k int) limit {
	if len(l.list) == 1 {
		return limit{use: l.list[0].use}
	}
	return l.list[1-k]
}

// bound returns a number that is at most
//
//	fixed + the least Σ (opening − saving)·y over the y from 0 to 1 within the limits.
//
// For any charges μ ≥ 0 that is at least fixed − Σ μ·room + Σ min(0, r), with the reduced costs
// r = opening − saving + Σ μ·use. It writes those, each lowered by its own allowance for rounding. Fixed and each
// saving must be sums of at most that many terms, none negative. Noise is the whole allowance.
func (l *limits) bound(fixed float64, opening, saving, reduced []float64, terms int) (bound, noise float64) {
	for k := range l.list {
		l.list[k].charge = l.list[k].shift
	}
	for range l.rounds() {
		for k := range l.list {
			l.setCharge(k, opening, saving)
		}
	}
	const fewOperations = 16
	relativeError := 2 * rounding.Unit * float64(terms+len(opening)+fewOperations)
	charged := 0.0
	for _, one := range l.list {
		charged += one.charge * one.room
	}
	bound = fixed - charged
	noise = relativeError*(fixed+charged) + core.Underflow
	for j, outlay := range opening {
		for _, one := range l.list {
			outlay += one.charge * one.use[j]
		}
		allowance := relativeError * (outlay + saving[j])
		reduced[j] = outlay - saving[j] - allowance
		if reduced[j] < 0 {
			bound += outlay - saving[j]
			noise += allowance
		}
	}
	return bound - noise, noise
}

// setCharge gives a limit its best charge for the other's: the rate of the first bid that the room does not hold.
func (l *limits) setCharge(k int, opening, saving []float64) {
	one, other := &l.list[k], l.other(k)
	l.bids = l.bids[:0]
	for j, use := range one.use {
		if gain := saving[j] - opening[j] - other.charge*other.use[j]; gain > 0 && use > 0 {
			l.bids = append(l.bids, bid{gain / use, use})
		}
	}
	one.charge = marginalRate(l.bids, one.room)
}

// marginalRate takes the bids from the highest, and returns the rate of the first that does not fit, or 0. It is a
// quickselect, and reorders them.
func marginalRate(bids []bid, room float64) float64 {
	for len(bids) > 0 {
		pivot := bids[len(bids)/2].rate
		higher, lower := 0, len(bids) // Those before higher are above the pivot, and those from lower on below it.
		useAbove, useAt := 0.0, 0.0
		for k := 0; k < lower; {
			switch b := bids[k]; {
			case b.rate > pivot:
				useAbove += b.use
				bids[k], bids[higher] = bids[higher], b
				higher++
				k++
			case b.rate < pivot:
				lower--
				bids[k], bids[lower] = bids[lower], b
			default:
				useAt += b.use
				k++
			}
		}
		switch {
		case useAbove > room:
			bids = bids[:higher]
		case useAbove+useAt > room:
			return pivot
		default:
			room -= useAbove + useAt
			bids = bids[lower:]
		}
	}
	return 0
}

// project writes the shares within the limits that are nearest to a target, where a site's distance counts with the
// inverse of its step. They are clip(target − stride·step·Σ shift·use), for the least shifts that keep the limits.
func (l *limits) project(target, steps []float64, stride float64, shares []float64) {
	if len(l.list) == 0 {
		for j, wanted := range target {
			shares[j] = clip(wanted)
		}
	}
	for range l.rounds() {
		for k := range l.list {
			l.setShift(k, target, steps, stride, shares)
		}
	}
}

func clip(share float64) float64 {
	if share <= 0 {
		return 0
	}
	if share >= 1 {
		return 1
	}
	return share
}

// setShift finds one limit's shift for the other's by Newton's method, from the last one and within a bracket.
func (l *limits) setShift(k int, target, steps []float64, stride float64, shares []float64) {
	const mostSteps, tolerance = 60, 1e-9
	one, other := &l.list[k], l.other(k)
	low, high := -1.0, math.Inf(1) // A low of −1 says that a shift of 0 has not been tried.
	for range mostSteps {
		excess, slope := -one.room, 0.0
		for j, use := range one.use {
			step := stride * steps[j]
			wanted := target[j] - step*(one.shift*use+other.shift*other.use[j])
			if wanted <= 0 {
				shares[j] = 0
				continue
			}
			if wanted < 1 {
				slope += step * use * use
			} else {
				wanted = 1
			}
			shares[j] = wanted
			excess += use * wanted
		}
		if math.Abs(excess) <= tolerance*one.room || (excess < 0 && one.shift == 0) {
			return
		}
		if excess > 0 {
			low = one.shift
		} else {
			high = one.shift
		}
		next := max(one.shift+excess/slope, 0)
		switch {
		case low < next && next < high:
			one.shift = next
		case math.IsInf(high, 1):
			one.shift = max(2*low, 1/(stride*slices.Max(steps)*slices.Max(one.use)))
		default:
			one.shift = (max(low, 0) + high) / 2
		}
	}
}
