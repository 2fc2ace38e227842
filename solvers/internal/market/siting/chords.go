package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// inverseSquareChords bounds each row's sales by their chord in D, in which they are convex.
func (p *Profit) inverseSquareChords(from int, spans []span, perAppeal float64) majorant {
	stake, resistance := p.stake[from:][:len(spans)], p.resistance[from:][:len(spans)]
	var level, gain Quadratic
	size := 0.0
	for i := range spans {
		s := &spans[i]
		dx, dy, low, high := s.dx, s.dy, s.low, s.high
		k := resistance[i] * perAppeal
		nearOdds, farOdds := 1+k*low, 1+k*high
		product := 1 / (nearOdds * farOdds)
		near, far := product*farOdds, product*nearOdds
		sales, slope := stake[i]*near, -stake[i]*k*product
		rise := slope * (s.centre - low)
		level = level.plusLine(sales+rise, slope, dx, dy)
		// The chord of s(1 − s) has the slope of the chord of s, times 1 − near − far.
		turn := 1 - near - far
		gain = gain.plusLine(sales*(1-near)+turn*rise, turn*slope, dx, dy)
		size += sales
	}
	return majorant{level: level, gain: gain, size: 2 * size}
}

// chords bounds each row's sales for any decay: by their chord in D plus a bulge where they may be concave, or by
// their value at the near end where that is tighter.
func (p *Profit) chords(from int, spans []span, logAppeal float64, growth [3]float64) majorant {
	var m majorant
	for offset, s := range spans {
		i := from + offset
		stake := p.stake[i]
		if stake == 0 {
			continue
		}
		dx, dy, low, high := s.dx, s.dy, s.low, s.high
		nearDecay, farDecay := p.LogDecay(i, low), p.LogDecay(i, high)
		near, nearSpread := market.Logistic(p.logResistance[i] + nearDecay - logAppeal)
		far, farSpread := market.Logistic(p.logResistance[i] + farDecay - logAppeal)

		// With ℓ = log g as a function of D, steepest bounds ℓ′ and convexity bounds −ℓ″/ℓ′² from below.
		steepest, convexity := 0.5*p.DecayRate[i]/low, 2/p.DecayRate[i]
		if p.Exponential {
			steepest, convexity = 0.5*nearDecay/low, 1/farDecay
		}
		var bulge [3]float64
		chord := high-low > kernel.ThinSpan*high
		for k, eta := range growth {
			eta = math.Abs(eta)
			if concavity := eta - (1 - 2*near) - convexity*(1-eta); concavity > 0 && (p.Exponential || convexity < 1) {
				spread, width := 0.25, steepest*(high-low)
				if far > 0.5 {
					spread = farSpread
				} else if near < 0.5 {
					spread = nearSpread
				}
				bulge[k] = concavity * spread * width * width / 8
				chord = chord && bulge[k] < (near-far)/2
			}
		}
		slope := 0.0
		if chord {
			slope = stake * (far - near) / (high - low)
			for k := range bulge {
				m.bulge[k] += stake * bulge[k]
			}
		} else {
			m.flat += stake * (near - far)
		}
		rise, turn := slope*(s.centre-low), 1-near-far
		m.level = m.level.plusLine(stake*near+rise, slope, dx, dy)
		m.gain = m.gain.plusLine(stake*nearSpread+turn*rise, turn*slope, dx, dy)
		m.size += stake*near + math.Abs(slope)*high
	}
	return m
}

// siteTangents bounds each row's site cost from below by its tangent in D, lowered where the cost may be concave,
// or by its value at the far end where that is tighter.
func (p *Profit) siteTangents(from int, spans []span) majorant {
	weight, offset := p.siteWeight[from:][:len(spans)], p.entrant.SiteOffset[from:][:len(spans)]
	var level Quadratic
	size, flat := 0.0, 0.0
	for i := range spans {
		s := &spans[i]
		dx, dy, low, high := s.dx, s.dy, s.low, s.high
		middle := 0.5 * (low + high)
		var cost, fall float64
		if p.siteSquare {
			if kernel.SteepSpan*(low+offset[i]) < high+offset[i] {
				middle = high
			}
			inverse := 1 / (middle + offset[i])
			cost = weight[i] * inverse
			fall = cost * inverse
		} else {
			if cost, fall = p.siteTangent(from+i, low, high); fall == 0 {
				flat += cost
			}
		}
		level = level.plusLine(fall*(s.centre-middle)-cost, fall, dx, dy)
		size += cost + fall*high
	}
	return majorant{level: level, size: size, flat: flat}
}

// siteTangent returns a line under a row's site cost w/(Dᵖ + offset) on a span: its value at the middle, and its fall.
func (p *Profit) siteTangent(row int, low, high float64) (cost, fall float64) {
	weight, offset, exponent := p.siteWeight[row], p.entrant.SiteOffset[row], 0.5*p.entrant.SiteExponent[row]
	if high > 2*low || high <= low {
		if far := p.sitePower(row, high) + offset; high <= low || kernel.SteepSpan*(p.sitePower(row, low)+offset) < far {
			return weight / far, 0
		}
	}
	if cost, fall = p.siteCost(row, 0.5*(low+high)); exponent <= 1 {
		return cost, fall
	}
	// The second derivative is w·p·Dᵖ⁻²·((p+1)Dᵖ − (p−1)·offset)/(Dᵖ + offset)³.
	nearPower := p.sitePower(row, low)
	concave := (exponent-1)*offset - (exponent+1)*nearPower
	if concave <= 0 {
		return cost, fall
	}
	farPower, base, width := p.sitePower(row, high), nearPower+offset, (high-low)/low
	sag, least := weight/base*exponent*(farPower/base)*(concave/base)*width*width/8, weight/(farPower+offset)
	if sag < cost-least {
		return cost - sag, fall
	}
	return least, 0
}
