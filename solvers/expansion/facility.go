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

const allRegimes regimes = 1<<(raised+1) - 1

func only(r regime) regimes         { return 1 << r }
func (s regimes) has(r regime) bool { return s&only(r) != 0 }
func (s regimes) single() bool      { return bits.OnesCount8(uint8(s)) == 1 }
func (s regimes) first() regime     { return regime(bits.TrailingZeros8(uint8(s))) }

// facility is the costs of one facility. The new one is a facility of present quality 0, which opening raises.
type facility struct {
	present, least, most float64
	// fixed, closing, operating, change and divisor are A, C, o, v and δ of the paper.
	fixed, closing, operating, change, divisor float64
	// presentSlope is G′ at the present quality, and growth is G″/G′. Both are 0 if there is no quality cost.
	presentSlope, growth float64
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

// setQualityCost takes the quality cost G from the new facility's.
func (f *facility) setQualityCost(e *market.Entrant) {
	if e.QualityScale > 0 {
		_, f.presentSlope = e.QualityCost(f.present)
		f.growth = 1 / e.QualityScale
	}
}

// regrading returns G(present + step) − G(present) and its derivative, in a form that has no cancellation.
func (f *facility) regrading(step float64) (cost, slope float64) {
	if f.growth == 0 {
		return 0, 0
	}
	rise := f.presentSlope * math.Expm1(f.growth*step)
	return rise / f.growth, f.presentSlope + rise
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
		g, rise := f.regrading(f.present - quality)
		return cost + f.change + g/f.divisor, f.operating - rise/f.divisor, f.growth * rise / f.divisor
	}
	g, rise := f.regrading(quality - f.present)
	return cost + f.change + g, f.operating + rise, f.growth * rise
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

const (
	// newtonSteps is enough for the bisections among them alone to cross any range of quality.
	newtonSteps = 60
	// bisectEvery makes one step in so many a bisection, since Newton's method crawls along an exponential or a power.
	bisectEvery = 4
	// newtonTolerance is the slack of a choice's bound, relative to its size, that is below the allowance for rounding.
	newtonTolerance = 1e-13
	// sureShare is a share of a sum's size that is far above its rounding error, so that a sum beyond it has a sure sign.
	sureShare = 1e-6
	// wideRatio is the ratio of two qualities above which they are of different orders of magnitude.
	wideRatio = 32
)

// gain is h(q) = price·qᵖ − cost(q) at one quality q, with what is needed to bound it nearby.
type gain struct {
	income, cost float64
	// slope is h′, slopeSize the sum of the sizes of its terms, and bend is −h″.
	slope, slopeSize, bend float64
}

func (f *facility) gainAt(r regime, quality, price, exponent float64) gain {
	cost, costSlope, costCurve := f.costIn(r, quality)
	if r == closed {
		return gain{cost: cost}
	}
	income := price * quality
	if exponent != 1 {
		income = price * math.Pow(quality, exponent)
	}
	incomeSlope := exponent * income / quality
	return gain{
		income:    income,
		cost:      cost,
		slope:     incomeSlope - costSlope,
		slopeSize: incomeSlope + math.Abs(costSlope) + f.operating,
		bend:      costCurve + (1-exponent)*incomeSlope/quality,
	}
}

func (g gain) surelyRises() bool { return g.slope > sureShare*g.slopeSize }
func (g gain) surelyFalls() bool { return g.slope < -sureShare*g.slopeSize }

// best maximises h(q) = price·qᵖ − cost(q) from low to high within one regime, for p ≤ 1, by Newton's method from start.
//
// h is concave, so at any q it is at most h(q) + max(h′(q)·(high − q), h′(q)·(low − q)), which is the bound. The rounding
// of h′ is multiplied by high − low, so each point at which h′ has a sure sign becomes an end of the range.
func (f *facility) best(r regime, low, high, price, exponent, start float64) choice {
	quality := min(max(start, low), high)
	from, to := low, high // These enclose the root of h′, whether or not the signs were sure.
	for step := 0; ; step++ {
		g := f.gainAt(r, quality, price, exponent)
		if g.surelyRises() {
			low = quality
		} else if g.surelyFalls() {
			high = quality
		} else if high > wideRatio*quality && f.gainAt(r, 2*quality, price, exponent).surelyFalls() {
			high = 2 * quality
		}
		slack := max(g.slope*(high-quality), g.slope*(low-quality))
		size := g.income + g.cost + g.slopeSize*(high-low)
		if slack <= newtonTolerance*size || step == newtonSteps {
			return choice{bound: g.income - g.cost + slack, size: size, quality: quality, cost: g.cost}
		}
		if g.slope > 0 {
			from = quality
		} else {
			to = quality
		}
		to = min(to, high)
		switch {
		case step%bisectEvery < bisectEvery-1:
			quality = min(max(quality+g.slope/g.bend, from), to)
		case to > wideRatio*from:
			quality = math.Sqrt(from) * math.Sqrt(to)
		default:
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

// cheapestOf is the choice of least cost among some regimes. Its bound is at least that cost negated.
func (f *facility) cheapestOf(allowed regimes, start float64) choice {
	return f.bestOf(allowed, 0, 1, start)
}
