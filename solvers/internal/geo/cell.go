package geo

import "math"

// HalfPlane is the set of points z with Normal·z ≥ Offset.
type HalfPlane struct {
	Normal Point
	Offset float64
}

func (h HalfPlane) slack(z Point) float64 { return h.Normal.Dot(z) - h.Offset }

// Cell is a box cut down by half-planes: a convex polygon that encloses the feasible part of the box.
// Half-planes and results are relative to Centre. A Cell reuses its memory after Reset.
type Cell struct {
	Box    Box
	Centre Point
	// Half is the half-width on each axis, rounded up.
	Half Point

	vertices, spare, outline []Point
	cuts                     []HalfPlane
}

// Reset makes the cell the whole box.
func (c *Cell) Reset(box Box) {
	c.Box, c.Centre = box, box.Centre()
	below, above := c.Centre.Sub(box.Low), box.High.Sub(c.Centre)
	c.Half = Point{max(below.X, above.X), max(below.Y, above.Y)}.Scale(1 + 16*Unit)
	corners := Box{c.Half.Scale(-1), c.Half}.Corners()
	c.vertices, c.cuts = append(c.vertices[:0], corners[:]...), c.cuts[:0]
}

// Empty reports whether the cuts have left nothing.
func (c *Cell) Empty() bool { return len(c.vertices) == 0 }

// Cuts returns the half-planes that have cut something off.
func (c *Cell) Cuts() []HalfPlane { return c.cuts }

// Drift bounds how far rounding has moved a vertex, as a fraction of Half. Each cut interpolates once.
func (c *Cell) Drift() float64 { return 8 * Unit * float64(len(c.cuts)+2) }

// Cut keeps the part of the cell in the half-plane, which it first widens so that rounding loses no point.
func (c *Cell) Cut(h HalfPlane) {
	h.Offset -= c.Drift() * (math.Abs(h.Normal.X)*c.Half.X + math.Abs(h.Normal.Y)*c.Half.Y + math.Abs(h.Offset))
	kept, changed := c.spare[:0], false
	for k, a := range c.vertices {
		b := c.vertices[(k+1)%len(c.vertices)]
		slackA, slackB := h.slack(a), h.slack(b)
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
		c.vertices, c.spare, c.cuts = kept, c.vertices, append(c.cuts, h)
	}
}

// Maximise returns the largest value of slope·z + curve.X·z.X² + curve.Y·z.Y² over a cell that is not empty, and
// where it is reached. The two curvatures must have the same sign.
func (c *Cell) Maximise(slope, curve Point) (float64, Point) {
	value := func(z Point) float64 { return (slope.X+curve.X*z.X)*z.X + (slope.Y+curve.Y*z.Y)*z.Y }
	if curve.X < 0 && curve.Y < 0 {
		if top := (Point{-slope.X / (2 * curve.X), -slope.Y / (2 * curve.Y)}); c.holds(top) {
			return value(top), top
		}
	}
	best, at := math.Inf(-1), Point{}
	for k, z := range c.vertices {
		along := c.vertices[(k+1)%len(c.vertices)].Sub(z)
		rise := (slope.X+2*curve.X*z.X)*along.X + (slope.Y+2*curve.Y*z.Y)*along.Y
		fall := -2 * (curve.X*along.X*along.X + curve.Y*along.Y*along.Y)
		if 0 < rise && rise < fall {
			z = z.Add(along.Scale(rise / fall))
		}
		if v := value(z); v > best || math.IsNaN(v) {
			best, at = v, z
		}
	}
	return best, at
}

// holds tests against the cuts and not the vertices, because the direction of a very short side is noise.
func (c *Cell) holds(z Point) bool {
	for _, h := range c.cuts {
		if h.slack(z) < 0 {
			return false
		}
	}
	return math.Abs(z.X) <= c.Half.X && math.Abs(z.Y) <= c.Half.Y
}
