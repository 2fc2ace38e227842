// Package geo is the plane geometry that the solvers share: regions, a spatial index, convex clipping and the map
// projection.
package geo

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Unit is the unit roundoff: no float64 operation has a larger relative error.
const Unit = rounding.Unit

// Point is a place or a vector in the plane. In degrees, X is the longitude.
type Point struct{ X, Y float64 }

// Add returns p + q.
func (p Point) Add(q Point) Point { return Point{p.X + q.X, p.Y + q.Y} }

// Sub returns p − q.
func (p Point) Sub(q Point) Point { return Point{p.X - q.X, p.Y - q.Y} }

// Scale returns k·p.
func (p Point) Scale(k float64) Point { return Point{k * p.X, k * p.Y} }

// Dot returns the inner product.
func (p Point) Dot(q Point) float64 { return p.X*q.X + p.Y*q.Y }

// Cross is positive when q points to the left of p.
func (p Point) Cross(q Point) float64 { return p.X*q.Y - p.Y*q.X }

// leftNormal returns p turned anticlockwise by a right angle.
func (p Point) leftNormal() Point { return Point{-p.Y, p.X} }

// Length returns the Euclidean norm.
func (p Point) Length() float64 { return math.Hypot(p.X, p.Y) }

// Magnitude is the larger absolute coordinate, which sets the size of a rounding error at p.
func (p Point) Magnitude() float64 { return max(math.Abs(p.X), math.Abs(p.Y)) }

// Towards returns the point at fraction t of the way from p to q.
func (p Point) Towards(q Point, t float64) Point { return p.Add(q.Sub(p).Scale(t)) }

// Box is a closed rectangle with sides along the axes.
type Box struct{ Low, High Point }

// EmptyBox holds no point, and is the start for Union.
func EmptyBox() Box {
	return Box{Point{math.Inf(1), math.Inf(1)}, Point{math.Inf(-1), math.Inf(-1)}}
}

// BoxAt is the box that holds only p.
func BoxAt(p Point) Box { return Box{p, p} }

// Union returns the smallest box that holds both.
func (b Box) Union(o Box) Box {
	return Box{
		Low:  Point{min(b.Low.X, o.Low.X), min(b.Low.Y, o.Low.Y)},
		High: Point{max(b.High.X, o.High.X), max(b.High.Y, o.High.Y)},
	}
}

// Grow moves each side outwards.
func (b Box) Grow(by Point) Box { return Box{b.Low.Sub(by), b.High.Add(by)} }

// Meets reports whether the boxes share a point.
func (b Box) Meets(o Box) bool {
	return b.Low.X <= o.High.X && o.Low.X <= b.High.X && b.Low.Y <= o.High.Y && o.Low.Y <= b.High.Y
}

// Clamp returns the point of the box that is nearest to p.
func (b Box) Clamp(p Point) Point {
	return Point{min(max(p.X, b.Low.X), b.High.X), min(max(p.Y, b.Low.Y), b.High.Y)}
}

// Size returns the width and height.
func (b Box) Size() Point { return b.High.Sub(b.Low) }

// Centre returns the middle of the box.
func (b Box) Centre() Point { return b.Low.Towards(b.High, 0.5) }

// Magnitude is the largest absolute coordinate in the box.
func (b Box) Magnitude() float64 { return max(b.Low.Magnitude(), b.High.Magnitude()) }

// Corners returns the corners, anticlockwise.
func (b Box) Corners() [4]Point {
	return [4]Point{b.Low, {b.High.X, b.Low.Y}, b.High, {b.Low.X, b.High.Y}}
}

// EvenAxes are the weights of the two axes in a plain squared distance.
var EvenAxes = Point{X: 1, Y: 1}

// Segment is the straight line from A to B.
type Segment struct{ A, B Point }

// Bounds returns the segment's bounding box.
func (s Segment) Bounds() Box { return BoxAt(s.A).Union(BoxAt(s.B)) }

func (s Segment) length() float64 { return s.B.Sub(s.A).Length() }

func (s Segment) middle() Point { return s.A.Towards(s.B, 0.5) }

// fraction says how far along the segment its nearest point to p lies, from 0 to 1.
func (s Segment) fraction(p Point) float64 {
	along := s.B.Sub(s.A)
	t := p.Sub(s.A).Dot(along) / along.Dot(along)
	if t > 0 { // It is NaN for a segment of no length.
		return min(t, 1)
	}
	return 0
}

func (s Segment) squaredDistance(p Point) float64 {
	away := s.A.Towards(s.B, s.fraction(p)).Sub(p)
	return away.Dot(away)
}

// within returns the part of the segment in the box that reaches half on either side of the origin. Each axis limits
// the fraction of the way along the segment to an interval, as in Liang and Barsky's clipping.
func (s Segment) within(half Point) (Segment, bool) {
	along := s.B.Sub(s.A)
	axes := [2]struct{ start, step, limit float64 }{{s.A.X, along.X, half.X}, {s.A.Y, along.Y, half.Y}}
	from, to := 0.0, 1.0
	for _, axis := range axes {
		if axis.step != 0 {
			atLow := (-axis.limit - axis.start) / axis.step
			atHigh := (axis.limit - axis.start) / axis.step
			from = max(from, min(atLow, atHigh))
			to = min(to, max(atLow, atHigh))
		} else if math.Abs(axis.start) > axis.limit {
			return s, false
		}
	}
	return Segment{s.A.Towards(s.B, from), s.A.Towards(s.B, to)}, from <= to
}
