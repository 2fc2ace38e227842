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

var placeNumbers = []Number{
	{Name: "x", Range: input.Any},
	{Name: "y", Range: input.Any},
	{Name: "z", Range: input.Any},
	{Name: "lon", Range: geo.Longitudes},
	{Name: "lat", Range: geo.Latitudes},
}

// Read decodes a table and records its faults in the document.
func Read(v input.Value, schema Schema) *Table {
	t := &Table{source: v, schema: schema, columns: map[string]*column{}}
	faults := v.FaultCount()
	switch attached := v.Attachment().(type) {
	case *Columns:
		t.readFile(attached)
	case *memo:
		attached.read(t)
	default:
		t.readJSON()
	}
	if t.Rows > 0 && t.form != featureForm {
		t.choosePlace()
	}
	if t.Rows == 0 && !schema.MayBeEmpty && v.FaultCount() == faults {
		v.Faultf("needs at least one row")
	}
	if t.Rows > 0 && t.Coords != nil && v.FaultCount() == faults && !v.Full() {
		t.enterFrame()
	}
	t.Valid = v.FaultCount() == faults && !v.Full()
	t.warnOfLabels()
	t.warnOfStrays()
	t.warnOfDegreesAsPlane()
	return t
}

// CountRows returns how many rows a table has, without reading its cells.
func CountRows(v input.Value) int {
	switch file := v.Attachment().(type) {
	case *Columns:
		return file.Rows
	case *PairFile:
		return file.Len
	}
	rows := v.Len()
	for _, list := range v.Members() { // Its columns, or its features.
		rows = max(rows, list.Len())
	}
	return rows
}

func (t *Table) readJSON() {
	switch v := t.source; {
	case v.Kind() == input.Array:
		t.readRows()
	case v.Kind() != input.Object:
		v.Mismatch("a table: an array of rows, an object of columns or a GeoJSON FeatureCollection")
	case v.Get("type").Equals("FeatureCollection"):
		t.readFeatures()
	default:
		t.readColumns()
	}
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
		var c *column
		// Rows nearly always list their cells in the same order, which saves the look-up.
		if k < len(t.order) && t.order[k].name == string(name) {
			c = t.order[k]
		} else {
			c = t.columnFor(name, cell)
		}
		if c != nil {
			t.store(c, row, cell)
		}
		k++
	}
}

func (t *Table) readColumns() {
	t.form = columnForm
	for name, cells := range t.source.Members() {
		switch {
		case string(name) == "crs" && cells.Kind() != input.Array:
			geo.ReadSystem(cells)
			continue
		case cells.Kind() != input.Array:
			cells.Mismatch("a column: an array with one entry for each row")
			continue
		case t.Has(string(name)):
			cells.Faultf("is given twice")
			continue
		case len(t.order) == 0:
			t.Rows = cells.Len()
		case cells.Len() != t.Rows:
			cells.Faultf("has %d entries, but the column %s has %d; columns must be equally long",
				cells.Len(), input.Quote(t.order[0].name), t.Rows)
		}
		c := t.columnFor(name, cells)
		for row, cell := range cells.Elements() {
			if c == nil || row >= t.Rows || t.source.Full() {
				break
			}
			t.store(c, row, cell)
		}
	}
}

// columnFor returns the column of that name, which it adds with absent cells if it is new. It returns nil after a fault
// at the value.
func (t *Table) columnFor(name []byte, at input.Value) *column {
	if c, known := t.columns[string(name)]; known {
		return c
	}
	c := t.addColumn(string(name), at)
	switch {
	case c == nil:
	case c.use == asNumbers:
		c.numbers = t.absentNumbers()
	case c.use == kept:
		c.offsets = make([]int, t.Rows)
	}
	return c
}

func (t *Table) absentNumbers() []float64 { return slices.Repeat([]float64{math.NaN()}, t.Rows) }

// addColumn adds a column with no cells yet, and gives it the use that the schema has for it. It returns nil after a
// fault at the cell.
func (t *Table) addColumn(name string, at Cell) *column {
	if len(t.order) == maxColumns {
		at.Faultf("a table may have at most %d columns", maxColumns)
		return nil
	}
	placesInColumns := t.form != featureForm
	numbers := t.schema.Numbers
	if placesInColumns {
		numbers = slices.Concat(numbers, placeNumbers)
	}
	c := &column{name: name}
	switch k := slices.IndexFunc(numbers, func(n Number) bool { return n.Name == name }); {
	case k >= 0:
		c.use = asNumbers
		c.accepts = numbers[k].Range
		c.mayBeBlank = numbers[k].MayBeBlank
	case name == "coords" && placesInColumns:
		c.use = asCoords
	case slices.Contains(t.schema.Values, name):
		c.use = kept
	default:
		c.label = name != "name"
		if t.schema.KeepLabels {
			c.use = kept
		}
	}
	t.columns[name] = c
	t.order = append(t.order, c)
	return c
}

// faultyNumber stands in a cell that has its fault, and must not count as missing too.
const faultyNumber = 0

func (t *Table) store(c *column, row int, cell input.Value) {
	switch c.use {
	case asNumbers:
		if !math.IsNaN(c.numbers[row]) {
			cell.Faultf("is given twice")
		}
		if c.mayBeBlank && !cell.Given() {
			return
		}
		x := cell.Float(c.accepts)
		if math.IsNaN(x) {
			x = faultyNumber
		}
		c.numbers[row] = x
	case kept:
		c.offsets[row] = cell.Offset() - t.source.Offset()
	case asCoords:
		t.storeCoords(row, cell)
	}
}

func (t *Table) storeCoords(row int, cell input.Value) {
	if t.Coords == nil {
		dimension := cell.Len()
		ragged := 2*dimension*t.Rows > len(t.source.Raw()) // Each coordinate takes two bytes or more.
		if dimension == 0 || dimension > MaxDimension || ragged {
			cell.Faultf("must be an array of 1 to %d numbers, as many in every row", MaxDimension)
			return
		}
		for range dimension {
			t.Coords = append(t.Coords, t.absentNumbers())
		}
	}
	t.Coords[0][row] = faultyNumber // It stays only if the cell has a fault.
	if !cell.Is(input.Array) {
		return
	}
	count := 0
	for axis, coordinate := range cell.Elements() {
		count++
		if axis >= len(t.Coords) {
			continue
		}
		x := coordinate.Float(input.Any)
		if !math.IsNaN(x) {
			t.Coords[axis][row] = x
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

// choosePlace sets Coords from the columns that give the places, and requires those in every row.
func (t *Table) choosePlace() {
	if t.schema.PlaceOptional && !t.hasPlaceColumn() {
		return
	}
	names := t.placeColumns()
	if names[0] != "x" && t.Has("x") {
		t.source.Warnf("%s: the places are taken from %s; x and y are not used",
			t.schema.Title, strings.Join(names, " and "))
	}
	if names[0] == "coords" {
		t.requireCoords()
		return
	}
	t.Geographic = names[0] == "lon"
	for _, name := range names {
		t.Require(name, nil)
		t.Coords = append(t.Coords, t.Numbers(name, 0))
	}
}

func (t *Table) hasPlaceColumn() bool {
	return t.Has("coords") || slices.ContainsFunc(placeNumbers, func(n Number) bool { return t.Has(n.Name) })
}

func (t *Table) requireCoords() {
	if t.Coords == nil || t.form != rowForm {
		return
	}
	for row := 0; row < t.Rows && !t.source.Full(); row++ {
		if math.IsNaN(t.Coords[0][row]) {
			t.Cell(row, "coords").Faultf("is required, because other rows give their place as coords")
		}
	}
}

var weightWords = []string{"w", "pop", "population", "demand", "expenditure", "spend", "households"}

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
			meant = Weight.Name
			near = slices.Contains(unused, Weight.Name)
		}
		if near {
			t.source.Warnf("%s: the column %s is only a label; rename it to %q if it is meant as that",
				t.schema.Title, input.Quote(c.name), meant)
		}
	}
}
