package main

import (
	"math"

	k "github.com/locus-solver/locus/solvers/internal/kernel"
)

// The names here are those of the Go loops in package market, whose comments give the mathematics.

func (m *machine) kernels() map[k.Kernel]func() {
	all := map[k.Kernel]func(){
		k.BoundSales: m.inverseSquareChords, k.SalesAt: m.inverseSquareAt, k.BoundSite: m.siteTangents, k.SiteAt: m.siteAt,
		k.BoundLinear: m.linearLines, k.BoundSaturating: m.saturatingLines,
		k.BoundLogistic: m.logisticLines, k.LogisticAt: func() { m.extraAt(m.logisticFraction) },
		k.LinearAt: func() { m.extraAt(m.linearFraction) }, k.SaturatingAt: func() { m.extraAt(m.saturatingFraction) },
		k.Exp: func() { m.store(k.Out, m.exp(m.load(k.X))) }, k.Log: func() { m.store(k.Out, m.log(m.load(k.X))) },
		k.Distances: m.distances, k.Sift: m.sift, k.CountAbove: m.countAbove,
		k.Inverse: func() { m.store(k.Out, m.inverse(m.load(k.X))) },
	}
	for _, decay := range []k.Kernel{k.InverseSquare, k.Power, k.Exponential} {
		all[k.AddPull+decay] = func() { m.store(k.Out, m.add(m.pull(decay), m.load(k.Out))) }
		all[k.SharePull+decay] = func() {
			pull := m.pull(decay)
			m.sum(k.LevelLine, pull, m.load(k.Before))
			m.sum(k.LevelLine+1, pull, m.load(k.After))
		}
		if decay != k.InverseSquare {
			all[k.BoundSales+decay] = func() { m.chords(decay) }
			all[k.SalesAt+decay] = func() { m.salesAt(decay) }
			all[k.TopPull+decay] = func() { m.store(k.Scale, m.atLeast(m.logPull(decay), m.load(k.Scale))) }
		}
	}
	return all
}

const unit = 0x1p-53

func (m *machine) offsets() (dx, dy vector) {
	return m.sub(m.scalar(k.AtX), m.load(k.X)), m.sub(m.scalar(k.AtY), m.load(k.Y))
}

func (m *machine) squared(dx, dy vector) vector {
	return m.fma(m.mul(m.scalar(k.AxisX), dx), dx, m.mul(m.mul(m.scalar(k.AxisY), dy), dy))
}

func (m *machine) measure(dx, dy vector) (low, high vector) {
	reach := func(offset vector, slot int) (near, far vector) {
		offset, half := m.abs(offset), m.scalar(slot)
		return m.atLeast(m.sub(m.times(1-8*unit, offset), half), m.constant(0)), m.fma(offset, m.constant(1+8*unit), half)
	}
	nearX, farX := reach(dx, k.HalfX)
	nearY, farY := reach(dy, k.HalfY)
	return m.atLeast(m.squared(nearX, nearY), m.load(k.Floor)), m.squared(farX, farY)
}

func (m *machine) plusLine(line int, value, slope, dx, dy vector) {
	m.count(line, value)
	m.sum(line+1, slope, dx)
	m.sum(line+2, slope, dy)
	m.count(line+3, slope)
}

func (m *machine) inverseSquareChords() {
	dx, dy := m.offsets()
	low, high := m.measure(dx, dy)
	resistance := m.mul(m.load(k.Resistance), m.scalar(k.PerAppeal))
	nearOdds, farOdds := m.fma(resistance, low, m.constant(1)), m.fma(resistance, high, m.constant(1))
	product, stake := m.inverse(m.mul(nearOdds, farOdds)), m.load(k.Stake)
	near, far := m.mul(product, farOdds), m.mul(product, nearOdds)
	sales, slope := m.mul(stake, near), m.mul(m.neg(m.mul(stake, resistance)), product)
	rise, left := m.mul(slope, m.sub(m.squared(dx, dy), low)), m.from1(near)
	m.plusLine(k.LevelLine, m.add(sales, rise), slope, dx, dy)
	turn := m.sub(left, far)
	m.plusLine(k.GainLine, m.fma(sales, left, m.mul(turn, rise)), m.mul(turn, slope), dx, dy)
	m.sum(k.Size, sales, m.constant(2))
}

func (m *machine) logDecay(decay k.Kernel, squared vector) vector {
	if decay == k.Exponential {
		return m.mul(m.sqrt(squared), m.load(k.DecayRate))
	}
	return m.mul(m.log(squared), m.times(0.5, m.load(k.DecayRate)))
}

func (m *machine) logistic(logDecay vector) (share, spread vector) {
	return m.shareOf(m.sub(m.add(m.load(k.Resistance), logDecay), m.scalar(k.LogAppeal)))
}

func (m *machine) shareOf(logOdds vector) (share, spread vector) {
	odds := m.exp(logOdds)
	share = m.inverse(m.add(m.constant(1), odds))
	return share, m.mul(share, m.mul(share, odds))
}

func (m *machine) chords(decay k.Kernel) {
	low, high := m.measure(m.offsets())
	nearDecay, farDecay := m.logDecay(decay, low), m.logDecay(decay, high)
	near, nearSpread := m.logistic(nearDecay)
	far, farSpread := m.logistic(farDecay)
	var steepest, convexity vector
	if decay == k.Exponential {
		steepest, convexity = m.div(m.times(0.5, nearDecay), low), m.inverse(farDecay)
	} else {
		steepest, convexity = m.div(m.times(0.5, m.load(k.DecayRate)), low), m.div(m.constant(2), m.load(k.DecayRate))
	}
	width := m.mul(steepest, m.sub(high, low))
	spread := m.ifLess(m.constant(0.5), far, farSpread, m.ifLess(near, m.constant(0.5), nearSpread, m.constant(0.25)))
	perConcavity := m.times(0.125, m.mul(m.mul(spread, width), width))
	// The stake is 0 here for a row that gets no chord.
	stake := m.ifLess(m.times(k.ThinSpan, high), m.sub(high, low), m.load(k.Stake), m.constant(0))
	var bulges [3]vector
	for q := range bulges {
		eta := m.abs(m.scalar(k.Growth + q))
		concavity := m.sub(m.sub(eta, m.from1(m.add(near, near))), m.mul(convexity, m.from1(eta)))
		if decay != k.Exponential {
			concavity = m.ifLess(convexity, m.constant(1), concavity, m.constant(0))
		}
		bulges[q] = m.ifLess(m.constant(0), concavity, m.mul(concavity, perConcavity), m.constant(0))
		stake = m.ifLess(m.constant(0), concavity, m.ifLess(bulges[q], m.times(0.5, m.sub(near, far)), stake, m.constant(0)), stake)
	}
	for q, bulge := range bulges {
		m.sum(k.Bulge+q, stake, m.ifLess(m.constant(0), stake, bulge, m.constant(0)))
	}
	m.sum(k.Flat, m.sub(m.load(k.Stake), stake), m.sub(near, far))
	slope := m.ifLess(m.constant(0), stake, m.div(m.mul(stake, m.sub(far, near)), m.sub(high, low)), m.constant(0))
	dx, dy := m.offsets()
	rise, turn, sales := m.mul(slope, m.sub(m.squared(dx, dy), low)), m.sub(m.from1(near), far), m.mul(m.load(k.Stake), near)
	m.plusLine(k.LevelLine, m.add(sales, rise), slope, dx, dy)
	m.plusLine(k.GainLine, m.fma(m.load(k.Stake), nearSpread, m.mul(turn, rise)), m.mul(turn, slope), dx, dy)
	m.count(k.Size, m.fma(m.abs(slope), high, sales))
}

func (m *machine) siteTangents() {
	dx, dy := m.offsets()
	low, high := m.measure(dx, dy)
	offset := m.load(k.SiteOffset)
	middle := m.ifLess(m.times(k.SteepSpan, m.add(low, offset)), m.add(high, offset), high, m.times(0.5, m.add(low, high)))
	inverse := m.inverse(m.add(middle, offset))
	cost := m.mul(m.load(k.SiteWeight), inverse)
	fall := m.mul(cost, inverse)
	m.plusLine(k.LevelLine, m.sub(m.mul(fall, m.sub(m.squared(dx, dy), middle)), cost), fall, dx, dy)
	m.count(k.Size, m.fma(fall, high, cost))
}

// extraLines takes the line base + slope·u that bounds a row's extra sales, given the attractions at its span's ends.
func (m *machine) extraLines(line func(near, far vector) (base, slope vector)) {
	low, high := m.measure(m.offsets())
	product := m.div(m.mul(m.load(k.Perception), m.scalar(k.Appeal)), m.mul(low, high))
	near := m.mul(product, high)
	base, slope := line(near, m.mul(product, low))
	dx, dy := m.offsets()
	value, tilt := m.mul(slope, m.fma(product, m.sub(low, m.squared(dx, dy)), near)), m.neg(m.mul(slope, product))
	m.plusLine(k.LevelLine, m.add(base, value), tilt, dx, dy)
	m.plusLine(k.GainLine, value, tilt, dx, dy)
	m.count(k.Size, m.fma(m.abs(slope), m.times(3, near), m.abs(base)))
}

func (m *machine) linearLines() {
	m.extraLines(func(near, _ vector) (base, slope vector) {
		rate := m.load(k.SpendingRate)
		most := m.mul(rate, m.add(m.load(k.Total), m.fma(near, m.scalar(k.Growth+2), near)))
		m.count(k.Irregular, m.ifLess(most, m.scalar(k.Ceiling), m.constant(0), m.constant(1)))
		slope = m.mul(m.load(k.Worth), rate)
		return m.mul(slope, m.load(k.Own)), slope
	})
}

func (m *machine) touch(near, far vector) vector {
	return m.ifLess(m.times(k.WideSpan, far), near, near, m.times(0.5, m.add(near, far)))
}

func (m *machine) saturatingLines() {
	m.extraLines(func(near, far vector) (base, slope vector) {
		touch := m.touch(near, far)
		sales, slope := m.extraSales(m.saturatingFraction, touch)
		return m.sub(sales, m.mul(slope, touch)), slope
	})
}

func (m *machine) logisticLines() {
	m.extraLines(func(near, far vector) (base, slope vector) {
		touch := m.touch(near, far)
		least, most := m.fma(far, m.scalar(k.Growth), far), m.fma(near, m.scalar(k.Growth+2), near)
		curve := m.times(0.5, m.logisticCurve(least, most))
		bulge := func(q int) vector {
			eta := m.scalar(k.Growth + q)
			reach := m.atLeast(m.sub(m.fma(near, eta, near), touch), m.sub(touch, m.fma(far, eta, far)))
			return m.mul(curve, m.mul(reach, reach))
		}
		flat, _ := m.extraSales(m.logisticFraction, m.fma(near, m.scalar(k.Growth+2), near))
		nearSales, _ := m.extraSales(m.logisticFraction, near)
		sales, slope := m.extraSales(m.logisticFraction, touch)
		anchored, rise := bulge(1), m.mul(slope, m.sub(near, touch))
		m.count(k.Flat, m.ifLess(rise, anchored, m.mul(slope, m.sub(near, far)), m.constant(0)))
		base, slope = m.ifLess(rise, anchored, nearSales, m.sub(sales, m.mul(slope, touch))), m.ifLess(rise, anchored, m.constant(0), slope)
		step := m.sub(flat, nearSales)
		for q := range 3 {
			otherwise := step
			if q == 1 {
				otherwise = m.constant(0)
			}
			chosen := m.ifLess(rise, anchored, otherwise, bulge(q))
			m.count(k.Bulge+q, chosen)
			m.count(k.Size, chosen)
		}
		return base, slope
	})
}

func (m *machine) logisticCurve(least, most vector) vector {
	perLow, perHigh := m.inverse(m.add(m.load(k.Total), least)), m.inverse(m.add(m.load(k.Total), most))
	q, share := m.mul(m.load(k.SpendingRate), perLow), m.mul(m.add(m.load(k.Own), most), perHigh)
	highest, _ := m.shareOf(m.fma(m.load(k.SpendingRate), perHigh, m.load(k.SpendingShift)))
	lowest, _ := m.shareOf(m.add(q, m.load(k.SpendingShift)))
	vq := m.mul(q, m.atMost(m.atMost(highest, m.constant(0.25)), m.add(m.from1(lowest), m.constant(4*k.ThinSpan))))
	steep := m.atLeast(m.fma(m.from1(m.add(lowest, lowest)), q, m.constant(-2)), m.constant(0))
	others := m.mul(m.times(2, m.sub(m.load(k.Total), m.load(k.Own))), perLow)
	bend := m.fma(m.mul(vq, steep), share, m.mul(others, m.atLeast(m.sub(vq, lowest), m.constant(0))))
	return m.mul(m.mul(m.mul(m.load(k.Worth), bend), perLow), perLow)
}

type fraction func(total vector) (e, rise vector)

func (m *machine) linearFraction(total vector) (e, rise vector) {
	rate := m.load(k.SpendingRate)
	e = m.mul(rate, total)
	return m.atMost(e, m.constant(1)), m.ifLess(e, m.constant(1), rate, m.constant(0))
}

func (m *machine) saturatingFraction(total vector) (e, rise vector) {
	power, rest := m.exponential(m.neg(m.mul(m.load(k.SpendingRate), total)))
	return m.fma(m.neg(power), rest, m.from1(power)), m.mul(m.load(k.SpendingRate), m.fma(power, rest, power))
}

func (m *machine) logisticFraction(total vector) (e, rise vector) {
	inverse := m.inverse(total)
	q := m.mul(m.load(k.SpendingRate), inverse)
	e, spread := m.shareOf(m.add(q, m.load(k.SpendingShift)))
	return e, m.mul(m.mul(spread, m.atMost(q, m.constant(2*k.LargestExponent))), inverse)
}

func (m *machine) extraSales(f fraction, u vector) (sales, slope vector) {
	total := m.add(m.load(k.Total), u)
	e, rise := f(total)
	inverse := m.inverse(total)
	share, others := m.mul(m.add(m.load(k.Own), u), inverse), m.mul(m.sub(m.load(k.Total), m.load(k.Own)), inverse)
	return m.mul(m.mul(m.load(k.Worth), e), share), m.mul(m.load(k.Worth), m.fma(rise, share, m.mul(m.mul(e, others), inverse)))
}

func (m *machine) inverseSquareAt() {
	dx, dy := m.offsets()
	squared := m.squared(dx, dy)
	inverse := m.inverse(m.fma(m.load(k.Resistance), squared, m.scalar(k.Appeal)))
	earned := m.mul(m.load(k.Stake), m.mul(m.scalar(k.Appeal), inverse))
	fall := m.mul(earned, m.mul(m.load(k.Resistance), inverse))
	m.plusLine(k.LevelLine, earned, m.neg(fall), dx, dy)
	m.sum(k.Gain, fall, squared)
}

func (m *machine) salesAt(decay k.Kernel) {
	dx, dy := m.offsets()
	squared := m.squared(dx, dy)
	logDecay := m.logDecay(decay, squared)
	share, spread := m.logistic(logDecay)
	spread, steepness := m.mul(m.load(k.Stake), spread), logDecay
	if decay != k.Exponential {
		steepness = m.load(k.DecayRate)
	}
	m.plusLine(k.LevelLine, m.mul(m.load(k.Stake), share), m.div(m.mul(m.times(-0.5, spread), steepness), squared), dx, dy)
	m.count(k.Gain, spread)
}

func (m *machine) extraAt(f fraction) {
	dx, dy := m.offsets()
	perSquared := m.inverse(m.squared(dx, dy))
	u := m.mul(m.mul(m.load(k.Perception), m.scalar(k.Appeal)), perSquared)
	earned, rise := m.extraSales(f, u)
	spread := m.mul(rise, u)
	m.plusLine(k.LevelLine, earned, m.neg(m.mul(spread, perSquared)), dx, dy)
	m.count(k.Gain, spread)
}

func (m *machine) siteAt() {
	dx, dy := m.offsets()
	inverse := m.inverse(m.add(m.squared(dx, dy), m.load(k.SiteOffset)))
	cost := m.mul(m.load(k.SiteWeight), inverse)
	m.plusLine(k.LevelLine, m.constant(0), m.mul(cost, inverse), dx, dy)
	m.count(k.Site, cost)
}

func (m *machine) storeDistance() vector {
	return m.atLeast(m.squared(m.offsets()), m.atLeast(m.mul(m.load(k.Floor), m.scalar(k.FloorShare)), m.constant(math.Nextafter(1e-300, 1))))
}

func (m *machine) logPull(decay k.Kernel) vector {
	return m.sub(m.scalar(k.LogAppeal), m.logDecay(decay, m.storeDistance()))
}

func (m *machine) pull(decay k.Kernel) vector {
	if decay == k.InverseSquare {
		return m.div(m.scalar(k.Appeal), m.storeDistance())
	}
	return m.exp(m.sub(m.logPull(decay), m.load(k.Scale)))
}
