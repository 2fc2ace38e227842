package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// Quadratic is a sum of functions that are each linear in one row's squared distance D. About a cell's centre, it is
// Constant + 2b₁·X·z.X + 2b₂·Y·z.Y + Curve·(b₁z.X² + b₂z.Y²).
type Quadratic struct{ Constant, X, Y, Curve float64 }

// plusLine adds a line in D with that value at the cell's centre, which lies at (dx, dy) from the row.
func (q Quadratic) plusLine(value, slope, dx, dy float64) Quadratic {
	return Quadratic{q.Constant + value, q.X + slope*dx, q.Y + slope*dy, q.Curve + slope}
}

// Plus returns q + k·o.
func (q Quadratic) Plus(k float64, o Quadratic) Quadratic {
	return Quadratic{q.Constant + k*o.Constant, q.X + k*o.X, q.Y + k*o.Y, q.Curve + k*o.Curve}
}

// At is the value at an offset from the centre.
func (q Quadratic) At(z, axis geo.Point) float64 {
	return q.Constant + axis.X*z.X*(2*q.X+q.Curve*z.X) + axis.Y*z.Y*(2*q.Y+q.Curve*z.Y)
}

// moved is the same function about a centre at that offset.
func (q Quadratic) moved(offset, axis geo.Point) Quadratic {
	return Quadratic{q.At(offset, axis), q.X + q.Curve*offset.X, q.Y + q.Curve*offset.Y, q.Curve}
}

// Maximise returns the highest value over a cell, and its offset from the centre.
func (q Quadratic) Maximise(c *geo.Cell, axis geo.Point) (float64, geo.Point) {
	value, at := c.Maximise(geo.Point{X: 2 * axis.X * q.X, Y: 2 * axis.Y * q.Y}, axis.Scale(q.Curve))
	return q.Constant + value, at
}

// span is a cell as one row sees it: the offset and D of its centre, and the range of D over its allowed points.
type span struct{ dx, dy, centre, low, high float64 }

// reach encloses the distance along one axis from a row to the cell, whose centre is at offset from it.
func reach(offset, half float64) (near, far float64) {
	offset = math.Abs(offset)
	near = offset*(1-8*geo.Unit) - half
	return 0.5 * (near + math.Abs(near)), offset*(1+8*geo.Unit) + half
}

// measure fills in the spans of the rows that start at from.
func (m *Profit) measure(c *geo.Cell, from int, spans []span) {
	x, y, floor := m.X[from:][:len(spans)], m.Y[from:][:len(spans)], m.FloorSquared[from:][:len(spans)]
	centre, half, axis := c.Centre, c.Half, m.Axis
	for i := range spans {
		dx, dy := centre.X-x[i], centre.Y-y[i]
		nearX, farX := reach(dx, half.X)
		nearY, farY := reach(dy, half.Y)
		s := &spans[i]
		s.dx, s.dy, s.centre = dx, dy, axis.X*dx*dx+axis.Y*dy*dy
		s.low, s.high = axis.X*nearX*nearX+axis.Y*nearY*nearY, axis.X*farX*farX+axis.Y*farY*farY
		if s.low < floor[i] {
			s.low = floor[i]
		}
	}
}

// The three qualities at which a box is bounded: the ends of its range, and the anchor between them.
const (
	atLow = iota
	atAnchor
	atHigh
)

// majorant bounds sales less site cost over a cell. If the appeal is (1 + η) times the anchor's, they are at most
// level + η·gain + bulge, because a share is concave in the appeal: it is at most s + η·s(1 − s).
type majorant struct {
	level, gain Quadratic
	// bulge covers the rows whose share is not convex in D, for each of the three qualities.
	bulge [3]float64
	// size is the sum of the terms' magnitudes.
	size float64
	// flat is about the error of the rows that are bounded by a constant. No bound rests on it.
	flat float64
}

func (m *majorant) add(o majorant) {
	m.level, m.gain, m.size, m.flat = m.level.Plus(1, o.level), m.gain.Plus(1, o.gain), m.size+o.size, m.flat+o.flat
	for k := range m.bulge {
		m.bulge[k] += o.bulge[k]
	}
}

// mostGrowth is the largest η allowed. Up to 1/2, s + η·s(1 − s) is convex in D wherever s is.
const mostGrowth = 0.45

// lowestAnchor is the least anchor from which the quality high is within mostGrowth.
func (p *Profit) lowestAnchor(high float64) float64 {
	if p.QualityExponent <= 1 {
		return high * p.QualityExponent / (p.QualityExponent + mostGrowth)
	}
	return high / math.Pow(1+mostGrowth, 1/p.QualityExponent)
}

// growth is η for a quality, or its tangent where that is larger. Either way it is convex in the quality, so that
// with the tangent of the cost, the bound is highest at one end of the range.
func (p *Profit) growth(quality, anchor float64) float64 {
	if p.QualityExponent <= 1 {
		return p.QualityExponent * (quality - anchor) / anchor
	}
	return math.Pow(quality/anchor, p.QualityExponent) - 1
}

// ceiling bounds a profit over a box: at each of three qualities, by a quadratic in the place.
type ceiling struct {
	planes [3]Quadratic
	// size is the sum of the magnitudes of all that went into the planes, and rounding their error relative to it.
	size, rounding float64
}

// add adds a multiple of another ceiling over the same box. The weight must not be negative.
func (c *ceiling) add(weight float64, o *ceiling) {
	for k := range c.planes {
		c.planes[k] = c.planes[k].Plus(weight, o.planes[k])
	}
	c.size, c.rounding = c.size+weight*o.size, max(c.rounding, o.rounding)
}

// peak is the highest of a ceiling at each of its qualities, with the place in the cell that reaches it.
type peak struct {
	value [3]float64
	at    [3]geo.Point
	noise float64
}

// top is the quality at which the peak is highest. The anchor's is never above both others but for rounding.
func (p *peak) top() int {
	if p.value[atLow] > p.value[atHigh] {
		return atLow
	}
	return atHigh
}

func (c *ceiling) peak(cell *geo.Cell, axis geo.Point) (top peak) {
	top.noise = (c.rounding+4*cell.Drift())*c.size + core.Underflow
	for _, k := range [...]int{atAnchor, atLow, atHigh} {
		if k != atAnchor && c.planes[k] == c.planes[atAnchor] {
			top.value[k], top.at[k] = top.value[atAnchor], top.at[atAnchor]
			continue
		}
		value, at := c.planes[k].Maximise(cell, axis)
		top.value[k], top.at[k] = value+top.noise, at
	}
	return top
}

func (m *majorant) ceiling(growth [3]float64) (c ceiling) {
	for k, eta := range growth {
		c.planes[k] = m.level.Plus(eta, m.gain)
		c.planes[k].Constant += m.bulge[k]
	}
	c.size = m.size
	return c
}

// scratch is one thread's memory for a bound.
type scratch struct {
	spans  [market.BlockRows]span
	kinks  []majorant
	blocks []block
	ranks  []int
}

// anchoring is the appeal about which a box is bounded, and η at each of its qualities.
type anchoring struct {
	appeal, logAppeal float64
	growth            [3]float64
}

func (p *Profit) about(qualities [3]float64) anchoring {
	anchor := qualities[atAnchor]
	return anchoring{p.Appeal(anchor), p.LogAppeal(anchor), [3]float64{atLow: p.growth(qualities[atLow], anchor), atHigh: p.growth(qualities[atHigh], anchor)}}
}

// majorant bounds some rows, which start at a block, and adds their kinks to the memory's.
func (p *Profit) majorant(c *geo.Cell, about *anchoring, rows rowRange, memory *scratch) (sum majorant) {
	for start := rows.from; start < rows.to; start += kernel.Span {
		end := min(start+kernel.Span, rows.to)
		for from := p.vectorMajorant(c, about, start, end, &sum); from < end; from += market.BlockRows {
			spans := memory.spans[:min(market.BlockRows, end-from)]
			switch p.measure(c, from, spans); {
			case p.stake == nil:
			case p.direct:
				sum.add(p.inverseSquareChords(from, spans, 1/about.appeal))
			default:
				sum.add(p.chords(from, spans, about.logAppeal, about.growth))
			}
			if p.worth != nil {
				sum.add(p.extraLines(from, spans, about.appeal, about.logAppeal, about.growth, &memory.kinks))
			}
			if p.siteWeight != nil {
				sum.add(p.siteTangents(from, spans))
			}
		}
	}
	return sum
}

// ceiling bounds the profit over a cell that is not empty, and over qualities from low to high about an anchor.
// The farField is nil, or that of a box which holds them.
func (p *Profit) ceiling(c *geo.Cell, qualities [3]float64, inherited *farField, memory *scratch) (top ceiling) {
	anchor, about, near := qualities[atAnchor], p.about(qualities), []rowRange{{0, len(p.X)}}
	if inherited != nil {
		near = inherited.near
	}
	var sum majorant
	memory.kinks = memory.kinks[:0]
	for _, rows := range near {
		sum.add(p.majorant(c, &about, rows, memory))
	}
	if len(p.ties) > 0 {
		sum.add(p.tiedMajorant(c.Box, about.logAppeal))
	}
	if top = sum.ceiling(about.growth); inherited != nil {
		far := p.inherit(inherited, c, qualities)
		top.add(1, &far)
	}
	cost, slope := p.entrant.DesignCost(anchor)
	for k, quality := range qualities {
		top.planes[k].Constant += p.base - cost - slope*(quality-anchor)
	}
	top.size, top.rounding = top.size+p.base+cost+slope*(qualities[atHigh]-qualities[atLow]), p.rounding
	top.mix(memory.kinks, about.growth, c, p.Axis)
	return top
}
