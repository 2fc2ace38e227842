package siting

import (
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// tie is a demand row on which the rival's new facility stands, under power decay and with no spread.
//
// The rival's attraction for that row is infinite, so it takes the whole row unless the entrant stands there too.
// The two then share the row in proportion to their appeals, as they would at any equal distance that tends to 0.
// An existing facility is never at distance 0, since Read refuses that.
type tie struct {
	row int
	// sales is the entrant's margin on the whole row.
	sales float64
	// logRival is the logarithm of the rival's appeal.
	logRival float64
}

// standsOn reports whether a facility at that place has an infinite attraction for a row.
func (p *Profit) standsOn(row int, at geo.Point) bool {
	return !p.Exponential && p.Corrected(row, p.SquaredDistance(row, at)) < market.Tiny
}

// tiedSales returns the sales from the tied rows at a place, and their derivative in the logarithm of the appeal.
func (p *Profit) tiedSales(at geo.Point, logAppeal float64) (sales, gain float64) {
	for _, t := range p.ties {
		if p.standsOn(t.row, at) {
			share, variance := market.Logistic(t.logRival - logAppeal)
			sales += t.sales * share
			gain += t.sales * variance
		}
	}
	return sales, gain
}

// tiedMajorant bounds the sales from the tied rows over a box of places. A row in the box gives at most
// sales·(s + η·s(1 − s)), where s is its share at the anchor, because the share is concave in the appeal.
func (p *Profit) tiedMajorant(places geo.Box, logAppeal float64) (m majorant) {
	for _, t := range p.ties {
		if p.standsOn(t.row, places.Clamp(p.Place(t.row))) {
			share, variance := market.Logistic(t.logRival - logAppeal)
			m.level.Constant += t.sales * share
			m.gain.Constant += t.sales * variance
			m.size += 2 * t.sales * share
		}
	}
	return m
}
