package main

import (
	"math"

	k "github.com/locus-solver/locus/solvers/internal/kernel"
)

// These kernels are for variable spending, and mirror the Go loops in package market. The new facility's
// attraction of a row is u = Perception·Appeal/decay, and the total attraction is U = Total + u. The row's extra
// sales are Worth·e(U)·(Own + u)/U, where e is the fraction of its extra spending that it spends.

// A box has three qualities, each with a Growth and a Bulge: its lowest, its anchor and its highest.
const (
	atLow = iota
	atAnchor
	atHigh
	qualities
)

// extraLines takes the line base + slope·u that bounds a row's extra sales, given the attractions at its span's ends.
// It then bounds u by its chord in D, which is near − product·(D − low). A long line needs nearly all the registers.
func (m *machine) extraLines(decay k.Kernel, isLong bool, line func(near, far vector) (base, slope vector)) {
	s := m.measure()
	low, high := s.low, s.high
	var near, far, product vector
	if decay == k.InverseSquare {
		product = m.div(m.mul(m.load(k.Perception), m.scalar(k.Appeal)), m.mul(low, high))
		near = m.mul(product, high)
		far = m.mul(product, low)
	} else {
		near = m.attraction(m.logDecay(decay, low))
		far = m.attraction(m.logDecay(decay, high))
		width := m.sub(high, low)
		product = m.onlyIfLess(m.times(k.ThinSpan, high), width, m.div(m.sub(near, far), width))
	}
	base, slope := line(near, far)
	dx, dy, centre := s.dx, s.dy, s.centre
	if isLong { // Computing them again frees three registers above.
		dx, dy = m.offsets()
		centre = m.corrected(dx, dy)
	}
	chord := m.fma(product, m.sub(low, centre), near)
	m.plusLine(k.ExtraLine, m.mul(slope, chord), m.neg(m.mul(slope, product)), dx, dy)
	m.count(k.LevelLine, base)
	// The terms' size is |base| + |slope|·(2·near + product·high). Under the inverse square product·high is near, and
	// otherwise it is at most near + product·low.
	size := m.times(3, near)
	if decay != k.InverseSquare {
		size = m.fma(product, low, size)
	}
	m.count(k.Size, m.fma(m.abs(slope), size, m.abs(base)))
}

// attraction is u = Perception·exp(LogAppeal − ℓ). It is infinite where exp would cut it down, which leaves the rows to
// the Go loops.
func (m *machine) attraction(logDecay vector) vector {
	exponent := m.sub(m.scalar(k.LogAppeal), logDecay)
	power := m.ifLess(exponent, m.constant(k.LargestExponent), m.exp(exponent), m.constant(math.Inf(1)))
	return m.mul(m.load(k.Perception), power)
}

// grown is an attraction at one of the box's qualities, u·(1 + Growth).
func (m *machine) grown(u vector, quality int) vector { return m.fma(u, m.scalar(k.Growth+quality), u) }

// linearLines uses the sales themselves, Worth·rate·(Own + u). A row that may saturate counts as Irregular.
func (m *machine) linearLines(decay k.Kernel) {
	m.extraLines(decay, false, func(near, _ vector) (base, slope vector) {
		rate := m.load(k.SpendingRate)
		most := m.mul(rate, m.add(m.load(k.Total), m.grown(near, atHigh)))
		m.count(k.Irregular, m.ifLess(most, m.scalar(k.Ceiling), m.constant(0), m.constant(1)))
		slope = m.mul(m.load(k.Worth), rate)
		base = m.mul(slope, m.load(k.Own))
		return base, slope
	})
}

// touch is the attraction at which to take a tangent: the middle one, or the near one on a wide span.
func (m *machine) touch(near, far vector) vector {
	return m.ifLess(m.times(k.WideSpan, far), near, near, m.times(0.5, m.add(near, far)))
}

// saturatingLines uses a tangent, since these sales are concave in u.
func (m *machine) saturatingLines(decay k.Kernel) {
	m.extraLines(decay, false, func(near, far vector) (base, slope vector) {
		touch := m.touch(near, far)
		sales, slope := m.extraSales(m.saturatingFraction, touch)
		base = m.sub(sales, m.mul(slope, touch))
		return base, slope
	})
}

// logisticLines uses a tangent plus a bulge: logisticCurve times the double integral of 1 from touch, over the part of
// the way in which the sales may be convex, to the u where that is largest. Where the anchor's bulge is more than the
// tangent's whole rise, it uses a constant: the sales at the highest attraction.
func (m *machine) logisticLines(decay k.Kernel) {
	m.extraLines(decay, true, func(near, far vector) (base, slope vector) {
		touch := m.touch(near, far)
		least := m.grown(far, atLow)
		most := m.grown(near, atHigh)
		curve := m.times(0.5, m.logisticCurve(least, m.atLeast(m.atMost(most, m.concaveFrom()), least)))
		bulge := func(quality int) vector {
			top := m.grown(near, quality)
			concaveFrom := m.concaveFrom()
			up := m.positivePart(m.sub(m.atMost(top, concaveFrom), touch))
			above := m.mul(up, m.fms(m.constant(2), m.sub(top, touch), up))
			down := m.positivePart(m.sub(m.atMost(touch, concaveFrom), m.grown(far, quality)))
			return m.mul(curve, m.atLeast(above, m.mul(down, down)))
		}
		sales, slope := m.extraSales(m.logisticFraction, touch)
		intercept := m.fnma(slope, touch, sales)
		anchorBulge := bulge(atAnchor)
		// lead is negative in a row that gets the constant.
		lead := m.fms(slope, m.sub(near, touch), anchorBulge)
		choose := func(constant, tangent vector) vector { return m.ifLess(lead, m.constant(0), constant, tangent) }
		m.count(k.Bulge+atAnchor, choose(m.constant(0), anchorBulge))
		m.count(k.Flat, choose(m.mul(slope, m.sub(near, far)), m.constant(0)))
		m.count(k.Bulge+atLow, choose(m.constant(0), bulge(atLow)))
		m.count(k.Bulge+atHigh, choose(m.constant(0), bulge(atHigh)))
		slope = choose(m.constant(0), slope)
		nearSales, _ := m.extraSales(m.logisticFraction, near)
		base = choose(nearSales, intercept)
		highest, _ := m.extraSales(m.logisticFraction, m.grown(near, atHigh))
		m.count(k.Step, choose(m.sub(highest, base), m.constant(0)))
		return base, slope
	})
}

// concaveFrom is an attraction from which a row's sales from logistic spending are concave.
func (m *machine) concaveFrom() vector {
	return m.fms(m.load(k.SpendingRate), m.scalar(k.ConcaveShare), m.load(k.Total))
}

// logisticCurve bounds from above the second derivative of a row's extra sales, for u from least to most. With
// q = rate/U, v = e(1 − e) and the share A = (Own + u)/U, that is
//
//	Worth·(v·q·((1 − 2e)·q − 2)·A + 2(1 − A)(v·q − e))/U²
func (m *machine) logisticCurve(least, most vector) vector {
	// complementRounding is far above the error of 1 − e, which cancels when e is near 1.
	const complementRounding = 4 * k.ThinSpan
	perLow := m.inverse(m.add(m.load(k.Total), least))
	perHigh := m.inverse(m.add(m.load(k.Total), most))
	q := m.mul(m.load(k.SpendingRate), perLow)
	share := m.mul(m.add(m.load(k.Own), most), perHigh)
	highest, _ := m.shareOf(m.fma(m.load(k.SpendingRate), perHigh, m.load(k.SpendingShift)))
	lowest, _ := m.shareOf(m.add(q, m.load(k.SpendingShift)))
	// v is at most e, ¼ and 1 − e.
	v := m.atMost(highest, m.constant(0.25))
	v = m.atMost(v, m.add(m.oneMinus(lowest), m.constant(complementRounding)))
	vq := m.mul(q, v)
	steep := m.positivePart(m.fma(m.oneMinus(m.add(lowest, lowest)), q, m.constant(-2)))
	others := m.mul(m.times(2, m.sub(m.load(k.Total), m.load(k.Own))), perLow)
	first := m.mul(vq, steep)
	second := m.mul(others, m.positivePart(m.sub(vq, lowest)))
	bend := m.fma(first, share, second)
	return m.mul(m.mul(m.mul(m.load(k.Worth), bend), perLow), perLow)
}

// fraction emits a spending model's e(U) and its derivative.
type fraction func(total vector) (e, rise vector)

// linearFraction is e = min(rate·U, 1).
func (m *machine) linearFraction(total vector) (e, rise vector) {
	rate := m.load(k.SpendingRate)
	uncapped := m.mul(rate, total)
	e = m.atMost(uncapped, m.constant(1))
	rise = m.onlyIfLess(uncapped, m.constant(1), rate)
	return e, rise
}

// saturatingFraction is e = 1 − exp(−rate·U).
func (m *machine) saturatingFraction(total vector) (e, rise vector) {
	power, rest := m.exponential(m.neg(m.mul(m.load(k.SpendingRate), total)))
	e = m.fma(m.neg(power), rest, m.oneMinus(power))
	rise = m.mul(m.load(k.SpendingRate), m.fma(power, rest, power))
	return e, rise
}

// logisticFraction is e = 1/(1 + exp(shift + rate/U)).
func (m *machine) logisticFraction(total vector) (e, rise vector) {
	inverse := m.inverse(total)
	q := m.mul(m.load(k.SpendingRate), inverse)
	e, variance := m.shareOf(m.add(q, m.load(k.SpendingShift)))
	// Once the exponent is cut off the variance stops falling, so q must stop growing.
	q = m.atMost(q, m.constant(2*k.LargestExponent))
	rise = m.mul(m.mul(variance, q), inverse)
	return e, rise
}

// extraSales returns a row's extra sales, and their slope in u: Worth·(e′·share + e·others/U).
func (m *machine) extraSales(f fraction, u vector) (sales, slope vector) {
	total := m.add(m.load(k.Total), u)
	e, rise := f(total)
	inverse := m.inverse(total)
	share := m.mul(m.add(m.load(k.Own), u), inverse)
	others := m.mul(m.sub(m.load(k.Total), m.load(k.Own)), inverse)
	sales = m.mul(m.mul(m.load(k.Worth), e), share)
	worth := m.load(k.Worth)
	fromOthers := m.mul(m.mul(e, others), inverse)
	slope = m.mul(worth, m.fma(rise, share, fromOthers))
	return sales, slope
}

// extraAt evaluates the extra sales at a plan, and their derivatives in D and in log appeal.
func (m *machine) extraAt(decay k.Kernel, f fraction) {
	dx, dy, squared := m.locate()
	// steepness is ℓ′, the derivative of the decay's logarithm in D.
	steepness := m.inverse(squared)
	var u vector
	if decay == k.InverseSquare {
		u = m.mul(m.mul(m.load(k.Perception), m.scalar(k.Appeal)), steepness)
	} else {
		logDecay := m.logDecay(decay, squared)
		u = m.attraction(logDecay)
		if decay == k.Exponential {
			steepness = m.mul(steepness, m.times(0.5, logDecay))
		} else {
			steepness = m.mul(steepness, m.times(0.5, m.load(k.DecayRate)))
		}
	}
	earned, rise := m.extraSales(f, u)
	gain := m.mul(rise, u)
	m.plusLine(k.LevelLine, earned, m.neg(m.mul(gain, steepness)), dx, dy)
	m.count(k.Gain, gain)
}
