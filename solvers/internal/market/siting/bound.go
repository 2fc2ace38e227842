package siting

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// majorant bounds some rows' sales less their site cost over a cell. Where the appeal is (1 + η) times the anchor's,
// they are at most
//
//	level + η·gain + bulge,
//
// because a share is concave in the appeal: it is at most s + η·s(1 − s), where s is the share at the anchor.
type majorant struct {
	level, gain Quadratic
	// bulge covers the rows whose terms may curve above their lines, for each of the three qualities.
	bulge [3]float64
	// size is the sum of the terms' magnitudes.
	size float64
	// flat is about the error of the rows that are bounded by a constant. No bound rests on it.
	flat float64
}

func (m *majorant) add(o majorant) {
	m.level = m.level.Plus(1, o.level)
	m.gain = m.gain.Plus(1, o.gain)
	m.size += o.size
	m.flat += o.flat
	for k := range m.bulge {
		m.bulge[k] += o.bulge[k]
	}
}

// at returns the majorant at three values of η.
func (m *majorant) at(growth [3]float64) (b boxBound) {
	for k, eta := range growth {
		b.quadratics[k] = m.level.Plus(eta, m.gain)
		b.quadratics[k].Constant += m.bulge[k]
	}
	b.size = m.size
	return b
}

// boxBound bounds a profit over a box: at each of the three qualities, by a quadratic in the place.
type boxBound struct {
	quadratics [3]Quadratic
	// size is the sum of the magnitudes of all that went into the quadratics, and rounding their error relative to it.
	size, rounding float64
}

// add adds a multiple of another bound over the same box. The weight must not be negative.
func (b *boxBound) add(weight float64, o *boxBound) {
	for k := range b.quadratics {
		b.quadratics[k] = b.quadratics[k].Plus(weight, o.quadratics[k])
	}
	b.size += weight * o.size
	b.rounding = max(b.rounding, o.rounding)
}

// maxima are the highest values of a boxBound at each of its qualities.
type maxima struct {
	value [3]float64
	// at is the offset from the cell's centre that reaches each value.
	at [3]geo.Point
	// noise is the allowance for rounding, which the values include.
	noise float64
}

// top is the quality at which the value is highest. The anchor's is never above both others but for rounding.
func (m *maxima) top() int {
	if m.value[atLow] > m.value[atHigh] {
		return atLow
	}
	return atHigh
}

// bound is the bound on the whole box, or NaN if it has overflowed.
func (m *maxima) bound() float64 { return max(m.value[atLow], m.value[atHigh]) }

// driftEffect is how much a quadratic may change, relative to its size, when a cell's corner moves by its Drift: twice
// that for a square, on each of two axes.
const driftEffect = 4

func (b *boxBound) maximise(cell *geo.Cell, axis geo.Point) (m maxima) {
	m.noise = (b.rounding+driftEffect*cell.Drift())*b.size + core.Underflow
	for _, k := range [...]int{atAnchor, atLow, atHigh} {
		if k != atAnchor && b.quadratics[k] == b.quadratics[atAnchor] {
			m.value[k] = m.value[atAnchor]
			m.at[k] = m.at[atAnchor]
			continue
		}
		m.value[k], m.at[k] = b.quadratics[k].Maximise(cell, axis)
		m.value[k] += m.noise
	}
	return m
}

// scratch is one thread's memory for a bound.
type scratch struct {
	spans  [market.BlockRows]span
	kinks  []majorant
	blocks []block
	ranks  []int
}

// rowRange is the rows from one up to another.
type rowRange struct{ from, to int }

// boundBox bounds the profit over a cell that is not empty, and over three qualities. The far field is nil, or that of
// a box which holds this one. With the design cost C and the anchor a, the profit at the quality α is at most
//
//	base + level + η(α)·gain + bulge − C(a) − C′(a)·(α − a).
func (p *Profit) boundBox(c *geo.Cell, qualities [3]float64, far *farField, memory *scratch) boxBound {
	about := p.anchoring(qualities)
	near := []rowRange{{from: 0, to: len(p.X)}}
	if far != nil {
		near = far.near
	}
	var sum majorant
	memory.kinks = memory.kinks[:0]
	for _, rows := range near {
		sum.add(p.boundRows(c, &about, rows, memory))
	}
	if len(p.ties) > 0 {
		sum.add(p.tiedMajorant(c.Box, about.logAppeal))
	}
	b := sum.at(about.growth)
	if far != nil {
		inherited := p.inherit(far, c, qualities)
		b.add(1, &inherited)
	}

	anchor := qualities[atAnchor]
	cost, slope := p.entrant.DesignCost(anchor)
	for k, quality := range qualities {
		b.quadratics[k].Constant += p.base - cost - slope*(quality-anchor)
	}
	b.size = b.size + p.base + cost + slope*(qualities[atHigh]-qualities[atLow])
	b.rounding = p.rounding
	b.mixKinks(memory.kinks, about.growth, c, p.Axis)
	return b
}

// boundRows bounds some rows, which start at a block, and adds their kinks to the memory's. The vector kernels take
// those that they can.
func (p *Profit) boundRows(c *geo.Cell, about *anchoring, rows rowRange, memory *scratch) (sum majorant) {
	for start := rows.from; start < rows.to; start += kernel.Span {
		end := min(start+kernel.Span, rows.to)
		done := p.vectorMajorant(c, about, start, end, &sum)
		for from := done; from < end; from += market.BlockRows {
			spans := memory.spans[:min(market.BlockRows, end-from)]
			p.measure(c, from, spans)
			var site majorant
			if p.siteWeight != nil {
				site = p.siteTangents(from, spans)
			}
			p.correct(from, spans)
			switch {
			case p.stake == nil:
			case p.direct:
				sum.add(p.inverseSquareChords(from, spans, 1/about.appeal))
			default:
				sum.add(p.chords(from, spans, about))
			}
			if p.worth != nil {
				sum.add(p.extraLines(from, spans, about, &memory.kinks))
			}
			sum.add(site)
		}
	}
	return sum
}
