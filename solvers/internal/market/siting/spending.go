package siting

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// attractionChord is the new facility's attraction u for a row over a span, at the anchor quality. It is convex in D
// for every decay, so its chord is above it.
type attractionChord struct {
	// near and far are u at the span's ends, and slope is the chord's.
	near, far, slope float64
}

// salesLine is intercept + slope·u, a bound on a row's sales from its extra spending.
type salesLine struct{ intercept, slope float64 }

// extraLines bounds each row's sales from its extra spending: by a line in the new facility's attraction u, and u by
// its chord in D. Those sales are concave in u, so the line is a tangent, except with logistic spending.
func (p *Profit) extraLines(from int, spans []span, about *anchoring, kinks *[]majorant) (m majorant) {
	linear := p.Spending.Model == market.LinearSpending
	logistic := p.Spending.Model == market.LogisticSpending
	for offset := range spans {
		i := from + offset
		s := &spans[offset]
		var u attractionChord
		if p.InverseSquare {
			product := p.Perception[i] * about.appeal / (s.low * s.high)
			u = attractionChord{near: product * s.high, far: product * s.low, slope: -product}
		} else {
			u.near = p.attraction(i, s.low, about.appeal, about.logAppeal)
			u.far = p.attraction(i, s.high, about.appeal, about.logAppeal)
			if !s.thin() {
				u.slope = (u.far - u.near) / (s.high - s.low)
			}
		}
		var line salesLine
		switch {
		case linear && !p.maySaturate(i, u.near*(1+about.growth[atHigh])):
			line = p.unsaturatedLine(i)
		case linear:
			line = p.saturatingLine(i, u, s, about, kinks)
		case logistic:
			line = p.logisticLine(i, u, about, &m)
		default:
			line = p.extraTangent(i, tangentPoint(u.near, u.far))
		}
		m.addExtra(line, u, s)
	}
	return m
}

// addExtra adds a line in the attraction, with the attraction's chord put in for it.
func (m *majorant) addExtra(line salesLine, u attractionChord, s *span) {
	value := line.slope * (u.near + u.slope*(s.centre-s.low))
	slope := line.slope * u.slope
	m.level = m.level.plusLine(line.intercept+value, slope, s.dx, s.dy)
	m.gain = m.gain.plusLine(value, slope, s.dx, s.dy)
	m.size += math.Abs(line.intercept) + math.Abs(line.slope)*(2*u.near-u.slope*s.high)
}

// extraTangent is the tangent of a row's extra sales at an attraction.
func (p *Profit) extraTangent(row int, touch float64) salesLine {
	sales, slope := p.extraSales(row, touch)
	return salesLine{intercept: sales - slope*touch, slope: slope}
}

// maySaturate reports whether a row's linear spending may reach its maximum at an attraction up to most.
func (p *Profit) maySaturate(row int, most float64) bool {
	return !p.Spending.Unsaturated && !(p.Spending.Rate[row]*(p.total[row]+most) <= 1)
}

// unsaturatedLine is a row's sales from linear spending below its maximum: worth·rate·(own + u).
func (p *Profit) unsaturatedLine(row int) salesLine {
	slope := p.worth[row] * p.Spending.Rate[row]
	return salesLine{intercept: slope * p.own[row], slope: slope}
}

// saturatingLine bounds linear spending that may reach its maximum. The sales are then the lesser of unsaturatedLine
// and worth·(own + u)/(total + u), which is concave. So any mixture of that line and a tangent of the other bounds
// them. For a box across the kink where the two meet, it returns the tangent, and adds the difference to the kinks.
func (p *Profit) saturatingLine(row int, u attractionChord, s *span, about *anchoring, kinks *[]majorant) salesLine {
	touch := tangentPoint(u.near, u.far)
	total := p.total[row] + touch
	slope := p.worth[row] * (p.total[row] - p.own[row]) / total / total
	saturated := salesLine{intercept: p.worth[row]*(p.own[row]+touch)/total - slope*touch, slope: slope}
	least := u.far * (1 + about.growth[atLow])
	rate := p.Spending.Rate[row]
	if rate*(p.total[row]+least) >= 1 {
		return saturated
	}
	rising := p.unsaturatedLine(row)
	if len(*kinks) < mostKinks {
		difference := salesLine{intercept: rising.intercept - saturated.intercept, slope: rising.slope - slope}
		var kink majorant
		kink.addExtra(difference, u, s)
		*kinks = append(*kinks, kink)
	} else if rate*total < 1 {
		return rising
	}
	return saturated
}

// logisticLine bounds logistic spending, which may be convex in u, and adds its bulge to a majorant. If the second
// derivative is at most M up to the attraction c, and at most 0 from there on, the sales exceed their tangent at t by
// at most
//
//	M·(min(t, c) − u)²/2 below both,  and  M·w·(2(u − t) − w)/2 above t, where w = min(u, c) − t is positive.
func (p *Profit) logisticLine(row int, u attractionChord, about *anchoring, into *majorant) salesLine {
	touch := tangentPoint(u.near, u.far)
	line := p.extraTangent(row, touch)
	least := u.far * (1 + about.growth[atLow])
	most := u.near * (1 + about.growth[atHigh])
	concaveFrom := p.Spending.Rate[row]*p.concaveShare - p.total[row]
	halfCurve := p.logisticCurve(row, least, max(min(most, concaveFrom), least)) / 2
	var bulge [3]float64
	for k, eta := range about.growth {
		top := u.near * (1 + eta)
		up := max(min(top, concaveFrom)-touch, 0)
		down := max(min(touch, concaveFrom)-u.far*(1+eta), 0)
		bulge[k] = halfCurve * max(up*(2*(top-touch)-up), down*down)
	}
	// Where the bulge is more than the whole rise, the highest value is the better bound. The anchor's value is no
	// part of the bound: it shows how much a split of the quality would gain.
	if !(bulge[atAnchor] <= line.slope*(u.near-touch)) {
		highest, _ := p.extraSales(row, most)
		anchored, _ := p.extraSales(row, u.near)
		into.flat += line.slope * (u.near - u.far)
		line = salesLine{intercept: anchored}
		bulge = [3]float64{atLow: highest - anchored, atHigh: highest - anchored}
	}
	for k := range bulge {
		into.bulge[k] += bulge[k]
		into.size += bulge[k]
	}
	return line
}

// concaveShare returns a share of its rate such that every row's sales from logistic spending are concave where U is
// above it. Both parts of the derivative in logisticCurve are at most 0 if (1 − e)·q ≤ 1, that is if
//
//	g(q) = q − 1 − exp(−shift − q) ≤ 0.
//
// g rises and is concave, so Newton's method from q = 1 never passes its root.
func concaveShare(shifts []float64) float64 {
	const (
		steps   = 4
		roundUp = 1 + 1e-9
	)
	shift := slices.Max(shifts)
	q := 1.0
	for range steps {
		power := math.Exp(-shift - q)
		q -= (q - 1 - power) / (1 + power)
	}
	return roundUp / q
}

// complementMargin covers the cancellation in 1 − e where e is nearly 1.
const complementMargin = 4 * kernel.ThinSpan

// logisticCurve bounds from above the second derivative of a row's extra sales, for u from least to most.
// With q = rate/U, v = e(1 − e) and the side's share A, that derivative is
//
//	worth·(v·q·((1 − 2e)·q − 2)·A + 2(1 − A)·(v·q − e)) / U².
func (p *Profit) logisticCurve(row int, least, most float64) float64 {
	low, high := p.total[row]+least, p.total[row]+most
	lowest, _ := p.Spending.Fraction(row, low)
	highest, _ := p.Spending.Fraction(row, high)
	q := p.Spending.Rate[row] / low
	v := min(0.25, highest, 1-lowest+complementMargin)
	ownPart := v * q * max(0, (1-2*lowest)*q-2) * (p.own[row] + most) / high
	othersPart := 2 * (p.total[row] - p.own[row]) / low * max(0, v*q-lowest)
	return p.worth[row] * (ownPart + othersPart) / low / low
}
