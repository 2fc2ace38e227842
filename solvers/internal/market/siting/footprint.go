package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// A Footprint is a box of one player's plans as the demand rows feel it. Its memory is reused from box to box.
//
// Its bounds are linear in the appeal, so they are kept for the two ends of the range of qualities.
type Footprint struct {
	// PlaceSlack and QualitySlack estimate how much of a bound's error, in units of demand, comes from the width of the
	// places and of the qualities. No bound rests on them.
	PlaceSlack, QualitySlack float64

	box   plane.Box
	cell  geo.Cell
	pulls []pull
	// lowAppeal is the appeal of the lowest quality, as a share of that of the highest.
	lowAppeal float64
	// saving is nowhere below the cost negated, and size is the sum of the sizes of its terms.
	saving ends
	size   float64
}

// ends is a function of the plan: a Quadratic at the lowest and at the highest quality, and linear in the appeal.
type ends [2]Quadratic

// pull is a new facility's attraction for one row, in the row's unit.
type pull struct {
	// least and most enclose it over the box. The most is +Inf if it is beyond hugePull.
	least, most float64
	// At the highest quality, it is between the tangent below and the chord above, since it is convex in D.
	below, above Quadratic
	// size bounds the magnitudes of the terms of either.
	size float64
}

const (
	// hugePull is an attraction that takes the whole row, and whose powers are still within range.
	hugePull = 1e60
	// steepPull is the ratio of an attraction's ends beyond which a tangent in the middle is too low at the far end.
	steepPull = 8
)

// Trace makes a footprint that of a box of a player's plans, and reports whether the box may hold an allowed one.
func (d *Duel) Trace(player Player, box plane.Box, f *Footprint) bool {
	p := d.profits[player]
	if !p.feasible.Clip(box.Place, &f.cell) {
		return false
	}
	if f.pulls == nil {
		f.pulls = make([]pull, d.Rows())
	}
	logAppeal := p.entrantLogAppeal(box.High)
	appeal := p.entrantAppeal(box.High)
	f.box = box
	f.lowAppeal = math.Exp(p.entrantLogAppeal(box.Low) - logAppeal)
	f.PlaceSlack = 0
	f.QualitySlack = 0

	var site majorant
	for from := 0; from < d.Rows(); from += market.BlockRows {
		spans := d.spans[:min(market.BlockRows, d.Rows()-from)]
		p.measure(&f.cell, from, spans)
		if p.siteWeight != nil {
			site.add(p.siteTangents(from, spans))
			f.PlaceSlack += p.siteSlack(from, spans) / p.entrant.Margin
		}
		p.correct(from, spans)
		for offset := range spans {
			d.tracePull(from+offset, &spans[offset], appeal, logAppeal, f)
		}
	}
	f.setSaving(p, site)
	return true
}

// tracePull sets a row's pull, and adds its part of the slack: the swing of its share times the pull's relative width.
func (d *Duel) tracePull(row int, s *span, appeal, logAppeal float64, f *Footprint) {
	near := d.pullAt(row, s.low, appeal, logAppeal)
	far := d.pullAt(row, s.high, appeal, logAppeal)
	u := &f.pulls[row]
	*u = pull{least: min(far*f.lowAppeal, hugePull), most: near, size: near}
	switch {
	case near == 0:
		return
	case !(near <= hugePull):
		u.most = math.Inf(1)
		near = hugePull
		far = min(far, hugePull/steepPull)
	case s.thin():
		u.above.Constant = near
		u.below.Constant = far
	default:
		slope := (far - near) / (s.high - s.low)
		u.above = Quadratic{}.plusLine(near+slope*(s.centre-s.low), slope, s.dx, s.dy)
		touch := s.high
		value := far
		if near < steepPull*far {
			touch = 0.5 * (s.low + s.high)
			value = d.pullAt(row, touch, appeal, logAppeal)
		}
		fall := value * d.LogDecaySlope(row, touch)
		u.below = Quadratic{}.plusLine(value-fall*(s.centre-touch), -fall, s.dx, s.dy)
		u.size += (fall - slope) * s.high
	}
	swing := d.mostSpent[row] * (near - u.least) / ((1 + near) * (1 + u.least))
	f.PlaceSlack += swing * (1 - far/near)
	f.QualitySlack += swing * (1 - f.lowAppeal)
}

// siteSlack estimates the error of siteTangents: the swing of each row's cost times that swing's relative size.
func (p *Profit) siteSlack(from int, spans []span) (slack float64) {
	for offset := range spans {
		row := from + offset
		near := p.sitePower(row, spans[offset].low) + p.entrant.SiteOffset[row] + market.Tiny
		far := p.sitePower(row, spans[offset].high) + p.entrant.SiteOffset[row] + market.Tiny
		fall := 1 - near/far
		slack += p.siteWeight[row] / max(near, far/steepPull) * fall * fall
	}
	return slack
}

// setSaving bounds the design cost C from below by its tangent at the middle quality a, and the quality by a line in the
// appeal β: its chord where it is concave in β, and otherwise its tangent a + a·(β/β(a) − 1)/exponent.
func (f *Footprint) setSaving(p *Profit, site majorant) {
	middle := 0.5 * (f.box.Low + f.box.High)
	cost, slope := p.entrant.DesignCost(middle)
	f.size = site.size + cost
	for end, quality := range [2]float64{f.box.Low, f.box.High} {
		step := quality - middle
		if exponent := p.QualityExponent; exponent > 0 && exponent < 1 {
			step = middle * math.Expm1(exponent*math.Log(quality/middle)) / exponent
		}
		line := cost + slope*step
		f.saving[end] = site.level
		f.saving[end].Constant -= line
		f.size += slope * (math.Abs(step) + middle)
		exact, _ := p.entrant.DesignCost(quality)
		f.QualitySlack += slackPerSag * (exact - line) / p.entrant.Margin
	}
}

// slackPerSag puts a true error on the scale of a slack, which is about 8 times the error that it stands for. Each
// end of the range adds half.
const slackPerSag = 4

// scaled returns a Quadratic in the pull at the highest quality as a function of the whole plan.
func (f *Footprint) scaled(q Quadratic) ends {
	return ends{Quadratic{}.Plus(f.lowAppeal, q), q}
}

// plus returns e + k·o.
func (e *ends) plus(k float64, o *ends) ends { return ends{e[0].Plus(k, o[0]), e[1].Plus(k, o[1])} }

// corner is where a function of the plan is highest: an end of the qualities, and an offset from the cell's centre.
type corner struct {
	end    int
	offset geo.Point
}

// maximise returns the highest value of a function over the footprint.
func (f *Footprint) maximise(e *ends, axis geo.Point) (float64, corner) {
	high, highAt := e[1].Maximise(&f.cell, axis)
	if e[0] == e[1] {
		return high, corner{end: 1, offset: highAt}
	}
	low, lowAt := e[0].Maximise(&f.cell, axis)
	if low > high {
		return low, corner{end: 0, offset: lowAt}
	}
	return max(low, high), corner{end: 1, offset: highAt} // That passes on a NaN.
}

// plan is the plan at a corner.
func (f *Footprint) plan(c corner) plane.Plan {
	qualities := [2]float64{f.box.Low, f.box.High}
	return plane.Plan{At: f.box.Place.Clamp(f.cell.Centre.Add(c.offset)), Quality: qualities[c.end]}
}
