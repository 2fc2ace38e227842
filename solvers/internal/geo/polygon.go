package geo

// Ring is a closed outline whose last point joins its first.
type Ring []Point

// Polygon is an outer ring followed by its holes.
type Polygon []Ring

// moments returns twice the ring's area, positive if it runs anticlockwise, and six times its first moment about
// origin. Over the sides from a to b they are Σ a×b and Σ (a + b)·(a×b).
func (r Ring) moments(origin Point) (area float64, first Point) {
	for k := range r {
		a := r[k].Sub(origin)
		b := r[(k+1)%len(r)].Sub(origin)
		area += a.Cross(b)
		first = first.Add(a.Add(b).Scale(a.Cross(b)))
	}
	return area, first
}

// runsBackwards reports whether a polygon's ring k, of that signed area, has the polygon's inside on its right. The
// outer ring should run anticlockwise, and a hole clockwise.
func runsBackwards(k int, area float64) bool {
	clockwise := area < 0
	outer := k == 0
	return clockwise == outer
}

// Centroid returns the centre of area of the polygons, or the middle of the first if they have no area.
// In degrees, parts on either side of the antimeridian count as neighbours.
func Centroid(polygons []Polygon, geographic bool) Point {
	origin := boundsOf(polygons[:1]).Centre()
	var total float64
	var moment Point
	for _, polygon := range polygons {
		for k, ring := range polygon {
			near := origin
			if geographic {
				near.X = WrapLongitude(origin.X, ring.bounds().Centre().X)
			}
			area, first := ring.moments(near)
			if runsBackwards(k, area) {
				area = -area
				first = first.Scale(-1)
			}
			total += area
			moment = moment.Add(first)
		}
	}
	if total <= 0 {
		return origin
	}
	return origin.Add(moment.Scale(1 / (3 * total)))
}

func (r Ring) bounds() Box {
	bounds := EmptyBox()
	for _, p := range r {
		bounds = bounds.Union(BoxAt(p))
	}
	return bounds
}

func boundsOf(polygons []Polygon) Box {
	bounds := EmptyBox()
	for _, polygon := range polygons {
		bounds = bounds.Union(polygon[0].bounds())
	}
	return bounds
}

// polygonsMeeting returns the polygons whose bounds meet a box.
func polygonsMeeting(polygons []Polygon, box Box) []Polygon {
	var meeting []Polygon
	for _, polygon := range polygons {
		if polygon[0].bounds().Meets(box) {
			meeting = append(meeting, polygon)
		}
	}
	return meeting
}

// edges returns the polygon's sides, directed so that its inside is on their left.
func (p Polygon) edges() []Segment {
	var edges []Segment
	for k, ring := range p {
		area, _ := ring.moments(ring[0])
		for i, a := range ring {
			b := ring[(i+1)%len(ring)]
			if runsBackwards(k, area) {
				a, b = b, a
			}
			edges = append(edges, Segment{a, b})
		}
	}
	return edges
}

// SignedArea is positive for a ring that runs anticlockwise.
func (r Ring) SignedArea() float64 {
	if len(r) == 0 {
		return 0
	}
	twice, _ := r.moments(r[0])
	return twice / 2
}

// Encloses reports whether a ray from a point crosses the ring an odd number of times.
func (r Ring) Encloses(p Point) bool {
	inside := false
	for k, a := range r {
		b := r[(k+1)%len(r)]
		if (a.Y > p.Y) != (b.Y > p.Y) && p.X < a.X+(b.X-a.X)*(p.Y-a.Y)/(b.Y-a.Y) {
			inside = !inside
		}
	}
	return inside
}
