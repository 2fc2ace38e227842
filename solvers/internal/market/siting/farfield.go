package siting

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// farFieldFrom is the number of rows from which a far field pays for putting them in order. With variable spending
	// it does so sooner, and its blocks may be as small as leastBlockRows, so long as there are only fewBlocks.
	farFieldFrom         = 8 * market.BlockRows
	variableFarFieldFrom = 3 * market.BlockRows
	leastBlockRows       = 64
	fewBlocks            = 24
	// mostBlocks keeps the choice among the blocks cheap beside their sums.
	mostBlocks = 1024
	// farFieldShare is the part of a box's slack that its far rows may cause.
	farFieldShare = 1.0 / 64
	// farFieldSplits is for how many splits a far field serves. Each leaves a quarter of the slack of the near rows
	// and all that of the far ones, so after three they are level.
	farFieldSplits = 3
	// farFieldBytes is about a box's share of the memory of the far field that it has inherited.
	farFieldBytes = 64
)

// farField is the summed bound on the rows whose lines have little slack over a box, where a line's slack is how far it
// may be above its term. The box's parts inherit it, and bound only the other rows anew. Rows are numbered as in
// sortedByPlace.
type farField struct {
	// far is about the centre of that box and its anchor quality, and growth is η at the box's qualities.
	far    majorant
	centre geo.Point
	anchor float64
	growth [3]float64
	// near is all the other rows.
	near []rowRange
}

// hasFarFields reports whether the boxes of a market have them.
func hasFarFields(spec *market.Spec) bool {
	return spec.Rows() >= farFieldFrom || (spec.Rows() >= variableFarFieldFrom && !spec.FixedSpending())
}

// blockRows is the size of a far field's blocks.
func blockRows(spec *market.Spec) int {
	rows := spec.Rows()
	if !spec.FixedSpending() && rows < fewBlocks*market.BlockRows {
		return leastBlockRows * (1 + rows/(fewBlocks*leastBlockRows))
	}
	return market.BlockRows * (1 + (rows-1)/(market.BlockRows*mostBlocks))
}

func (f *farField) nearRows() (count int) {
	for _, rows := range f.near {
		count += rows.to - rows.from
	}
	return count
}

// sortedByPlace returns the profit with its rows in the order of a space-filling curve, so that those of a block lie
// together. It has only what boundBox and newFarField need.
func (p *Profit) sortedByPlace(pool *parallel.Pool) *Profit {
	order := p.Circles.Order()
	// The columns are filled at the end, side by side.
	var sources, targets [][]float64
	sorted := func(column []float64) []float64 {
		if column == nil || market.AllEqual(column, column[0]) {
			return column
		}
		moved := make([]float64, len(column))
		sources = append(sources, column)
		targets = append(targets, moved)
		return moved
	}
	entrant := *p.entrant
	entrant.SiteOffset = sorted(entrant.SiteOffset)
	entrant.SiteExponent = sorted(entrant.SiteExponent)
	q := &Profit{
		Market:     sortedMarket(p.Market, sorted),
		entrant:    &entrant,
		effect:     p.effect,
		logEffect:  p.logEffect,
		base:       p.base,
		stake:      sorted(p.stake),
		direct:     p.direct,
		worth:      sorted(p.worth),
		own:        sorted(p.own),
		total:      sorted(p.total),
		siteWeight: sorted(p.siteWeight),
		siteSquare: p.siteSquare,
		rounding:   p.rounding,

		concaveShare: p.concaveShare,
		blockRows:    blockRows(p.Spec),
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
	pool.Each(len(sources), func(_, column int) {
		source, target := sources[column], targets[column]
		for k, row := range order {
			target[k] = source[row]
		}
	})
	q.chooseKernels()
	return q
}

// sortedMarket returns the parts of a market that a bound reads, with each column sorted.
func sortedMarket(m *plane.Market, sorted func([]float64) []float64) *plane.Market {
	spec := &market.Spec{
		Perception:      sorted(m.Perception),
		DecayRate:       sorted(m.DecayRate),
		Exponential:     m.Exponential,
		InverseSquare:   m.InverseSquare,
		QualityExponent: m.QualityExponent,
		Axis:            m.Axis,
	}
	spending := market.Spending{
		Model:       m.Spending.Model,
		Rate:        sorted(m.Spending.Rate),
		Shift:       sorted(m.Spending.Shift),
		Unsaturated: m.Spending.Unsaturated,
	}
	return &plane.Market{
		Spec:          spec,
		Shares:        &market.Shares{Spending: spending},
		X:             sorted(m.X),
		Y:             sorted(m.Y),
		FloorSquared:  sorted(m.FloorSquared),
		SpreadSquared: sorted(m.SpreadSquared),
	}
}

// block is some neighbouring rows, with their bound over one box.
type block struct {
	rowRange
	majorant
	// slack is about the error of its lines, and is +Inf if it must stay near.
	slack float64
}

// newFarField sums the blocks with the least slack over a cell, which must be a whole box. Top is the quality at which
// the box's bound is highest.
func (p *Profit) newFarField(c *geo.Cell, qualities [3]float64, top int, memory *scratch) *farField {
	about := p.anchoring(qualities, memory)
	allowance := farFieldShare * p.boundBlocks(c, about, top, memory)
	blocks := memory.blocks
	memory.ranks = memory.ranks[:0]
	for k := range blocks {
		memory.ranks = append(memory.ranks, k)
	}
	rest := memory.ranks
	slices.SortFunc(rest, func(a, b int) int { return cmp.Or(cmp.Compare(blocks[a].slack, blocks[b].slack), a-b) })

	f := &farField{centre: c.Centre, anchor: qualities[atAnchor], growth: about.growth}
	for len(rest) > 0 && blocks[rest[0]].slack <= allowance {
		f.far.add(blocks[rest[0]].majorant)
		allowance -= blocks[rest[0]].slack
		rest = rest[1:]
	}
	slices.Sort(rest)
	for _, k := range rest {
		f.addNear(blocks[k].rowRange)
	}
	return f
}

// addNear appends some rows to the near ones, and joins them to the last range if they follow it.
func (f *farField) addNear(rows rowRange) {
	last := len(f.near) - 1
	if last >= 0 && f.near[last].to == rows.from {
		f.near[last].to = rows.to
	} else {
		f.near = append(f.near, rows)
	}
}

// boundBlocks fills in the memory's blocks for a cell, and returns the sum of their finite slacks.
func (p *Profit) boundBlocks(c *geo.Cell, about *anchoring, top int, memory *scratch) (totalSlack float64) {
	rows := len(p.X)
	size := p.blockRows
	squaredRadius := p.Axis.X*c.Half.X*c.Half.X + p.Axis.Y*c.Half.Y*c.Half.Y
	scalars := p.boundScalars(c, about)
	memory.blocks = memory.blocks[:0]
	for from := 0; from < rows; from += size {
		b := block{rowRange: rowRange{from: from, to: min(from+size, rows)}}
		b.majorant = p.boundRows(c, &scalars, []rowRange{b.rowRange}, memory)
		// A line's error is about its slope times the square of the box's width. The sales and the site cost have
		// slopes of opposite signs.
		slopes := math.Abs(b.level.Curve-b.siteCurve) + b.siteCurve
		b.slack = slopes*squaredRadius + b.bulge[top] + b.flat
		if len(memory.kinks) > 0 || !rounding.IsFinite(b.slack+b.size) {
			b.slack = math.Inf(1)
		} else {
			totalSlack += b.slack
		}
		memory.blocks = append(memory.blocks, b)
	}
	return totalSlack
}

// inherit returns a far field's bound over a part of its box. A majorant holds between the ends of its range of η with
// the bulge that lies on the line between theirs.
func (p *Profit) inherit(f *farField, c *geo.Cell, qualities [3]float64) boxBound {
	offset := c.Centre.Sub(f.centre)
	lowBulge, highBulge := f.far.bulge[atLow], f.far.bulge[atHigh]
	moved := majorant{
		level: f.far.level.moved(offset, p.Axis),
		gain:  f.far.gain.moved(offset, p.Axis),
		size:  f.far.size + lowBulge + highBulge,
	}
	var growth [3]float64
	for k, quality := range qualities {
		growth[k] = p.growth(quality, f.anchor)
		part := (growth[k] - f.growth[atLow]) / (f.growth[atHigh] - f.growth[atLow])
		if 0 <= part && part <= 1 {
			moved.bulge[k] = (1-part)*lowBulge + part*highBulge
		} else {
			moved.bulge[k] = max(lowBulge, highBulge)
		}
	}
	return moved.at(growth)
}
