package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// Network is a market with fixed spending, seen by a chain that may change all its facilities. A row's sales are
// Worth·A/(A + Rival), where the chain's attraction A sums each facility's appeal times its reach.
// Each row's attractions are relative to their present total, which keeps them within range.
type Network struct {
	// Own lists the chain's facilities by their rows, and Reach has a column for each.
	Own          []int
	Reach        [][]float64
	Worth, Rival []float64
	// Rounding bounds the relative error of a sum over the rows.
	Rounding float64

	profit *Profit
	// logScale turns a row's 1/g into the new facility's reach, and scale is its exponential.
	logScale, scale []float64
}

// mostReach keeps the products of a reach within range. A larger one takes the whole row anyway.
const mostReach = 1e60

// Network returns the chain's view of the market.
func (m *Market) Network(pool *parallel.Pool, g *Ground) *Network {
	rows := len(m.x)
	n := &Network{profit: m.Profit(g, Chain), Worth: scaled(m.weight, g.entrant.Margin), Rival: make([]float64, rows), logScale: make([]float64, rows), scale: make([]float64, rows)}
	for j, f := range m.Facilities {
		if f.Own {
			n.Own, n.Reach = append(n.Own, j), append(n.Reach, make([]float64, rows))
		}
	}
	n.Rounding = n.profit.rounding + 8*geo.Unit*float64(rows)
	pool.Blocks(rows, blockRows, func(_, from, to int) {
		for i := from; i < to; i++ {
			logTotal, floor := m.logTotal[i], leastSquare
			if math.IsInf(logTotal, -1) {
				logTotal = -m.logDecay(i, max(m.floorSquared[i], m.squaredDistance(i, g.area.Bounds.Centre()), leastSquare))
			}
			if m.floor {
				floor = max(floor, m.floorSquared[i])
			}
			n.Rival[i], n.logScale[i] = m.followerShare[i]+m.thirdShare[i]+1/safeRatio, m.logPerception[i]-logTotal
			n.scale[i] = math.Exp(n.logScale[i])
			for k, j := range n.Own {
				n.Reach[k][i] = min(math.Exp(-m.logDecay(i, max(m.squaredDistance(i, m.stores[j].at), floor))-logTotal), mostReach)
			}
		}
	})
	return n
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
	if reach < mostReach {
		return reach
	}
	return mostReach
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
			inverse := 1 / (others[i] + u + n.Rival[i])
			spread := worth * (n.Rival[i] * inverse) * (u * inverse)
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
			if span.high-span.low > thinSpan*span.high && near < mostReach {
				fall = (far - near) / (span.high - span.low)
			}
			if s.Least[i], s.Most[i], s.Typical[i] = far, near, 0.5*(near+far); near > wideSpan*far {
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
	// Floor is the squared min_distance. The reach at the squared distance D is exp(LogScale − ℓ), where ℓ is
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
