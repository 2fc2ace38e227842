package capacitated

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// improver is a local search over the assignment to some open sites. It lets a site be overloaded at a price, which
// rises while the site stays so. Its moves shift a row, swap two rows, or move a site with its rows to another place.
type improver struct {
	*search
	open []int32
	// slotOf has each site's position among the open ones, or −1. The other slices for sites go by that position.
	slotOf             []int32
	used, price, tolls []float64
	members            [][]int32
	// For each row: its slot, its position among that one's members, its cost there, and its cheapest few slots.
	slot, position []int32
	paid           []float64
	near           [][]offer
	// totals and takers are scratch memory with an entry for each site.
	totals []float64
	takers []int32
	// leavers and candidates are scratch memory too.
	leavers    []leaver
	candidates []offer
}

const (
	// A row considers that many open sites. Among many rows, an overload may have to be passed on a long way.
	nearSlots, nearSlotsAmongMany = 6, 24
	// A row considers that many rows of another site for a swap. Among many rows, tolls leave little for swaps to gain.
	partners, partnersAmongMany = 64, 8
	// leastGain is the share of a plan's typical cost that a move must gain. That is above the rounding of its sums.
	leastGain = 1e-12
)

// improve returns the best assignment that it finds in that many rounds, or nil. It starts from some sites, and a wish
// for each row that may be −1 or none of them.
func (x *improver) improve(ctx context.Context, sites, wishes []int32, rounds int) (best []int32) {
	if !x.begin(sites, wishes) {
		return nil
	}
	if x.amongMany() {
		if best = x.improveByTolls(ctx, rounds); best != nil || !x.begin(sites, wishes) {
			return best
		}
	}
	bestCost := math.Inf(1)
	// Rounds go on beyond their number, up to a limit, while there is no plan at all.
	const mostExtraRounds = 60
	for round := 0; round < rounds || (best == nil && round < rounds+mostExtraRounds); round++ {
		x.descendFully(ctx)
		if x.relocate() {
			x.descend()
		}
		if x.adjustPrices(round >= rounds) {
			if cost := x.totalCost(); cost < bestCost {
				best, bestCost = x.assignment(), cost
			}
		}
		if ctx.Err() != nil {
			break
		}
	}
	return best
}

// begin reports whether each row reaches one of the sites.
func (x *improver) begin(sites, wishes []int32) bool {
	rows := len(x.rows)
	x.open = append(x.open[:0], sites...)
	x.slotOf = slices.Repeat([]int32{-1}, x.siteCount())
	x.totals = scratch.Resized(x.totals, x.siteCount())
	x.takers = scratch.Resized(x.takers, x.siteCount())
	x.used = make([]float64, len(sites))
	firstPrice := x.typicalCost / float64(2*rows) / x.typicalLoad // A row too many costs half a row more.
	x.price = slices.Repeat([]float64{firstPrice}, len(sites))
	x.members = make([][]int32, len(sites))
	for slot, site := range sites {
		x.slotOf[site] = int32(slot)
	}
	x.slot = scratch.Resized(x.slot, rows)
	x.position = scratch.Resized(x.position, rows)
	x.paid = scratch.Resized(x.paid, rows)
	x.near = scratch.Resized(x.near, rows)
	x.findNear()
	for row, wish := range wishes {
		if len(x.near[row]) == 0 {
			return false
		}
		start := x.near[row][0]
		if wish >= 0 && x.slotOf[wish] >= 0 {
			start = offer{x.cost(row, wish), x.slotOf[wish]}
		}
		x.join(int32(row), start)
	}
	return true
}

// findNear lists each row's cheapest slots. Beyond its offers, it looks at all of them.
func (x *improver) findNear() {
	wanted := min(nearSlots, len(x.open))
	if x.amongMany() {
		wanted = min(nearSlotsAmongMany, len(x.open))
	}
	for row, offers := range x.offers {
		near := x.near[row][:0]
		for _, o := range offers {
			if slot := x.slotOf[o.site]; slot >= 0 {
				near = append(near, offer{o.cost, slot})
				if len(near) == wanted {
					break
				}
			}
		}
		if len(near) < wanted && !math.IsInf(x.caps[row], 1) {
			all := x.candidates[:0]
			for slot, site := range x.open {
				if cost := x.cost(row, site); !math.IsInf(cost, 1) {
					all = append(all, offer{cost, int32(slot)})
				}
			}
			x.candidates = all
			slices.SortFunc(all, byCost)
			near = append(near[:0], all[:min(wanted, len(all))]...)
		}
		x.near[row] = near
	}
}

// join puts a row in the slot of an offer.
func (x *improver) join(row int32, to offer) {
	x.slot[row] = to.site
	x.paid[row] = to.cost
	x.used[to.site] += x.loads[row]
	x.position[row] = int32(len(x.members[to.site]))
	x.members[to.site] = append(x.members[to.site], row)
}

func (x *improver) shift(row int32, to offer) {
	from := x.slot[row]
	members := x.members[from]
	last := members[len(members)-1]
	members[x.position[row]] = last
	x.position[last] = x.position[row]
	x.members[from] = members[:len(members)-1]
	x.used[from] -= x.loads[row]
	x.join(row, to)
}

// fine is the price of a slot's overload, with a change of its load.
func (x *improver) fine(slot int32, change float64) float64 {
	if excess := x.used[slot] + change - x.room[x.open[slot]]; excess > 0 {
		return x.price[slot] * excess
	}
	return 0
}

// fineSize is that of the terms of a slot's fine, or 0 if it has none. At a high price their rounding is more than any cost
// of travel, and a move and its reverse could both seem to gain.
func (x *improver) fineSize(slot int32) float64 {
	if x.used[slot] <= x.room[x.open[slot]] {
		return 0
	}
	return x.price[slot] * x.used[slot]
}

func (x *improver) descendFully(ctx context.Context) {
	for moved := true; moved && ctx.Err() == nil; {
		moved = x.descend()
	}
}

// descend offers each row its shifts and swaps once, and reports whether any was made.
func (x *improver) descend() (moved bool) {
	for row := range int32(len(x.rows)) {
		from, load := x.slot[row], x.loads[row]
		fineBefore := x.fine(from, 0)
		for _, to := range x.near[row] {
			change := to.cost - x.paid[row] - fineBefore
			if change >= 0 { // If a swap gains, then it does for the other row.
				break
			}
			if to.site == from {
				continue
			}
			change -= x.fine(to.site, 0)
			tolerance := leastGain * (x.typicalCost + x.fineSize(from) + x.fineSize(to.site))
			if change+x.fine(from, -load)+x.fine(to.site, load) < -tolerance {
				x.shift(row, to)
				moved = true
				break
			}
			if x.swap(row, to, change+tolerance) {
				moved = true
				break
			}
		}
	}
	return moved
}

// swap makes the best exchange of a row with a member of an offer's slot, if the rest of that changes the cost by less
// than minus the given change.
func (x *improver) swap(row int32, to offer, change float64) bool {
	from := x.slot[row]
	members := x.members[to.site]
	partner, back, least := int32(-1), offer{}, -change
	tries := partners
	if x.amongMany() {
		tries = partnersAmongMany
	}
	for k := range min(len(members), tries) {
		other := members[(int(row)+k)%len(members)]
		for _, o := range x.near[other] {
			if o.site != from {
				continue
			}
			difference := x.loads[row] - x.loads[other]
			if rest := o.cost - x.paid[other] + x.fine(from, -difference) + x.fine(to.site, difference); rest < least {
				partner, back, least = other, o, rest
			}
			break
		}
	}
	if partner < 0 {
		return false
	}
	x.shift(row, to)
	x.shift(partner, back)
	return true
}

// relocate moves each site that is not required to the closed one that suits its rows best, and reports whether any moved.
func (x *improver) relocate() (moved bool) {
	for slot, members := range x.members {
		here := x.open[slot]
		if _, required := slices.BinarySearch(x.Required, int(here)); required || len(members) == 0 {
			continue
		}
		best := x.bestPlace(int32(slot))
		if best != here {
			x.slotOf[here] = -1
			x.slotOf[best] = int32(slot)
			x.open[slot] = best
			for _, row := range members {
				x.paid[row] = x.cost(int(row), best)
			}
			moved = true
		}
	}
	if moved {
		x.findNear()
	}
	return moved
}

// bestPlace returns the closed site that serves a slot's rows most cheaply, or the slot's own. It estimates a cost beyond
// a row's offers by its cap.
func (x *improver) bestPlace(slot int32) int32 {
	clear(x.totals)
	clear(x.takers)
	here := x.open[slot]
	var paid, caps float64
	uncapped := int32(0)
	for _, row := range x.members[slot] {
		paid += x.paid[row]
		most, needs := x.caps[row], int32(0)
		if math.IsInf(most, 1) { // The row has no way to a site that it has no offer of.
			most, needs = 0, 1
		}
		caps += most
		uncapped += needs
		for _, o := range x.offers[row] {
			x.totals[o.site] += o.cost - most
			x.takers[o.site] += needs
		}
	}
	outlay := func(site int32) float64 { return x.Opening[site] + x.price[slot]*max(x.used[slot]-x.room[site], 0) }
	toBeat := paid + outlay(here) - leastGain*x.typicalCost
	best, least := here, toBeat
	for site := range int32(x.siteCount()) {
		if total := caps + x.totals[site] + outlay(site); x.takers[site] == uncapped && x.slotOf[site] < 0 && total < least {
			best, least = site, total
		}
	}
	exact := outlay(best)
	for _, row := range x.members[slot] {
		exact += x.cost(int(row), best)
	}
	if exact >= toBeat {
		return here
	}
	return best
}

// adjustPrices raises those of the overloaded slots. If there is none, it lowers all, and reports that this is a plan.
func (x *improver) adjustPrices(urgent bool) (isPlan bool) {
	const usualRise, urgentRise, fall = 1.5, 2.25, 0.5
	rise := usualRise
	if urgent {
		rise = urgentRise
	}
	isPlan = true
	for slot, members := range x.members {
		x.used[slot] = 0 // That clears the rounding of the moves.
		for _, row := range members {
			x.used[slot] += x.loads[row]
		}
		if x.used[slot] > x.room[x.open[slot]] {
			x.price[slot] *= rise
			isPlan = false
		}
	}
	if isPlan {
		for slot := range x.price {
			x.price[slot] *= fall
		}
	}
	return isPlan
}

func (x *improver) totalCost() float64 {
	total := 0.0
	for slot, site := range x.open {
		if len(x.members[slot]) > 0 {
			total += x.Opening[site]
		}
	}
	for _, cost := range x.paid {
		total += cost
	}
	return total
}

func (x *improver) assignment() []int32 {
	sites := make([]int32, len(x.slot))
	for row, slot := range x.slot {
		sites[row] = x.open[slot]
	}
	return sites
}
