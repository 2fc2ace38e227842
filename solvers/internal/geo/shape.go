package geo

import (
	"math"
	"slices"
)

// Ring is a closed outline whose last point joins its first.
type Ring []Point

// Polygon is an outer ring followed by its holes.
type Polygon []Ring

// moments returns twice the ring's area, positive if it runs anticlockwise, and six times its first moment about origin.
func (r Ring) moments(origin Point) (area float64, first Point) {
	for k := range r {
		a, b := r[k].Sub(origin), r[(k+1)%len(r)].Sub(origin)
		area += a.Cross(b)
		first = first.Add(a.Add(b).Scale(a.Cross(b)))
	}
	return area, first
}

// Centroid returns the centre of area of the polygons, or the middle of the first if they have no area.
// In degrees, parts on either side of the antimeridian count as neighbours.
func Centroid(polygons []Polygon, geographic bool) Point {
	origin := boundsOf(polygons[:1]).Centre()
	total, moment := 0.0, Point{}
	for _, polygon := range polygons {
		for k, ring := range polygon {
			near := origin
			if geographic {
				near.X = WrapLongitude(origin.X, boundsOf([]Polygon{{ring}}).Centre().X)
			}
			area, first := ring.moments(near)
			if (area < 0) == (k == 0) {
				area, first = -area, first.Scale(-1)
			}
			total, moment = total+area, moment.Add(first)
		}
	}
	if total <= 0 {
		return origin
	}
	return origin.Add(moment.Scale(1 / (3 * total)))
}

func boundsOf(polygons []Polygon) Box {
	bounds := EmptyBox()
	for _, polygon := range polygons {
		for _, p := range polygon[0] {
			bounds = bounds.Union(BoxAt(p))
		}
	}
	return bounds
}

// edges returns the polygon's sides, directed so that its inside is on their left.
func (p Polygon) edges() []Segment {
	var edges []Segment
	for k, ring := range p {
		area, _ := ring.moments(ring[0])
		for i, a := range ring {
			b := ring[(i+1)%len(ring)]
			if (area < 0) == (k == 0) {
				a, b = b, a
			}
			edges = append(edges, Segment{a, b})
		}
	}
	return edges
}

// dissolve merges polygons that share sides, and returns the outline of each merged group. Without it, the seam
// between two neighbouring excluded parcels would be a place to build.
func dissolve(polygons []Polygon) [][]Segment {
	edges, owner, parent := make([][]Segment, len(polygons)), map[Segment]int{}, make([]int, len(polygons))
	for k, polygon := range polygons {
		edges[k], parent[k] = polygon.edges(), k
		for _, edge := range edges[k] {
			owner[edge] = k
		}
	}
	root := func(k int) int {
		for ; parent[k] != k; k = parent[k] {
			parent[k] = parent[parent[k]]
		}
		return k
	}
	for k := range edges {
		for _, edge := range edges[k] {
			if other, shared := owner[Segment{edge.B, edge.A}]; shared && edge.A != edge.B {
				parent[root(other)] = root(k)
			}
		}
	}
	groups := make([][]Segment, len(polygons))
	for k := range edges {
		groups[root(k)] = append(groups[root(k)], edges[k]...)
	}
	for k := range groups {
		groups[k] = cancelOpposites(groups[k])
	}
	return slices.DeleteFunc(groups, func(group []Segment) bool { return len(group) == 0 })
}

// cancelOpposites removes sides in opposite pairs, which leaves every winding number as it was.
func cancelOpposites(edges []Segment) []Segment {
	surplus := make(map[Segment]int, len(edges))
	for _, edge := range edges {
		surplus[edge]++
		surplus[Segment{edge.B, edge.A}]--
	}
	return slices.DeleteFunc(edges, func(edge Segment) bool {
		surplus[edge]--
		return surplus[edge] < 0
	})
}

// shape is an outline, one side of which is allowed. The outline itself always is.
type shape struct {
	edges    []Segment
	index    *Index
	bounds   Box
	excluded bool
	// tolerance is the distance within which rounding cannot tell the two sides of the outline apart.
	tolerance float64
}

func newShape(edges []Segment, excluded bool) *shape {
	s := &shape{edges: edges, excluded: excluded, bounds: EmptyBox()}
	for _, edge := range edges {
		s.bounds = s.bounds.Union(edge.Bounds())
	}
	s.index = NewIndex(len(edges), func(i int) Box { return edges[i].Bounds() })
	s.tolerance = 32 * Unit * s.bounds.Magnitude()
	return s
}

func (s *shape) near(box Box) Box { return box.Grow(Point{2 * s.tolerance, 2 * s.tolerance}) }

// surrounds reports whether the outline winds round p.
func (s *shape) surrounds(p Point) bool {
	winding := 0
	s.index.Search(Box{p, Point{math.Inf(1), p.Y}}, func(i int) bool {
		edge := s.edges[i]
		side := edge.B.Sub(edge.A).Cross(p.Sub(edge.A))
		if edge.A.Y <= p.Y && p.Y < edge.B.Y && side > 0 {
			winding++
		} else if edge.B.Y <= p.Y && p.Y < edge.A.Y && side < 0 {
			winding--
		}
		return true
	})
	return winding != 0
}

func (s *shape) allows(p Point) bool {
	return s.surrounds(p) != s.excluded || !s.index.Search(s.near(BoxAt(p)), func(i int) bool {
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
