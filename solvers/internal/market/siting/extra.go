package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// mostKinks is how many rows at their point of saturation get a multiplier of their own. More meet only in large boxes.
const mostKinks = 3

// extraLines bounds each row's sales from its extra spending: by a line in the new facility's attraction u, and u by
// its chord in D, in which it is convex for every decay. Those sales are concave in u, except with logistic spending.
func (p *Profit) extraLines(from int, spans []span, appeal, logAppeal float64, growth [3]float64, kinks *[]majorant) (m majorant) {
	linear := p.Spending.Model == market.LinearSpending
	for offset := range spans {
		i, s := from+offset, &spans[offset]
		var near, far, fall float64
		if p.InverseSquare {
			product := p.Perception[i] * appeal / (s.low * s.high)
			near, far, fall = product*s.high, product*s.low, -product
		} else if near, far = p.attraction(i, s.low, appeal, logAppeal), p.attraction(i, s.high, appeal, logAppeal); s.high-s.low > kernel.ThinSpan*s.high {
			fall = (far - near) / (s.high - s.low)
		}
		touch := 0.5 * (near + far)
		if near > kernel.WideSpan*far {
			touch = near
		}
		least, most := far*(1+growth[atLow]), near*(1+growth[atHigh])

		// The row's sales are at most base + slope·u.
		var base, slope float64
		switch {
		case linear && (p.Spending.Unsaturated || p.Spending.Rate[i]*(p.total[i]+most) <= 1):
			slope = p.worth[i] * p.Spending.Rate[i]
			base = slope * p.own[i]
		case linear:
			// They are the lesser of two concave functions, so any mixture of the two lines bounds them.
			rising := p.worth[i] * p.Spending.Rate[i]
			total := p.total[i] + touch
			slope = p.worth[i] * (p.total[i] - p.own[i]) / total / total
			base = p.worth[i]*(p.own[i]+touch)/total - slope*touch
			if p.Spending.Rate[i]*(p.total[i]+least) >= 1 {
				break
			}
			if len(*kinks) < mostKinks {
				var kink majorant
				kink.addExtra(rising*p.own[i]-base, rising-slope, near, fall, s)
				*kinks = append(*kinks, kink)
			} else if p.Spending.Rate[i]*total < 1 {
				base, slope = rising*p.own[i], rising
			}
		default:
			var sales float64
			sales, slope = p.extraSales(i, touch)
			if base = sales - slope*touch; p.Spending.Model != market.LogisticSpending {
				break
			}
			curve := p.logisticCurve(i, least, most) / 2
			var bulge [3]float64
			for k, eta := range growth {
				reach := max(near*(1+eta)-touch, touch-far*(1+eta))
				bulge[k] = curve * reach * reach
			}
			// Where the bulge is more than the whole rise, the highest value is the better bound. The anchor's value is no
			// part of the bound: it shows how much a split of the quality would gain.
			if !(bulge[atAnchor] <= slope*(near-touch)) {
				flat, _ := p.extraSales(i, most)
				base, _ = p.extraSales(i, near)
				slope, bulge, m.flat = 0, [3]float64{atLow: flat - base, atHigh: flat - base}, m.flat+slope*(near-far)
			}
			for k := range bulge {
				m.bulge[k], m.size = m.bulge[k]+bulge[k], m.size+bulge[k]
			}
		}
		m.addExtra(base, slope, near, fall, s)
	}
	return m
}

// addExtra adds base + slope·u, where u is near at the span's low end and changes by fall with D.
func (m *majorant) addExtra(base, slope, near, fall float64, s *span) {
	value, tilt := slope*(near+fall*(s.centre-s.low)), slope*fall
	m.level, m.gain = m.level.plusLine(base+value, tilt, s.dx, s.dy), m.gain.plusLine(value, tilt, s.dx, s.dy)
	m.size += math.Abs(base) + math.Abs(slope)*(2*near-fall*s.high)
}

// logisticCurve bounds from above the second derivative of a row's extra sales, for u from least to most.
// With q = rate/U, v = e(1 − e) and the side's share A, that is (v·q·((1 − 2e)·q − 2)·A + 2(1 − A)(v·q − e))/U².
func (p *Profit) logisticCurve(row int, least, most float64) float64 {
	low, high := p.total[row]+least, p.total[row]+most
	lowest, _ := p.Spending.Fraction(row, low)
	highest, _ := p.Spending.Fraction(row, high)
	q, v := p.Spending.Rate[row]/low, min(0.25, highest, 1-lowest+4*kernel.ThinSpan)
	bend := v*q*max(0, (1-2*lowest)*q-2)*(p.own[row]+most)/high + 2*(p.total[row]-p.own[row])/low*max(0, v*q-lowest)
	return p.worth[row] * bend / low / low
}

// mixSteps is how many halvings find a kink's multiplier. It needs a precision in proportion to the box's width.
const mixSteps = 18

// mix adds to the ceiling the multiple of each kink, from 0 to 1, that lowers its peak most. The peak is convex in
// the multiple, and its slope is the kink's value where the peak is.
func (c *ceiling) mix(kinks []majorant, growth [3]float64, cell *geo.Cell, axis geo.Point) {
	var shares [mostKinks]float64
	with := func() ceiling {
		mixed := *c
		for j := range kinks {
			kink := kinks[j].ceiling(growth)
			mixed.add(shares[j], &kink)
		}
		return mixed
	}
	for turn := 0; turn < len(kinks) || (len(kinks) > 1 && turn < 2*len(kinks)); turn++ {
		j := turn % len(kinks)
		kink, low, high, best, lowest := kinks[j].ceiling(growth), 0.0, 1.0, 0.0, math.Inf(1)
		for step := 0; step < mixSteps && low < high; step++ {
			if shares[j] = (low + high) / 2; step < 2 { // The ends first, since one of them is usually best.
				shares[j] = float64(step)
			}
			mixed := with()
			top := mixed.peak(cell, axis)
			if top.value[top.top()] < lowest {
				best, lowest = shares[j], top.value[top.top()]
			}
			if kink.planes[top.top()].At(top.at[top.top()], axis) > 0 {
				high = shares[j]
			} else {
				low = shares[j]
			}
		}
		shares[j] = best
	}
	*c = with()
	// A mixture levels the ceiling across the qualities, which hides what a split of the quality would gain. Where the
	// quality moves a kink more than the place does, the anchor's plane is lowered to ask for one: it is no part of the bound.
	for _, kink := range kinks {
		byPlace := 4 * (axis.X*math.Abs(kink.level.X)*cell.Half.X + axis.Y*math.Abs(kink.level.Y)*cell.Half.Y)
		if byQuality := math.Abs(kink.gain.Constant) * (growth[atHigh] - growth[atLow]); byQuality > 2*byPlace {
			c.planes[atAnchor].Constant -= c.size
		}
	}
}
