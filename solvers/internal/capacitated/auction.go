package capacitated

import (
	"cmp"
	"context"
	"math"
	"slices"
)

// manyRows is the rows for each open site from which they divide almost like a fluid. An overload must then be passed on
// through a chain of full sites, which tolls do far better than exchanges.
const manyRows = 30

func (x *improver) amongMany() bool { return len(x.rows) >= manyRows*len(x.open) }

// improveByTolls alternates an auction of the rows with moves of the sites. It returns the best assignment, or nil.
func (x *improver) improveByTolls(ctx context.Context, rounds int) (best []int32) {
	// Tolls only rise in an auction, so the next starts from a part of them. leastProgress is what a round must gain.
	const keptToll, leastProgress = 0.7, 1e-4
	x.tolls = make([]float64, len(x.open))
	bestCost := math.Inf(1)
	for range rounds {
		for slot := range x.tolls {
			x.tolls[slot] *= keptToll
		}
		if !x.auction(ctx) {
			break
		}
		for slot := range x.price { // No move may overload a site.
			x.price[slot] = x.beyondAll() / (capacitySlack * x.typicalLoad)
		}
		x.descendFully(ctx)
		cost := x.totalCost()
		worthwhile := cost < bestCost*(1-leastProgress)
		if cost < bestCost && x.adjustPrices(false) {
			best, bestCost = x.assignment(), cost
		}
		if !worthwhile || ctx.Err() != nil || !x.relocate() {
			break
		}
	}
	return best
}

// withToll is what a row pays for an offer of a slot.
func (x *improver) withToll(row int32, o offer) float64 { return o.cost + x.tolls[o.site]*x.loads[row] }

// cheapestBesides returns a row's best offer under the tolls, apart from one slot's. Its slot is −1 if there is none.
func (x *improver) cheapestBesides(row, slot int32) (best offer, paid float64) {
	best, paid = offer{site: -1}, math.Inf(1)
	for _, o := range x.near[row] {
		if price := x.withToll(row, o); o.site != slot && price < paid {
			best, paid = o, price
		}
	}
	return best, paid
}

// auction sends each row to its cheapest slot under the tolls on a unit of load, and raises those of the overloaded
// slots until none is left. It reports whether it got there.
func (x *improver) auction(ctx context.Context) bool {
	const mostSweeps = 1000
	for row := range int32(len(x.rows)) {
		to, _ := x.cheapestBesides(row, -1)
		x.shift(row, to)
	}
	for range mostSweeps {
		settled := true
		for slot := range int32(len(x.open)) {
			if x.used[slot] <= x.room[x.open[slot]] {
				continue
			}
			settled = false
			if ctx.Err() != nil || !x.raiseToll(slot) {
				return false
			}
		}
		if settled {
			return true
		}
	}
	return false
}

// leaver is a row with its next best offer, and the rise of its slot's toll at which it takes that.
type leaver struct {
	row  int32
	to   offer
	rise float64
}

// raiseToll drives enough rows out of a slot, and reports whether there were that many with somewhere to go.
func (x *improver) raiseToll(slot int32) bool {
	// The toll goes a little further than it must, or two slots would pass the same rows back and forth.
	const extraShare = 0.002
	x.leavers = x.leavers[:0]
	for _, row := range x.members[slot] {
		to, paid := x.cheapestBesides(row, slot)
		if to.site >= 0 && x.loads[row] > 0 {
			rise := (paid - x.withToll(row, offer{x.paid[row], slot})) / x.loads[row]
			x.leavers = append(x.leavers, leaver{row, to, rise})
		}
	}
	slices.SortFunc(x.leavers, func(a, b leaver) int { return cmp.Compare(a.rise, b.rise) })
	for _, l := range x.leavers {
		x.shift(l.row, l.to)
		if x.used[slot] <= x.room[x.open[slot]] {
			x.tolls[slot] += max(l.rise, 0) + extraShare*x.typicalCost/(float64(len(x.rows))*x.typicalLoad)
			return true
		}
	}
	return false
}
