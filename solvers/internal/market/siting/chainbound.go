package siting

import (
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// CellBounds bounds the reach and the site cost of a ChainModel's new facility over a cell.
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

	spans [market.BlockRows]span
}

// BoundCell bounds the new facility over the allowed part of a box of places, and reports whether there may be one.
// It leaves that part in the cell, and reuses the memory of b.
func (c *ChainModel) BoundCell(place geo.Box, cell *geo.Cell, b *CellBounds) bool {
	p := c.profit
	if !p.feasible.Clip(place, cell) {
		return false
	}
	rows := len(c.Worth)
	if b.Typical == nil {
		b.allocate(rows)
	}
	site, done := c.vectorReaches(cell, b)
	for from := done; from < rows; from += market.BlockRows {
		spans := b.spans[:min(market.BlockRows, rows-from)]
		p.measure(cell, from, spans)
		if p.siteWeight != nil {
			site.add(p.siteTangents(from, spans))
		}
		p.correct(from, spans)
		c.boundReaches(from, spans, b)
	}
	b.Saving = site.level
	b.Size = site.size
	return true
}

// vectorReaches is BoundCell's work for the first rows. It returns their site cost, and the row at which it has stopped.
func (c *ChainModel) vectorReaches(cell *geo.Cell, b *CellBounds) (site majorant, done int) {
	p := c.profit
	done = kernel.Rows(len(c.Worth))
	if done == 0 || !p.InverseSquare || (p.siteWeight != nil && !p.siteSquare) {
		return site, 0
	}
	columns := p.kernelColumns()
	columns[kernel.ReachScale] = c.scale
	columns[kernel.NearReach] = b.Most
	columns[kernel.FarReach] = b.Least
	columns[kernel.TypicalReach] = b.Typical
	copy(columns[kernel.ReachChord:], b.Chords[:])
	scalars := p.boundScalars(cell, &anchoring{appeal: 1})
	scalars[kernel.MostReach] = c.MostReach
	scalars[kernel.WithSite] = float64(kernel.Bit(p.siteWeight != nil))
	var sums kernel.Sums
	kernel.BoundReach.Run(&columns, &scalars, &sums, 0, done)
	site.addSums(&sums)
	return site, done
}

func (b *CellBounds) allocate(rows int) {
	b.Typical = make([]float64, rows)
	b.Least = make([]float64, rows)
	b.Most = make([]float64, rows)
	for k := range b.Chords {
		b.Chords[k] = make([]float64, rows)
	}
}

// boundReaches bounds each row's reach by its chord in D, in which it is convex for every decay. One that is cut off
// is not convex, and is bounded by its value at the near end.
func (c *ChainModel) boundReaches(from int, spans []span, b *CellBounds) {
	for offset := range spans {
		row := from + offset
		s := &spans[offset]
		near, far := c.reach(row, s.low), c.reach(row, s.high)
		slope := 0.0
		if !s.thin() && near < c.MostReach {
			slope = (far - near) / (s.high - s.low)
		}
		b.Least[row] = far
		b.Most[row] = near
		b.Typical[row] = tangentPoint(near, far)
		b.Chords[0][row] = near + slope*(s.centre-s.low)
		b.Chords[1][row] = slope * s.dx
		b.Chords[2][row] = slope * s.dy
		b.Chords[3][row] = slope
	}
}

// Row is what an interval method needs to know of a demand row.
type Row struct {
	At geo.Point
	// Floor is the squared min_distance, and Spread the squared spread.
	Floor, Spread float64
	// The reach at the corrected distance D is exp(LogScale − ℓ) before it is cut off, where ℓ is Rate·√D for Exponential
	// decay and otherwise Rate/2·log D.
	LogScale, Rate float64
	Exponential    bool
	// The site cost is SiteWeight/(D^SitePower + SiteOffset).
	SiteWeight, SitePower, SiteOffset float64
}

// Row describes a demand row.
func (c *ChainModel) Row(i int) Row {
	p := c.profit
	row := Row{
		At:          p.Place(i),
		Floor:       p.FloorSquared[i],
		Spread:      p.Corrected(i, 0),
		LogScale:    c.logScale[i],
		Rate:        p.DecayRate[i],
		Exponential: p.Exponential,
	}
	if p.siteWeight != nil {
		row.SiteWeight = p.siteWeight[i]
		row.SitePower = p.entrant.SiteExponent[i] / 2
		row.SiteOffset = p.entrant.SiteOffset[i]
	}
	return row
}
