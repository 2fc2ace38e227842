package expansion

import (
	"math"
	"math/bits"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/market"
)

// regime is what becomes of a facility: it is closed, or its quality is lowered, kept or raised. Within one regime,
// its cost is convex in its quality.
type regime uint8

const (
	closed regime = iota
	lowered
	kept
	raised
)

// regimes is a set of regimes, one bit each.
type regimes uint8

const allRegimes regimes = 1<<(raised+1) - 1

// only is the set that holds one regime.
func only(r regime) regimes { return 1 << r }

// upTo is the set of a regime and of those before it.
func upTo(r regime) regimes { return only(r+1) - 1 }

func (s regimes) has(r regime) bool { return s&only(r) != 0 }
func (s regimes) single() bool      { return bits.OnesCount8(uint8(s)) == 1 }
func (s regimes) first() regime     { return regime(bits.TrailingZeros8(uint8(s))) }

// firstUndecided returns the first facility that may still have several regimes, or −1.
func firstUndecided(allowed []regimes) int {
	return slices.IndexFunc(allowed, func(s regimes) bool { return !s.single() })
}

// facility has the costs of one facility (the paper's section 2). At the quality q, with the present quality q̃ and the
// quality cost G, it costs
//
//	closed    closing
//	kept      fixed + operating·q
//	raised    fixed + operating·q + change + G(q) − G(q̃)
//	lowered   fixed + operating·q + change + (G(2q̃ − q) − G(q̃))/divisor.
//
// The new facility is one of present quality 0, which opening raises.
type facility struct {
	// present is q̃. While the facility is open, its quality is from least to most.
	present, least, most float64

	fixed, closing, operating, change, divisor float64
	// presentSlope is G′(q̃), and growth is G″/G′. Both are 0 if there is no quality cost.
	presentSlope, growth float64
}

// regimeOf returns the regime of a quality. A quality of 0 means closed.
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
		low, high := f.span(r)
		if low <= high {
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
	rise := f.presentSlope * market.Expm1(f.growth*step)
	return rise / f.growth, f.presentSlope + rise
}

// stationary returns the quality at which the slope of a regime's cost is the income, for the regimes lowered and
// raised. If there is none, it is an infinity on the side towards which income·q − cost rises.
func (f *facility) stationary(r regime, income float64) float64 {
	if r == lowered {
		return f.present - f.stepTo((f.operating-income)*f.divisor)
	}
	return f.present + f.stepTo(income-f.operating)
}

// stepTo is the step from the present quality at which G has a slope, or −Inf if it is steeper there already.
func (f *facility) stepTo(slope float64) float64 {
	if slope <= f.presentSlope {
		return math.Inf(-1)
	}
	return math.Log(slope/f.presentSlope) / f.growth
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
