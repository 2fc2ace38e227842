package roads

import (
	"math"
	"slices"
)

// box is a range of longitudes and latitudes, in units of degreeUnit.
type box struct{ west, south, east, north int32 }

var emptyBox = box{math.MaxInt32, math.MaxInt32, math.MinInt32, math.MinInt32}

func boxOf(n node) box { return box{n.Lon, n.Lat, n.Lon, n.Lat} }

func (b box) with(other box) box {
	return box{min(b.west, other.west), min(b.south, other.south), max(b.east, other.east), max(b.north, other.north)}
}

func (b box) corners() [4]float64 {
	const units = 1 / degreeUnit
	return [4]float64{float64(b.west) / units, float64(b.south) / units, float64(b.east) / units, float64(b.north) / units}
}

// offset is how many degrees a point lies outside the box, on each axis.
func (b box) offset(p Point) (lon, lat float64) {
	lon = max(float64(b.west)*degreeUnit-p.Lon, p.Lon-float64(b.east)*degreeUnit, 0)
	lat = max(float64(b.south)*degreeUnit-p.Lat, p.Lat-float64(b.north)*degreeUnit, 0)
	return lon, lat
}

// segment is the straight part of a link from an entry of wayNodes to the next.
type segment struct{ link, start int32 }

// segmentIndex is a binary tree of boxes over segments in Z-order. Box k has the children 2k and 2k + 1.
type segmentIndex struct {
	segments []segment
	boxes    []box
}

const leafSegments = 16

func (x *segmentIndex) leaves() int { return len(x.boxes) / 2 }

func (g *graph) indexSegments(joinable []bool) *segmentIndex {
	var listed []segment
	var keys []uint64 // Each has a place on the curve in its upper half, and an index of listed in its lower.
	for number, l := range g.links {
		for start := l.first; joinable[number] && start < l.last; start++ {
			keys = append(keys, uint64(g.extent.zOrder(g.nodes[g.wayNodes[start]]))<<32|uint64(len(listed)))
			listed = append(listed, segment{int32(number), start})
		}
	}
	slices.Sort(keys)
	leaves := 1
	for leaves*leafSegments < len(keys) {
		leaves *= 2
	}
	x := &segmentIndex{segments: make([]segment, len(keys)), boxes: slices.Repeat([]box{emptyBox}, 2*leaves)}
	for k, key := range keys {
		s := listed[uint32(key)]
		x.segments[k] = s
		leaf := &x.boxes[leaves+k/leafSegments]
		*leaf = leaf.with(boxOf(g.nodes[g.wayNodes[s.start]])).with(boxOf(g.nodes[g.wayNodes[s.start+1]]))
	}
	for k := leaves - 1; k >= 1; k-- {
		x.boxes[k] = x.boxes[2*k].with(x.boxes[2*k+1])
	}
	return x
}

// zOrder interleaves the bits of a node's column and row, in a grid of 2¹⁶ × 2¹⁶ over the box.
func (b box) zOrder(n node) uint32 {
	const bits = 16
	column := (int64(n.Lon) - int64(b.west)) << bits / (int64(b.east) - int64(b.west) + 1)
	row := (int64(n.Lat) - int64(b.south)) << bits / (int64(b.north) - int64(b.south) + 1)
	var order uint32
	for bit := range bits {
		order |= uint32(column>>bit&1)<<(2*bit) | uint32(row>>bit&1)<<(2*bit+1)
	}
	return order
}

// These distances are in kilometres.
const (
	// onTheRoad is how near a place must be to join a road that is apart, such as a bridge.
	onTheRoad = 0.005
	// atTheJunction is how near a junction must be for a place to join it, and not one of its links.
	atTheJunction = 0.0001
	// farthestOutside is how far from a road a place outside the extract may be, and still have a way.
	farthestOutside = 2
)

// Joint is where a place joins the roads.
type Joint struct {
	// Place is the place itself, and Road the point that it joins.
	Place, Road Point
	// Access is the kilometres between the two. It is +Inf if no road can be joined.
	Access float64
	// Outside is true for a place beyond the box of the extract's roads.
	Outside bool

	// junction is −1 if the road is a link, at that many kilometres along it.
	junction, link int32
	along          float64
}

// Joined reports whether the place has a way to any other.
func (j *Joint) Joined() bool {
	return j.Access <= farthestOutside || (!j.Outside && !math.IsInf(j.Access, 1))
}

// finder looks for the segment nearest to a place, in the plane that touches the earth there.
type finder struct {
	*graph
	place Point
	// shrink is the length of a degree of longitude in those of latitude.
	shrink float64
	// The nearest so far is at that share of a segment, and its squared distance is in degrees of latitude.
	best           segment
	share, squared float64
}

func (f *finder) squaredTo(box int) float64 {
	b := f.index.boxes[box]
	if b == emptyBox {
		return math.Inf(1)
	}
	lon, lat := b.offset(f.place)
	return lon*lon*f.shrink*f.shrink + lat*lat
}

func (f *finder) visit(box int) {
	if f.squaredTo(box) >= f.squared {
		return
	}
	if leaf := box - f.index.leaves(); leaf >= 0 {
		segments := f.index.segments[leaf*leafSegments:]
		for _, s := range segments[:min(leafSegments, len(segments))] {
			f.try(s)
		}
		return
	}
	nearer, farther := 2*box, 2*box+1
	if f.squaredTo(farther) < f.squaredTo(nearer) {
		nearer, farther = farther, nearer
	}
	f.visit(nearer)
	f.visit(farther)
}

func (f *finder) try(s segment) {
	const squaredOnTheRoad = onTheRoad * onTheRoad / (degreeLength * degreeLength)
	a, b := f.at(s.start), f.at(s.start+1)
	x, y := (f.place.Lon-a.Lon)*f.shrink, f.place.Lat-a.Lat
	dx, dy := (b.Lon-a.Lon)*f.shrink, b.Lat-a.Lat
	share := 0.0
	if squaredLength := dx*dx + dy*dy; squaredLength > 0 {
		share = min(max((x*dx+y*dy)/squaredLength, 0), 1)
	}
	x -= share * dx
	y -= share * dy
	squared := x*x + y*y
	if squared < f.squared && (squared <= squaredOnTheRoad || !f.ways[f.links[s.link].way].Apart) {
		f.best = s
		f.share = share
		f.squared = squared
	}
}

// Join returns where a place joins a mode's roads.
func Join(n *Network, mode Mode, place Point) Joint {
	g := n.graphOf(mode)
	f := finder{graph: g, place: place, shrink: math.Cos(place.Lat * radian), squared: math.Inf(1)}
	f.visit(1)
	lon, lat := g.extent.offset(place)
	j := Joint{Place: place, Road: place, Access: math.Inf(1), Outside: lon > 0 || lat > 0, junction: -1, link: -1}
	if math.IsInf(f.squared, 1) {
		return j
	}
	l := g.links[f.best.link]
	a, b := g.at(f.best.start), g.at(f.best.start+1)
	j.along = g.length(l.first, f.best.start) + f.share*distance(a, b)
	switch {
	case j.along <= atTheJunction:
		j.junction = l.ends[0]
		j.Road = g.at(l.first)
	case j.along >= l.length-atTheJunction:
		j.junction = l.ends[1]
		j.Road = g.at(l.last)
	default:
		j.link = f.best.link
		j.Road = Point{a.Lon + f.share*(b.Lon-a.Lon), a.Lat + f.share*(b.Lat-a.Lat)}
	}
	j.Access = distance(place, j.Road)
	return j
}
