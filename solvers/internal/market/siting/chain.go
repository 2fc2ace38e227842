package siting

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// ChainModel is a market with fixed spending, seen by a chain that may change all its facilities. A row's sales are
// Worth·A/(A + 1), where the chain's attraction A sums each facility's appeal times its reach.
//
// A reach is relative to the rivals' attraction of the row, which no plan changes, and is cut off where the least
// appeal takes the whole row anyway. So it stays within range, even where there is no rival.
type ChainModel struct {
	// Own lists the chain's facilities by their rows, and Reach has a column for each.
	Own   []int
	Reach [][]float64
	Worth []float64
	// MostReach is where a reach is cut off.
	MostReach float64
	// Rounding bounds the relative error of a sum over the rows.
	Rounding float64

	profit *Profit
	// logRival is the logarithm of the rivals' attraction. logScale turns a row's 1/g into the new facility's reach,
	// and scale is its exponential.
	logRival, logScale, scale []float64
}

// overwhelming is an attraction that leaves the rivals far less of a row than the rounding of its sales.
const overwhelming = 1e30

// LeastAppeal is the least that a network's qualities may have, so that its reaches stay within range.
const LeastAppeal = 1e-100

// NewChainModel returns the chain's view of the market.
func NewChainModel(pool *parallel.Pool, g *plane.FeasibleSet) *ChainModel {
	m := g.Market
	rows, least := len(m.X), m.Appeal(g.Entrant.MinQuality)
	n := &ChainModel{profit: NewProfit(g, market.Chain), Worth: scaled(m.Weight, g.Entrant.Margin), logRival: make([]float64, rows), logScale: make([]float64, rows), scale: make([]float64, rows)}
	for j, f := range m.Facilities {
		if f.Own {
			if n.Own, n.Reach = append(n.Own, j), append(n.Reach, make([]float64, rows)); m.Appeal(f.Quality) > 0 {
				least = min(least, m.Appeal(f.Quality))
			}
		}
	}
	n.MostReach = overwhelming / max(least, LeastAppeal)
	pool.Blocks(rows, market.BlockRows, func(_, from, to int) {
		for i := from; i < to; i++ {
			if n.logRival[i], n.logScale[i] = logRivals(m, i), math.Inf(-1); m.Perception[i] > 0 {
				n.logScale[i] = m.LogPerception[i] - n.logRival[i]
			}
			n.scale[i] = math.Exp(n.logScale[i])
			for k, j := range n.Own {
				n.Reach[k][i] = min(math.Exp(-m.FacilityLogDecay(i, j)-n.logRival[i]), n.MostReach)
			}
		}
	})
	logSize := 0.0
	for _, logRival := range n.logRival {
		if !math.IsInf(logRival, 0) {
			logSize = max(logSize, math.Abs(logRival))
		}
	}
	n.Rounding = n.profit.rounding + 8*geo.Unit*(float64(rows)+16*logSize)
	return n
}

// logRivals is the logarithm of a row's attraction by all but the chain.
func logRivals(m *plane.Market, row int) float64 {
	if share := m.FollowerShare[row] + m.ThirdShare[row]; share > 1/market.SafeRatio {
		return math.Log(share) + m.LogTotal[row]
	}
	logPulls := []float64{math.Inf(-1)}
	for j := range m.Facilities {
		if !m.Facilities[j].Own {
			logPulls = append(logPulls, m.FacilityLogAppeal(j, row)-m.FacilityLogDecay(row, j))
		}
	}
	return floats.LogSumExp(logPulls)
}

// Captured returns the demand that each of the chain's facilities takes, the new one last. It works in logarithms,
// since reaches that are cut off no longer say how the facilities divide a row.
func (n *ChainModel) Captured(qualities []float64, at geo.Point) []float64 {
	m, entrant := n.profit.Market, len(n.Own)
	captured, logAppeals, logPulls := make([]float64, len(qualities)), make([]float64, len(qualities)), make([]float64, len(qualities)+1)
	for k, quality := range qualities {
		logAppeals[k] = m.LogAppeal(quality)
	}
	for i, weight := range m.Weight {
		for k, j := range n.Own {
			logPulls[k] = logAppeals[k] - m.FacilityLogDecay(i, j)
		}
		logPulls[entrant], logPulls[entrant+1] = logAppeals[entrant]+m.LogPerception[i]-m.LogDecay(i, m.SquaredDistance(i, at)+market.Tiny), n.logRival[i]
		top, total := slices.Max(logPulls), 0.0
		if math.IsInf(top, -1) {
			continue
		}
		for k, logPull := range logPulls {
			logPulls[k] = math.Exp(logPull - top)
			total += logPulls[k]
		}
		floats.AddScaled(captured, weight/total, logPulls[:len(captured)])
	}
	return captured
}

// Exponent is the power of its quality that a facility's appeal is.
func (n *ChainModel) Exponent() float64 { return n.profit.QualityExponent }

// Appeal is a quality raised to the exponent, and 0 for a quality of 0.
func (n *ChainModel) Appeal(quality float64) float64 { return n.profit.Appeal(quality) }

// Place returns where one of the chain's facilities is.
func (n *ChainModel) Place(own int) geo.Point { return n.profit.FacilityPlaces[n.Own[own]] }

// Axis returns the weights of the two axes in a distance.
func (n *ChainModel) Axis() geo.Point { return n.profit.Axis }

// reach is the new facility's at a squared distance.
func (n *ChainModel) reach(row int, squared float64) float64 {
	reach := n.scale[row] / (squared + market.Tiny)
	if !n.profit.InverseSquare {
		reach = math.Exp(n.logScale[row] - n.profit.LogDecay(row, squared+market.Tiny))
	}
	if reach < n.MostReach {
		return reach
	}
	return n.MostReach
}

// Open writes the reach of a new facility at a place, and returns its site cost.
func (n *ChainModel) Open(at geo.Point, reach []float64) (site float64) {
	p := n.profit
	for i := range reach {
		squared := p.SquaredDistance(i, at)
		if reach[i] = n.reach(i, squared); p.siteWeight != nil && p.siteWeight[i] > 0 {
			site += p.siteWeight[i] / (p.sitePower(i, squared) + p.entrant.SiteOffset[i])
		}
	}
	return site
}

// Objective returns the chain's sales less the new facility's cost at a price, given the attraction of its other facilities.
func (n *ChainModel) Objective(others []float64, price float64) plane.Objective {
	p := n.profit
	return func(plan plane.Plan) (l plane.Evaluation) {
		appeal, gain := p.Appeal(plan.Quality), 0.0
		for i, worth := range n.Worth {
			squared := p.SquaredDistance(i, plan.At) + market.Tiny
			u := appeal * n.reach(i, squared)
			inverse := 1 / (others[i] + u + 1)
			spread := worth * inverse * (u * inverse)
			slope := -spread * p.LogDecaySlope(i, squared)
			if l.Sales, gain = l.Sales+worth*(others[i]+u)*inverse, gain+spread; p.siteWeight != nil && p.siteWeight[i] > 0 {
				cost, fall := p.siteCost(i, squared)
				l.Site, slope = l.Site+price*cost, slope+price*fall
			}
			l.PlaceSlope, l.Curvature = l.PlaceSlope.Add(plan.At.Sub(p.Place(i)).Scale(slope)), l.Curvature+slope
		}
		cost, slope := p.entrant.DesignCost(plan.Quality)
		l.Design, l.QualitySlope = price*cost, gain*p.QualityExponent/plan.Quality-price*slope
		return l
	}
}

// CellBounds is the new facility's reach and site cost over a cell.
type CellBounds struct {
	// Typical is a reach for each row at which to take tangents.
	Typical []float64
	// Chords has the four coefficients of a Quadratic for each row, which is nowhere below the row's reach.
	Chords [4][]float64
	// Least and Most are each row's range of reach.
	Least, Most []float64
	// Saving is nowhere below the site cost negated, and Size is the sum of the sizes of its terms.
	Saving Quadratic
	Size   float64

	memory scratch
}

// BoundCell bounds the new facility over the allowed part of a place, and reports whether there may be one.
func (n *ChainModel) BoundCell(place geo.Box, cell *geo.Cell, s *CellBounds) bool {
	p, rows := n.profit, len(n.Worth)
	if !p.feasible.Clip(place, cell) {
		return false
	}
	if s.Typical == nil {
		for _, column := range []*[]float64{&s.Typical, &s.Least, &s.Most, &s.Chords[0], &s.Chords[1], &s.Chords[2], &s.Chords[3]} {
			*column = make([]float64, rows)
		}
	}
	var site majorant
	for from := 0; from < rows; from += market.BlockRows {
		spans := s.memory.spans[:min(market.BlockRows, rows-from)]
		if p.measure(cell, from, spans); p.siteWeight != nil {
			site.add(p.siteTangents(from, spans))
		}
		for offset, span := range spans {
			i := from + offset
			near, far, fall := n.reach(i, span.low), n.reach(i, span.high), 0.0
			if span.high-span.low > kernel.ThinSpan*span.high && near < n.MostReach {
				fall = (far - near) / (span.high - span.low)
			}
			if s.Least[i], s.Most[i], s.Typical[i] = far, near, 0.5*(near+far); near > kernel.WideSpan*far {
				s.Typical[i] = near
			}
			s.Chords[0][i], s.Chords[1][i], s.Chords[2][i], s.Chords[3][i] = near+fall*(span.centre-span.low), fall*span.dx, fall*span.dy, fall
		}
	}
	s.Saving, s.Size = site.level, site.size
	return true
}

// Row is what an interval method needs to know of a demand row.
type Row struct {
	At geo.Point
	// Floor is the squared min_distance. The reach at the squared distance D is exp(LogScale − ℓ) before it is cut off, where ℓ is
	// Rate·√D for Exponential decay and otherwise Rate/2·log D.
	Floor, LogScale, Rate float64
	Exponential           bool
	// The site cost is SiteWeight/(D^SitePower + SiteOffset).
	SiteWeight, SitePower, SiteOffset float64
}

// Row describes a demand row.
func (n *ChainModel) Row(i int) Row {
	p := n.profit
	row := Row{At: p.Place(i), Floor: p.FloorSquared[i], LogScale: n.logScale[i], Rate: p.DecayRate[i], Exponential: p.Exponential}
	if p.siteWeight != nil {
		row.SiteWeight, row.SitePower, row.SiteOffset = p.siteWeight[i], p.entrant.SiteExponent[i]/2, p.entrant.SiteOffset[i]
	}
	return row
}
