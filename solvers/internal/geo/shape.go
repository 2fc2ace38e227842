package geo

import (
	"math"
	"slices"
)

// shape is a part of the plane, of which either the inside or the outside is allowed. Its border always is.
type shape struct {
	// edges are the border.
	edges []Segment
	index *Index
	// outline is the border together with the sides that overlapping polygons have inside one another.
	outline  closedOutline
	bounds   Box
	excluded bool
	// tolerance is the distance within which rounding cannot tell the two sides of the border apart.
	tolerance float64
}

// newShape takes the border, and the covered sides that close it into loops.
func newShape(border, covered []Segment, excluded bool) *shape {
	s := &shape{edges: border, index: indexSides(border), excluded: excluded, bounds: EmptyBox()}
	s.outline = closedOutline{border, s.index}
	if len(covered) > 0 {
		s.outline = newClosedOutline(slices.Concat(border, covered))
	}
	for _, edge := range border {
		s.bounds = s.bounds.Union(edge.Bounds())
	}
	s.tolerance = 32 * Unit * s.bounds.Magnitude()
	return s
}

func (s *shape) near(box Box) Box { return box.Grow(Point{2 * s.tolerance, 2 * s.tolerance}) }

func (s *shape) allows(p Point) bool {
	return s.outline.surrounds(p) != s.excluded || !s.index.Search(s.near(BoxAt(p)), func(i int) bool {
		return s.edges[i].squaredDistance(p) > s.tolerance*s.tolerance
	})
}

// escape returns a half-plane just beyond the nearest part of the outline, for a point that the shape does not allow.
func (s *shape) escape(p Point) HalfPlane {
	i, _ := s.index.Nearest(p, func(i int) float64 { return s.edges[i].squaredDistance(p) })
	edge := s.edges[i]
	t := edge.fraction(p)
	foot := edge.A.Towards(edge.B, t).Sub(p)
	normal := foot
	if 0 < t && t < 1 { // The side's own normal is exact where a short step to the foot is not.
		along := edge.B.Sub(edge.A)
		normal = Point{-along.Y, along.X}
		normal = normal.Scale(math.Copysign(1, normal.Dot(foot)))
	}
	normal = normal.Scale(1 / normal.Length())
	return HalfPlane{normal, normal.Dot(foot) + s.tolerance/4}
}

// clip cuts the cell down to the convex hull of its allowed part, as seen along the axes and across the longest sides.
// That hull is spanned by the allowed corners and by the ends of the outline's pieces in the box.
func (s *shape) clip(c *Cell) {
	points := c.outline[:0]
	for _, corner := range c.Box.Corners() {
		if s.allows(corner) {
			points = append(points, corner.Sub(c.Centre))
		}
	}
	if len(points) == 4 {
		c.outline = points
		return
	}
	var longest [3]struct {
		along  Point
		length float64
	}
	s.index.Search(s.near(c.Box), func(i int) bool {
		edge := s.edges[i]
		piece, crosses := Segment{edge.A.Sub(c.Centre), edge.B.Sub(c.Centre)}.within(c.Half.Add(Point{s.tolerance, s.tolerance}))
		if crosses {
			points = append(points, piece.A, piece.B)
			entry := longest[0]
			entry.along, entry.length = edge.B.Sub(edge.A), piece.B.Sub(piece.A).Magnitude()
			for k := range longest {
				if entry.length > longest[k].length {
					entry, longest[k] = longest[k], entry
				}
			}
		}
		return true
	})
	c.outline = points
	if len(points) == 0 {
		c.vertices = c.vertices[:0]
		return
	}
	margin := 2*s.tolerance + 8*Unit*c.Half.Magnitude()
	c.cutToSpan(points, Point{1, 0}, margin)
	c.cutToSpan(points, Point{0, 1}, margin)
	for _, side := range longest {
		if side.length > 0 {
			c.cutToSpan(points, Point{-side.along.Y, side.along.X}.Scale(1/side.along.Length()), margin)
		}
	}
}

// cutToSpan keeps the strip that the points span along a unit normal, widened by the margin.
func (c *Cell) cutToSpan(points []Point, normal Point, margin float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range points {
		low, high = min(low, normal.Dot(p)), max(high, normal.Dot(p))
	}
	c.Cut(HalfPlane{normal, low - margin})
	c.Cut(HalfPlane{normal.Scale(-1), -high - margin})
}
