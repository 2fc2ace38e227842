package geo

import (
	"cmp"
	"math"
	"slices"
)

// Regions in degrees lie on a cylinder: a turn, which is 360° of longitude, leads back to the same place.

// turnsTowards is the number of turns that bring the middle of a box nearest to a longitude.
func turnsTowards(bounds Box, longitude float64) int {
	return int(math.Round((longitude - bounds.Centre().X) / 360))
}

// turnsInto returns the first and the last number of turns that make a box meet the longitudes from west to east.
func turnsInto(bounds Box, west, east float64) (first, last int) {
	first = int(math.Ceil((west - bounds.High.X) / 360))
	last = int(math.Floor((east - bounds.Low.X) / 360))
	return first, last
}

// EdgeSlack is the degrees by which rounding may put a longitude past the edge of a map.
const EdgeSlack = 1e-9

// Stretch is the part of a range of longitudes that lies on one copy of a map.
type Stretch struct {
	West, East float64
	// Shift is the degrees from the map to that copy, a whole number of turns.
	Shift float64
}

// CutAtMapEdge cuts the longitudes from west to east wherever they leave the map that reaches 180° to either side of
// middle. The longest stretch comes first.
func CutAtMapEdge(west, east, middle float64) []Stretch {
	first, last := turnsInto(Box{Point{middle - 180, 0}, Point{middle + 180, 0}}, west, east)
	var stretches []Stretch
	for turns := first; turns <= last; turns++ {
		shift := 360 * float64(turns)
		stretch := Stretch{West: max(west, middle+shift-180), East: min(east, middle+shift+180), Shift: shift}
		if stretch.East-stretch.West > EdgeSlack {
			stretches = append(stretches, stretch)
		}
	}
	if len(stretches) < 2 {
		turns := math.Round(((west+east)/2 - middle) / 360)
		return []Stretch{{West: west, East: east, Shift: 360 * turns}}
	}
	slices.SortStableFunc(stretches, func(a, b Stretch) int { return cmp.Compare(b.East-b.West, a.East-a.West) })
	return stretches
}

// CopiesWithin returns the longitudes from west to east that equal lon on the globe.
func CopiesWithin(lon, west, east float64) []float64 {
	var copies []float64
	first, last := turnsInto(BoxAt(Point{lon, 0}), west-EdgeSlack, east+EdgeSlack)
	for turns := first; turns <= last; turns++ {
		copies = append(copies, lon+360*float64(turns))
	}
	return copies
}

func (r Ring) turned(turns int) Ring {
	moved := make(Ring, len(r))
	for i, p := range r {
		moved[i] = Point{p.X + 360*float64(turns), p.Y}
	}
	return moved
}

func (p Polygon) turned(turns int) Polygon {
	moved := make(Polygon, len(p))
	for k, ring := range p {
		moved[k] = ring.turned(turns)
	}
	return moved
}

// MayHold reports whether a place in degrees is within the bounds of one of the region's parts.
func (r Region) MayHold(place Point) bool {
	return len(r.copiesMeeting(BoxAt(place))) > 0
}

// Turned returns a region in degrees that is some turns further east.
func (r Region) Turned(turns int) Region {
	if r.IsBox() {
		shift := 360 * float64(turns)
		return Region{Low: []float64{r.Low[0] + shift, r.Low[1]}, High: []float64{r.High[0] + shift, r.High[1]}}
	}
	var moved Region
	for _, polygon := range r.Polygons {
		moved.Polygons = append(moved.Polygons, polygon.turned(turns))
	}
	return moved
}

// Near returns a region in degrees with each of its parts moved by whole turns to within 180° of a longitude.
func (r Region) Near(longitude float64) Region {
	if r.IsBox() {
		return r.Turned(turnsTowards(r.Bounds(), longitude))
	}
	var moved Region
	for _, polygon := range r.Polygons {
		moved.Polygons = append(moved.Polygons, polygon.turned(turnsTowards(polygon[0].bounds(), longitude)))
	}
	return moved
}

// copiesMeeting returns the region's polygons, each once for every turn at which its bounds meet a box.
func (r Region) copiesMeeting(box Box) []Polygon {
	var copies []Polygon
	for _, polygon := range r.outline() {
		bounds := polygon[0].bounds()
		if bounds.High.Y < box.Low.Y || bounds.Low.Y > box.High.Y {
			continue
		}
		first, last := turnsInto(bounds, box.Low.X, box.High.X)
		for turns := first; turns <= last; turns++ {
			copies = append(copies, polygon.turned(turns))
		}
	}
	return copies
}

// Unrolled lays an exclusion in degrees out on the plane of longitude and latitude, as often as it takes to cover the
// longitudes from west to east. Its interior there is its interior on the globe, at the antimeridian and the poles too.
func (r Region) Unrolled(west, east float64) Region {
	const margin = 1 // In degrees. Any width far above a seam's would do.
	band := Box{Point{west, -90}, Point{east, 90}}.Grow(Point{margin, margin})
	unrolled := Region{Polygons: append([]Polygon{}, r.copiesMeeting(band)...)}
	for _, pole := range []float64{-90, 90} {
		if r.capRadius(pole) > 0 {
			// A strip beyond the pole puts the line that stands for the pole into the interior.
			beyond := pole + math.Copysign(margin, pole)
			strip := Ring{{band.Low.X, pole}, {band.High.X, pole}, {band.High.X, beyond}, {band.Low.X, beyond}}
			unrolled.Polygons = append(unrolled.Polygons, Polygon{strip})
		}
	}
	return unrolled
}

// capRadius returns the degrees from a pole within which the region holds all longitudes, or 0 if there are none.
func (r Region) capRadius(pole float64) float64 {
	// The margin brings in the copies that cover the seam at ±180°.
	polygons := r.copiesMeeting(Box{Point{-180 - EdgeSlack, pole}, Point{180 + EdgeSlack, pole}})
	radius := 90.0
	reachesPole := false
	for _, part := range unite(polygons, 0) {
		for _, side := range part.border {
			bounds := side.Bounds()
			switch {
			case bounds.High.X < -180 || bounds.Low.X > 180:
			case side.A.Y == pole && side.B.Y == pole:
				reachesPole = true
			default: // Where the border along the pole ends, a side leaves it, and this gives 0.
				radius = min(radius, math.Abs(pole-side.A.Y), math.Abs(pole-side.B.Y))
			}
		}
	}
	if !reachesPole {
		return 0
	}
	return radius
}

// betweenMeridians cuts polygons off at two longitudes, by the method of Sutherland and Hodgman. A ring that falls into
// pieces stays one ring, with sides that run along the cut and back.
func betweenMeridians(polygons []Polygon, west, east float64) []Polygon {
	var kept []Polygon
	for _, polygon := range polygons {
		var rings Polygon
		for k, ring := range polygon {
			ring = ring.cutAt(west, 1).cutAt(east, -1)
			if len(ring) >= 3 {
				rings = append(rings, ring)
			} else if k == 0 {
				break
			}
		}
		if len(rings) > 0 {
			kept = append(kept, rings)
		}
	}
	return kept
}

// cutAt keeps the part of a ring east of a longitude if the direction is 1, and west of it if that is −1.
func (r Ring) cutAt(longitude, direction float64) Ring {
	var kept Ring
	for i, a := range r {
		b := r[(i+1)%len(r)]
		keepA := direction*(a.X-longitude) >= 0
		keepB := direction*(b.X-longitude) >= 0
		if keepA {
			kept = append(kept, a)
		}
		if keepA != keepB {
			kept = append(kept, Point{longitude, a.Towards(b, (longitude-a.X)/(b.X-a.X)).Y})
		}
	}
	return kept
}
