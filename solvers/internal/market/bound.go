package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// quadratic is a sum of functions that are each linear in one row's squared distance D. About a cell's centre, it is
// constant + 2b₁·x·z.X + 2b₂·y·z.Y + curve·(b₁z.X² + b₂z.Y²).
type quadratic struct{ constant, x, y, curve float64 }

// plusLine adds a line in D with that value at the cell's centre, which lies at (dx, dy) from the row.
func (q quadratic) plusLine(value, slope, dx, dy float64) quadratic {
	return quadratic{q.constant + value, q.x + slope*dx, q.y + slope*dy, q.curve + slope}
}

func (q quadratic) plus(k float64, o quadratic) quadratic {
	return quadratic{q.constant + k*o.constant, q.x + k*o.x, q.y + k*o.y, q.curve + k*o.curve}
}

func (q quadratic) maximise(c *geo.Cell, axis geo.Point) (float64, geo.Point) {
	value, at := c.Maximise(geo.Point{X: 2 * axis.X * q.x, Y: 2 * axis.Y * q.y}, axis.Scale(q.curve))
	return q.constant + value, at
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
func (m *Market) measure(c *geo.Cell, from int, spans []span) {
	x, y, floor := m.x[from:][:len(spans)], m.y[from:][:len(spans)], m.floorSquared[from:][:len(spans)]
	centre, half, axis := c.Centre, c.Half, m.axis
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
	level, gain quadratic
	// bulge covers the rows whose share is not convex in D, for each of the three qualities.
	bulge [3]float64
	// size is the sum of the terms' magnitudes.
	size float64
}

func (m *majorant) add(o majorant) {
	m.level, m.gain, m.size = m.level.plus(1, o.level), m.gain.plus(1, o.gain), m.size+o.size
	for k := range m.bulge {
		m.bulge[k] += o.bulge[k]
	}
}

// mostGrowth is the largest η allowed. Up to 1/2, s + η·s(1 − s) is convex in D wherever s is.
const mostGrowth = 0.45

// lowestAnchor is the least anchor from which the quality high is within mostGrowth.
func (p *Profit) lowestAnchor(high float64) float64 {
	if p.qualityExponent <= 1 {
		return high * p.qualityExponent / (p.qualityExponent + mostGrowth)
	}
	return high / math.Pow(1+mostGrowth, 1/p.qualityExponent)
}

// growth is η for a quality, or its tangent where that is larger. Either way it is convex in the quality, so that
// with the tangent of the cost, the bound is highest at one end of the range.
func (p *Profit) growth(quality, anchor float64) float64 {
	if p.qualityExponent <= 1 {
		return p.qualityExponent * (quality - anchor) / anchor
	}
	return math.Pow(quality/anchor, p.qualityExponent) - 1
}

// ceiling is the bound on a box at each of its three qualities, with the point of the cell that reaches it.
type ceiling struct {
	value [3]float64
	at    [3]geo.Point
	noise float64
}

// ceiling bounds the profit over a cell that is not empty, and over qualities from low to high about an anchor.
func (p *Profit) ceiling(c *geo.Cell, qualities [3]float64, scratch *[blockRows]span) ceiling {
	anchor := qualities[atAnchor]
	growth := [3]float64{atLow: p.growth(qualities[atLow], anchor), atHigh: p.growth(qualities[atHigh], anchor)}
	appeal, logAppeal := p.appeal(anchor), p.logAppeal(anchor)
	var sum majorant
	for from := 0; from < len(p.x); from += blockRows {
		spans := scratch[:min(blockRows, len(p.x)-from)]
		p.measure(c, from, spans)
		if p.resistance != nil {
			sum.add(p.inverseSquareChords(from, spans, 1/appeal))
		} else {
			sum.add(p.chords(from, spans, logAppeal, growth))
		}
		if p.siteWeight != nil {
			sum.add(p.siteTangents(from, spans))
		}
	}

	cost, slope := p.entrant.designCost(anchor)
	size := p.base + sum.size + cost + slope*(qualities[atHigh]-qualities[atLow])
	top := ceiling{noise: (p.rounding+4*c.Drift())*size + core.Underflow}
	for _, k := range [...]int{atAnchor, atLow, atHigh} {
		if k != atAnchor && qualities[k] == anchor {
			top.value[k], top.at[k] = top.value[atAnchor], top.at[atAnchor]
			continue
		}
		value, at := sum.level.plus(growth[k], sum.gain).maximise(c, p.axis)
		top.value[k] = p.base + value + sum.bulge[k] - cost - slope*(qualities[k]-anchor) + top.noise
		top.at[k] = c.Box.Clamp(c.Centre.Add(at))
	}
	return top
}

// inverseSquareChords bounds each row's sales by their chord in D, in which they are convex.
func (p *Profit) inverseSquareChords(from int, spans []span, perAppeal float64) majorant {
	stake, resistance := p.stake[from:][:len(spans)], p.resistance[from:][:len(spans)]
	var level, gain quadratic
	size := 0.0
	for i := range spans {
		s := &spans[i]
		dx, dy, low, high := s.dx, s.dy, s.low, s.high
		k := resistance[i] * perAppeal
		nearOdds, farOdds := 1+k*low, 1+k*high
		product := 1 / (nearOdds * farOdds)
		near, far := product*farOdds, product*nearOdds
		sales, slope := stake[i]*near, -stake[i]*k*product
		rise := slope * (s.centre - low)
		level = level.plusLine(sales+rise, slope, dx, dy)
		// The chord of s(1 − s) has the slope of the chord of s, times 1 − near − far.
		turn := 1 - near - far
		gain = gain.plusLine(sales*(1-near)+turn*rise, turn*slope, dx, dy)
		size += sales
	}
	return majorant{level: level, gain: gain, size: 2 * size}
}

const (
	// largestExponent keeps exp finite. Cutting an exponent down to it only raises a share.
	largestExponent = 700
	// thinSpan is the relative width of a span of D below which a difference across it is noise.
	thinSpan = 1e-13
)

// chords bounds each row's sales for any decay: by their chord in D plus a bulge where they may be concave, or by
// their value at the near end where that is tighter.
func (p *Profit) chords(from int, spans []span, logAppeal float64, growth [3]float64) majorant {
	var m majorant
	for offset, s := range spans {
		i := from + offset
		stake := p.stake[i]
		if stake == 0 {
			continue
		}
		dx, dy, low, high := s.dx, s.dy, s.low, s.high
		nearDecay, farDecay := p.logDecay(i, low), p.logDecay(i, high)
		near, nearSpread := logistic(p.logResistance[i] + nearDecay - logAppeal)
		far, farSpread := logistic(p.logResistance[i] + farDecay - logAppeal)

		// With ℓ = log g as a function of D, steepest bounds ℓ′ and convexity bounds −ℓ″/ℓ′² from below.
		steepest, convexity := 0.5*p.decayRate[i]/low, 2/p.decayRate[i]
		if p.exponential {
			steepest, convexity = 0.5*nearDecay/low, 1/farDecay
		}
		var bulge [3]float64
		chord := high-low > thinSpan*high
		for k, eta := range growth {
			eta = math.Abs(eta)
			if concavity := eta - (1 - 2*near) - convexity*(1-eta); concavity > 0 && (p.exponential || convexity < 1) {
				spread, width := 0.25, steepest*(high-low)
				if far > 0.5 {
					spread = farSpread
				} else if near < 0.5 {
					spread = nearSpread
				}
				bulge[k] = concavity * spread * width * width / 8
				chord = chord && bulge[k] < (near-far)/2
			}
		}
		slope := 0.0
		if chord {
			slope = stake * (far - near) / (high - low)
			for k := range bulge {
				m.bulge[k] += stake * bulge[k]
			}
		}
		rise, turn := slope*(s.centre-low), 1-near-far
		m.level = m.level.plusLine(stake*near+rise, slope, dx, dy)
		m.gain = m.gain.plusLine(stake*nearSpread+turn*rise, turn*slope, dx, dy)
		m.size += stake*near + math.Abs(slope)*high
	}
	return m
}

// logistic returns s = 1/(1 + exp(y)) and s(1 − s), both to full relative precision.
func logistic(y float64) (share, spread float64) {
	if y > largestExponent {
		y = largestExponent
	}
	odds := math.Exp(y)
	share = 1 / (1 + odds)
	return share, share * (share * odds)
}

// siteTangents bounds each row's site cost from below by its tangent in D, lowered where the cost may be concave,
// or by its value at the far end where that is tighter.
func (p *Profit) siteTangents(from int, spans []span) majorant {
	weight, offset := p.siteWeight[from:][:len(spans)], p.entrant.siteOffset[from:][:len(spans)]
	var level quadratic
	size := 0.0
	for i := range spans {
		s := &spans[i]
		dx, dy, low, high := s.dx, s.dy, s.low, s.high
		middle := 0.5 * (low + high)
		var cost, fall float64
		if p.siteSquare {
			inverse := 1 / (middle + offset[i])
			cost = weight[i] * inverse
			fall = cost * inverse
		} else {
			cost, fall = p.siteTangent(from+i, low, high)
		}
		level = level.plusLine(fall*(s.centre-middle)-cost, fall, dx, dy)
		size += cost + fall*high
	}
	return majorant{level: level, size: size}
}

// siteTangent returns a line under a row's site cost w/(Dᵖ + offset) on a span: its value at the middle, and its fall.
func (p *Profit) siteTangent(row int, low, high float64) (cost, fall float64) {
	weight, offset, exponent := p.siteWeight[row], p.entrant.siteOffset[row], 0.5*p.entrant.siteExponent[row]
	middle := 0.5 * (low + high)
	power := p.sitePower(row, middle)
	cost = weight / (power + offset)
	fall = cost * exponent / (middle * (1 + offset/power))
	if exponent <= 1 {
		return cost, fall
	}
	// The second derivative is w·p·Dᵖ⁻²·((p+1)Dᵖ − (p−1)·offset)/(Dᵖ + offset)³.
	nearPower := p.sitePower(row, low)
	concave := (exponent-1)*offset - (exponent+1)*nearPower
	if concave <= 0 {
		return cost, fall
	}
	farPower, base, width := p.sitePower(row, high), nearPower+offset, (high-low)/low
	sag, least := weight/base*exponent*(farPower/base)*(concave/base)*width*width/8, weight/(farPower+offset)
	if sag < cost-least {
		return cost - sag, fall
	}
	return least, 0
}
