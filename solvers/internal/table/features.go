package table

import (
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// ReadGeometries reads only the places of a FeatureCollection.
func ReadGeometries(v input.Value) *Table {
	t := &Table{source: v}
	t.readFeatures()
	return t
}

// readFeatures reads a FeatureCollection. A table with no map of columns takes no properties.
func (t *Table) readFeatures() {
	t.form = featureForm
	t.Geographic = !namesProjectedSystem(t.source.Get("crs"))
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
		place := readGeometry(feature.Get("geometry"), t.Geographic)
		t.Coords[0][row], t.Coords[1][row] = place.X, place.Y
		properties := feature.Get("properties")
		if properties.Given() && properties.Is(input.Object) && t.columns != nil {
			t.readRow(row, properties)
		}
	}
}

// newerGeographicSystems are the EPSG codes of NAD83(2011), JGD2011 and GDA2020. The older systems in degrees are
// numbered in the 4000s.
var newerGeographicSystems = []string{"6318", "6668", "7844"}

// namesProjectedSystem reads the "crs" member that GIS programs write for a layer that is not in degrees.
func namesProjectedSystem(crs input.Value) bool {
	given := crs.Get("properties").Get("name")
	if given.Kind() != input.Text {
		return false
	}
	name := given.Text()
	code := name[strings.LastIndexAny(name, ":/")+1:]
	inDegrees := (len(code) == 4 && code[0] == '4') || slices.Contains(newerGeographicSystems, code)
	return strings.Contains(name, "EPSG") && !inDegrees
}

var notOnePlace = []string{"MultiPoint", "LineString", "MultiLineString", "GeometryCollection"}

// readGeometry returns a point, or the centroid of polygons.
func readGeometry(v input.Value, geographic bool) geo.Point {
	if !v.Is(input.Object) {
		return geo.Point{}
	}
	kind := v.Get("type")
	if slices.ContainsFunc(notOnePlace, kind.Equals) {
		kind.Faultf("a %s is not one place; convert the layer to single points or to polygons", kind.Text())
		return geo.Point{}
	}
	switch kind.Choice("geometry", "Point", "Polygon", "MultiPolygon") {
	case "":
		return geo.Point{}
	case "Point":
		return geo.ReadPosition(v.Get("coordinates"), geographic)
	}
	faults := v.FaultCount()
	region := geo.ReadRegion(v, geo.Space{Dimension: 2, Geographic: geographic})
	if v.FaultCount() > faults {
		return geo.Point{}
	}
	return geo.Centroid(region.Polygons, geographic)
}
