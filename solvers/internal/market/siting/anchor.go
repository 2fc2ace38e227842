package siting

import (
	"math"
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

// anchoring is the appeal at a box's anchor, and η at each of its three qualities.
type anchoring struct {
	appeal, logAppeal float64
	growth            [3]float64
}

func (p *Profit) anchoring(qualities [3]float64) anchoring {
	anchor := qualities[atAnchor]
	a := anchoring{appeal: p.entrantAppeal(anchor), logAppeal: p.entrantLogAppeal(anchor)}
	a.growth[atLow] = p.growth(qualities[atLow], anchor)
	a.growth[atHigh] = p.growth(qualities[atHigh], anchor)
	return a
}
