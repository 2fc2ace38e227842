package table

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// readFeatures reads a FeatureCollection.
func (t *Table) readFeatures() {
	t.form = featureForm
	t.Geographic = !geo.ReadSystem(t.source.Get("crs")).Projected()
	features := t.source.Get("features")
	features.Is(input.Array)
	t.Rows = features.Len()
	t.Coords = [][]float64{make([]float64, t.Rows), make([]float64, t.Rows)}
	for row, feature := range features.Elements() {
		if t.source.Full() {
			return
		}
		if !feature.Is(input.Object) {
			continue
		}
		if t.Geographic && SeemsProjected(feature.Get("geometry")) {
			feature.Get("geometry").Faultf(ProjectedHint)
			return
		}
		place, _ := ReadGeometry(feature.Get("geometry"), t.Geographic)
		t.Coords[0][row], t.Coords[1][row] = place.X, place.Y
		properties := feature.Get("properties")
		if properties.Given() && properties.Is(input.Object) {
			t.readRow(row, properties)
		}
	}
}

// ProjectedHint is the fault of GeoJSON whose coordinates cannot be the degrees that they should be.
const ProjectedHint = `has coordinates far beyond the range of degrees, so it seems to be projected; ` +
	`give its "crs", such as "EPSG:25832"`

// SeemsProjected reports whether a geometry's first coordinate is too large to be a mistake in degrees.
func SeemsProjected(geometry input.Value) bool {
	const beyondDegrees = 1000
	first := geometry.Get("coordinates")
	for first.Kind() == input.Array {
		first = first.Index(0)
	}
	return first.Kind() == input.Number && math.Abs(first.Float(input.Any)) > beyondDegrees
}

var notOnePlace = []string{"MultiPoint", "LineString", "MultiLineString", "GeometryCollection"}

// ReadGeometry returns a point, or polygons with their centroid. A MultiPoint may hold one point.
func ReadGeometry(v input.Value, geographic bool) (geo.Point, []geo.Polygon) {
	if !v.Is(input.Object) {
		return geo.Point{}, nil
	}
	kind, coordinates := v.Get("type"), v.Get("coordinates")
	if kind.Equals("MultiPoint") && coordinates.Len() == 1 {
		return geo.ReadPosition(coordinates.Index(0), geographic), nil
	}
	if slices.ContainsFunc(notOnePlace, kind.Equals) {
		kind.Faultf("a %s is not one place; convert the layer to single points or to polygons", kind.Text())
		return geo.Point{}, nil
	}
	switch kind.Choice("geometry", "Point", "Polygon", "MultiPolygon") {
	case "":
		return geo.Point{}, nil
	case "Point":
		return geo.ReadPosition(coordinates, geographic), nil
	}
	faults := v.FaultCount()
	region := geo.ReadShape(v, geo.Space{Dimension: 2, Geographic: geographic})
	if v.FaultCount() > faults || v.Full() {
		return geo.Point{}, nil
	}
	return geo.Centroid(region.Polygons, geographic), region.Polygons
}
