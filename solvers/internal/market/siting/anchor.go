package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// The three qualities at which a box is bounded: the ends of its range, and between them the anchor, at which the
// tangents in the quality are taken.
const (
	atLow = iota
	atAnchor
	atHigh
)

// mostGrowth is the largest η allowed. Up to 1/2, s + η·s(1 − s) is convex in D wherever s is.
const mostGrowth = 0.45

// lowestAnchor is the least anchor from which the quality high is within mostGrowth.
func (p *Profit) lowestAnchor(high float64) float64 {
	if p.QualityExponent <= 1 {
		return high * p.QualityExponent / (p.QualityExponent + mostGrowth)
	}
	return high / math.Pow(1+mostGrowth, 1/p.QualityExponent)
}

// growth is η = (quality/anchor)^exponent − 1, or its tangent at the anchor where that is larger. Either way it is
// convex in the quality, so that with the tangent of the cost, the bound is highest at one end of the range.
func (p *Profit) growth(quality, anchor float64) float64 {
	if p.QualityExponent <= 1 {
		return p.QualityExponent * (quality - anchor) / anchor
	}
	return math.Pow(quality/anchor, p.QualityExponent) - 1
}

// anchoring is what a bound needs to know of a box's three qualities.
type anchoring struct {
	profit    *Profit
	qualities [3]float64
	// appeal is that at the anchor, and growth is η at each quality.
	appeal, logAppeal float64
	growth            [3]float64
	// cost and costSlope are the design cost's tangent at the anchor, and costCurvature its least second derivative.
	cost, costSlope, costCurvature float64
	// curvaturePerSag turns a majorant's sag into a second derivative in the quality.
	curvaturePerSag float64
}

// anchoring sets the memory's, and returns it. The parts of a place share theirs, so it is often there already.
func (p *Profit) anchoring(qualities [3]float64, memory *scratch) *anchoring {
	a := &memory.about
	if a.profit == p && a.qualities == qualities {
		return a
	}
	anchor := qualities[atAnchor]
	*a = anchoring{profit: p, qualities: qualities, appeal: p.entrantAppeal(anchor), logAppeal: p.entrantLogAppeal(anchor)}
	a.growth[atLow] = p.growth(qualities[atLow], anchor)
	a.growth[atHigh] = p.growth(qualities[atHigh], anchor)
	a.cost, a.costSlope = p.entrant.DesignCost(anchor)
	a.costCurvature = p.entrant.LeastQualityCurve(qualities[atLow])
	// |η| is at least this rate times |α − anchor|.
	rate := min(p.QualityExponent, 1) / anchor
	a.curvaturePerSag = 2 * rate * rate / (1 + a.growth[atHigh])
	return a
}

// peak returns the highest value of a box's bound between its two ends, and the quality that reaches it. With the
// curvature c, that is the top of the parabola
//
//	chord(α) − c·(α − anchor)²/2.
func (m *maxima) peak(qualities [3]float64, curvature float64) (bound, quality float64) {
	low, anchor, high := qualities[atLow], qualities[atAnchor], qualities[atHigh]
	if !(curvature > 0 && low < high) {
		return m.bound(), qualities[m.top()]
	}
	slope := (m.value[atHigh] - m.value[atLow]) / (high - low)
	quality = min(max(anchor+slope/curvature, low), high)
	// The curvature's own errors are far below the share that is given up here.
	const roundDown = 1 - 1e-6
	dip := curvature * (quality - anchor) * (quality - anchor) / 2
	size := math.Abs(m.value[atLow]) + math.Abs(m.value[atHigh])
	bound = m.value[atLow] + slope*(quality-low) - roundDown*dip + peakErrors*rounding.Unit*size
	if !(bound < m.bound()) {
		return m.bound(), quality
	}
	return bound, quality
}

// peakErrors counts the rounding errors of a point on a chord, with room to spare.
const peakErrors = 16
