package table

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// SystemOf returns the coordinate system of a table without reading its cells. It records no fault.
func SystemOf(v input.Value) geo.System {
	text, inDegrees := geo.SystemText(v.Get("crs")), false
	switch file, isFile := v.Attachment().(*Columns); {
	case isFile:
		text = file.CRS
		inDegrees = file.has("lon")
	case v.Get("type").Equals("FeatureCollection"):
		inDegrees = text == ""
	case v.Kind() == input.Array:
		inDegrees = v.Index(0).Get("lon").Given() && !v.Index(0).Get("coords").Given()
	default:
		inDegrees = v.Get("lon").Given() && !v.Get("coords").Given()
	}
	stated := geo.SystemNamed(text)
	if inDegrees && !stated.Geographic {
		return geo.Degrees
	}
	return stated
}

// enterFrame converts the places to the system in which the problem is solved.
func (t *Table) enterFrame() {
	own := SystemOf(t.source)
	if t.Geographic && !own.Geographic {
		own = geo.Degrees
	}
	if own.Stated() && len(t.Coords) > 2 {
		t.source.Warnf("%s: the places are in %s, so their third coordinate is taken as a height and left out",
			t.schema.Title, own.Name)
		t.Coords = t.Coords[:2]
	}
	frame := geo.FrameOf(t.source)
	if !own.Stated() && frame.Given.Projected() {
		own = frame.Given
	}
	if len(t.Coords) != 2 {
		return
	}
	if own.Geographic && !t.Geographic {
		t.requireDegrees()
	}
	t.Geographic = own.Geographic
	convert := frame.ConversionFrom(own, t.source)
	if convert == nil {
		return
	}
	t.Geographic = frame.Working.Geographic
	for row := 0; row < t.Rows && !t.source.Full(); row++ {
		given := t.Place(row)
		place := convert(given)
		if math.IsNaN(place.X + place.Y) {
			t.Row(row).Faultf("the place %v, %v in %s has none in %s; check it and the table's crs",
				given.X, given.Y, own.Name, frame.Working.Name)
		}
		t.Coords[0][row], t.Coords[1][row] = place.X, place.Y
	}
}

// requireDegrees checks x and y that are said to be degrees.
func (t *Table) requireDegrees() {
	for row := range t.Rows {
		if place := t.Place(row); !inDegrees(place) {
			t.Row(row).Faultf("the place %v, %v is no longitude and latitude, as the table's crs says", place.X, place.Y)
			return
		}
	}
}

func inDegrees(p geo.Point) bool { return geo.Longitudes.Contains(p.X) && geo.Latitudes.Contains(p.Y) }
