package main

import (
	"math"

	k "github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// These kernels mirror the Go loops in package market, whose comments derive the bounds. D is a row's squared distance
// from the new facility. Over a box it runs from low to high, and near and far are a term's values at those two ends.
// In all but the site cost, D is corrected: it includes the row's Spread.

// offsetRounding covers the rounding of a row's offset from a box, and of the squared distances that come from it.
const offsetRounding = 8 * rounding.Unit

// offsets is the vector from a row to the point at AtX and AtY.
func (m *machine) offsets() (dx, dy vector) {
	dx = m.sub(m.scalar(k.AtX), m.load(k.X))
	dy = m.sub(m.scalar(k.AtY), m.load(k.Y))
	return dx, dy
}

// squared is D = AxisX·dx² + AxisY·dy².
func (m *machine) squared(dx, dy vector) vector {
	scaledX := m.mul(m.scalar(k.AxisX), dx)
	termY := m.mul(m.mul(m.scalar(k.AxisY), dy), dy)
	return m.fma(scaledX, dx, termY)
}

// span is a box as a row sees it. Dx and dy lead from the row to the box's centre, where D is centre. Low and high
// enclose D.
type span struct{ dx, dy, centre, low, high vector }

// measure encloses D over the part of the box where D is at least Floor. On each axis the offset is within
// |offset| ± half. It bounds the site cost if WithSite is set, and then corrects the span.
func (m *machine) measure() (s span) {
	reach := func(offset vector, halfSlot int) (near, far vector) {
		offset = m.abs(offset)
		half := m.scalar(halfSlot)
		near = m.positivePart(m.fms(offset, m.constant(1-offsetRounding), half))
		far = m.fma(offset, m.constant(1+offsetRounding), half)
		return near, far
	}
	s.dx, s.dy = m.offsets()
	nearX, farX := reach(s.dx, k.HalfX)
	nearY, farY := reach(s.dy, k.HalfY)
	s.low = m.atLeast(m.squared(nearX, nearY), m.load(k.Floor))
	s.high = m.squared(farX, farY)
	s.centre = m.squared(s.dx, s.dy)
	m.ifSet(k.WithSite, func() { m.siteTangents(s) })
	m.addSpread(s.centre, s.low, s.high)
	return s
}

// locate returns the vector from a row to a plan, and the corrected D. It evaluates the site cost if WithSite is set.
func (m *machine) locate() (dx, dy, squared vector) {
	dx, dy = m.offsets()
	squared = m.squared(dx, dy)
	m.ifSet(k.WithSite, func() { m.siteAt(dx, dy, squared) })
	m.addSpread(squared)
	return dx, dy, squared
}

// corrected is the D that the decay gets.
func (m *machine) corrected(dx, dy vector) vector {
	squared := m.squared(dx, dy)
	m.addSpread(squared)
	return squared
}

// plusLine adds a line in D to four sums, given its value at the centre and its slope.
func (m *machine) plusLine(line int, value, slope, dx, dy vector) {
	m.count(line, value)
	m.sum(line+1, slope, dx)
	m.sum(line+2, slope, dy)
	m.count(line+3, slope)
}

// inverseSquareChords bounds the sales stake·s, with the share s = 1/(1 + resistance·D), by their chord in D.
func (m *machine) inverseSquareChords() {
	s := m.measure()
	resistance := m.mul(m.load(k.Resistance), m.scalar(k.PerAppeal))
	nearOdds := m.fma(resistance, s.low, m.constant(1))
	farOdds := m.fma(resistance, s.high, m.constant(1))
	product := m.inverse(m.mul(nearOdds, farOdds)) // One division gives both shares.
	stake := m.load(k.Stake)
	near := m.mul(product, farOdds)
	sales := m.mul(stake, near)
	slope := m.mul(m.neg(m.mul(stake, resistance)), product)
	rise := m.mul(slope, m.sub(s.centre, s.low))
	m.plusLine(k.LevelLine, m.add(sales, rise), slope, s.dx, s.dy)
	m.count(k.Size, m.add(sales, sales))
	m.ifSet(k.MostGrowth, func() {
		far := m.mul(product, nearOdds)
		left := m.oneMinus(near)
		// The chord of s(1 − s) has the slope of the chord of s, times 1 − near − far.
		turn := m.sub(left, far)
		gain := m.fma(sales, left, m.mul(turn, rise))
		m.plusLine(k.GainLine, gain, m.mul(turn, slope), s.dx, s.dy)
		m.sum(k.Sag, m.mul(stake, left), m.mul(far, far))
	})
}

// logDecay is ℓ = rate·√D for exponential decay, and ℓ = rate/2·log D for a power.
func (m *machine) logDecay(decay k.Kernel, squared vector) vector {
	if decay == k.Exponential {
		return m.mul(m.sqrt(squared), m.load(k.DecayRate))
	}
	return m.mul(m.log(squared), m.times(0.5, m.load(k.DecayRate)))
}

// logistic is shareOf for a row, whose log odds against the new facility are Resistance + ℓ − LogAppeal.
func (m *machine) logistic(logDecay vector) (share, variance vector) {
	logOdds := m.sub(m.add(m.load(k.Resistance), logDecay), m.scalar(k.LogAppeal))
	return m.shareOf(logOdds)
}

// shareOf returns s = 1/(1 + exp(logOdds)) and s(1 − s).
func (m *machine) shareOf(logOdds vector) (share, variance vector) {
	odds := m.exp(logOdds)
	share = m.inverse(m.add(m.constant(1), odds))
	variance = m.mul(share, m.mul(share, odds))
	return share, variance
}

// decayShape bounds ℓ′ from above and −ℓ″/ℓ′² from below, for ℓ as a function of D.
func (m *machine) decayShape(decay k.Kernel, low, nearDecay, farDecay vector) (steepest, convexity vector) {
	if decay == k.Exponential {
		steepest = m.div(m.times(0.5, nearDecay), low)
		convexity = m.inverse(farDecay)
	} else {
		steepest = m.div(m.times(0.5, m.load(k.DecayRate)), low)
		convexity = m.div(m.constant(2), m.load(k.DecayRate))
	}
	return steepest, convexity
}

// concavity returns the function |η|·(1 + convexity) − (1 − 2·near + convexity) of a growth η of the appeal. Where it
// is not positive, the share is convex in D.
func (m *machine) concavity(near, convexity vector) func(growthSlot int) vector {
	factor := m.add(convexity, m.constant(1))
	constant := m.fnma(m.constant(2), near, factor)
	return func(growthSlot int) vector { return m.fms(m.abs(m.scalar(growthSlot)), factor, constant) }
}

// chords bounds the sales for any decay: by their chord in D plus a bulge, or by their value at the near end if the
// bulge is not below (near − far)/2. The bulge is concavity·variance·width²/8, where variance bounds s(1 − s) and width
// bounds the change of ℓ.
func (m *machine) chords(decay k.Kernel) {
	s := m.measure()
	nearDecay := m.logDecay(decay, s.low)
	farDecay := m.logDecay(decay, s.high)
	steepest, convexity := m.decayShape(decay, s.low, nearDecay, farDecay)
	length := m.sub(s.high, s.low)
	width := m.mul(steepest, length)
	if decay == k.Power { // Up to the rate 2 it is convex everywhere.
		width = m.onlyIfLess(convexity, m.constant(1), width)
	}
	near, nearVariance := m.logistic(nearDecay)
	far, farVariance := m.logistic(farDecay)
	// s(1 − s) is largest at the end nearer to s = ½, or is ¼ if that lies between the ends.
	half := m.constant(0.5)
	variance := m.ifLess(near, half, nearVariance, m.constant(0.25))
	variance = m.ifLess(half, far, farVariance, variance)
	concavity := m.concavity(near, convexity)
	most := concavity(k.MostGrowth)
	perConcavity := m.onlyIfLess(m.constant(0), most, m.times(1.0/8, m.mul(m.mul(variance, width), width)))

	// The stake is 0 here for a row that gets no chord.
	drop := m.sub(near, far)
	stake := m.onlyIfLess(m.times(k.ThinSpan, s.high), length, m.load(k.Stake))
	stake = m.onlyIfLess(m.mul(most, perConcavity), m.times(0.5, drop), stake)
	perConcavity = m.onlyIfLess(m.constant(0), stake, m.mul(stake, perConcavity))
	for q := range qualities {
		m.sum(k.Bulge+q, perConcavity, m.positivePart(concavity(k.Growth+q)))
	}
	m.sum(k.Flat, m.sub(m.load(k.Stake), stake), drop)

	fall := m.onlyIfLess(m.constant(0), stake, m.div(m.mul(stake, drop), length))
	slope := m.neg(fall)
	dx, dy := m.offsets() // Computing them again frees two registers above.
	rise := m.mul(slope, m.sub(m.corrected(dx, dy), s.low))
	sales := m.mul(m.load(k.Stake), near)
	m.plusLine(k.LevelLine, m.add(sales, rise), slope, dx, dy)
	m.count(k.Size, m.fma(fall, s.high, sales))
	m.ifSet(k.MostGrowth, func() {
		left := m.oneMinus(near)
		turn := m.sub(left, far)
		gain := m.fma(m.load(k.Stake), nearVariance, m.mul(turn, rise))
		m.plusLine(k.GainLine, gain, m.mul(turn, slope), dx, dy)
		m.sum(k.Sag, m.mul(m.load(k.Stake), left), m.mul(far, far))
	})
}

// taylorSales sums the coefficients of the rows' Taylor polynomials about the centre of a box.
func (m *machine) taylorSales() {
	dx, dy := m.offsets()
	distance := m.sqrt(m.add(m.corrected(dx, dy), m.constant(leastLogArgument)))
	rate := m.load(k.DecayRate)
	share, variance := m.logistic(m.mul(rate, distance))
	stake := m.load(k.Stake)
	m.sum(k.TaylorValue, stake, share)
	fall := m.mul(m.mul(stake, rate), variance)
	h := m.div(m.constant(0.5), m.add(distance, m.scalar(k.Radius)))
	turn := m.fnma(m.constant(2), share, m.constant(1))
	reach := m.mul(rate, m.scalar(k.Radius))
	growth := m.fma(reach, m.fma(reach, m.constant(k.ExpCurve), m.constant(1)), m.constant(1))
	third := m.mul(m.mul(m.times(1.0/6, rate), reach), growth)
	round := m.fms(m.times(k.SquareError, reach), m.abs(turn), m.constant(1))
	m.sum(k.TaylorRound, fall, m.fma(h, round, third))

	inverse := m.inverse(distance)
	x, y := m.mul(dx, inverse), m.mul(dy, inverse)
	m.sum(k.TaylorFall, fall, x)
	m.sum(k.TaylorFall+1, fall, y)
	along := m.mul(fall, m.fma(m.times(0.5, rate), turn, h))
	alongX := m.mul(along, x)
	m.sum(k.TaylorOuter, alongX, x)
	m.sum(k.TaylorOuter+1, alongX, y)
	m.sum(k.TaylorOuter+2, m.mul(along, y), y)
}

// siteTangents bounds the site cost weight/(D + offset), which is convex, from below by a tangent. That touches in the
// middle, or at the far end if the cost is steep.
func (m *machine) siteTangents(s span) {
	offset := m.load(k.SiteOffset)
	low, high := m.add(s.low, offset), m.add(s.high, offset)
	touch := m.ifLess(m.times(k.SteepSpan, low), high, s.high, m.times(0.5, m.add(s.low, s.high)))
	inverse := m.inverse(m.add(touch, offset))
	cost := m.mul(m.load(k.SiteWeight), inverse)
	fall := m.mul(cost, inverse)
	m.plusLine(k.SiteLine, m.fms(fall, m.sub(s.centre, touch), cost), fall, s.dx, s.dy)
	m.count(k.SiteSize, m.fma(fall, s.high, cost))
}

// inverseSquareAt evaluates the sales stake·appeal/(resistance·D + appeal), and their derivatives.
func (m *machine) inverseSquareAt() {
	dx, dy, squared := m.locate()
	inverse := m.inverse(m.fma(m.load(k.Resistance), squared, m.scalar(k.Appeal)))
	earned := m.mul(m.load(k.Stake), m.mul(m.scalar(k.Appeal), inverse))
	fall := m.mul(earned, m.mul(m.load(k.Resistance), inverse))
	m.plusLine(k.LevelLine, earned, m.neg(fall), dx, dy)
	m.sum(k.Gain, fall, squared)
}

// salesAt evaluates the sales stake·s for any decay, and their slope in D, which is −stake·s(1 − s)·ℓ′.
func (m *machine) salesAt(decay k.Kernel) {
	dx, dy, squared := m.locate()
	logDecay := m.logDecay(decay, squared)
	share, variance := m.logistic(logDecay)
	variance = m.mul(m.load(k.Stake), variance)
	steepness := logDecay // It is 2D·ℓ′.
	if decay != k.Exponential {
		steepness = m.load(k.DecayRate)
	}
	earned := m.mul(m.load(k.Stake), share)
	slope := m.div(m.mul(m.times(-0.5, variance), steepness), squared)
	m.plusLine(k.LevelLine, earned, slope, dx, dy)
	m.count(k.Gain, variance)
}

// siteAt evaluates the negated site cost −weight/(D + offset), and its slope in D.
func (m *machine) siteAt(dx, dy, squared vector) {
	inverse := m.inverse(m.add(squared, m.load(k.SiteOffset)))
	cost := m.mul(m.load(k.SiteWeight), inverse)
	m.plusLine(k.SiteLine, m.neg(cost), m.mul(cost, inverse), dx, dy)
}

// storeDistance is D for an existing store, raised to the floor if that applies, and to where its logarithm is finite.
// The correction comes after that.
func (m *machine) storeDistance() vector {
	squared := m.squared(m.offsets())
	floor := m.mul(m.load(k.Floor), m.scalar(k.FloorShare))
	floor = m.atLeast(floor, m.constant(math.Nextafter(leastLogArgument, 1)))
	squared = m.atLeast(squared, floor)
	m.addSpread(squared)
	return squared
}

// logPull is the logarithm of an existing store's attraction.
func (m *machine) logPull(decay k.Kernel) vector {
	return m.sub(m.scalar(k.LogAppeal), m.logDecay(decay, m.storeDistance()))
}

// pull is an existing store's attraction, over exp(Scale) except under the inverse square.
func (m *machine) pull(decay k.Kernel) vector {
	if decay == k.InverseSquare {
		return m.div(m.scalar(k.Appeal), m.storeDistance())
	}
	return m.exp(m.sub(m.logPull(decay), m.load(k.Scale)))
}

func (m *machine) topPull(decay k.Kernel) {
	m.store(k.Scale, m.atLeast(m.logPull(decay), m.load(k.Scale)))
}

func (m *machine) addPull(decay k.Kernel) {
	m.store(k.Out, m.add(m.pull(decay), m.load(k.Out)))
}

func (m *machine) sharePull(decay k.Kernel) {
	pull := m.pull(decay)
	m.sum(k.LevelLine, pull, m.load(k.Before))
	m.sum(k.LevelLine+1, pull, m.load(k.After))
}
