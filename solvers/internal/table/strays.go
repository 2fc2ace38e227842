package table

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// crowd is where most of a table's places are: within a radius of their median.
type crowd struct {
	centre geo.Point
	radius float64
	// squeeze is the length of a degree of longitude there, in those of latitude, and 0 in a plane.
	squeeze float64
}

// Distances from a crowd's centre are measured in its radii.
const (
	// A place within near belongs to the crowd.
	near = 3
	// From odd on a place is named if a usual mistake explains it, and from far on in any case.
	odd, far = 6, 25
	// leastCrowd is the rows from which there is a rest to be far from.
	leastCrowd = 3
)

// crowd takes a sample, of which three quarters are within the radius.
func (t *Table) crowd() crowd {
	const mostSampled = 1001
	var xs, ys, distances []float64
	step := t.Rows/mostSampled + 1
	for row := 0; row < t.Rows; row += step {
		xs = append(xs, t.Coords[0][row])
		ys = append(ys, t.Coords[1][row])
	}
	median := func(list []float64) float64 { return slices.Sorted(slices.Values(list))[len(list)/2] }
	c := crowd{centre: geo.Point{X: median(xs), Y: median(ys)}}
	if t.Geographic {
		c.squeeze = math.Cos(c.centre.Y * math.Pi / 180)
	}
	for k := range xs {
		distances = append(distances, c.distance(geo.Point{X: xs[k], Y: ys[k]}))
	}
	slices.Sort(distances)
	c.radius = distances[3*(len(distances)-1)/4]
	return c
}

func (c crowd) distance(p geo.Point) float64 {
	dx, dy := p.X-c.centre.X, p.Y-c.centre.Y
	if c.squeeze != 0 {
		dx = c.squeeze * geo.WrapLongitude(dx, 0)
	}
	return math.Sqrt(dx*dx + dy*dy)
}

func (c crowd) holds(p geo.Point) bool { return c.distance(p) <= near*c.radius }

// mistake names the usual one that would explain a place outside the crowd, if any.
func (c crowd) mistake(p geo.Point) string {
	switch {
	case p == geo.Point{}:
		return "0, 0 is what a failed geocode gives"
	case c.holds(geo.Point{X: p.Y, Y: p.X}):
		return "the two coordinates seem to be swapped"
	case c.holds(geo.Point{X: -p.X, Y: p.Y}), c.holds(geo.Point{X: p.X, Y: -p.Y}), c.holds(p.Scale(-1)):
		return "a coordinate seems to have the wrong sign"
	case c.squeeze == 0 && inDegrees(p) && !inDegrees(c.centre):
		return "those seem to be degrees, and the others are not"
	}
	return ""
}

// mayStray reports whether a table is checked. Plain numbers that the user has typed need not be real places.
func (t *Table) mayStray() bool {
	return t.Valid && t.Rows > 0 && len(t.Coords) == 2 && (t.form == fileForm || t.Geographic)
}

// warnOfStrays names the rows that lie far from the rest, with the likely cause.
func (t *Table) warnOfStrays() {
	const mostNamed = 10
	if !t.mayStray() || t.Rows <= leastCrowd {
		return
	}
	c := t.crowd()
	var named []string
	count := 0
	for row := 0; row < t.Rows && c.radius > 0; row++ {
		place := t.Place(row)
		radii := c.distance(place) / c.radius
		if radii < odd && (radii <= near || place != geo.Point{}) {
			continue
		}
		cause := c.mistake(place)
		if cause == "" && (radii < far || t.form != fileForm) {
			continue
		}
		count++
		if cause == "" {
			cause = "check its place"
		}
		if count <= mostNamed {
			named = append(named, fmt.Sprintf("%s is at %.7g, %.7g (%s)", t.rowName(row), place.X, place.Y, cause))
		}
	}
	named = input.WithRest(named, count)
	if count > 0 {
		t.source.Warnf("%s: far from the other rows, and used as given: %s", t.schema.Title, strings.Join(named, "; "))
	}
}

func (t *Table) rowName(row int) string {
	if t.form == fileForm && t.file.RowName != nil {
		return t.file.RowName(row)
	}
	return fmt.Sprint("row ", row)
}

// warnIfApart warns of a table that as a whole lies far from another of the same kind of coordinates. A table too small to
// have a crowd of its own is checked row by row.
func (t *Table) warnIfApart(other *Table) {
	if !t.mayStray() || other.Rows < leastCrowd || t == other {
		return
	}
	theirs := other.crowd()
	places := []geo.Point{t.crowd().centre}
	if t.Rows <= leastCrowd {
		places = nil
		for row := range t.Rows {
			places = append(places, t.Place(row))
		}
	}
	for _, place := range places {
		radii := theirs.distance(place) / theirs.radius
		cause := theirs.mistake(place)
		if theirs.radius == 0 || radii < odd || (cause == "" && radii < far) {
			continue
		}
		if cause == "" {
			cause = `if the tables are in different coordinate systems, give each its "crs"`
		}
		t.source.Warnf("%s: places near %.7g, %.7g lie far from those of %s, near %.7g, %.7g; %s",
			t.schema.Title, place.X, place.Y, other.schema.Title, theirs.centre.X, theirs.centre.Y, cause)
		return
	}
}

// warnOfDegreesAsPlane points out x and y of a file that are within the range of degrees, have many decimals, and lie
// further from the origin than a made-up grid would.
func (t *Table) warnOfDegreesAsPlane() {
	if !t.mayStray() || t.Geographic || geo.FrameOf(t.source).Working.Stated() {
		return
	}
	bounds := geo.EmptyBox()
	fractions := 0
	for row := range t.Rows {
		place := t.Place(row)
		if !inDegrees(place) {
			return
		}
		bounds = bounds.Union(geo.BoxAt(place))
		if place.X != math.Trunc(place.X) && place.Y != math.Trunc(place.Y) {
			fractions++
		}
	}
	if 2*fractions > t.Rows && 2*bounds.Clamp(geo.Point{}).Length() > bounds.Size().Magnitude() {
		t.source.Warnf(`%s: x and y look like degrees, but are solved as a plane, which stretches distances east and `+
			`west; if they are degrees, give "crs": "EPSG:4326"`, t.schema.Title)
	}
}
