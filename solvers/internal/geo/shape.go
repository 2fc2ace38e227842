package geo

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/rounding"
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

const (
	// borderRounding is a shape's tolerance as a share of its coordinates' magnitude. It covers the rounding of a
	// distance from a side, with a margin.
	borderRounding = 32 * rounding.Unit
	// spanRounding covers the rounding of a point's component along a normal, as a share of the cell's half-width.
	spanRounding = 8 * rounding.Unit
	// slantedCuts is how many sides lend their direction to the clipping of a cell. A small cell meets one side, or
	// the two of a corner.
	slantedCuts = 3
	// A cell that meets more than mostSides is left whole. Cutting it would cost more than splitting it.
	mostSides = 64
)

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
	s.tolerance = borderRounding * s.bounds.Magnitude()
	return s
}

// near grows a box so that it meets the bounds of every side within the tolerance of it, despite rounding.
func (s *shape) near(box Box) Box { return box.Grow(Point{2 * s.tolerance, 2 * s.tolerance}) }

// allows reports whether p is on the allowed side of the border, or within the tolerance of the border.
func (s *shape) allows(p Point) bool {
	if s.outline.surrounds(p) != s.excluded {
		return true
	}
	farFromAll := s.index.Search(s.near(BoxAt(p)), func(i int) bool {
		return s.edges[i].squaredDistance(p) > s.tolerance*s.tolerance
	})
	return !farFromAll
}

// escape returns a half-plane just beyond the nearest part of the outline, for a point that the shape does not allow.
func (s *shape) escape(p Point) HalfPlane {
	i, _ := s.index.Nearest(p, func(i int) float64 { return s.edges[i].squaredDistance(p) })
	edge := s.edges[i]
	t := edge.fraction(p)
	foot := edge.A.Towards(edge.B, t).Sub(p)
	normal := foot
	if 0 < t && t < 1 { // The side's own normal is exact where a short step to the foot is not.
		normal = edge.B.Sub(edge.A).leftNormal()
		normal = normal.Scale(math.Copysign(1, normal.Dot(foot)))
	}
	normal = normal.Scale(1 / normal.Length())
	overshoot := s.tolerance / 4 // It clears the rounding of the step, and stays within the tolerance of the border.
	return HalfPlane{normal, normal.Dot(foot) + overshoot}
}

// sideInCell is the direction of a side, and the length of its piece in a cell.
type sideInCell struct {
	along  Point
	length float64
}

// longestSides has the sides with the longest pieces in a cell, longest first. Unused entries have no length.
type longestSides [slantedCuts]sideInCell

func (l *longestSides) insert(side sideInCell) {
	for k := range l {
		if side.length > l[k].length {
			side, l[k] = l[k], side
		}
	}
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
	var longest longestSides
	reach := c.Half.Add(Point{s.tolerance, s.tolerance})
	sides := 0
	isSimple := s.index.Search(s.near(c.Box), func(i int) bool {
		edge := s.edges[i]
		centred := Segment{edge.A.Sub(c.Centre), edge.B.Sub(c.Centre)}
		piece, crosses := centred.within(reach)
		if crosses {
			points = append(points, piece.A, piece.B)
			longest.insert(sideInCell{along: edge.B.Sub(edge.A), length: piece.B.Sub(piece.A).Magnitude()})
			sides++
		}
		return sides <= mostSides
	})
	c.outline = points
	if !isSimple {
		return
	}
	if len(points) == 0 {
		c.vertices = c.vertices[:0]
		return
	}
	margin := 2*s.tolerance + spanRounding*c.Half.Magnitude()
	c.cutToSpan(points, Point{1, 0}, margin)
	c.cutToSpan(points, Point{0, 1}, margin)
	for _, side := range longest {
		if side.length > 0 {
			normal := side.along.leftNormal().Scale(1 / side.along.Length())
			c.cutToSpan(points, normal, margin)
		}
	}
}

// cutToSpan keeps the strip that the points span along a unit normal, widened by the margin.
func (c *Cell) cutToSpan(points []Point, normal Point, margin float64) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, p := range points {
		low = min(low, normal.Dot(p))
		high = max(high, normal.Dot(p))
	}
	c.Cut(HalfPlane{normal, low - margin})
	c.Cut(HalfPlane{normal.Scale(-1), -high - margin})
}
