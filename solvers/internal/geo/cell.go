package geo

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// HalfPlane is the set of points z with Normal·z ≥ Offset.
type HalfPlane struct {
	Normal Point
	Offset float64
}

// slack is Normal·z − Offset, which is negative outside the half-plane.
func (h HalfPlane) slack(z Point) float64 { return h.Normal.Dot(z) - h.Offset }

// Cell is a box cut down by half-planes: a convex polygon that encloses the feasible part of the box.
// Half-planes and results are relative to Centre. A Cell reuses its memory after Reset.
type Cell struct {
	Box    Box
	Centre Point
	// Half is the half-width on each axis, rounded up.
	Half Point

	// vertices are the polygon's corners, anticlockwise.
	vertices []Point
	cuts     []HalfPlane
	// spare is scratch memory for Cut, and outline for shape.clip.
	spare, outline []Point
}

const (
	// halfRoundUp covers the rounding of a box's centre and of the differences from it, with a margin.
	halfRoundUp = 1 + 16*rounding.Unit
	// cutRounding bounds the relative error of one interpolation a + t·(b − a), with that of t.
	cutRounding = 8 * rounding.Unit
)

// Reset makes the cell the whole box.
func (c *Cell) Reset(box Box) {
	c.Box = box
	c.Centre = box.Centre()
	below := c.Centre.Sub(box.Low)
	above := box.High.Sub(c.Centre)
	c.Half = Point{max(below.X, above.X), max(below.Y, above.Y)}.Scale(halfRoundUp)
	corners := Box{c.Half.Scale(-1), c.Half}.Corners()
	c.vertices = append(c.vertices[:0], corners[:]...)
	c.cuts = c.cuts[:0]
}

// Empty reports whether the cuts have left nothing.
func (c *Cell) Empty() bool { return len(c.vertices) == 0 }

// Cuts returns the half-planes that have cut something off.
func (c *Cell) Cuts() []HalfPlane { return c.cuts }

// Drift bounds how far rounding has moved a vertex, as a fraction of Half. Each cut interpolates once, so it is
// 8u·(cuts + 2) for the unit round-off u: two more than the cuts so far, for the next cut and for the vertex's use.
func (c *Cell) Drift() float64 { return cutRounding * float64(len(c.cuts)+2) }

// Cut keeps the part of the cell in the half-plane, by one step of Sutherland and Hodgman's clipping. So that rounding
// loses no point, it first lowers the offset by Drift·(|Normal|·Half + |Offset|), which bounds the error of a slack.
func (c *Cell) Cut(h HalfPlane) {
	h.Offset -= c.Drift() * (math.Abs(h.Normal.X)*c.Half.X + math.Abs(h.Normal.Y)*c.Half.Y + math.Abs(h.Offset))
	kept := c.spare[:0]
	changed := false
	for k, a := range c.vertices {
		b := c.vertices[(k+1)%len(c.vertices)]
		slackA := h.slack(a)
		slackB := h.slack(b)
		if slackA < 0 {
			changed = true
		} else {
			kept = append(kept, a)
		}
		if (slackA < 0) != (slackB < 0) {
			kept = append(kept, a.Towards(b, slackA/(slackA-slackB)))
		}
	}
	c.spare = kept
	if changed {
		c.vertices, c.spare = c.spare, c.vertices
		c.cuts = append(c.cuts, h)
	}
}

// Maximise returns the largest value of slope·z + curve.X·z.X² + curve.Y·z.Y² over a cell that is not empty, and
// where it is reached.
//
// The maximum is at the stationary point if the function is concave and the cell holds that point, and otherwise on a
// side. Along a side the function gains rise·t − fall·t²/2, which peaks at t = rise/fall.
func (c *Cell) Maximise(slope, curve Point) (float64, Point) {
	value := func(z Point) float64 { return (slope.X+curve.X*z.X)*z.X + (slope.Y+curve.Y*z.Y)*z.Y }
	if len(c.cuts) == 0 {
		top := Point{topAlong(slope.X, curve.X, c.Half.X), topAlong(slope.Y, curve.Y, c.Half.Y)}
		return value(top), top
	}
	if curve.X < 0 && curve.Y < 0 {
		top := Point{-slope.X / (2 * curve.X), -slope.Y / (2 * curve.Y)}
		if c.holds(top) {
			return value(top), top
		}
	}
	best := math.Inf(-1)
	var at Point
	for k, z := range c.vertices {
		along := c.vertices[(k+1)%len(c.vertices)].Sub(z)
		rise := (slope.X+2*curve.X*z.X)*along.X + (slope.Y+2*curve.Y*z.Y)*along.Y
		fall := -2 * (curve.X*along.X*along.X + curve.Y*along.Y*along.Y)
		if 0 < rise && rise < fall {
			z = z.Add(along.Scale(rise / fall))
		}
		v := value(z)
		if v > best || math.IsNaN(v) {
			best = v
			at = z
		}
	}
	return best, at
}

// topAlong is where slope·t + curve·t² is largest for t within ±half.
func topAlong(slope, curve, half float64) float64 {
	if math.Abs(slope) < -2*curve*half {
		return -slope / (2 * curve)
	}
	return math.Copysign(half, slope)
}

// holds reports whether z is in the cell. It tests against the cuts and not the vertices, because the direction of a
// very short side is noise.
func (c *Cell) holds(z Point) bool {
	for _, h := range c.cuts {
		if h.slack(z) < 0 {
			return false
		}
	}
	return math.Abs(z.X) <= c.Half.X && math.Abs(z.Y) <= c.Half.Y
}

// circleMargin moves a circle's half-plane outwards by more than the relative error of the two values of D in it.
const circleMargin = 16 * Unit

// CutCircle cuts the cell by a half-plane that holds all its points outside a circle.
//
// At an offset z from the cell's centre c, a circle around p with the axis weights b has
//
//	D = D(c) + 2b₁(c − p).X·z.X + 2b₂(c − p).Y·z.Y + b₁z.X² + b₂z.Y².
//
// Putting the largest value of the two squares in their place turns D ≥ radius² into a half-plane, with an error of the
// second order.
func (c *Cell) CutCircle(centre, axis Point, squaredRadius float64) {
	squared := func(offset Point) float64 { return axis.X*offset.X*offset.X + axis.Y*offset.Y*offset.Y }
	away := c.Centre.Sub(centre)
	constant := squared(away) + squared(c.Half)
	c.Cut(HalfPlane{
		Normal: Point{X: 2 * axis.X * away.X, Y: 2 * axis.Y * away.Y},
		Offset: squaredRadius*(1-circleMargin) - constant*(1+circleMargin),
	})
}
