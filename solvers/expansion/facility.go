package expansion

import (
	"math"
	"math/bits"

	"github.com/locus-solver/locus/solvers/internal/market"
)

// regime is what becomes of a facility. Within one, its cost is convex in its quality.
type regime uint8

const (
	closed regime = iota
	lowered
	kept
	raised
)

// regimes is a set of them, one bit each.
type regimes uint8

func only(r regime) regimes         { return 1 << r }
func (s regimes) has(r regime) bool { return s&only(r) != 0 }
func (s regimes) single() bool      { return bits.OnesCount8(uint8(s)) == 1 }
func (s regimes) first() regime     { return regime(bits.TrailingZeros8(uint8(s))) }

// facility is the costs of one facility. The new one is a facility of present quality 0, which opening raises.
type facility struct {
	*market.Entrant
	present, least, most float64
	// fixed, closing, operating, change and divisor are A, C, o, v and δ of the paper, and base is G at the present quality.
	fixed, closing, operating, change, divisor, base float64
}

// regimeOf takes a quality of 0 for closed.
func (f *facility) regimeOf(quality float64) regime {
	switch {
	case quality == 0:
		return closed
	case quality < f.present:
		return lowered
	case quality == f.present:
		return kept
	}
	return raised
}

// span is a regime's range of qualities, with its ends. It is empty if low is above high.
func (f *facility) span(r regime) (low, high float64) {
	switch r {
	case closed:
		return 0, 0
	case lowered:
		return f.least, min(f.most, math.Nextafter(f.present, 0))
	case kept:
		return max(f.least, f.present), min(f.most, f.present)
	}
	return max(f.least, math.Nextafter(f.present, math.Inf(1))), f.most
}

// possible returns the regimes whose ranges are not empty.
func (f *facility) possible() (s regimes) {
	for r := closed; r <= raised; r++ {
		if low, high := f.span(r); low <= high {
			s |= only(r)
		}
	}
	return s
}

// costIn returns the cost of a quality in a regime, and its first two derivatives.
func (f *facility) costIn(r regime, quality float64) (cost, slope, curve float64) {
	cost = f.fixed + f.operating*quality
	switch r {
	case closed:
		return f.closing, 0, 0
	case kept:
		return cost, f.operating, 0
	case lowered:
		g, rise := f.QualityCost(2*f.present - quality)
		return cost + f.change + (g-f.base)/f.divisor, f.operating - rise/f.divisor, f.QualityCurve(rise) / f.divisor
	}
	g, rise := f.QualityCost(quality)
	return cost + f.change + (g - f.base), f.operating + rise, f.QualityCurve(rise)
}

func (f *facility) cost(quality float64) float64 {
	cost, _, _ := f.costIn(f.regimeOf(quality), quality)
	return cost
}

// choice is a facility's best answer to a price for its appeal.
type choice struct {
	// bound is at least price·appeal − cost for every quality, and size is the sum of the sizes of its parts.
	bound, size   float64
	quality, cost float64
}

// best maximises price·qualityᵖ − cost over a range within one regime, for p ≤ 1. That is concave, so the tangent at
// the point that Newton's method reaches proves the bound.
func (f *facility) best(r regime, low, high, price, exponent, start float64) choice {
	const steps = 40
	quality, from, to := min(max(start, low), high), low, high
	for step := 0; ; step++ {
		cost, slope, curve := f.costIn(r, quality)
		income := price * quality
		if exponent != 1 && quality > 0 {
			income = price * math.Pow(quality, exponent)
		}
		if r == closed || r == kept { // Neither pays for quality, so G's rounding plays no part.
			return choice{income - cost, income + cost, quality, cost}
		} else if low == high {
			return choice{income - cost, income + cost + 2*f.base/min(f.divisor, 1), quality, cost}
		}
		rise, size := exponent*income/quality-slope, income+cost+2*f.base/min(f.divisor, 1)+(income/quality+math.Abs(slope))*high
		if left := max(rise*(high-quality), rise*(low-quality)); left <= 1e-13*size || step == steps {
			return choice{income - cost + left, size, quality, cost}
		}
		if rise > 0 {
			from = quality
		} else {
			to = quality
		}
		if quality = min(max(quality+rise/(curve+exponent*(1-exponent)*income/(quality*quality)), from), to); step%4 == 3 {
			quality = (from + to) / 2
		}
	}
}

// bestOf is best over some regimes.
func (f *facility) bestOf(allowed regimes, price, exponent, start float64) choice {
	var choices [raised + 1]choice
	top := choice{bound: math.Inf(-1)}
	for r := closed; r <= raised; r++ {
		if allowed.has(r) {
			low, high := f.span(r)
			if choices[r] = f.best(r, low, high, price, exponent, start); choices[r].bound > top.bound || math.IsNaN(choices[r].bound) {
				top = choices[r]
			}
		}
	}
	// A regime that loses by far more than its own rounding cannot matter, however large its costs.
	for _, c := range choices {
		if c.bound+1e-6*c.size >= top.bound {
			top.size = max(top.size, c.size)
		}
	}
	return top
}
