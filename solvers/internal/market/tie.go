package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// tie is a demand row on which the rival's new facility stands, under power decay.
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
func (m *Market) standsOn(row int, at geo.Point) bool {
	return !m.exponential && m.squaredDistance(row, at) < leastSquare
}

// tiedSales returns the sales from the tied rows at a place, and their derivative in the logarithm of the appeal.
func (p *Profit) tiedSales(at geo.Point, logAppeal float64) (sales, gain float64) {
	for _, t := range p.ties {
		if p.standsOn(t.row, at) {
			share, spread := logistic(t.logRival - logAppeal)
			sales += t.sales * share
			gain += t.sales * spread
		}
	}
	return sales, gain
}

// tiedMajorant bounds the sales from the tied rows over a box of places. A row in the box gives at most
// sales·(s + η·s(1 − s)), where s is its share at the anchor, because the share is concave in the appeal.
func (p *Profit) tiedMajorant(places geo.Box, logAppeal float64) (m majorant) {
	for _, t := range p.ties {
		if p.standsOn(t.row, places.Clamp(p.place(t.row))) {
			share, spread := logistic(t.logRival - logAppeal)
			m.level.Constant += t.sales * share
			m.gain.Constant += t.sales * spread
			m.size += 2 * t.sales * share
		}
	}
	return m
}

// mapError is the distance, in kilometres, by which a place may move when it is turned into degrees and back.
const mapError = 1e-9

// ontoRow undoes the map's rounding for a place that was given in degrees: it returns the place of the demand row
// that it was meant to be, if that row has no forbidden circle. Who gets a row can turn on the last digit.
func (m *Market) ontoRow(at geo.Point) geo.Point {
	if m.projection == nil {
		return at
	}
	meant, nearest := at, math.Inf(1)
	m.circles.Search(geo.BoxAt(at).Grow(geo.Point{X: mapError, Y: mapError}), func(row int) bool {
		squared := m.squaredDistance(row, at)
		if m.floorSquared[row] == 0 && squared < nearest {
			meant, nearest = m.place(row), squared
		}
		return true
	})
	return meant
}
