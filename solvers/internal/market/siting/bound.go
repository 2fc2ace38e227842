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
	// sag is at most Σ stake·s²(1 − s) anywhere in the cell. The sales are lower still by η²·sag/(1 + max(η, 0)).
	sag float64
	// size is the sum of the terms' magnitudes.
	size float64
	// flat is about the error of the rows that are bounded by a constant, and siteCurve the site cost's part of the
	// level's Curve. No bound rests on them.
	flat, siteCurve float64
}

func (m *majorant) add(o majorant) {
	m.level = m.level.Plus(1, o.level)
	m.gain = m.gain.Plus(1, o.gain)
	m.sag += o.sag
	m.size += o.size
	m.flat += o.flat
	m.siteCurve += o.siteCurve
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
	// curvature is a c for which the profit at the quality α is under the chord between the quadratics at the two ends
	// by c·(α − anchor)²/2. A sum of bounds has 0.
	curvature float64
}

// add adds a multiple of another bound over the same box. The weight must not be negative.
func (b *boxBound) add(weight float64, o *boxBound) {
	for k := range b.quadratics {
		b.quadratics[k] = b.quadratics[k].Plus(weight, o.quadratics[k])
	}
	b.size += weight * o.size
	b.rounding = max(b.rounding, o.rounding)
	b.curvature = 0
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
	about  anchoring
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
	about := p.anchoring(qualities, memory)
	near := []rowRange{{from: 0, to: len(p.X)}}
	if far != nil {
		near = far.near
	}
	scalars := p.boundScalars(c, about)
	sum := p.boundRows(c, &scalars, near, memory)
	if len(p.ties) > 0 {
		sum.add(p.tiedMajorant(c.Box, about.logAppeal))
	}
	b := sum.at(about.growth)
	if far != nil {
		inherited := p.inherit(far, c, qualities)
		b.add(1, &inherited)
	}

	for k, quality := range qualities {
		b.quadratics[k].Constant += p.base - about.cost - about.costSlope*(quality-qualities[atAnchor])
	}
	b.size = b.size + p.base + about.cost + about.costSlope*(qualities[atHigh]-qualities[atLow])
	b.rounding = p.rounding
	b.mixKinks(memory.kinks, about.growth, c, p.Axis)
	b.curvature = about.costCurvature + about.curvaturePerSag*sum.sag
	return b
}

// boundRows bounds some rows at the memory's anchoring, and leaves their kinks there. The vector kernels take those
// that they can.
func (p *Profit) boundRows(c *geo.Cell, scalars *kernel.Scalars, ranges []rowRange, memory *scratch) (sum majorant) {
	memory.kinks = memory.kinks[:0]
	var sums kernel.Sums
	for _, rows := range ranges {
		for start := rows.from; start < rows.to; start += kernel.Span {
			end := min(start+kernel.Span, rows.to)
			before := sums
			done := p.runKernels(p.kernels.bounds, scalars, &sums, start, end)
			if !sums.Regular() {
				sums = before
				done = start
			}
			for from := done; from < end; from += market.BlockRows {
				p.boundBlock(c, from, min(from+market.BlockRows, end), memory, &sum)
			}
		}
	}
	sum.addSums(&sums)
	return sum
}

// boundBlock adds up to market.BlockRows rows to a majorant, without the kernels.
func (p *Profit) boundBlock(c *geo.Cell, from, to int, memory *scratch, sum *majorant) {
	about := &memory.about
	spans := memory.spans[:to-from]
	p.measure(c, from, spans)
	if p.siteWeight != nil {
		sum.add(p.siteTangents(from, spans))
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
}
