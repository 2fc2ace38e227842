package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// A player's sales from a row are (held + own)·R(U), where own is its pull, U is all the row's attraction, and the
// yield R is the row's spending over U. Where R is convex, the sales are a saddle: concave in the player's own pull,
// and convex in its rival's.

// salesBound is two upper bounds on a row's sales: the constant most, and the plane
//
//	value + byOwn·(own − its middle) + byRival·(rival − its middle).
//
// The value is +Inf where there is no plane.
type salesBound struct{ most, value, byOwn, byRival float64 }

// salesBounds has every row's bound, as the kernels take them.
type salesBounds [kernel.PlaneColumns][]float64

func (s *salesBounds) at(row int) salesBound {
	return salesBound{
		most:    s[kernel.PlaneMost][row],
		value:   s[kernel.PlaneValue][row],
		byOwn:   s[kernel.PlaneByOwn][row],
		byRival: s[kernel.PlaneByRival][row],
	}
}

func (s *salesBounds) set(row int, b salesBound) {
	s[kernel.PlaneMost][row] = b.most
	s[kernel.PlaneValue][row] = b.value
	s[kernel.PlaneByOwn][row] = b.byOwn
	s[kernel.PlaneByRival][row] = b.byRival
}

// tilted reports whether the plane is the lower bound, once the lines in D stand in for the pulls.
func (b *salesBound) tilted(own, rival *pull) bool {
	return b.value+math.Abs(b.byOwn)*own.spread()+math.Abs(b.byRival)*rival.spread() < b.most
}

// spread is half the distance between a pull's two lines at the cell's centre.
func (u *pull) spread() float64 { return 0.5 * (u.above.value - u.below.value) }

func (u *pull) middle() float64 { return 0.5 * (u.least + u.most) }

// yield returns R and its derivative at a total attraction.
func (d *Duel) yield(row int, total float64) (r, slope float64) {
	spent := d.Spending.Least[row]
	rise := 0.0
	if d.Spending.Extra != nil {
		e, byAttraction := d.Spending.Fraction(row, d.unit[row]*total+market.Tiny)
		spent += d.Spending.Extra[row] * e
		rise = d.Spending.Extra[row] * byAttraction * d.unit[row]
	}
	inverse := 1 / total
	r = spent * inverse
	return r, (rise - r) * inverse
}

// smooth reports whether the yield is finite and has no kink for totals from low to high.
func (d *Duel) smooth(row int, low, high float64) bool {
	if low < 1/hugePull || math.IsInf(high, 1) {
		return false
	}
	if d.Spending.Model != market.LinearSpending {
		return true
	}
	rate := d.Spending.Rate[row] * d.unit[row]
	return rate*high < 1 || rate*low > 1
}

// bends bounds |R′| and |R″| of the part of the yield that may not be convex, for totals U from low to high. That is
// logistic spending's. With q = rate/U and v = e(1 − e), its derivatives are
//
//	extra·(v·q − e)/U²  and  extra·(v·q·((1 − 2e)·q − 4) + 2e)/U³.
func (d *Duel) bends(row int, low, high float64) (first, second float64) {
	if d.Spending.Model != market.LogisticSpending {
		return 0, 0
	}
	unit := d.unit[row]
	lowest, _ := d.Spending.Fraction(row, unit*low+market.Tiny)
	highest, _ := d.Spending.Fraction(row, unit*high+market.Tiny)
	q := d.Spending.Rate[row] / (unit*low + market.Tiny)
	v := min(0.25, highest, 1-lowest+complementMargin)
	scale := d.Spending.Extra[row] / low / low
	return scale * max(v*q, highest), scale * (v*q*(q+4) + 2*highest) / low
}

// boundSales sets the duel's bounds to those on a player's sales.
func (d *Duel) boundSales(player Player, boxes Boxes) {
	held := d.held(player)
	for row := d.vectorSales(player, boxes); row < len(held); row++ {
		own, rival := boxes[player].pulls.at(row), boxes[player.rival()].pulls.at(row)
		d.bounds.set(row, d.salesAbove(row, held[row], &own, &rival))
	}
}

// salesAbove bounds a player's sales from above: by their chord in the rival's pull, between their tangents in its own
// at the two ends. That surface has a twist, and exceeds its middle plane by at most
//
//	|difference of the tangents' slopes|·(width of own)/4.
func (d *Duel) salesAbove(row int, held float64, own, rival *pull) salesBound {
	above := salesBound{most: d.mostSales(row, held, own, rival), value: math.Inf(1)}
	existing := d.existing(row)
	low, high := existing+own.least+rival.least, existing+own.most+rival.most
	if !d.smooth(row, low, high) {
		return above
	}
	touch := own.middle()
	ours := held + touch
	weakYield, weakSlope := d.yield(row, existing+touch+rival.least)
	strongYield, strongSlope := d.yield(row, existing+touch+rival.most)
	weakRise, strongRise := weakYield+ours*weakSlope, strongYield+ours*strongSlope
	ownWidth, rivalWidth := own.most-own.least, rival.most-rival.least

	above.value = ours * 0.5 * (weakYield + strongYield)
	above.byOwn = 0.5 * (weakRise + strongRise)
	if rivalWidth > kernel.ThinSpan*high {
		above.byRival = ours * (strongYield - weakYield) / rivalWidth
	} else {
		above.value = ours * max(weakYield, strongYield)
	}
	above.value += math.Abs(strongRise-weakRise) * ownWidth / 4
	// A second derivative of size M moves a function by at most M·width²/8 from its chord or its middle tangent.
	first, second := d.bends(row, low, high)
	byRival := (held + own.most) * second
	above.value += (byRival*rivalWidth*rivalWidth + (byRival+2*first)*ownWidth*ownWidth) / 8
	return above
}

// mostSales is the highest that a player's sales can be. They fall as the rival's pull grows, unless the spending is
// logistic.
func (d *Duel) mostSales(row int, held float64, own, rival *pull) float64 {
	total := d.existing(row) + own.most + rival.least
	if math.IsInf(total, 1) || total < 1/hugePull {
		return d.mostSpentOn(row, held)
	}
	share := (held + own.most) / total
	if d.Spending.Model == market.LogisticSpending {
		total += rival.most - rival.least
	}
	spent := d.mostSpent[row]
	if !math.IsInf(total, 1) {
		spent = d.Spending.Spent(row, d.unit[row]*total)
	}
	return share * spent
}

// mostSpentOn is the most that a row can spend with a player who holds that share of it.
func (d *Duel) mostSpentOn(row int, held float64) float64 {
	if held == 0 && d.Perception[row] == 0 {
		return 0
	}
	return d.mostSpent[row]
}
