// Package layout turns a problem and its solution into what a picture or an export shows, by what the problem's type
// declares: layers of places, outlines, features, figures and a heat map.
package layout

import (
	"cmp"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Map is a problem in its first two coordinates. solvers.Map is its public form.
type Map struct {
	Geographic bool
	Box        [4]float64
	Layers     []Layer
	Outlines   []Outline
	// Chains has that of each facility that is drawn, by its row.
	Chains map[int]string
}

// Layer is the places of one table that have one role. Total counts them, and Sum adds up their sizes, before they
// were thinned.
type Layer struct {
	Role, Table string
	Total       int
	Sum         float64
	Places      []Place
}

// Place is a row of a table. Its Size is its weight, or a facility's quality.
type Place struct {
	Row  int     `json:"row"`
	X    float64 `json:"x"`
	Y    float64 `json:"y"`
	Size float64 `json:"size"`
	Name string  `json:"name,omitempty"`
}

// Outline is a "region", or an area to "exclude".
type Outline struct {
	Role  string         `json:"role"`
	Rings [][][2]float64 `json:"rings"`
}

const (
	// mostPlaces is how many places of one table a page draws smoothly.
	mostPlaces = 5000
	// marginShare is the room round the places, as a share of their extent.
	marginShare = 0.03
	// leastExtent stands in for the extent of a single place, as a share of its coordinates.
	leastExtent = 1e-3
)

// Draw lays out what has no fault of a problem. Large tables are thinned, but with allFacilities, not those of facilities.
func Draw(kind core.Type, problem input.Value, allFacilities bool) *Map {
	d := drawing{Map: Map{Chains: map[int]string{}}, bounds: geo.EmptyBox()}
	for _, declared := range kind.Tables {
		if v := problem.Get(declared.Name); !declared.Role.OfPairs() && v.Given() && !isUnread(v) {
			d.addTable(problem, declared, allFacilities && declared.Role == core.Facilities)
		}
	}
	for _, path := range kind.Areas {
		d.addAreas(path.In(problem))
	}
	if d.bounds == geo.EmptyBox() { // Costs of travel have taken the place of coordinates.
		d.bounds = geo.Box{}
	}
	margin := marginShare * cmp.Or(d.bounds.Size().Magnitude(), leastExtent*d.bounds.Magnitude(), 1)
	box := d.bounds.Grow(geo.Point{X: margin, Y: margin})
	d.Box = [4]float64{box.Low.X, box.Low.Y, box.High.X, box.High.Y}
	return &d.Map
}

type drawing struct {
	Map
	bounds geo.Box
	// first is the first table with places. The dimension is its, and 0 before it.
	first     *table.Table
	dimension int
	// middle is the longitude that all others are near.
	middle float64
}

// readPlaces reads a table of places, with each row's weight or quality.
func readPlaces(problem input.Value, declared core.Table) (*table.Table, []float64) {
	size := table.Weight
	if declared.Role != core.WeightedPlaces {
		size = table.Number{Name: "quality", Range: input.NonNegative, MayBeBlank: true}
	}
	t := table.Read(problem.Get(declared.Name), table.Schema{
		Title:         declared.Name,
		Numbers:       []table.Number{size},
		Values:        []string{"chain", "name"},
		MayBeEmpty:    true,
		PlaceOptional: declared.PlaceOptional,
	})
	if !t.Valid {
		return &table.Table{}, nil
	}
	return t, t.Numbers(size.Name, 1)
}

// isUnread is true for a reference whose file could not be read. It has its fault already.
func isUnread(v input.Value) bool {
	return (v.Get("dataset").Given() || v.Get("file").Given()) && v.Attachment() == nil
}

func (d *drawing) addTable(problem input.Value, declared core.Table, whole bool) {
	t, sizes := readPlaces(problem, declared)
	if t.Rows == 0 || t.Coords == nil {
		return
	}
	if d.first == nil {
		d.adoptSpace(t)
	}
	t.RequireSpaceOf(d.first)
	if !t.Valid {
		return
	}
	chain := problem.Get("chain").Label()
	stride := strideFor(t.Rows)
	for row := range t.Rows {
		role := declared.Name
		if declared.Role == core.Facilities {
			role = "rival"
			if chain != "" && t.Value(row, "chain").Label() == chain {
				role = "own"
			}
		}
		at := d.place(t, row)
		d.bounds = d.bounds.Union(geo.BoxAt(at))
		layer := d.layer(declared.Name, role)
		if whole || layer.Total%stride == 0 {
			place := Place{Row: row, X: at.X, Y: at.Y, Size: sizes[row], Name: t.Value(row, "name").Label()}
			layer.Places = append(layer.Places, place)
			if declared.Role == core.Facilities {
				d.Chains[row] = t.Value(row, "chain").Label()
			}
		}
		layer.Total++
		layer.Sum += sizes[row]
	}
}

// strideFor is the step by which a table of that many rows is thinned.
func strideFor(rows int) int { return (rows + mostPlaces - 1) / mostPlaces }

func (d *drawing) adoptSpace(t *table.Table) {
	d.first = t
	d.dimension = len(t.Coords)
	d.Geographic = t.Geographic
	if t.Geographic {
		west, east := geo.LongitudeSpan(t.Coords[0])
		d.middle = (west + east) / 2
	}
}

// flatPlace is a row's place in its first two coordinates.
func flatPlace(t *table.Table, row int) geo.Point {
	at := geo.Point{X: t.Coords[0][row]}
	if len(t.Coords) > 1 {
		at.Y = t.Coords[1][row]
	}
	return at
}

func (d *drawing) place(t *table.Table, row int) geo.Point {
	at := flatPlace(t, row)
	if d.Geographic {
		at.X = geo.WrapLongitude(at.X, d.middle)
	}
	return at
}

// layer returns the layer of a role, which it adds if it is new.
func (d *drawing) layer(tableName, role string) *Layer {
	k := slices.IndexFunc(d.Layers, func(l Layer) bool { return l.Role == role })
	if k < 0 {
		k = len(d.Layers)
		d.Layers = append(d.Layers, Layer{Role: role, Table: tableName})
	}
	return &d.Layers[k]
}

func (d *drawing) addAreas(owner input.Value) {
	region := owner.Get("region")
	space := geo.Space{Dimension: cmp.Or(region.Get("box").Index(0).Len(), d.dimension, 2), Geographic: d.Geographic}
	if region.Given() {
		for _, corner := range slices.Concat(d.addOutline("region", region, space)...) {
			d.bounds = d.bounds.Union(geo.BoxAt(corner))
		}
	}
	for _, excluded := range owner.Get("exclude").Elements() {
		d.addOutline("exclude", excluded, space)
	}
}

// addOutline returns the rings that it has drawn.
func (d *drawing) addOutline(role string, v input.Value, space geo.Space) []geo.Ring {
	if isUnread(v) {
		return nil
	}
	faults := v.FaultCount()
	region := geo.ReadRegion(v, space)
	if v.FaultCount() > faults || v.Full() {
		return nil
	}
	if d.Geographic {
		region = region.Near(d.middle)
	}
	rings := slices.Concat(region.Polygons...)
	if region.IsBox() {
		// A box on a line gets a second coordinate.
		flat := geo.Region{Low: append(region.Low, 0), High: append(region.High, 0)}
		corners := flat.Bounds().Corners()
		rings = []geo.Ring{corners[:]}
	}
	outline := Outline{Role: role}
	for _, ring := range rings {
		line := make([][2]float64, len(ring))
		for i, p := range ring {
			line[i] = [2]float64{p.X, p.Y}
		}
		outline.Rings = append(outline.Rings, line)
	}
	d.Outlines = append(d.Outlines, outline)
	return rings
}
