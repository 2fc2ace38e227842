package main

import k "github.com/locus-solver/locus/solvers/internal/kernel"

// These kernels mirror the Go loops of a duel in package siting, whose comments derive the bounds. All but sumPlanes need
// finite pulls.

// tracePulls encloses the pull Scale·Appeal/D. Its chord has the slope −near/high.
func (m *machine) tracePulls() {
	s := m.measure()
	m.ifSet(k.WithSite, func() { m.siteSlack(s) })
	low := m.aboveZero(s.low)
	high := m.atLeast(s.high, low)
	strength := m.mul(m.load(k.Scale), m.scalar(k.Appeal))
	near := m.div(strength, low)
	perHigh := m.inverse(high)
	far := m.mul(strength, perHigh)
	least := m.mul(far, m.scalar(k.LowAppeal))
	m.store(k.OwnPull+k.PullLeast, least)
	m.store(k.OwnPull+k.PullMost, near)

	totals := m.mul(m.add(near, m.constant(1)), m.add(least, m.constant(1)))
	swing := m.div(m.mul(m.load(k.Spent), m.sub(near, least)), totals)
	m.count(k.Swing, swing)
	m.sum(k.PlaceSlack, swing, m.fnma(low, perHigh, m.constant(1)))

	chordFall := m.mul(near, perHigh)
	m.store(k.OwnPull+k.PullAbove, m.fnma(chordFall, m.sub(s.centre, low), near))
	m.store(k.OwnPull+k.PullAbove+1, m.neg(chordFall))

	touch := m.ifLess(near, m.times(k.SteepPull, far), m.times(0.5, m.add(low, high)), high)
	perTouch := m.inverse(touch)
	value := m.mul(strength, perTouch)
	tangentFall := m.mul(value, perTouch)
	m.store(k.OwnPull+k.PullBelow, m.fnma(tangentFall, m.sub(s.centre, touch), value))
	m.store(k.OwnPull+k.PullBelow+1, m.neg(tangentFall))
	m.store(k.OwnPull+k.PullSize, m.fma(m.add(tangentFall, chordFall), high, near))
}

// siteSlack takes the span with the row's Spread, which will do for an estimate.
func (m *machine) siteSlack(s span) {
	offset := m.aboveZero(m.load(k.SiteOffset))
	near, far := m.add(s.low, offset), m.add(s.high, offset)
	fall := m.oneMinus(m.div(near, far))
	cost := m.div(m.load(k.SiteWeight), m.atLeast(near, m.times(1.0/k.SteepPull, far)))
	m.sum(k.SiteSlack, cost, m.mul(fall, fall))
}

// pullEnds loads the least and the most of a pull.
func (m *machine) pullEnds(pull int) (least, most vector) {
	return m.load(pull + k.PullLeast), m.load(pull + k.PullMost)
}

// fixedPlanes bounds the sales Spent·(Held + own)/(1 + own + rival).
func (m *machine) fixedPlanes() {
	ownLeast, ownMost := m.pullEnds(k.OwnPull)
	rivalLeast, rivalMost := m.pullEnds(k.RivalPull)
	share := m.div(m.add(m.load(k.Held), ownMost), m.add(m.add(ownMost, m.constant(1)), rivalLeast))
	m.store(k.Planes+k.PlaneMost, m.mul(share, m.load(k.Spent)))

	touch := m.times(0.5, m.add(ownLeast, ownMost))
	ours := m.add(m.load(k.Held), touch)
	// against returns the sales and their derivative in the player's own pull, and the reciprocal of all the attraction.
	against := func(rival vector) (sales, rise, inverse vector) {
		inverse = m.inverse(m.add(m.add(touch, m.constant(1)), rival))
		yield := m.mul(m.load(k.Spent), inverse)
		sales = m.mul(ours, yield)
		return sales, m.fnma(sales, inverse, yield), inverse
	}
	weakSales, weakRise, _ := against(rivalLeast)
	strongSales, strongRise, strongInverse := against(rivalMost)
	twist := m.mul(m.abs(m.sub(strongRise, weakRise)), m.times(0.25, m.sub(ownMost, ownLeast)))
	m.store(k.Planes+k.PlaneValue, m.fma(m.constant(0.5), m.add(weakSales, strongSales), twist))
	m.store(k.Planes+k.PlaneByOwn, m.times(0.5, m.add(weakRise, strongRise)))
	m.store(k.Planes+k.PlaneByRival, m.neg(m.mul(weakSales, strongInverse)))
}

// lessReference takes a reference's sales off the planes, under fixed spending and an existing attraction of 1.
func (m *machine) lessReference() {
	own, ownMost := m.pullEnds(k.OwnPull)
	pull := m.load(k.Reference + k.ReferencePull)
	held := m.load(k.Held)
	shared := m.ifLess(own, pull, m.div(m.add(held, own), m.add(held, pull)), m.constant(1))
	rest := m.add(m.load(k.RivalPull+k.PullLeast), m.constant(1))
	ratio := m.atMost(m.div(m.add(rest, pull), m.add(rest, ownMost)), m.constant(1))
	shared = m.mul(m.mul(shared, ratio), m.mul(ratio, ratio))

	m.store(k.Planes+k.PlaneMost, m.sub(m.load(k.Planes+k.PlaneMost), m.load(k.Reference+k.ReferenceLeast)))
	for part, column := range []int{k.Planes + k.PlaneValue, k.Planes + k.PlaneByRival} {
		tangent := m.load(k.Reference + k.ReferenceTangent + part)
		bend := m.sub(m.load(k.Reference+k.ReferenceChord+part), tangent)
		m.store(column, m.sub(m.load(column), m.fma(shared, bend, tangent)))
	}
}

// sumPlanes sums the lower of each row's two bounds. It masks products and not their factors, since a row that has no
// plane may have an infinite pull.
func (m *machine) sumPlanes() {
	sides := []struct{ pull, slope, line, x, y int }{
		{k.OwnPull, k.Planes + k.PlaneByOwn, k.OwnLine, k.AtX, k.AtY},
		{k.RivalPull, k.Planes + k.PlaneByRival, k.RivalLine, k.RivalX, k.RivalY},
	}
	constant := m.load(k.Planes + k.PlaneValue)
	height, size := constant, m.abs(constant)
	for _, side := range sides {
		slope := m.load(side.slope)
		apart := m.sub(m.load(side.pull+k.PullAbove), m.load(side.pull+k.PullBelow))
		height = m.fma(m.abs(slope), m.times(0.5, apart), height)
		size = m.fma(m.abs(slope), m.times(2, m.load(side.pull+k.PullSize)), size)
		constant = m.fnma(slope, m.times(0.5, m.add(m.pullEnds(side.pull))), constant)
	}
	most := m.load(k.Planes + k.PlaneMost)
	m.count(k.PlaneConstant, m.ifLess(height, most, constant, most))
	m.count(k.Size, m.ifLess(height, most, size, m.abs(most)))
	for _, side := range sides {
		slope := m.load(side.slope)
		term := func(part int) vector {
			line := m.ifLess(slope, m.constant(0), m.load(side.pull+k.PullBelow+part), m.load(side.pull+k.PullAbove+part))
			return m.onlyIfLess(height, most, m.mul(slope, line))
		}
		dx := m.sub(m.scalar(side.x), m.load(k.X))
		dy := m.sub(m.scalar(side.y), m.load(k.Y))
		m.plusLine(side.line, term(0), term(1), dx, dy)
	}
}
