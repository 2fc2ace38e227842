package table

import (
	"math"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
)

const (
	// maxColumns bounds the memory that a table of sparse, differently named cells can take.
	maxColumns = 256
	// MaxDimension is the most coordinates that a place may have.
	MaxDimension = 1000
)

var placeNumbers = []Number{{"x", input.Any}, {"y", input.Any}, {"z", input.Any}, {"lon", geo.Longitudes}, {"lat", geo.Latitudes}}

// Read decodes a table and records its faults in the document.
func Read(v input.Value, schema Schema) *Table {
	t := &Table{source: v, schema: schema, columns: map[string]*column{}}
	faults := v.FaultCount()
	switch {
	case v.Kind() == input.Array:
		t.readRows()
	case v.Kind() != input.Object:
		v.Mismatch("a table: an array of rows, an object of columns or a GeoJSON FeatureCollection")
	case v.Get("type").Equals("FeatureCollection"):
		t.readFeatures()
	default:
		t.readColumns()
	}
	if t.Rows > 0 && t.form != featureForm {
		t.choosePlace()
	}
	if t.Rows == 0 && !schema.MayBeEmpty && v.FaultCount() == faults {
		v.Faultf("needs at least one row")
	}
	t.Valid = v.FaultCount() == faults && !v.Full()
	t.warnOfLabels()
	return t
}

func (t *Table) readRows() {
	t.Rows = t.source.Len()
	for row, cells := range t.source.Elements() {
		if t.source.Full() {
			return
		}
		if cells.Is(input.Object) {
			t.readRow(row, cells)
		}
	}
}

func (t *Table) readRow(row int, cells input.Value) {
	k := 0
	for name, cell := range cells.Members() {
		// Rows nearly always list their cells in the same order, which saves the look-up.
		if k < len(t.order) && t.order[k].name == string(name) {
			t.store(t.order[k], row, cell)
		} else if c := t.column(name, cell); c != nil {
			t.store(c, row, cell)
		}
		k++
	}
}

func (t *Table) readColumns() {
	t.form = columnForm
	first := ""
	for name, cells := range t.source.Members() {
		switch {
		case cells.Kind() != input.Array:
			cells.Mismatch("a column: an array with one entry for each row")
			continue
		case t.Has(string(name)):
			cells.Faultf("is given twice")
			continue
		case len(t.order) == 0:
			first, t.Rows = string(name), cells.Len()
		case cells.Len() != t.Rows:
			cells.Faultf("has %d entries, but the column %s has %d; columns must be equally long", cells.Len(), input.Quote(first), t.Rows)
		}
		c := t.column(name, cells)
		for row, cell := range cells.Elements() {
			if c == nil || row >= t.Rows || t.source.Full() {
				break
			}
			t.store(c, row, cell)
		}
	}
}

// ReadGeometries reads only the places of a FeatureCollection.
func ReadGeometries(v input.Value) *Table {
	t := &Table{source: v}
	t.readFeatures()
	return t
}

func (t *Table) readFeatures() {
	t.form, t.Geographic = featureForm, !namesProjectedSystem(t.source.Get("crs"))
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
		if properties := feature.Get("properties"); properties.Given() && properties.Is(input.Object) && t.columns != nil {
			t.readRow(row, properties)
		}
	}
}

// namesProjectedSystem reads the "crs" member that GIS programs write for a layer that is not in degrees.
// EPSG numbers its geographic systems in the 4000s, apart from a few newer ones.
func namesProjectedSystem(crs input.Value) bool {
	name := crs.Get("properties").Get("name")
	if name.Kind() != input.Text || !strings.Contains(name.Text(), "EPSG") {
		return false
	}
	code := name.Text()[strings.LastIndexAny(name.Text(), ":/")+1:]
	return (len(code) != 4 || code[0] != '4') && !slices.Contains([]string{"6318", "6668", "7844"}, code)
}

func readGeometry(v input.Value, geographic bool) geo.Point {
	if !v.Is(input.Object) {
		return geo.Point{}
	}
	if slices.ContainsFunc([]string{"MultiPoint", "LineString", "MultiLineString", "GeometryCollection"}, v.Get("type").Equals) {
		v.Get("type").Faultf("a %s is not one place; convert the layer to single points or to polygons", v.Get("type").Text())
		return geo.Point{}
	}
	switch faults := v.FaultCount(); v.Get("type").Choice("geometry", "Point", "Polygon", "MultiPolygon") {
	case "":
	case "Point":
		return geo.ReadPosition(v.Get("coordinates"), geographic)
	default:
		if polygons := geo.ReadRegion(v, geo.Space{Dimension: 2, Geographic: geographic}).Polygons; v.FaultCount() == faults {
			return geo.Centroid(polygons, geographic)
		}
	}
	return geo.Point{}
}

// column returns the column of that name, which it adds if it is new. It returns nil after a fault at the value.
func (t *Table) column(key []byte, at input.Value) *column {
	if c := t.columns[string(key)]; c != nil {
		return c
	}
	if len(t.order) == maxColumns {
		at.Faultf("a table may have at most %d columns", maxColumns)
		return nil
	}
	c, numbers := &column{name: string(key)}, t.schema.Numbers
	if t.form != featureForm {
		numbers = slices.Concat(numbers, placeNumbers)
	}
	if k := slices.IndexFunc(numbers, func(n Number) bool { return n.Name == c.name }); k >= 0 {
		c.accepts, c.numbers = numbers[k].Range, slices.Repeat([]float64{math.NaN()}, t.Rows)
	} else if !t.isCoords(c) {
		wanted := slices.Contains(t.schema.Values, c.name)
		if c.label = !wanted && c.name != "name"; wanted || t.schema.KeepLabels {
			c.values = make([]input.Value, t.Rows)
		}
	}
	t.columns[c.name], t.order = c, append(t.order, c)
	return c
}

func (t *Table) isCoords(c *column) bool { return c.name == "coords" && t.form != featureForm }

func (t *Table) store(c *column, row int, cell input.Value) {
	switch {
	case c.numbers != nil:
		if !math.IsNaN(c.numbers[row]) {
			cell.Faultf("is given twice")
		}
		if c.numbers[row] = cell.Float(c.accepts); math.IsNaN(c.numbers[row]) {
			c.numbers[row] = 0 // It has its fault, and must not count as missing too.
		}
	case c.values != nil:
		c.values[row] = cell
	case t.isCoords(c):
		t.storeCoords(row, cell)
	}
}

func (t *Table) storeCoords(row int, cell input.Value) {
	if t.Coords == nil {
		// Each coordinate takes two bytes or more, so a table that is shorter than that is ragged.
		dimension := cell.Len()
		if dimension == 0 || dimension > MaxDimension || 2*dimension*t.Rows > len(t.source.Raw()) {
			cell.Faultf("must be an array of 1 to %d numbers, as many in every row", MaxDimension)
			return
		}
		for range dimension {
			t.Coords = append(t.Coords, slices.Repeat([]float64{math.NaN()}, t.Rows))
		}
	}
	t.Coords[0][row] = 0
	if !cell.Is(input.Array) {
		return
	}
	count := 0
	for axis, x := range cell.Elements() {
		if count++; axis < len(t.Coords) {
			if value := x.Float(input.Any); !math.IsNaN(value) {
				t.Coords[axis][row] = value
			}
		}
	}
	if count != len(t.Coords) {
		cell.Faultf("has %d coordinates, but earlier rows have %d", count, len(t.Coords))
	}
}

// placeColumns names the columns that give the places.
func (t *Table) placeColumns() []string {
	switch {
	case t.Has("coords"):
		return []string{"coords"}
	case t.Has("lon") && t.Has("lat"), (t.Has("lon") || t.Has("lat")) && !t.Has("x"):
		return []string{"lon", "lat"}
	case t.Has("z"):
		return []string{"x", "y", "z"}
	default:
		return []string{"x", "y"}
	}
}

func (t *Table) choosePlace() {
	names := t.placeColumns()
	if names[0] != "x" && t.Has("x") {
		t.source.Warnf("%s: the places are taken from %s; x and y are not used", t.schema.Title, strings.Join(names, " and "))
	}
	if names[0] == "coords" {
		for row := 0; row < t.Rows && t.Coords != nil && t.form == rowForm && !t.source.Full(); row++ {
			if math.IsNaN(t.Coords[0][row]) {
				t.Cell(row, "coords").Faultf("is required, because other rows give their place as coords")
			}
		}
		return
	}
	t.Geographic = names[0] == "lon"
	for _, name := range names {
		t.Require(name, nil)
		t.Coords = append(t.Coords, t.Numbers(name, 0))
	}
}

// warnOfLabels points out labels that were probably meant as one of the schema's columns.
func (t *Table) warnOfLabels() {
	unused := slices.Clone(t.schema.Values)
	for _, number := range t.schema.Numbers {
		unused = append(unused, number.Name)
	}
	unused = slices.DeleteFunc(unused, t.Has)
	for _, c := range t.order {
		if !c.label {
			continue
		}
		meant, near := input.Nearest(c.name, unused)
		if slices.Contains(weightWords, strings.ToLower(c.name)) {
			meant, near = Weight.Name, slices.Contains(unused, Weight.Name)
		}
		if near {
			t.source.Warnf("%s: the column %s is only a label; rename it to %q if it is meant as that", t.schema.Title, input.Quote(c.name), meant)
		}
	}
}

var weightWords = []string{"w", "pop", "population", "demand", "expenditure", "spend", "households"}
