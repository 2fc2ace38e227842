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
	// Sales is the margin on all that the entrant's side captures.
	Sales float64
	// Site depends on the place, and Design on the quality.
	Site, Design float64
}

// Profit is sales less costs.
func (a Accounts) Profit() float64 { return a.Sales - a.Site - a.Design }

// Parts is sales plus costs.
func (a Accounts) Parts() float64 { return a.Sales + a.Site + a.Design }

// Side says which existing facilities' sales count towards an entrant's profit.
type Side int

// The sides.
const (
	Chain Side = iota
	Follower
	// Alone counts the new facility only.
	Alone
)

// Profit is one side's profit as a function of its entrant's plan (thesis, problem 2.1). It is safe for concurrent use,
// apart from Face.
//
// The new facility takes the share s = 1/(1 + resistance·g(d)/appeal) of a row, where the resistance is the row's
// existing attraction over its perception. Only the part that others had is a gain, so the sales from what a row spends
// in any case are base + Σ stake·s.
type Profit struct {
	*Market
	ground  *Ground
	entrant *Entrant
	side    Side

	base float64
	// stake is nil if no row has a minimum spending.
	stake []float64
	// ties are the rows on which the rival of Face stands. They have no stake.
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

// Profit returns a side's profit from the entrant on that ground.
func (m *Market) Profit(g *Ground, side Side) *Profit { return m.profit(g, g.entrant, side) }

func (m *Market) profit(g *Ground, e *Entrant, side Side) *Profit {
	n := len(m.x)
	p := &Profit{Market: m, ground: g, entrant: e, side: side}
	if !allEqual(m.spending.least, 0) {
		p.stake, p.resistance, p.logResistance = make([]float64, n), make([]float64, n), make([]float64, n)
	}
	if !m.FixedSpending() {
		p.worth, p.own, p.total = scaled(m.spending.extra, e.Margin), make([]float64, n), make([]float64, n)
	}
	if e.siteScale > 0 {
		p.siteWeight, p.siteSquare = scaled(m.weight, e.siteScale), allEqual(e.siteExponent, 2)
	}
	p.Face(nil)
	return p
}

func scaled(values []float64, factor float64) []float64 {
	products := make([]float64, len(values))
	for i, x := range values {
		products[i] = factor * x
	}
	return products
}

// Face makes the profit that against one more rival facility, or with nil, against the existing ones alone.
func (p *Profit) Face(rival *Plan) {
	e, n, logSize, logRival := p.entrant, len(p.x), 0.0, 0.0
	p.base = 0
	p.ties = p.ties[:0]
	if rival != nil {
		logRival = p.logAppeal(rival.Quality)
	}
	for from := 0; from < n; from += blockRows {
		base := 0.0
		for i := from; i < min(from+blockRows, n); i++ {
			logTotal, own, others := p.logTotal[i], 0.0, p.thirdShare[i]
			for side, share := range [...]float64{Chain: p.ownShare[i], Follower: p.followerShare[i]} {
				if Side(side) == p.side {
					own = share
				} else {
					others += share
				}
			}
			if rival != nil && p.perception[i] > 0 {
				logPull := p.logPerception[i] + logRival - p.logDecay(i, max(p.squaredDistance(i, rival.At), leastSquare))
				taken, left := shares(logTotal - logPull)
				logTotal, own, others = max(logTotal, logPull)-math.Log(max(taken, left)), own*left, others*left+taken
				if p.standsOn(i, rival.At) {
					own = 0
				}
			}
			if p.worth != nil {
				p.total[i] = math.Exp(logTotal) + leastSquare
				p.own[i] = own * p.total[i]
			}
			if p.stake == nil {
				continue
			}
			sales := e.Margin * p.spending.least[i]
			switch base, p.stake[i], p.logResistance[i] = base+sales*own, 0, 0; {
			case p.perception[i] == 0:
			case rival != nil && p.standsOn(i, rival.At):
				p.ties = append(p.ties, tie{row: i, sales: sales, logRival: logRival})
			case math.IsInf(logTotal, -1): // Nothing else attracts this row.
				base += sales
			default:
				p.stake[i], p.logResistance[i] = sales*others, logTotal-p.logPerception[i]
				logSize = max(logSize, math.Abs(logTotal), math.Abs(p.logResistance[i]))
			}
		}
		p.base += base
	}
	logSize += max(p.logQualitySize, math.Abs(logRival), math.Abs(p.logAppeal(e.MinQuality)), math.Abs(p.logAppeal(e.MaxQuality)))
	size := p.extent.Union(p.ground.area.Bounds).Size()
	if p.direct = p.inverseSquare && logSize+math.Log1p(p.axis.X*size.X*size.X+p.axis.Y*size.Y*size.Y) < math.Log(safeRatio); p.direct {
		for i, logarithm := range p.logResistance {
			p.resistance[i] = math.Exp(logarithm)
		}
	}
	p.rounding = p.roundingError(logSize)
	p.chooseKernels()
}

// shares divides a row between a newcomer and the rest, whose attraction is exp(logOdds) times the newcomer's.
func shares(logOdds float64) (taken, left float64) {
	odds := math.Exp(-math.Abs(logOdds))
	if logOdds > 0 {
		return odds / (1 + odds), 1 / (1 + odds)
	}
	return 1 / (1 + odds), odds / (1 + odds)
}

// roundingError bounds the relative error of every term and sum in a bound, with room to spare. docs/algorithms.md
// derives it. logSize is the largest logarithm that enters a share.
func (p *Profit) roundingError(logSize float64) float64 {
	sums := blockRows + float64(len(p.x)/blockRows+len(p.stores))
	terms := 64 + 16*logSize
	if p.entrant.qualityScale > 0 {
		terms += 2 * p.entrant.MaxQuality / p.entrant.qualityScale
	}
	if !p.direct || p.worth != nil || (p.siteWeight != nil && !p.siteSquare) {
		terms += 4096 // An argument of exp is at most 745 in size, and has a few rounding errors of its own.
	}
	return 8 * geo.Unit * (sums + terms)
}

// attraction is the new facility's u for a row at the squared distance.
func (p *Profit) attraction(row int, squared, appeal, logAppeal float64) float64 {
	if p.inverseSquare {
		return p.perception[row] * appeal / squared
	}
	return p.perception[row] * math.Exp(logAppeal-p.logDecay(row, squared))
}

// extraSales returns a row's sales from its extra spending when the new facility attracts it by u, and their derivative.
func (p *Profit) extraSales(row int, u float64) (sales, slope float64) {
	total := p.total[row] + u
	e, rise := p.spending.fraction(row, total)
	inverse := 1 / total
	share := (p.own[row] + u) * inverse
	return p.worth[row] * e * share, p.worth[row] * (rise*share + e*(p.total[row]-p.own[row])*inverse*inverse)
}

// sitePower is d^exponent for a row's site cost.
func (p *Profit) sitePower(row int, squared float64) float64 {
	if exponent := p.entrant.siteExponent[row]; exponent != 2 {
		return math.Exp(0.5 * exponent * math.Log(squared))
	}
	return squared
}

// Local is the profit at a plan, with its derivatives.
type Local struct {
	Accounts
	// Pull is Σ H·(plan − row) and Curve is Σ H, where H is the derivative of the profit in a row's D.
	// The gradient in the place is twice the axis weights times Pull.
	Pull  geo.Point
	Curve float64
	// Rise is the derivative in the quality.
	Rise float64
}

// At evaluates a plan, whether or not it is allowed.
func (p *Profit) At(plan Plan) Local {
	appeal, logAppeal := p.appeal(plan.Quality), p.logAppeal(plan.Quality)
	l, gain, done := p.vectorAt(plan.At, appeal, logAppeal)
	for from := done; from < len(p.x); from += blockRows {
		var sales, site float64
		for i := from; i < min(from+blockRows, len(p.x)); i++ {
			dx, dy := plan.At.X-p.x[i], plan.At.Y-p.y[i]
			squared := p.axis.X*dx*dx + p.axis.Y*dy*dy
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
				share, spread = logistic(p.logResistance[i] + p.logDecay(i, squared) - logAppeal)
				sales, spread = sales+p.stake[i]*share, p.stake[i]*spread
			}
			if p.worth != nil {
				u := p.attraction(i, squared, appeal, logAppeal)
				earned, rise := p.extraSales(i, u)
				sales, spread = sales+earned, spread+rise*u
			}
			if spread != 0 && squared > 0 {
				gain, slope = gain+spread, slope-spread*p.steepness(i, squared)
			}
			switch {
			case p.siteWeight == nil || p.siteWeight[i] == 0:
			case p.siteSquare:
				inverse := 1 / (squared + p.entrant.siteOffset[i])
				site, slope = site+p.siteWeight[i]*inverse, slope+p.siteWeight[i]*inverse*inverse
			default:
				cost, fall := p.siteCost(i, max(squared, leastSquare))
				site, slope = site+cost, slope+fall
			}
			l.Pull.X, l.Pull.Y, l.Curve = l.Pull.X+slope*dx, l.Pull.Y+slope*dy, l.Curve+slope
		}
		l.Sales, l.Site = l.Sales+sales, l.Site+site
	}
	tiedSales, tiedGain := p.tiedSales(plan.At, logAppeal)
	l.Sales += tiedSales
	gain += tiedGain
	l.Design, l.Rise = p.entrant.DesignCost(plan.Quality)
	l.Rise = gain*p.qualityExponent/plan.Quality - l.Rise
	return l
}

// siteCost returns a row's site cost w/(Dᵖ + offset), and how fast it falls with D.
func (p *Profit) siteCost(row int, squared float64) (cost, fall float64) {
	power, offset := p.sitePower(row, squared), p.entrant.siteOffset[row]
	cost = p.siteWeight[row] / (power + offset)
	return cost, cost * 0.5 * p.entrant.siteExponent[row] / (squared * (1 + offset/power))
}
