package geo

import (
	"math"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/crs"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// System is the coordinate system that a table or a region states. The zero value is none.
type System struct {
	// Known is nil for a system that a file names and Locus cannot convert. Failure then says why.
	Known   *crs.System
	Name    string
	Failure string
	// Geographic is true for longitudes and latitudes.
	Geographic bool
}

// Degrees is the system of "lon" and "lat".
var Degrees = System{Known: crs.Degrees, Name: "longitude and latitude", Geographic: true}

// Stated reports whether there is a system, known or not.
func (s System) Stated() bool { return s.Name != "" }

// Projected reports whether there is one, and it is not in degrees.
func (s System) Projected() bool { return s.Stated() && !s.Geographic }

// Same reports whether coordinates mean the same in both systems. Unknown degrees are taken as any others.
func (s System) Same(other System) bool {
	if s.Known != nil && other.Known != nil {
		return s.Known.Equal(other.Known)
	}
	return s.Name == other.Name || (s.Geographic && other.Geographic)
}

// SystemNamed reads a code or a definition, which may be empty.
func SystemNamed(text string) System {
	if text == "" {
		return System{}
	}
	known, err := crs.Parse(text)
	if err == nil {
		return System{Known: known, Name: known.Name(), Geographic: known.Geographic()}
	}
	unknown := System{Name: input.Quote(text), Failure: err.Error(), Geographic: true}
	code := text[strings.LastIndexAny(text, ":/")+1:]
	switch upper := strings.ToUpper(text); {
	case strings.Contains(upper, "["):
		unknown.Geographic = !strings.Contains(upper, "PROJ")
	case strings.Contains(upper, "EPSG"): // The older systems in degrees are numbered in the 4000s, and 6318 is NAD83(2011).
		unknown.Name = "EPSG:" + code
		unknown.Geographic = (len(code) == 4 && code[0] == '4') || code == "6318"
	case strings.Contains(upper, "ESRI"):
		unknown.Geographic = false
	}
	return unknown
}

// SystemText returns what a member "crs" says: its text or number, or the name in the object that GIS programs write.
// It records no fault.
func SystemText(v input.Value) string {
	if v.Kind() == input.Object {
		v = v.Get("properties").Get("name")
	}
	if v.Kind() != input.Text && v.Kind() != input.Number {
		return ""
	}
	return v.Label()
}

// ReadSystem reads a member "crs". A system that the user has typed must be known; one that a GIS has written need not be.
func ReadSystem(v input.Value) System {
	s := SystemNamed(SystemText(v))
	switch {
	case !v.Given() || v.Kind() == input.Object:
	case !s.Stated():
		v.Mismatch(`a coordinate system such as "EPSG:27700"`)
	case s.Known == nil:
		v.Faultf("%s", s.Failure)
	}
	return s
}

// Frame is the coordinates of one problem. The zero value converts nothing.
type Frame struct {
	// Given is the system of the first table, which is assumed for plain coordinates. Working is that in which the problem
	// is solved: the same, unless its lengths are not true.
	Given, Working System
}

// NewFrame returns the frame of a problem whose first table has that system.
func NewFrame(given System) Frame {
	if given.Geographic || (given.Known != nil && !given.Known.TrueToScale()) {
		return Frame{Given: given, Working: Degrees}
	}
	return Frame{Given: given, Working: given}
}

// FrameOf returns that of the document which a value is in.
func FrameOf(v input.Value) Frame {
	frame, _ := v.Context().(Frame)
	return frame
}

// Conversion takes a place to the working system. It gives NaN for one that has no place there.
type Conversion func(Point) Point

// ConversionFrom returns nil if there is nothing to convert, or after a fault at the value.
func (f Frame) ConversionFrom(own System, at input.Value) Conversion {
	if !own.Stated() || !f.Working.Stated() || own.Same(f.Working) {
		return nil
	}
	from := own.Known
	if own.Geographic && from == nil {
		from = crs.Degrees
	}
	if from == nil || f.Working.Known == nil {
		at.Faultf("is in %s, and the other places are in %s, which cannot be converted: %s",
			own.Name, f.Working.Name, own.Failure+f.Working.Failure)
		return nil
	}
	return func(p Point) Point {
		p.X, p.Y = f.Working.Known.FromDegrees(from.ToDegrees(p.X, p.Y))
		return p
	}
}

// converted returns a region in the working system, and reports whether all of it has a place there. A box stays one if
// its sides stay parallel to the axes.
func (r Region) converted(convert Conversion, toDegrees bool) (Region, bool) {
	if r.IsBox() {
		corners := r.Bounds().Corners()
		low, high, third := convert(r.Bounds().Low), convert(r.Bounds().High), convert(Point{r.Low[0], r.High[1]})
		if third == (Point{low.X, high.Y}) && low.X <= high.X && low.Y <= high.Y {
			return Region{Low: []float64{low.X, low.Y}, High: []float64{high.X, high.Y}}, true
		}
		r = Region{Polygons: []Polygon{{corners[:]}}}
	}
	whole := true
	polygons := make([]Polygon, len(r.Polygons))
	for k, polygon := range r.Polygons {
		for _, ring := range polygon {
			moved := ring.converted(convert, toDegrees)
			whole = whole && !math.IsNaN(moved.bounds().Magnitude())
			polygons[k] = append(polygons[k], moved)
		}
	}
	return Region{Polygons: polygons}, whole
}

// converted halves each side until its middle is near the line between its converted ends, since a straight side bends.
// That depends on the side alone, so two parcels keep a common one.
func (r Ring) converted(convert Conversion, toDegrees bool) Ring {
	const mostHalvings, aMetreInDegrees = 6, 1e-5
	tolerance := 1.0
	if toDegrees {
		tolerance = aMetreInDegrees
	}
	var moved Ring
	place := func(p Point) Point {
		p = convert(p)
		if toDegrees && len(moved) > 0 {
			p.X = WrapLongitude(p.X, moved[len(moved)-1].X)
		}
		return p
	}
	var follow func(from, to Point, halvings int)
	follow = func(from, to Point, halvings int) {
		middle := from.Add(to).Scale(0.5)
		start := place(from)
		bend := place(middle).Sub(start.Add(place(to)).Scale(0.5)).Length()
		if halvings == mostHalvings || !(bend > tolerance) {
			moved = append(moved, start)
			return
		}
		follow(from, middle, halvings+1)
		follow(middle, to, halvings+1)
	}
	for k, corner := range r {
		follow(corner, r[(k+1)%len(r)], 0)
	}
	return moved
}
