package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Profit is one side's profit as a function of its entrant's plan (thesis, problem 2.1). It is safe for concurrent use,
// apart from SetRival.
//
// The new facility takes the share s = 1/(1 + resistance·g(d)/appeal) of a row, where the resistance is the row's
// existing attraction over its perception. Only what others had is a gain, and the margin on that is the row's stake.
// So the sales from what the rows spend in any case are base + Σ stake·s.
type Profit struct {
	*plane.Market
	feasible *plane.FeasibleSet
	entrant  *market.Entrant
	side     market.Side
	// effect is the entrant's chain effect, and logEffect its logarithm.
	effect, logEffect float64

	// base is the sales that no plan changes.
	base float64
	// stake is nil if no row has a minimum spending.
	stake []float64
	// ties are the rows on which the rival of SetRival stands. They have no stake.
	ties []tie
	// direct is true if the decay is the inverse square and its products stay within range, so that shares need no
	// logarithms. Only then is resistance up to date.
	direct                    bool
	resistance, logResistance []float64
	// worth is the margin on all of a row's extra spending. own and total are its existing attractions, by the side
	// and by all. They are nil with fixed spending.
	worth, own, total []float64
	// concaveShare is that of logistic spending.
	concaveShare float64
	// siteWeight is the numerator of a row's site cost, or nil without one. siteSquare is true if all its exponents
	// are 2.
	siteWeight []float64
	siteSquare bool
	// steepestDecay is that of steepestDecayIfSmooth.
	steepestDecay float64
	// rounding bounds the error of a box's bound, relative to the sizes of its terms.
	rounding float64
	kernels  kernels
	// blockRows is the size of the blocks of far fields, in a profit that is sorted by place.
	blockRows int
}

// NewProfit returns a side's profit from the entrant of a feasible set.
func NewProfit(feasible *plane.FeasibleSet, side market.Side) *Profit {
	return newProfit(feasible, feasible.Entrant, side)
}

// NewCaptured returns the demand that a side captures with the entrant of a feasible set: a profit with the margin 1
// and no costs.
func NewCaptured(feasible *plane.FeasibleSet, side market.Side) *Profit {
	e := feasible.Entrant
	return newProfit(feasible, &market.Entrant{MinQuality: e.MinQuality, MaxQuality: e.MaxQuality, Margin: 1}, side)
}

func newProfit(feasible *plane.FeasibleSet, e *market.Entrant, side market.Side) *Profit {
	m := feasible.Market
	p := &Profit{Market: m, feasible: feasible, entrant: e, side: side}
	p.effect = m.ChainEffect(feasible.Entrant.Chain)
	p.logEffect = m.LogEffect(feasible.Entrant)
	if !market.AllEqual(m.Spending.Least, 0) {
		p.stake = make([]float64, m.Rows())
		p.resistance = make([]float64, m.Rows())
		p.logResistance = make([]float64, m.Rows())
	}
	if !m.FixedSpending() {
		p.worth = scaled(m.Spending.Extra, e.Margin)
		p.own = make([]float64, m.Rows())
		p.total = make([]float64, m.Rows())
	}
	if m.Spending.Model == market.LogisticSpending {
		p.concaveShare = concaveShare(m.Spending.Shift)
	}
	if e.SiteScale > 0 {
		p.siteWeight = scaled(m.Weight, e.SiteScale)
		p.siteSquare = market.AllEqual(e.SiteExponent, 2)
	}
	p.steepestDecay = p.steepestDecayIfSmooth()
	p.SetRival(nil)
	return p
}

// entrantAppeal is the entrant's appeal at a quality, times its chain's effect.
func (p *Profit) entrantAppeal(quality float64) float64 { return p.effect * p.Appeal(quality) }

// entrantLogAppeal is the logarithm of entrantAppeal.
func (p *Profit) entrantLogAppeal(quality float64) float64 { return p.logEffect + p.LogAppeal(quality) }

// rivalLogEffect is the logarithm of the chain effect of the market's other entrant, or 0 if it has none.
func (p *Profit) rivalLogEffect() float64 {
	for _, e := range p.Entrants {
		if e != p.feasible.Entrant {
			return p.LogEffect(e)
		}
	}
	return 0
}

func scaled(values []float64, factor float64) []float64 {
	products := make([]float64, len(values))
	for i, x := range values {
		products[i] = factor * x
	}
	return products
}

// SetRival makes the profit that against a plan of the other entrant, or with nil, against the existing ones alone.
func (p *Profit) SetRival(rival *plane.Plan) {
	var logRival, logRivalEffect float64
	if rival != nil {
		logRivalEffect = p.rivalLogEffect()
		logRival = logRivalEffect + p.LogAppeal(rival.Quality)
	}
	p.base = 0
	p.ties = p.ties[:0]
	logSize := 0.0
	for from := 0; from < len(p.X); from += market.BlockRows {
		base, size := p.setRows(from, min(from+market.BlockRows, len(p.X)), rival, logRival)
		p.base += base
		logSize = max(logSize, size)
	}
	logLeast, logMost := p.LogAppeal(p.entrant.MinQuality), p.LogAppeal(p.entrant.MaxQuality)
	logSize += max(p.LogAppealSize, math.Abs(logRival), math.Abs(logLeast), math.Abs(logMost))
	logSize += math.Abs(p.logEffect) + math.Abs(logRivalEffect)

	size := p.Extent.Union(p.feasible.Bounds()).Size()
	farthest := p.Axis.X*size.X*size.X + p.Axis.Y*size.Y*size.Y + p.WidestSquared
	p.direct = p.InverseSquare && logSize+math.Log1p(farthest) < math.Log(market.SafeRatio)
	if p.direct {
		for i, logarithm := range p.logResistance {
			p.resistance[i] = math.Exp(logarithm)
		}
	}
	p.rounding = p.roundingError(logSize)
	p.chooseKernels()
}

// setRows is SetRival for some rows. It returns their part of the base, and the largest logarithm in their shares.
func (p *Profit) setRows(from, to int, rival *plane.Plan, logRival float64) (base, logSize float64) {
	for i := from; i < to; i++ {
		logTotal := p.LogTotal[i]
		own, others := p.sideShares(i)
		tied := false
		if rival != nil && p.Perception[i] > 0 {
			squared := p.Corrected(i, max(p.SquaredDistance(i, rival.At), market.Tiny))
			logAttraction := p.LogPerception[i] + logRival - p.LogDecay(i, squared)
			taken, left := market.DivideRow(logTotal - logAttraction)
			logTotal = max(logTotal, logAttraction) - math.Log(max(taken, left))
			own *= left
			others = others*left + taken
			tied = p.standsOn(i, rival.At)
			if tied {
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
		sales := p.entrant.Margin * p.Spending.Least[i]
		base += sales * own
		p.stake[i] = 0
		p.logResistance[i] = 0
		switch {
		case p.Perception[i] == 0: // No new facility attracts this row.
		case tied:
			p.ties = append(p.ties, tie{row: i, sales: sales, logRival: logRival})
		case math.IsInf(logTotal, -1): // Nothing else attracts this row.
			base += sales
		default:
			p.stake[i] = sales * others
			p.logResistance[i] = logTotal - p.LogPerception[i]
			logSize = max(logSize, math.Abs(logTotal), math.Abs(p.logResistance[i]))
		}
	}
	return base, logSize
}

// sideShares divides a row's existing attraction between the profit's side and all others.
func (p *Profit) sideShares(row int) (own, others float64) {
	switch p.side {
	case market.Chain:
		return p.OwnShare[row], p.ThirdShare[row] + p.FollowerShare[row]
	case market.Follower:
		return p.FollowerShare[row], p.ThirdShare[row] + p.OwnShare[row]
	}
	return 0, p.ThirdShare[row] + p.OwnShare[row] + p.FollowerShare[row]
}

// These count rounding errors, in units of the unit round-off.
const (
	// termErrors covers the plain operations in one row's term.
	termErrors = 64
	// errorsPerLog is for each unit of a logarithm's size, since exp turns its absolute error into a relative one.
	errorsPerLog = 16
	// expErrors covers a term that needs exp or log. An argument of exp is at most 745 in size, and has a few rounding
	// errors of its own.
	expErrors = 4096
	// coefficients counts those of a majorant's two quadratics, each of which has all the errors.
	coefficients = 8
)

// roundingError bounds the relative error of every term and sum in a bound, with room to spare. For n rows and m
// facilities it is 8u·(256 + n/64 + m + 64 + 16·logSize), and more for the quality cost and for exp.
// logSize is the largest logarithm that enters a share. docs/methods/market.md explains the parts.
func (p *Profit) roundingError(logSize float64) float64 {
	sums := market.BlockRows + float64(len(p.X)/leastBlockRows+len(p.Facilities))
	terms := termErrors + errorsPerLog*logSize
	if p.entrant.QualityScale > 0 {
		terms += 2 * p.entrant.MaxQuality / p.entrant.QualityScale
	}
	siteNeedsExp := p.siteWeight != nil && !p.siteSquare
	if !p.direct || p.worth != nil || siteNeedsExp {
		terms += expErrors
	}
	return coefficients * rounding.Unit * (sums + terms)
}
