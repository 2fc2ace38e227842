package siting

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

const (
	// farFieldFrom is the number of rows from which folding pays for putting them in order.
	farFieldFrom = 8 * market.BlockRows
	// mostBlocks keeps the choice among the blocks cheap beside their sums.
	mostBlocks = 1024
	// farFieldShare is the part of a box's slack that its folded rows may cause. A split leaves a quarter of the slack of the
	// near rows and all that of the folded ones, so a farField serves for farFieldSplits splits and is then made again.
	farFieldShare, farFieldSplits = 1.0 / 64, 3
	// farFieldBytes is about a box's share of the memory of the farField that it has inherited.
	farFieldBytes = 64
)

// rowRange is the rows from one up to another.
type rowRange struct{ from, to int }

// farField is the bound on the rows that matter little within a box, which its parts inherit. Rows are numbered as in byPlace.
type farField struct {
	// far is about the centre of that box and its anchor quality, and growth is η at the box's qualities.
	far    majorant
	centre geo.Point
	anchor float64
	growth [3]float64
	// near is all the other rows.
	near []rowRange
}

// byPlace returns the profit with its rows in the order of a space-filling curve, so that those of a block lie together.
// It has only what a ceiling needs.
func (p *Profit) byPlace() *Profit {
	order := p.Circles.Order()
	sorted := func(column []float64) []float64 {
		if column == nil || market.AllEqual(column, column[0]) {
			return column
		}
		moved := make([]float64, len(column))
		for k, row := range order {
			moved[k] = column[row]
		}
		return moved
	}
	entrant := *p.entrant
	entrant.SiteOffset, entrant.SiteExponent = sorted(entrant.SiteOffset), sorted(entrant.SiteExponent)
	q := &Profit{
		Market: &plane.Market{
			Spec: &market.Spec{
				Axis: p.Axis, Exponential: p.Exponential, InverseSquare: p.InverseSquare, QualityExponent: p.QualityExponent, DecayRate: sorted(p.DecayRate), Perception: sorted(p.Perception),
			},
			X: sorted(p.X), Y: sorted(p.Y), FloorSquared: sorted(p.FloorSquared),
			Shares: &market.Shares{Spending: market.Spending{Model: p.Spending.Model, Rate: sorted(p.Spending.Rate), Shift: sorted(p.Spending.Shift), Unsaturated: p.Spending.Unsaturated}},
		},
		entrant: &entrant, base: p.base, stake: sorted(p.stake), direct: p.direct, worth: sorted(p.worth), own: sorted(p.own), total: sorted(p.total),
		siteWeight: sorted(p.siteWeight), siteSquare: p.siteSquare, rounding: p.rounding,
	}
	if p.direct {
		q.resistance = sorted(p.resistance)
	} else {
		q.logResistance = sorted(p.logResistance)
	}
	for _, t := range p.ties {
		t.row = slices.Index(order, int32(t.row))
		q.ties = append(q.ties, t)
	}
	q.chooseKernels()
	return q
}

// block is some neighbouring rows over one box.
type block struct {
	rowRange
	majorant
	// slack is about the error of its lines, and is +Inf if it must not be folded.
	slack float64
}

// farField sums the blocks with the least slack over a cell, which must be a whole box. Top is the quality at which
// its bound is highest.
func (p *Profit) farField(c *geo.Cell, qualities [3]float64, top int, memory *scratch) *farField {
	about, n, total := p.about(qualities), len(p.X), 0.0
	squared := p.Axis.X*c.Half.X*c.Half.X + p.Axis.Y*c.Half.Y*c.Half.Y
	blocks, size := memory.blocks[:0], market.BlockRows*(1+(n-1)/(market.BlockRows*mostBlocks))
	for from := 0; from < n; from += size {
		b := block{rowRange: rowRange{from, min(from+size, n)}}
		memory.kinks = memory.kinks[:0]
		b.majorant = p.majorant(c, &about, b.rowRange, memory)
		// A line's error is about its slope times the square of the box's width. Far from a row, the gain has the slope
		// of the sales, and the rest of the level's slope is the site cost's.
		b.slack = (math.Abs(b.gain.Curve)+math.Abs(b.level.Curve-b.gain.Curve))*squared + b.bulge[top] + b.flat
		if len(memory.kinks) > 0 || math.IsNaN(0*(b.slack+b.size)) {
			b.slack = math.Inf(1)
		} else {
			total += b.slack
		}
		blocks = append(blocks, b)
	}
	memory.blocks, memory.ranks = blocks, memory.ranks[:0]
	for k := range blocks {
		memory.ranks = append(memory.ranks, k)
	}
	slices.SortFunc(memory.ranks, func(a, b int) int { return cmp.Or(cmp.Compare(blocks[a].slack, blocks[b].slack), a-b) })

	f, folded, left := &farField{centre: c.Centre, anchor: qualities[atAnchor], growth: about.growth}, 0, farFieldShare*total
	for ; folded < len(blocks) && blocks[memory.ranks[folded]].slack <= left; folded++ {
		b := &blocks[memory.ranks[folded]]
		f.far.add(b.majorant)
		left -= b.slack
	}
	near := memory.ranks[folded:]
	slices.Sort(near)
	for _, k := range near {
		if last := len(f.near) - 1; last >= 0 && f.near[last].to == blocks[k].from {
			f.near[last].to = blocks[k].to
		} else {
			f.near = append(f.near, blocks[k].rowRange)
		}
	}
	return f
}

// inherit returns a farField's ceiling over a part of its box. A majorant holds between the ends of its range of η with
// the bulge that lies on the line between theirs.
func (p *Profit) inherit(f *farField, c *geo.Cell, qualities [3]float64) ceiling {
	offset, ends := c.Centre.Sub(f.centre), f.far.bulge
	moved := majorant{level: f.far.level.moved(offset, p.Axis), gain: f.far.gain.moved(offset, p.Axis), size: f.far.size + ends[atLow] + ends[atHigh]}
	var growth [3]float64
	for k, quality := range qualities {
		growth[k], moved.bulge[k] = p.growth(quality, f.anchor), max(ends[atLow], ends[atHigh])
		if part := (growth[k] - f.growth[atLow]) / (f.growth[atHigh] - f.growth[atLow]); 0 <= part && part <= 1 {
			moved.bulge[k] = (1-part)*ends[atLow] + part*ends[atHigh]
		}
	}
	return moved.ceiling(growth)
}
