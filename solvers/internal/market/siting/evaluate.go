package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// At evaluates a plan, whether or not it is allowed.
func (p *Profit) At(plan plane.Plan) plane.Evaluation {
	appeal, logAppeal := p.entrantAppeal(plan.Quality), p.entrantLogAppeal(plan.Quality)
	// gain is the derivative of the sales in the logarithm of the appeal.
	e, gain, done := p.vectorAt(plan.At, appeal, logAppeal)
	// The rest of the rows take one loop with all the terms, which is faster than a loop or a call for each term.
	for from := done; from < len(p.X); from += market.BlockRows {
		var sales, site float64
		for i := from; i < min(from+market.BlockRows, len(p.X)); i++ {
			dx, dy := plan.At.X-p.X[i], plan.At.Y-p.Y[i]
			squared := p.Axis.X*dx*dx + p.Axis.Y*dy*dy
			corrected := p.Corrected(i, squared)
			// slope is the derivative of the row's profit in D. rowGain is its part of the gain, where that has yet
			// to be turned into a slope.
			var slope, rowGain float64
			switch {
			case p.stake == nil:
			case p.direct:
				inverse := 1 / (appeal + p.resistance[i]*corrected)
				earned := p.stake[i] * (appeal * inverse)
				sales += earned
				slope = -earned * (p.resistance[i] * inverse)
				gain -= slope * corrected
			default:
				share, variance := market.Logistic(p.logResistance[i] + p.LogDecay(i, corrected) - logAppeal)
				sales += p.stake[i] * share
				rowGain = p.stake[i] * variance
			}
			if p.worth != nil {
				attraction := p.attraction(i, corrected, appeal, logAppeal)
				earned, rise := p.extraSales(i, attraction)
				sales += earned
				rowGain += rise * attraction
			}
			if rowGain != 0 && corrected > 0 {
				gain += rowGain
				slope -= rowGain * p.LogDecaySlope(i, corrected)
			}
			switch {
			case p.siteWeight == nil || p.siteWeight[i] == 0:
			case p.siteSquare:
				inverse := 1 / (squared + p.entrant.SiteOffset[i])
				site += p.siteWeight[i] * inverse
				slope += p.siteWeight[i] * inverse * inverse
			default:
				cost, fall := p.siteCost(i, max(squared, market.Tiny))
				site += cost
				slope += fall
			}
			e.PlaceSlope.X += slope * dx
			e.PlaceSlope.Y += slope * dy
			e.Curvature += slope
		}
		e.Sales += sales
		e.Site += site
	}
	tiedSales, tiedGain := p.tiedSales(plan.At, logAppeal)
	e.Sales += tiedSales
	gain += tiedGain
	cost, costSlope := p.entrant.DesignCost(plan.Quality)
	e.Design = cost
	e.QualitySlope = gain*p.QualityExponent/plan.Quality - costSlope
	return e
}

// attraction is the new facility's for a row at a corrected D.
func (p *Profit) attraction(row int, squared, appeal, logAppeal float64) float64 {
	if p.InverseSquare {
		return p.Perception[row] * appeal / squared
	}
	return p.Perception[row] * math.Exp(logAppeal-p.LogDecay(row, squared))
}

// extraSales returns a row's sales from its extra spending when the new facility's attraction is u, and their
// derivative in u. They are worth·e(total + u)·(own + u)/(total + u).
func (p *Profit) extraSales(row int, u float64) (sales, slope float64) {
	total := p.total[row] + u
	e, rise := p.Spending.Fraction(row, total)
	inverse := 1 / total
	share := (p.own[row] + u) * inverse
	return p.worth[row] * e * share, p.worth[row] * (rise*share + e*(p.total[row]-p.own[row])*inverse*inverse)
}

// sitePower is Dᵖ, where 2p is the exponent of the distance in a row's site cost.
func (p *Profit) sitePower(row int, squared float64) float64 {
	if exponent := p.entrant.SiteExponent[row]; exponent != 2 {
		return math.Exp(0.5 * exponent * math.Log(squared))
	}
	return squared
}

// siteCost returns a row's site cost w/(Dᵖ + offset), and how fast it falls with D.
func (p *Profit) siteCost(row int, squared float64) (cost, fall float64) {
	power := p.sitePower(row, squared)
	offset := p.entrant.SiteOffset[row]
	cost = p.siteWeight[row] / (power + offset)
	return cost, cost * 0.5 * p.entrant.SiteExponent[row] / (squared * (1 + offset/power))
}
