package siting

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// ChainModel is a market with fixed spending, seen by a chain that may change all its facilities (G.-Tóth,
// Anton-Sanchez and Fernández 2023). A row's sales are Worth·A/(A + 1), where the chain's attraction A sums each
// facility's appeal times its reach.
//
// A reach is the attraction of a unit of appeal, relative to the rivals' attraction of the row, which no plan changes.
// It includes the chain's effect, and is cut off where the least appeal takes the whole row anyway. So it stays within
// range, even with no rival.
type ChainModel struct {
	// Own lists the chain's facilities by their rows, and Reach has a column for each.
	Own   []int
	Reach [][]float64
	// Worth is the margin on each row's whole demand.
	Worth []float64
	// MostReach is where a reach is cut off.
	MostReach float64
	// Rounding bounds the relative error of a sum over the rows.
	Rounding float64

	profit *Profit
	// logRivals is the logarithm of the rivals' attraction over the chain's effect. scale turns a row's 1/g into the
	// new facility's reach, and logScale is its logarithm.
	logRivals, logScale, scale []float64
}

const (
	// overwhelming is an attraction that leaves the rivals far less of a row than the rounding of its sales.
	overwhelming = 1e30
	// LeastAppeal is the least that a ChainModel's qualities may have, so that its reaches stay within range.
	LeastAppeal = 1e-100
)

// NewChainModel returns the market as the chain of a feasible set's entrant sees it.
func NewChainModel(pool *parallel.Pool, feasible *plane.FeasibleSet) *ChainModel {
	m := feasible.Market
	rows := m.Rows()
	c := &ChainModel{
		Worth:     scaled(m.Weight, feasible.Entrant.Margin),
		profit:    NewProfit(feasible, market.Chain),
		logRivals: make([]float64, rows),
		logScale:  make([]float64, rows),
		scale:     make([]float64, rows),
	}
	leastAppeal := m.Appeal(feasible.Entrant.MinQuality)
	for j, f := range m.Facilities {
		if !f.Own {
			continue
		}
		c.Own = append(c.Own, j)
		c.Reach = append(c.Reach, make([]float64, rows))
		if appeal := m.Appeal(f.Quality); appeal > 0 {
			leastAppeal = min(leastAppeal, appeal)
		}
	}
	c.MostReach = overwhelming / max(leastAppeal, LeastAppeal)
	pool.Blocks(rows, market.BlockRows, func(_, from, to int) {
		for row := from; row < to; row++ {
			c.setRow(row)
		}
	})
	c.Rounding = c.roundingError()
	return c
}

func (c *ChainModel) setRow(row int) {
	m := c.profit.Market
	c.logRivals[row] = logRivalAttraction(m, row) - c.profit.logEffect
	c.logScale[row] = math.Inf(-1)
	if m.Perception[row] > 0 {
		c.logScale[row] = m.LogPerception[row] - c.logRivals[row]
	}
	c.scale[row] = math.Exp(c.logScale[row])
	for k, j := range c.Own {
		c.Reach[k][row] = min(math.Exp(-m.FacilityLogDecay(row, j)-c.logRivals[row]), c.MostReach)
	}
}

// roundingError adds to the profit's the errors of a sum that is not taken in blocks, and of the rivals' logarithms.
func (c *ChainModel) roundingError() float64 {
	logSize := 0.0
	for _, logRivals := range c.logRivals {
		if !math.IsInf(logRivals, 0) {
			logSize = max(logSize, math.Abs(logRivals))
		}
	}
	return c.profit.rounding + coefficients*rounding.Unit*(float64(len(c.Worth))+errorsPerLog*logSize)
}

// logRivalAttraction is the logarithm of a row's attraction by all but the chain.
func logRivalAttraction(m *plane.Market, row int) float64 {
	share := m.FollowerShare[row] + m.ThirdShare[row]
	if share > 1/market.SafeRatio {
		return math.Log(share) + m.LogTotal[row]
	}
	// The share may have underflowed.
	logAttractions := []float64{math.Inf(-1)}
	for j := range m.Facilities {
		if !m.Facilities[j].Own {
			logAttractions = append(logAttractions, m.FacilityLogAppeal(j, row)-m.FacilityLogDecay(row, j))
		}
	}
	return floats.LogSumExp(logAttractions)
}

// LogRivals is the logarithm of the rivals' attraction of a row, over the chain's effect.
func (c *ChainModel) LogRivals(row int) float64 { return c.logRivals[row] }

// Exponent is the power of its quality that a facility's appeal is.
func (c *ChainModel) Exponent() float64 { return c.profit.QualityExponent }

// Appeal is a quality raised to the exponent, and 0 for a quality of 0.
func (c *ChainModel) Appeal(quality float64) float64 { return c.profit.Appeal(quality) }

// Axis returns the weights of the two axes in a distance.
func (c *ChainModel) Axis() geo.Point { return c.profit.Axis }

// reach is the new facility's for a row at a corrected D.
func (c *ChainModel) reach(row int, squared float64) float64 {
	reach := c.scale[row] / (squared + market.Tiny)
	if !c.profit.InverseSquare {
		reach = math.Exp(c.logScale[row] - c.profit.LogDecay(row, squared+market.Tiny))
	}
	if reach < c.MostReach {
		return reach
	}
	return c.MostReach
}

// Open writes the reach of a new facility at a place, and returns its site cost.
func (c *ChainModel) Open(at geo.Point, reach []float64) (site float64) {
	p := c.profit
	for row := range reach {
		squared := p.SquaredDistance(row, at)
		reach[row] = c.reach(row, p.Corrected(row, squared))
		if p.siteWeight != nil && p.siteWeight[row] > 0 {
			site += p.siteWeight[row] / (p.sitePower(row, squared) + p.entrant.SiteOffset[row])
		}
	}
	return site
}

// SiteCost returns that of a new facility at a place, and its gradient.
func (c *ChainModel) SiteCost(at geo.Point) (cost float64, gradient geo.Point) {
	p := c.profit
	for row, weight := range p.siteWeight {
		if weight == 0 {
			continue
		}
		rowCost, fall := p.siteCost(row, p.SquaredDistance(row, at)+market.Tiny)
		cost += rowCost
		gradient = gradient.Add(at.Sub(p.Place(row)).Scale(fall))
	}
	return cost, geo.Point{X: -2 * p.Axis.X * gradient.X, Y: -2 * p.Axis.Y * gradient.Y}
}

// Objective returns the chain's sales less price times the new facility's cost, given the attraction of its other
// facilities for each row.
func (c *ChainModel) Objective(others []float64, price float64) plane.Objective {
	p := c.profit
	return func(plan plane.Plan) (e plane.Evaluation) {
		appeal := p.Appeal(plan.Quality)
		gain := 0.0 // The derivative of the sales in the logarithm of the appeal.
		for row, worth := range c.Worth {
			squared := p.SquaredDistance(row, plan.At) + market.Tiny
			corrected := p.Corrected(row, squared)
			attraction := appeal * c.reach(row, corrected)
			inverse := 1 / (others[row] + attraction + 1)
			e.Sales += worth * (others[row] + attraction) * inverse
			rowGain := worth * inverse * (attraction * inverse)
			gain += rowGain
			slope := -rowGain * p.LogDecaySlope(row, corrected)
			if p.siteWeight != nil && p.siteWeight[row] > 0 {
				cost, fall := p.siteCost(row, squared)
				e.Site += price * cost
				slope += price * fall
			}
			e.PlaceSlope = e.PlaceSlope.Add(plan.At.Sub(p.Place(row)).Scale(slope))
			e.Curvature += slope
		}
		cost, costSlope := p.entrant.DesignCost(plan.Quality)
		e.Design = price * cost
		e.QualitySlope = gain*p.QualityExponent/plan.Quality - price*costSlope
		return e
	}
}
