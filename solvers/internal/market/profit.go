package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Plan is a new facility's place in the plane and its quality.
type Plan struct {
	At      geo.Point
	Quality float64
}

// Accounts are the parts of a plan's profit.
type Accounts struct {
	// Sales is the margin on all that the chain captures.
	Sales float64
	// Site depends on the place, and Design on the quality.
	Site, Design float64
}

// Profit is sales less costs.
func (a Accounts) Profit() float64 { return a.Sales - a.Site - a.Design }

// Profit is the chain's profit as a function of one entrant's plan (thesis, problem 2.1). It is safe for concurrent use.
//
// The new facility takes the share s = 1/(1 + resistance·g(d)/appeal) of a row, where the resistance is the row's
// existing attraction over its perception. Only the part that rivals had is a gain, so sales are base + Σ stake·s.
type Profit struct {
	*Market
	ground  *Ground
	entrant *Entrant

	base  float64
	stake []float64
	// resistance is nil unless the attraction is an inverse square whose products stay within range.
	resistance, logResistance []float64
	// siteWeight is nil without a site cost. siteSquare is true if all its exponents are 2.
	siteWeight []float64
	siteSquare bool
	// rounding bounds the error of a box's bound, relative to the sizes of its terms.
	rounding float64
}

// Profit returns the profit function of the entrant on that ground.
func (m *Market) Profit(g *Ground) *Profit {
	n, e := len(m.x), g.entrant
	p := &Profit{Market: m, ground: g, entrant: e, stake: make([]float64, n), logResistance: make([]float64, n)}
	logSize, extent := 0.0, g.area.Bounds
	for from := 0; from < n; from += blockRows {
		base := 0.0
		for i := from; i < min(from+blockRows, n); i++ {
			sales := e.Margin * m.weight[i]
			base += sales * m.ownShare[i]
			extent = extent.Union(geo.BoxAt(m.place(i)))
			switch {
			case m.perception[i] == 0:
			case math.IsInf(m.logTotal[i], -1): // Nothing else attracts this row.
				base += sales
			default:
				p.stake[i], p.logResistance[i] = sales*m.rivalShare[i], m.logTotal[i]-math.Log(m.perception[i])
				logSize = max(logSize, math.Abs(m.logTotal[i]), math.Abs(p.logResistance[i]))
			}
		}
		p.base += base
	}
	logSize += max(m.logQualitySize, math.Abs(m.logAppeal(e.MinQuality)), math.Abs(m.logAppeal(e.MaxQuality)))

	size := extent.Size()
	if m.inverseSquare && logSize+math.Log1p(m.axis.X*size.X*size.X+m.axis.Y*size.Y*size.Y) < math.Log(safeRatio) {
		p.resistance = make([]float64, n)
		for i, logarithm := range p.logResistance {
			p.resistance[i] = math.Exp(logarithm)
		}
	}
	if e.siteScale > 0 {
		p.siteWeight, p.siteSquare = make([]float64, n), allEqual(e.siteExponent, 2)
		for i, weight := range m.weight {
			p.siteWeight[i] = e.siteScale * weight
		}
	}
	p.rounding = p.roundingError(logSize)
	return p
}

// roundingError bounds the relative error of every term and sum in a bound, in units of geo.Unit and with room to
// spare. docs/algorithms.md derives it. logSize is the largest logarithm that enters a share.
func (p *Profit) roundingError(logSize float64) float64 {
	sums := blockRows + float64(len(p.x)/blockRows+len(p.stores))
	terms := 64 + 16*logSize
	if p.entrant.qualityScale > 0 {
		terms += 2 * p.entrant.MaxQuality / p.entrant.qualityScale
	}
	if p.resistance == nil || (p.siteWeight != nil && !p.siteSquare) {
		terms += 4096 // An argument of exp is at most 745 in size, and has a few rounding errors of its own.
	}
	return 8 * geo.Unit * (sums + terms)
}

// share is s for a row at the squared distance.
func (p *Profit) share(row int, squared, logAppeal float64) float64 {
	return 1 / (1 + math.Exp(p.logResistance[row]+p.logDecay(row, squared)-logAppeal))
}

// sitePower is d^exponent for a row's site cost.
func (p *Profit) sitePower(row int, squared float64) float64 {
	if exponent := p.entrant.siteExponent[row]; exponent != 2 {
		return math.Exp(0.5 * exponent * math.Log(squared))
	}
	return squared
}

// At evaluates a plan, whether or not it is allowed.
func (p *Profit) At(plan Plan) Accounts {
	a := Accounts{Sales: p.base}
	a.Design, _ = p.entrant.designCost(plan.Quality)
	appeal, logAppeal := p.appeal(plan.Quality), p.logAppeal(plan.Quality)
	for from := 0; from < len(p.x); from += blockRows {
		to, gain, site := min(from+blockRows, len(p.x)), 0.0, 0.0
		if p.resistance != nil {
			for i := from; i < to; i++ {
				gain += p.stake[i] * (appeal / (appeal + p.resistance[i]*p.squaredDistance(i, plan.At)))
			}
		} else {
			for i := from; i < to; i++ {
				gain += p.stake[i] * p.share(i, p.squaredDistance(i, plan.At), logAppeal)
			}
		}
		for i := from; i < to && p.siteWeight != nil; i++ {
			if p.siteWeight[i] > 0 {
				site += p.siteWeight[i] / (p.sitePower(i, p.squaredDistance(i, plan.At)) + p.entrant.siteOffset[i])
			}
		}
		a.Sales, a.Site = a.Sales+gain, a.Site+site
	}
	return a
}
