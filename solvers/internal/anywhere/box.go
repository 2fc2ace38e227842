package anywhere

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// ceiling is a sum of lines in the rows' D. Where a site's point in space is w from that of a cell's centre, it is
//
//	constant + 2·slope·w + curve.X·w₁² + curve.Y·w₂²,
//
// or on the sphere, at most that without the squares, whose factors are not positive.
type ceiling struct {
	constant float64
	slope    vector
	curve    geo.Point
	// size is the sum of the magnitudes of its terms.
	size float64
}

const (
	// pointError is more than rounding moves a point on the unit sphere.
	pointError = 64 * rounding.Unit
	// spanMargin widens a range of chords by more than its rounding.
	spanMargin = 8 * rounding.Unit
	// thinSpan is the relative width of a range of D below which a line's slope is noise.
	thinSpan = 1e-10
)

// positive is max(x, 0) without a branch.
func positive(x float64) float64 { return 0.5 * (x + math.Abs(x)) }

// span encloses the chords from a row to a cell, given the offset of the cell's centre.
func (g *Geometry) span(offset vector, axis geo.Point, cell *geo.Cell) (near, far float64) {
	if g.projection != nil { // The map is nowhere shorter than the globe.
		chord := math.Sqrt(squared(offset, axis))
		radius := cell.Half.Length()/geo.EarthRadius + pointError
		return max(chord-radius, 0), min(chord+radius, 2)
	}
	x, y := math.Abs(offset.X), math.Abs(offset.Y)
	nearest := vector{X: positive(x*(1-spanMargin) - cell.Half.X), Y: positive(y*(1-spanMargin) - cell.Half.Y)}
	farthest := vector{X: x*(1+spanMargin) + cell.Half.X, Y: y*(1+spanMargin) + cell.Half.Y}
	return math.Sqrt(squared(nearest, axis)), math.Sqrt(squared(farthest, axis))
}

// addLine adds a line in a row's D, which has a value at some D.
func (c *ceiling) addLine(offset vector, axis geo.Point, at, value, slope, highest float64) {
	c.constant += value + slope*(squared(offset, axis)-at)
	c.slope.X += slope * axis.X * offset.X
	c.slope.Y += slope * axis.Y * offset.Y
	c.slope.Z += slope * offset.Z
	c.curve = c.curve.Add(axis.Scale(slope))
	c.size += value - 2*slope*highest
}

// bound bounds a gain over a cell, given the rows whose terms may be positive there. It appends those that still may
// to live, and returns where its bound is reached.
func (p *Problem) bound(gain Gain, cell *geo.Cell, rows, live []int32) (bound float64, at geo.Point, _ []int32) {
	centre := p.siteAt(cell.Centre).Point
	// tilt turns the level lines of the rows with a ridge into their other lines.
	var sum, tilt ceiling
	for _, row := range rows {
		offset, axis := p.offset(int(row), &centre)
		near, far := p.span(offset, axis, cell)
		low, high := near*near, far*far
		atNear, atFar, belowRidge := gain.Line(int(row), p.length(near), p.length(far))
		if atNear == 0 {
			continue
		}
		live = append(live, row)
		// A great circle is concave in D, as a straight line is, only up to a quarter of the way round.
		if !(high-low > thinSpan*high) || p.projection != nil && high > 2 {
			sum.addLine(offset, axis, low, atNear, 0, high)
			continue
		}
		sum.addLine(offset, axis, low, atNear, (atFar-atNear)/(high-low), high)
		if belowRidge < atFar {
			if ridge := p.squaredChord(gain.Ridge(int(row))); high-ridge > thinSpan*high {
				tilt.addLine(offset, axis, ridge, 0, (belowRidge-atFar)/(high-ridge), high)
			}
		}
	}
	highest, offset := lowestPeak(p.onMap(&sum, cell), p.onMap(&tilt, cell), cell)
	noise := (p.relativeError() + 4*cell.Drift()) * (sum.size + tilt.size)
	return highest + noise, cell.Box.Clamp(cell.Centre.Add(offset)), live
}

// relativeError bounds that of a sum of terms over the rows, with room for a quadratic's coefficients.
func (p *Problem) relativeError() float64 {
	const coefficients, termErrors = 8, 64
	return coefficients * rounding.Unit * (float64(p.Rows()) + termErrors + p.Rounding)
}

// quadratic is constant + slope·z + curve.X·z.X² + curve.Y·z.Y², at the offset z from a cell's centre on the map.
type quadratic struct {
	constant     float64
	slope, curve geo.Point
}

func (q quadratic) at(z geo.Point) float64 {
	return q.constant + q.slope.Dot(z) + q.curve.X*z.X*z.X + q.curve.Y*z.Y*z.Y
}

// onMap returns a quadratic that is nowhere below a ceiling in a cell.
//
// The map's inverse bends by at most 1/R, for the earth's radius R. So within r of the centre, w is its differences
// along the two axes times the offset, to within (r/R)².
func (g *Geometry) onMap(c *ceiling, cell *geo.Cell) quadratic {
	if g.projection == nil || c.size == 0 {
		return quadratic{constant: c.constant, slope: geo.Point{X: 2 * c.slope.X, Y: 2 * c.slope.Y}, curve: c.curve}
	}
	along := func(step geo.Point) float64 {
		if step.Length() == 0 {
			return 0
		}
		ahead, behind := g.siteAt(cell.Centre.Add(step)), g.siteAt(cell.Centre.Sub(step))
		return (c.slope.dot(ahead.Point) - c.slope.dot(behind.Point)) / step.Length()
	}
	const points = 3 // The centre, and a difference on each axis.
	angle := cell.Half.Length() / geo.EarthRadius
	return quadratic{
		constant: c.constant + 2*math.Sqrt(c.slope.dot(c.slope))*(angle*angle+points*pointError),
		slope:    geo.Point{X: along(geo.Point{X: cell.Half.X}), Y: along(geo.Point{Y: cell.Half.Y})},
	}
}

// lowestPeak returns the highest value of sum + μ·tilt in a cell, and its offset, for a μ from 0 to 1 that makes it low.
// That value is convex in μ, and its slope is the tilt at the peak, so bisection finds the best μ.
func lowestPeak(sum, tilt quadratic, cell *geo.Cell) (lowest float64, at geo.Point) {
	const halvings = 16
	low, high := 0.0, 1.0
	for step := 0; step <= halvings && low < high; step++ {
		mu := (low + high) / 2
		if step == 0 {
			mu = 0
		}
		rise, offset := cell.Maximise(sum.slope.Add(tilt.slope.Scale(mu)), sum.curve.Add(tilt.curve.Scale(mu)))
		if value := sum.constant + mu*tilt.constant + rise; step == 0 || value < lowest {
			lowest, at = value, offset
		}
		if tilt.at(offset) >= 0 {
			high = mu
		} else {
			low = mu
		}
	}
	return lowest, at
}

// halves splits a box across its longer side, unless it is too small.
func (g *Geometry) halves(box geo.Box) (parts [2]geo.Box, split bool) {
	const leastSide = 4 // In the area's Resolution.
	size, centre := box.Size(), box.Centre()
	parts = [2]geo.Box{box, box}
	if size.X >= size.Y {
		parts[0].High.X, parts[1].Low.X = centre.X, centre.X
	} else {
		parts[0].High.Y, parts[1].Low.Y = centre.Y, centre.Y
	}
	return parts, max(size.X, size.Y) > leastSide*g.area.Resolution
}
