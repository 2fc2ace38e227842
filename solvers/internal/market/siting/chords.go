package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/market"
)

// inverseSquareChords bounds each row's sales stake·s by their chord in D. With k = resistance/appeal, the share
// s = 1/(1 + k·D) is convex, and its chord from low to high has the slope −k/((1 + k·low)(1 + k·high)).
func (p *Profit) inverseSquareChords(from int, spans []span, perAppeal float64) majorant {
	stake := p.stake[from:][:len(spans)]
	resistance := p.resistance[from:][:len(spans)]
	var level, gain Quadratic
	var size, sag float64
	for i := range spans {
		s := &spans[i]
		k := resistance[i] * perAppeal
		nearInverse, farInverse := 1+k*s.low, 1+k*s.high
		product := 1 / (nearInverse * farInverse) // One division gives both shares.
		near, far := product*farInverse, product*nearInverse
		sales := stake[i] * near
		slope := -stake[i] * k * product
		rise := slope * (s.centre - s.low)
		level = level.plusLine(sales+rise, slope, s.dx, s.dy)
		// The chord of s(1 − s) has the slope of the chord of s, times this factor.
		factor := 1 - near - far
		gain = gain.plusLine(sales*(1-near)+factor*rise, factor*slope, s.dx, s.dy)
		sag += stake[i] * (1 - near) * far * far
		size += sales
	}
	// At the near end, a chord's slope times the width is at most its value, so it doubles the size at most.
	return majorant{level: level, gain: gain, sag: sag, size: 2 * size}
}

// chords bounds each row's sales for any decay: by their chord in D plus a bulge where they may be concave, or by
// their value at the near end where that is tighter.
//
// With ℓ = log g and ρ = −ℓ″/ℓ′² as functions of D, a share has s″ = ℓ′²·s(1 − s)·(1 − 2s + ρ). For s + η·s(1 − s),
// the last factor is at least 1 − 2s + ρ − |η|(1 + ρ). A function whose second derivative is at least −M exceeds its
// chord by at most the bulge M·(high − low)²/8.
func (p *Profit) chords(from int, spans []span, about *anchoring) (m majorant) {
	for offset := range spans {
		i := from + offset
		s := &spans[offset]
		stake := p.stake[i]
		if stake == 0 {
			continue
		}
		nearDecay, farDecay := p.LogDecay(i, s.low), p.LogDecay(i, s.high)
		near, nearVariance := market.Logistic(p.logResistance[i] + nearDecay - about.logAppeal)
		far, farVariance := market.Logistic(p.logResistance[i] + farDecay - about.logAppeal)

		// steepest bounds ℓ′ from above, and rho bounds ρ from below.
		steepest := 0.5 * p.DecayRate[i] / s.low
		rho := 2 / p.DecayRate[i]
		if p.Exponential {
			steepest = 0.5 * nearDecay / s.low
			rho = 1 / farDecay
		}
		var bulge [3]float64
		useChord := !s.thin()
		if p.Exponential || rho < 1 { // Power decay up to the rate 2 is convex everywhere.
			width := steepest * (s.high - s.low)
			for k, eta := range about.growth {
				eta = math.Abs(eta)
				concavity := eta - (1 - 2*near) - rho*(1-eta)
				if concavity > 0 {
					bulge[k] = concavity * largestVariance(near, nearVariance, far, farVariance) * width * width / 8
					useChord = useChord && bulge[k] < (near-far)/2
				}
			}
		}
		slope := 0.0
		if useChord {
			slope = stake * (far - near) / (s.high - s.low)
			for k := range bulge {
				m.bulge[k] += stake * bulge[k]
			}
		} else {
			m.flat += stake * (near - far)
		}
		rise := slope * (s.centre - s.low)
		factor := 1 - near - far // As in inverseSquareChords.
		m.level = m.level.plusLine(stake*near+rise, slope, s.dx, s.dy)
		m.gain = m.gain.plusLine(stake*nearVariance+factor*rise, factor*slope, s.dx, s.dy)
		m.sag += stake * (1 - near) * far * far
		m.size += stake*near + math.Abs(slope)*s.high
	}
	return m
}

// largestVariance is the largest s(1 − s) for the shares s from far to near, given its values at those two.
func largestVariance(near, nearVariance, far, farVariance float64) float64 {
	switch {
	case far > 0.5:
		return farVariance
	case near < 0.5:
		return nearVariance
	}
	return 0.25
}
