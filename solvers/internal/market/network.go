package market

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// Network is a market with fixed spending, seen by a chain that may change all its facilities. A row's sales are
// Worth·A/(A + 1), where the chain's attraction A sums each facility's appeal times its reach.
//
// A reach is relative to the rivals' attraction of the row, which no plan changes, and is cut off where the least
// appeal takes the whole row anyway. So it stays within range, even where there is no rival.
type Network struct {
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

// Network returns the chain's view of the market.
func (m *Market) Network(pool *parallel.Pool, g *Ground) *Network {
	rows, least := len(m.x), m.appeal(g.entrant.MinQuality)
	n := &Network{profit: m.Profit(g, Chain), Worth: scaled(m.weight, g.entrant.Margin), logRival: make([]float64, rows), logScale: make([]float64, rows), scale: make([]float64, rows)}
	for j, f := range m.Facilities {
		if f.Own {
			if n.Own, n.Reach = append(n.Own, j), append(n.Reach, make([]float64, rows)); m.stores[j].appeal > 0 {
				least = min(least, m.stores[j].appeal)
			}
		}
	}
	n.MostReach = overwhelming / max(least, LeastAppeal)
	pool.Blocks(rows, blockRows, func(_, from, to int) {
		for i := from; i < to; i++ {
			if n.logRival[i], n.logScale[i] = m.logRivals(i), math.Inf(-1); m.perception[i] > 0 {
				n.logScale[i] = m.logPerception[i] - n.logRival[i]
			}
			n.scale[i] = math.Exp(n.logScale[i])
			for k, j := range n.Own {
				n.Reach[k][i] = min(math.Exp(-m.logStoreDecay(i, j)-n.logRival[i]), n.MostReach)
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

// logStoreDecay is logDecay from a row to an existing facility.
func (m *Market) logStoreDecay(row, store int) float64 {
	squared := max(m.squaredDistance(row, m.stores[store].at), leastSquare)
	if m.floor {
		squared = max(squared, m.floorSquared[row])
	}
	return m.logDecay(row, squared)
}

// logRivals is the logarithm of a row's attraction by all but the chain.
func (m *Market) logRivals(row int) float64 {
	if share := m.followerShare[row] + m.thirdShare[row]; share > 1/safeRatio {
		return math.Log(share) + m.logTotal[row]
	}
	logPulls := []float64{math.Inf(-1)}
	for j, s := range m.stores {
		if s.perceived != nil {
			s.logAppeal = m.logAppeal(s.perceived[row])
		}
		if !m.Facilities[j].Own {
			logPulls = append(logPulls, s.logAppeal-m.logStoreDecay(row, j))
		}
	}
	return floats.LogSumExp(logPulls)
}

// Captured returns the demand that each of the chain's facilities takes, the new one last. It works in logarithms,
// since reaches that are cut off no longer say how the facilities divide a row.
func (n *Network) Captured(qualities []float64, at geo.Point) []float64 {
	m, entrant := n.profit.Market, len(n.Own)
	captured, logAppeals, logPulls := make([]float64, len(qualities)), make([]float64, len(qualities)), make([]float64, len(qualities)+1)
	for k, quality := range qualities {
		logAppeals[k] = m.logAppeal(quality)
	}
	for i, weight := range m.weight {
		for k, j := range n.Own {
			logPulls[k] = logAppeals[k] - m.logStoreDecay(i, j)
		}
		logPulls[entrant], logPulls[entrant+1] = logAppeals[entrant]+m.logPerception[i]-m.logDecay(i, m.squaredDistance(i, at)+leastSquare), n.logRival[i]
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
func (n *Network) Exponent() float64 { return n.profit.qualityExponent }

// Appeal is a quality raised to the exponent, and 0 for a quality of 0.
func (n *Network) Appeal(quality float64) float64 { return n.profit.appeal(quality) }

// Place returns where one of the chain's facilities is.
func (n *Network) Place(own int) geo.Point { return n.profit.stores[n.Own[own]].at }

// Axis returns the weights of the two axes in a distance.
func (n *Network) Axis() geo.Point { return n.profit.axis }

// reach is the new facility's at a squared distance.
func (n *Network) reach(row int, squared float64) float64 {
	reach := n.scale[row] / (squared + leastSquare)
	if !n.profit.inverseSquare {
		reach = math.Exp(n.logScale[row] - n.profit.logDecay(row, squared+leastSquare))
	}
	if reach < n.MostReach {
		return reach
	}
	return n.MostReach
}

// Open writes the reach of a new facility at a place, and returns its site cost.
func (n *Network) Open(at geo.Point, reach []float64) (site float64) {
	p := n.profit
	for i := range reach {
		squared := p.squaredDistance(i, at)
		if reach[i] = n.reach(i, squared); p.siteWeight != nil && p.siteWeight[i] > 0 {
			site += p.siteWeight[i] / (p.sitePower(i, squared) + p.entrant.siteOffset[i])
		}
	}
	return site
}

// Hill returns the chain's sales less the new facility's cost at a price, given the attraction of its other facilities.
func (n *Network) Hill(others []float64, price float64) Hill {
	p := n.profit
	return func(plan Plan) (l Local) {
		appeal, gain := p.appeal(plan.Quality), 0.0
		for i, worth := range n.Worth {
			squared := p.squaredDistance(i, plan.At) + leastSquare
			u := appeal * n.reach(i, squared)
			inverse := 1 / (others[i] + u + 1)
			spread := worth * inverse * (u * inverse)
			slope := -spread * p.steepness(i, squared)
			if l.Sales, gain = l.Sales+worth*(others[i]+u)*inverse, gain+spread; p.siteWeight != nil && p.siteWeight[i] > 0 {
				cost, fall := p.siteCost(i, squared)
				l.Site, slope = l.Site+price*cost, slope+price*fall
			}
			l.Pull, l.Curve = l.Pull.Add(plan.At.Sub(p.place(i)).Scale(slope)), l.Curve+slope
		}
		cost, slope := p.entrant.DesignCost(plan.Quality)
		l.Design, l.Rise = price*cost, gain*p.qualityExponent/plan.Quality-price*slope
		return l
	}
}

// Survey is the new facility's reach and site cost over a cell.
type Survey struct {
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

// Survey bounds the new facility over the allowed part of a place, and reports whether there may be one.
func (n *Network) Survey(place geo.Box, cell *geo.Cell, s *Survey) bool {
	p, rows := n.profit, len(n.Worth)
	if !p.ground.Clip(place, cell) {
		return false
	}
	if s.Typical == nil {
		for _, column := range []*[]float64{&s.Typical, &s.Least, &s.Most, &s.Chords[0], &s.Chords[1], &s.Chords[2], &s.Chords[3]} {
			*column = make([]float64, rows)
		}
	}
	var site majorant
	for from := 0; from < rows; from += blockRows {
		spans := s.memory.spans[:min(blockRows, rows-from)]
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
func (n *Network) Row(i int) Row {
	p := n.profit
	row := Row{At: p.place(i), Floor: p.floorSquared[i], LogScale: n.logScale[i], Rate: p.decayRate[i], Exponential: p.exponential}
	if p.siteWeight != nil {
		row.SiteWeight, row.SitePower, row.SiteOffset = p.siteWeight[i], p.entrant.siteExponent[i]/2, p.entrant.siteOffset[i]
	}
	return row
}

// Clip makes the cell hold every allowed point of a place, and reports whether there may be one.
func (g *Ground) Clip(place geo.Box, cell *geo.Cell) bool {
	cell.Reset(place)
	g.clip(cell)
	return !cell.Empty()
}

// Clear reports whether no circle or border comes near a place.
func (g *Ground) Clear(place geo.Box) bool {
	return g.market.circles.Search(place, func(int) bool { return false }) && g.area.Clear(place)
}
