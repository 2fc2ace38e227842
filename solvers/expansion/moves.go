package expansion

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// This file has the moves of the heuristic, which are the paper's algorithms 2 to 7. They need only be rough, since
// each plan that a start settles on is tuned.

const (
	// regradeBisections finds a quality to about 1e-4 of its range, and reduceBisections to about 1e-2.
	regradeBisections = 14
	reduceBisections  = 7
	// uselessReduction is the share of a facility's cost above which a reduction has saved too little to be a step.
	uselessReduction = 0.98
	// raiseStep is how much of its range a quality rises before the facilities are ranked again.
	raiseStep = 0.2
	// A facility that rises by less than the share stalledRaise of that step has found its level.
	stalledRaise = 0.1
	// openTries is how many places an opening starts from.
	openTries = 2
	// In the search for a cheaper place, the price of cost grows by a random factor from leastPriceFactor to that plus
	// priceFactorRange. At highestSitePrice the sales no longer matter.
	leastPriceFactor = 1.5
	priceFactorRange = 2
	highestSitePrice = 200
)

// weiszfeld is the paper's "few iterations of a Weiszfeld-like method".
var weiszfeld = localsearch.Weiszfeld{Iterations: 12, Tolerance: 0.01, Monotone: true}

// profitability is an open facility's sales over its cost, for the plan that was evaluated last.
func (h *heuristic) profitability(p plan, j int) float64 {
	cost := h.facilities[j].cost(p.quality[j])
	if j == h.entrant {
		cost += h.placedCost
	}
	salesPerAppeal := 0.0
	for i, a := range h.attraction {
		salesPerAppeal += h.Worth[i] * h.reach[j][i] / (a + 1)
	}
	return h.Appeal(p.quality[j]) * salesPerAppeal / (cost + underflow)
}

// ranking lists the open facilities that pass a test, least profitable first, with each facility's profitability.
// The list is empty once the solve has been stopped, which ends every move.
func (h *heuristic) ranking(p plan, pass func(j int) bool) (order []int, profitabilities []float64) {
	if h.stopped() {
		return nil, nil
	}
	h.evaluate(p)
	profitabilities = make([]float64, len(p.quality))
	for j, quality := range p.quality {
		if quality > 0 && pass(j) {
			order = append(order, j)
			profitabilities[j] = h.profitability(p, j)
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(profitabilities[a], profitabilities[b]) })
	return order, profitabilities
}

// getMoreBudget is algorithm 2: it reduces a facility or closes one, and reports whether it could. It judges each way
// by the profit once the freed budget has been spent again.
func (h *heuristic) getMoreBudget(p plan) (_ plan, saved bool) {
	reduced, canReduce := h.reduce(p)
	shut, canClose := h.close(p)
	if canReduce && (!canClose || h.profit(h.improve(reduced, 1)) >= h.profit(h.improve(shut, 1))) {
		return reduced, true
	}
	return shut, canClose
}

// lowest is the cheapest quality that a facility can be reduced to.
func (h *heuristic) lowest(j int) float64 {
	f := &h.facilities[j]
	low, high := f.spanWithin(lowered, h.box.ranges[j])
	if low <= high {
		return f.cheapestIn(lowered, low, high).quality
	}
	return h.box.ranges[j].low
}

// reduce is algorithm 3: it lowers the least profitable facility until it is as profitable as the next. It goes to the
// lowest quality where that would save almost nothing.
func (h *heuristic) reduce(p plan) (_ plan, possible bool) {
	order, profitabilities := h.ranking(p, func(j int) bool {
		f := &h.facilities[j]
		lowest := h.lowest(j)
		return p.quality[j] > lowest && f.cost(lowest) < f.cost(p.quality[j])
	})
	if len(order) == 0 {
		return p, false
	}
	j := order[0]
	low, high := h.lowest(j), p.quality[j]
	for range reduceBisections {
		if len(order) == 1 || h.stopped() {
			break
		}
		trial := p.with(j, (low+high)/2)
		h.evaluate(trial)
		if h.profitability(trial, j) > profitabilities[order[1]] {
			low = trial.quality[j]
		} else {
			high = trial.quality[j]
		}
	}
	f := &h.facilities[j]
	if f.cost(low) > uselessReduction*f.cost(p.quality[j]) {
		low = h.lowest(j)
	}
	return p.with(j, low), true
}

// close is algorithm 4: it closes the least profitable facility.
func (h *heuristic) close(p plan) (_ plan, possible bool) {
	order, _ := h.ranking(p, func(j int) bool { return h.box.allowed[j].has(closed) })
	if len(order) == 0 {
		return p, false
	}
	return p.with(order[0], 0), true
}

// improve is algorithm 5: it keeps raising the most profitable facility, with a share of the spare budget.
func (h *heuristic) improve(p plan, share float64) plan {
	reserve := 0.0
	if spare := h.spare(p); spare < math.Inf(1) {
		reserve = (1 - share) * spare
	}
	done := make([]bool, len(p.quality))
	for h.spare(p) > reserve {
		order, _ := h.ranking(p, func(j int) bool { return !done[j] && p.quality[j] < h.box.ranges[j].high })
		if len(order) == 0 {
			break
		}
		j := order[len(order)-1]
		before := p.quality[j]
		if j == h.entrant {
			p = h.better(p, h.locate(p, p.site(), h.spare(p)-reserve))
		}
		quality := p.quality[j]
		width := h.facilities[j].most - h.facilities[j].least
		top := h.box.ranges[j].high
		allowance := h.spare(p) - reserve
		next := h.regrade(p, j, interval{quality, min(quality+raiseStep*width, top)}, allowance)
		if next.quality[j] == quality { // A short step may not repay the cost of change where a long one does.
			next = h.regrade(p, j, interval{quality, top}, allowance)
		}
		done[j] = next.quality[j]-before < stalledRaise*raiseStep*width
		p = next
	}
	return p
}

// regrade gives a facility the most profitable of some qualities that costs at most the allowance more.
// It returns the plan itself if none is better.
func (h *heuristic) regrade(p plan, j int, qualities interval, allowance float64) plan {
	if h.stopped() {
		return p
	}
	f := &h.facilities[j]
	best := p
	bestProfit := h.profit(p)
	mostCost := f.cost(p.quality[j]) + allowance
	appeal := h.Appeal(p.quality[j])
	others := make([]float64, len(h.attraction))
	for i, a := range h.attraction {
		others[i] = max(a-appeal*h.reach[j][i], 0) + 1
	}
	for r := lowered; r <= raised; r++ {
		low, high := f.spanWithin(r, qualities)
		if low > high {
			continue
		}
		quality := h.bestQuality(j, r, interval{low, high}, others, mostCost)
		if !(f.cost(quality) <= mostCost) {
			continue
		}
		trial := p.with(j, quality)
		profit := h.profit(trial)
		if profit > bestProfit {
			best = trial
			bestProfit = profit
		}
	}
	return best
}

// bestQuality bisects a range within one regime for where the profit stops rising, or the cost reaches mostCost.
// others has each row's attraction by all other facilities, the rivals' 1 included.
func (h *heuristic) bestQuality(j int, r regime, span interval, others []float64, mostCost float64) float64 {
	quality := span.high // The end is often best, and is tried first.
	for range regradeBisections {
		if span.width() == 0 {
			break
		}
		cost, costSlope, _ := h.facilities[j].costIn(r, quality)
		appeal := h.Appeal(quality)
		income := 0.0
		for i, reach := range h.reach[j] {
			total := others[i] + appeal*reach
			income += h.Worth[i] * reach / (total * total)
		}
		mayRise := cost <= mostCost || costSlope < 0
		if mayRise && income*h.Exponent()*appeal/quality > costSlope {
			span.low = quality
		} else {
			span.high = quality
		}
		quality = (span.low + span.high) / 2
	}
	return span.low
}

// locate runs the Weiszfeld-like method from a start, and cuts the quality to the allowance. While that cut is needed,
// it runs again at a higher price of cost, which drives it to a cheaper place, until the profit falls.
func (h *heuristic) locate(p plan, start plane.Plan, allowance float64) plan {
	reserve := h.spare(p) - allowance
	if math.IsNaN(reserve) { // There is no budget, so both are infinite.
		reserve = 0
	}
	qualities := h.box.ranges[h.entrant]
	best := p
	bestProfit := math.Inf(-1)
	raise := func(price float64) float64 { return price * (leastPriceFactor + priceFactorRange*h.rng.Float64()) }
	for price := 1.0; price < highestSitePrice && !h.stopped(); price = raise(price) {
		top, evaluations := weiszfeld.Search(h.ctx, h.siteObjective(p, price), h.units, start, math.Inf(1), math.MaxInt)
		h.evaluations += int64(evaluations)
		start = top.Solution
		next := p.with(h.entrant, qualities.low)
		next.at = start.At
		if h.spare(next) < reserve {
			continue
		}
		next = h.regrade(next, h.entrant, qualities, h.spare(next)-reserve)
		profit := h.profit(next)
		if profit <= bestProfit {
			break
		}
		best = next
		bestProfit = profit
		if next.quality[h.entrant] >= start.Quality {
			break
		}
	}
	return best
}

// leastOpening is the least that the new facility costs, without its site: the paper's B_new^min.
func (h *heuristic) leastOpening() float64 {
	return h.facilities[h.entrant].cost(h.box.ranges[h.entrant].low)
}

// open is algorithm 6: it opens the new facility with a share of the spare budget. If that is open already, it tries
// other places.
func (h *heuristic) open(p plan, share float64) plan {
	without := p.with(h.entrant, 0)
	allowance := share * h.spare(without)
	if !h.box.allowed[h.entrant].has(raised) || allowance < h.leastOpening() {
		return p
	}
	best := p
	for range openTries {
		at, found := h.randomPlace(p)
		if !found {
			continue
		}
		next := h.locate(without, plane.Plan{At: at, Quality: h.box.ranges[h.entrant].middle()}, allowance)
		if next.opens() {
			best = h.better(best, next)
		}
	}
	return best
}

// reopen is algorithm 7: it keeps reopening the closed facility that gains most, while one gains.
func (h *heuristic) reopen(p plan) plan {
	for {
		best := p
		for j, qualities := range h.box.ranges[:h.entrant] {
			if p.quality[j] == 0 && h.box.allowed[j] != only(closed) && !h.stopped() {
				best = h.better(best, h.regrade(p, j, qualities, h.spare(p)))
			}
		}
		if slices.Equal(best.quality, p.quality) {
			return p
		}
		p = best
	}
}
