package geo

import (
	"math"
	"slices"
)

// Region is a box in any dimension, or a union of polygons in two, in the user's coordinates.
// In degrees, a box or ring that crosses the antimeridian runs on past 180.
type Region struct {
	Low, High []float64
	Polygons  []Polygon
}

// IsBox reports whether the region is given by Low and High.
func (r Region) IsBox() bool { return r.Polygons == nil }

// Bounds encloses a two-dimensional region.
func (r Region) Bounds() Box {
	if r.IsBox() {
		return Box{Point{r.Low[0], r.Low[1]}, Point{r.High[0], r.High[1]}}
	}
	return boundsOf(r.Polygons)
}

// outline returns a two-dimensional region as polygons, even if it is a box.
func (r Region) outline() []Polygon {
	if r.IsBox() {
		corners := r.Bounds().Corners()
		return []Polygon{{corners[:]}}
	}
	return r.Polygons
}

// BoundingRegion is the smallest box that holds some points, given axis by axis.
func BoundingRegion(coords [][]float64, geographic bool) Region {
	var r Region
	for _, axis := range coords {
		r.Low = append(r.Low, slices.Min(axis))
		r.High = append(r.High, slices.Max(axis))
	}
	if geographic {
		r.Low[0], r.High[0] = LongitudeSpan(coords[0])
	}
	return r
}

// ConvexSides returns the sides of a region that is one convex polygon, with the inside on their left, or else nil.
func (r Region) ConvexSides() []Segment {
	if len(r.Polygons) != 1 || len(r.Polygons[0]) != 1 {
		return nil
	}
	polygon := r.Polygons[0]
	ring := polygon[0]
	sides := slices.DeleteFunc(polygon.edges(), func(s Segment) bool { return s.A == s.B })
	area, _ := ring.moments(ring[0])
	if area < 0 {
		slices.Reverse(sides)
	}
	turned := 0.0
	for k, side := range sides {
		next := sides[(k+1)%len(sides)]
		along := side.B.Sub(side.A)
		onwards := next.B.Sub(next.A)
		if along.Cross(onwards) < 0 {
			return nil
		}
		turned += math.Atan2(math.Abs(along.Cross(onwards)), along.Dot(onwards))
	}
	if turned > 3*math.Pi { // A star turns left all the way too, but more than once round.
		return nil
	}
	return sides
}
