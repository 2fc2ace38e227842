package siting

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// span is a cell as one row sees it.
type span struct {
	// dx and dy lead from the row to the cell's centre, and centre is D there.
	dx, dy, centre float64
	// low and high enclose D over the cell's allowed points. The span's near end is low, and its far end high.
	low, high float64
}

// offsetMargin widens a range of distances by more than the rounding errors of the D that is computed from it.
const offsetMargin = 8 * rounding.Unit

// axisRange encloses the distance along one axis from a row to a cell, whose centre is at offset from it.
func axisRange(offset, half float64) (near, far float64) {
	offset = math.Abs(offset)
	near = offset*(1-offsetMargin) - half
	near = 0.5 * (near + math.Abs(near)) // This is max(near, 0) without a branch.
	return near, offset*(1+offsetMargin) + half
}

// measure fills in the spans of the rows that start at from.
func (p *Profit) measure(c *geo.Cell, from int, spans []span) {
	x, y := p.X[from:][:len(spans)], p.Y[from:][:len(spans)]
	floor := p.FloorSquared[from:][:len(spans)]
	centre, half := c.Centre, c.Half
	axis := p.Axis
	for i := range spans {
		dx, dy := centre.X-x[i], centre.Y-y[i]
		nearX, farX := axisRange(dx, half.X)
		nearY, farY := axisRange(dy, half.Y)
		s := &spans[i]
		s.dx, s.dy = dx, dy
		s.centre = axis.X*dx*dx + axis.Y*dy*dy
		s.low = axis.X*nearX*nearX + axis.Y*nearY*nearY
		s.high = axis.X*farX*farX + axis.Y*farY*farY
		if s.low < floor[i] {
			s.low = floor[i]
		}
	}
}

// correct turns spans of D, which the site cost gets, into those of the corrected D, which the decay gets. That is a
// shift, so a line in the one is a line in the other. Each sum is rounded once, which the allowance for a term covers.
func (p *Profit) correct(from int, spans []span) {
	if p.SpreadSquared == nil {
		return
	}
	for i, shift := range p.SpreadSquared[from:][:len(spans)] {
		spans[i].centre += shift
		spans[i].low += shift
		spans[i].high += shift
	}
}

// thin reports whether a difference across the span is only noise, so that a chord has no meaning.
func (s *span) thin() bool { return !(s.high-s.low > kernel.ThinSpan*s.high) }

// tangentPoint chooses where to take a tangent of a concave function of an attraction that ranges from far to near.
// Across a wide range, a tangent in the middle would be far too high at the near end.
func tangentPoint(near, far float64) float64 {
	if near > kernel.WideSpan*far {
		return near
	}
	return 0.5 * (near + far)
}
