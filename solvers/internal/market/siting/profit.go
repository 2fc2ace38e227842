package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// Profit is one side's profit as a function of its entrant's plan (thesis, problem 2.1). It is safe for concurrent use,
// apart from SetRival.
//
// The new facility takes the share s = 1/(1 + resistance·g(d)/appeal) of a row, where the resistance is the row's
// existing attraction over its perception. Only the part that others had is a gain, so the sales from what a row spends
// in any case are base + Σ stake·s.
type Profit struct {
	*plane.Market
	feasible *plane.FeasibleSet
	entrant  *market.Entrant
	side     market.Side

	base float64
	// stake is nil if no row has a minimum spending.
	stake []float64
	// ties are the rows on which the rival of SetRival stands. They have no stake.
	ties []tie
	// direct is true if the attraction is an inverse square whose products stay within range. resistance is then set.
	direct                    bool
	resistance, logResistance []float64
	// worth is the margin on a row's extra spending, and own and total are its existing attractions.
	// They are nil with fixed spending.
	worth, own, total []float64
	// siteWeight is nil without a site cost. siteSquare is true if all its exponents are 2.
	siteWeight []float64
	siteSquare bool
	// rounding bounds the error of a box's bound, relative to the sizes of its terms.
	rounding float64
	vector   vectorised
}

// NewProfit returns a side's profit from the entrant on that ground.
func NewProfit(g *plane.FeasibleSet, side market.Side) *Profit { return newProfit(g, g.Entrant, side) }

func newProfit(g *plane.FeasibleSet, e *market.Entrant, side market.Side) *Profit {
	m := g.Market
	n := len(m.X)
	p := &Profit{Market: m, feasible: g, entrant: e, side: side}
	if !market.AllEqual(m.Spending.Least, 0) {
		p.stake, p.resistance, p.logResistance = make([]float64, n), make([]float64, n), make([]float64, n)
	}
	if !m.FixedSpending() {
		p.worth, p.own, p.total = scaled(m.Spending.Extra, e.Margin), make([]float64, n), make([]float64, n)
	}
	if e.SiteScale > 0 {
		p.siteWeight, p.siteSquare = scaled(m.Weight, e.SiteScale), market.AllEqual(e.SiteExponent, 2)
	}
	p.SetRival(nil)
	return p
}

func scaled(values []float64, factor float64) []float64 {
	products := make([]float64, len(values))
	for i, x := range values {
		products[i] = factor * x
	}
	return products
}

// SetRival makes the profit that against one more rival facility, or with nil, against the existing ones alone.
func (p *Profit) SetRival(rival *plane.Plan) {
	e, n, logSize, logRival := p.entrant, len(p.X), 0.0, 0.0
	p.base = 0
	p.ties = p.ties[:0]
	if rival != nil {
		logRival = p.LogAppeal(rival.Quality)
	}
	for from := 0; from < n; from += market.BlockRows {
		base := 0.0
		for i := from; i < min(from+market.BlockRows, n); i++ {
			logTotal, own, others := p.LogTotal[i], 0.0, p.ThirdShare[i]
			for side, share := range [...]float64{market.Chain: p.OwnShare[i], market.Follower: p.FollowerShare[i]} {
				if market.Side(side) == p.side {
					own = share
				} else {
					others += share
				}
			}
			if rival != nil && p.Perception[i] > 0 {
				logPull := p.LogPerception[i] + logRival - p.LogDecay(i, max(p.SquaredDistance(i, rival.At), market.Tiny))
				taken, left := market.DivideRow(logTotal - logPull)
				logTotal, own, others = max(logTotal, logPull)-math.Log(max(taken, left)), own*left, others*left+taken
				if p.standsOn(i, rival.At) {
					own = 0
				}
			}
			if p.worth != nil {
				p.total[i] = math.Exp(logTotal) + market.Tiny
				p.own[i] = own * p.total[i]
			}
			if p.stake == nil {
				continue
			}
			sales := e.Margin * p.Spending.Least[i]
			switch base, p.stake[i], p.logResistance[i] = base+sales*own, 0, 0; {
			case p.Perception[i] == 0:
			case rival != nil && p.standsOn(i, rival.At):
				p.ties = append(p.ties, tie{row: i, sales: sales, logRival: logRival})
			case math.IsInf(logTotal, -1): // Nothing else attracts this row.
				base += sales
			default:
				p.stake[i], p.logResistance[i] = sales*others, logTotal-p.LogPerception[i]
				logSize = max(logSize, math.Abs(logTotal), math.Abs(p.logResistance[i]))
			}
		}
		p.base += base
	}
	logSize += max(p.LogAppealSize, math.Abs(logRival), math.Abs(p.LogAppeal(e.MinQuality)), math.Abs(p.LogAppeal(e.MaxQuality)))
	size := p.Extent.Union(p.feasible.Bounds()).Size()
	if p.direct = p.InverseSquare && logSize+math.Log1p(p.Axis.X*size.X*size.X+p.Axis.Y*size.Y*size.Y) < math.Log(market.SafeRatio); p.direct {
		for i, logarithm := range p.logResistance {
			p.resistance[i] = math.Exp(logarithm)
		}
	}
	p.rounding = p.roundingError(logSize)
	p.chooseKernels()
}

// roundingError bounds the relative error of every term and sum in a bound, with room to spare. docs/algorithms.md
// derives it. logSize is the largest logarithm that enters a share.
func (p *Profit) roundingError(logSize float64) float64 {
	sums := market.BlockRows + float64(len(p.X)/market.BlockRows+len(p.Facilities))
	terms := 64 + 16*logSize
	if p.entrant.QualityScale > 0 {
		terms += 2 * p.entrant.MaxQuality / p.entrant.QualityScale
	}
	if !p.direct || p.worth != nil || (p.siteWeight != nil && !p.siteSquare) {
		terms += 4096 // An argument of exp is at most 745 in size, and has a few rounding errors of its own.
	}
	return 8 * geo.Unit * (sums + terms)
}

// attraction is the new facility's u for a row at the squared distance.
func (p *Profit) attraction(row int, squared, appeal, logAppeal float64) float64 {
	if p.InverseSquare {
		return p.Perception[row] * appeal / squared
	}
	return p.Perception[row] * math.Exp(logAppeal-p.LogDecay(row, squared))
}

// extraSales returns a row's sales from its extra spending when the new facility attracts it by u, and their derivative.
func (p *Profit) extraSales(row int, u float64) (sales, slope float64) {
	total := p.total[row] + u
	e, rise := p.Spending.Fraction(row, total)
	inverse := 1 / total
	share := (p.own[row] + u) * inverse
	return p.worth[row] * e * share, p.worth[row] * (rise*share + e*(p.total[row]-p.own[row])*inverse*inverse)
}

// sitePower is d^exponent for a row's site cost.
func (p *Profit) sitePower(row int, squared float64) float64 {
	if exponent := p.entrant.SiteExponent[row]; exponent != 2 {
		return math.Exp(0.5 * exponent * math.Log(squared))
	}
	return squared
}

// At evaluates a plan, whether or not it is allowed.
func (p *Profit) At(plan plane.Plan) plane.Evaluation {
	appeal, logAppeal := p.Appeal(plan.Quality), p.LogAppeal(plan.Quality)
	l, gain, done := p.vectorAt(plan.At, appeal, logAppeal)
	for from := done; from < len(p.X); from += market.BlockRows {
		var sales, site float64
		for i := from; i < min(from+market.BlockRows, len(p.X)); i++ {
			dx, dy := plan.At.X-p.X[i], plan.At.Y-p.Y[i]
			squared := p.Axis.X*dx*dx + p.Axis.Y*dy*dy
			// spread is the derivative of the row's sales in log u, and slope that of its profit in D.
			var spread, slope float64
			switch {
			case p.stake == nil:
			case p.direct:
				inverse := 1 / (appeal + p.resistance[i]*squared)
				earned := p.stake[i] * (appeal * inverse)
				sales, slope = sales+earned, -earned*(p.resistance[i]*inverse)
				gain -= slope * squared
			default:
				var share float64
				share, spread = market.Logistic(p.logResistance[i] + p.LogDecay(i, squared) - logAppeal)
				sales, spread = sales+p.stake[i]*share, p.stake[i]*spread
			}
			if p.worth != nil {
				u := p.attraction(i, squared, appeal, logAppeal)
				earned, rise := p.extraSales(i, u)
				sales, spread = sales+earned, spread+rise*u
			}
			if spread != 0 && squared > 0 {
				gain, slope = gain+spread, slope-spread*p.LogDecaySlope(i, squared)
			}
			switch {
			case p.siteWeight == nil || p.siteWeight[i] == 0:
			case p.siteSquare:
				inverse := 1 / (squared + p.entrant.SiteOffset[i])
				site, slope = site+p.siteWeight[i]*inverse, slope+p.siteWeight[i]*inverse*inverse
			default:
				cost, fall := p.siteCost(i, max(squared, market.Tiny))
				site, slope = site+cost, slope+fall
			}
			l.PlaceSlope.X, l.PlaceSlope.Y, l.Curvature = l.PlaceSlope.X+slope*dx, l.PlaceSlope.Y+slope*dy, l.Curvature+slope
		}
		l.Sales, l.Site = l.Sales+sales, l.Site+site
	}
	tiedSales, tiedGain := p.tiedSales(plan.At, logAppeal)
	l.Sales += tiedSales
	gain += tiedGain
	l.Design, l.QualitySlope = p.entrant.DesignCost(plan.Quality)
	l.QualitySlope = gain*p.QualityExponent/plan.Quality - l.QualitySlope
	return l
}

// siteCost returns a row's site cost w/(Dᵖ + offset), and how fast it falls with D.
func (p *Profit) siteCost(row int, squared float64) (cost, fall float64) {
	power, offset := p.sitePower(row, squared), p.entrant.SiteOffset[row]
	cost = p.siteWeight[row] / (power + offset)
	return cost, cost * 0.5 * p.entrant.SiteExponent[row] / (squared * (1 + offset/power))
}

// RegionWarnings says if the default region has held back an answer, whose Solution is a Plan or nil.
// The field is the entrant's in the problem.
func (p *Profit) RegionWarnings(answer core.Answer, field string) []string {
	return p.feasible.RegionWarnings(p.At, answer, field)
}
