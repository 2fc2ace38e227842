package siting

import (
	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// siteTangents bounds each row's site cost w/(Dᵖ + offset) from below by its tangent in D, lowered where the cost may
// be concave, or by its value at the far end where that is tighter. The majorant is that of the negated cost.
func (p *Profit) siteTangents(from int, spans []span) majorant {
	weight := p.siteWeight[from:][:len(spans)]
	offset := p.entrant.SiteOffset[from:][:len(spans)]
	var level Quadratic
	var size, flat float64
	for i := range spans {
		s := &spans[i]
		// The line has the value cost at D = touch, and the slope −fall.
		touch := 0.5 * (s.low + s.high)
		var cost, fall float64
		if p.siteSquare {
			if kernel.SteepSpan*(s.low+offset[i]) < s.high+offset[i] {
				touch = s.high
			}
			inverse := 1 / (touch + offset[i])
			cost = weight[i] * inverse
			fall = cost * inverse
		} else {
			cost, fall = p.siteTangent(from+i, s.low, s.high)
			if fall == 0 {
				flat += cost
			}
		}
		level = level.plusLine(fall*(s.centre-touch)-cost, fall, s.dx, s.dy)
		size += cost + fall*s.high
	}
	return majorant{level: level, size: size, flat: flat, siteCurve: level.Curve}
}

// narrowSpan is the ratio of a span's ends up to which siteTangent spares itself the two powers that tell whether the
// cost is steep across it.
const narrowSpan = 2

// siteTangent returns a line under a row's site cost for D from low to high: its value in the middle, and its fall.
//
// The cost's second derivative is w·p·Dᵖ⁻²·((p + 1)Dᵖ − (p − 1)·offset)/(Dᵖ + offset)³, so it is convex for p ≤ 1.
// Where that is at least −M, the cost sags below its tangent in the middle by at most M·(high − low)²/8.
func (p *Profit) siteTangent(row int, low, high float64) (cost, fall float64) {
	weight := p.siteWeight[row]
	offset := p.entrant.SiteOffset[row]
	if high <= low {
		return weight / (p.sitePower(row, high) + offset), 0
	}
	if high > narrowSpan*low {
		nearDivisor, farDivisor := p.sitePower(row, low)+offset, p.sitePower(row, high)+offset
		if kernel.SteepSpan*nearDivisor < farDivisor {
			return weight / farDivisor, 0
		}
	}
	cost, fall = p.siteCost(row, 0.5*(low+high))
	exponent := 0.5 * p.entrant.SiteExponent[row]
	if exponent <= 1 {
		return cost, fall
	}
	nearPower := p.sitePower(row, low)
	concavity := (exponent-1)*offset - (exponent+1)*nearPower
	if concavity <= 0 {
		return cost, fall
	}
	farPower := p.sitePower(row, high)
	divisor := nearPower + offset
	width := (high - low) / low
	sag := weight / divisor * exponent * (farPower / divisor) * (concavity / divisor) * width * width / 8
	least := weight / (farPower + offset)
	if sag < cost-least {
		return cost - sag, fall
	}
	return least, 0
}
