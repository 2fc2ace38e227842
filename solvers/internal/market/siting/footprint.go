package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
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
	pulls pulls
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
	// At the highest quality, it is between the tangent below and the chord above, since it is convex in D. The lines
	// have their values at the cell's centre.
	below, above line
	// size bounds the magnitudes of the terms of either.
	size float64
}

// line is a linear function of one variable, about some point.
type line struct{ value, slope float64 }

// pulls has every row's pull, as the kernels take them.
type pulls [kernel.PullColumns][]float64

func (p *pulls) at(row int) pull {
	return pull{
		least: p[kernel.PullLeast][row],
		most:  p[kernel.PullMost][row],
		below: line{p[kernel.PullBelow][row], p[kernel.PullBelow+1][row]},
		above: line{p[kernel.PullAbove][row], p[kernel.PullAbove+1][row]},
		size:  p[kernel.PullSize][row],
	}
}

func (p *pulls) set(row int, u *pull) {
	p[kernel.PullLeast][row] = u.least
	p[kernel.PullMost][row] = u.most
	p[kernel.PullBelow][row], p[kernel.PullBelow+1][row] = u.below.value, u.below.slope
	p[kernel.PullAbove][row], p[kernel.PullAbove+1][row] = u.above.value, u.above.slope
	p[kernel.PullSize][row] = u.size
}

// allocate gives each of some columns that many rows, unless they have them.
func allocate(columns [][]float64, rows int) {
	if columns[0] != nil {
		return
	}
	for k := range columns {
		columns[k] = make([]float64, rows)
	}
}

// hugePull is an attraction that takes the whole row, and whose powers are still within range.
const hugePull = 1e60

// Trace makes a footprint that of a box of a player's plans, and reports whether the box may hold an allowed one.
func (d *Duel) Trace(player Player, box plane.Box, f *Footprint) bool {
	p := d.profits[player]
	if !p.feasible.Clip(box.Place, &f.cell) {
		return false
	}
	allocate(f.pulls[:], d.Rows())
	logAppeal := p.entrantLogAppeal(box.High)
	appeal := p.entrantAppeal(box.High)
	f.box = box
	f.lowAppeal = math.Exp(p.entrantLogAppeal(box.Low) - logAppeal)
	f.PlaceSlack = 0
	f.QualitySlack = 0

	site, done := d.vectorPulls(p, appeal, f)
	for from := done; from < d.Rows(); from += market.BlockRows {
		spans := d.spans[:min(market.BlockRows, d.Rows()-from)]
		p.measure(&f.cell, from, spans)
		if p.siteWeight != nil {
			site.add(p.siteTangents(from, spans))
			f.PlaceSlack += p.siteSlack(from, spans) / p.entrant.Margin
		}
		p.correct(from, spans)
		for offset := range spans {
			u := d.tracePull(from+offset, &spans[offset], appeal, logAppeal, f)
			f.pulls.set(from+offset, &u)
		}
	}
	f.setSaving(p, site)
	return true
}

// tracePull returns a row's pull, and adds its part of the slack: the swing of its share times the pull's relative width.
func (d *Duel) tracePull(row int, s *span, appeal, logAppeal float64, f *Footprint) pull {
	near := d.pullAt(row, s.low, appeal, logAppeal)
	far := d.pullAt(row, s.high, appeal, logAppeal)
	u := pull{least: min(far*f.lowAppeal, hugePull), most: near, size: near}
	switch {
	case near == 0:
		return u
	case !(near <= hugePull):
		u.most = math.Inf(1)
		near = hugePull
		far = min(far, hugePull/kernel.SteepPull)
	case s.thin():
		u.above.value = near
		u.below.value = far
	default:
		slope := (far - near) / (s.high - s.low)
		u.above = line{near + slope*(s.centre-s.low), slope}
		touch := s.high
		value := far
		if near < kernel.SteepPull*far {
			touch = 0.5 * (s.low + s.high)
			value = d.pullAt(row, touch, appeal, logAppeal)
		}
		fall := value * d.LogDecaySlope(row, touch)
		u.below = line{value - fall*(s.centre-touch), -fall}
		u.size += (fall - slope) * s.high
	}
	swing := d.mostSpent[row] * (near - u.least) / ((1 + near) * (1 + u.least))
	f.PlaceSlack += swing * (1 - far/near)
	f.QualitySlack += swing * (1 - f.lowAppeal)
	return u
}

// siteSlack estimates the error of siteTangents: the swing of each row's cost times that swing's relative size.
func (p *Profit) siteSlack(from int, spans []span) (slack float64) {
	for offset := range spans {
		row := from + offset
		near := p.sitePower(row, spans[offset].low) + p.entrant.SiteOffset[row] + market.Tiny
		far := p.sitePower(row, spans[offset].high) + p.entrant.SiteOffset[row] + market.Tiny
		fall := 1 - near/far
		slack += p.siteWeight[row] / max(near, far/kernel.SteepPull) * fall * fall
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
		tangent := cost + slope*step
		f.saving[end] = site.level
		f.saving[end].Constant -= tangent
		f.size += slope * (math.Abs(step) + middle)
		exact, _ := p.entrant.DesignCost(quality)
		f.QualitySlack += slackPerSag * (exact - tangent) / p.entrant.Margin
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
