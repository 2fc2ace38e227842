package solvers

import (
	"cmp"
	"context"
	"encoding/json"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Map is what a picture of a problem needs, in the first two coordinates. Longitudes run on across the antimeridian.
type Map struct {
	Geographic bool `json:"geographic"`
	// Box is west, south, east and north of the tables and regions.
	Box      [4]float64 `json:"box"`
	Layers   []Layer    `json:"layers"`
	Outlines []Outline  `json:"outlines"`
	// Heat is nil without a solution that places a facility.
	Heat *Heat `json:"heat"`
}

// Layer is the places of one table.
type Layer struct {
	// Role is the table's name; the facilities are divided into "own" and "rival".
	Role string `json:"role"`
	// Total counts the places before they were thinned.
	Total  int     `json:"total"`
	Places []Place `json:"places"`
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

// Heat is the objective with the new facility at the middle of each cell of a square grid, and all else as in the solution.
type Heat struct {
	Box  [4]float64 `json:"box"`
	Side int        `json:"side"`
	// Values go row by row from the south-west. One is nil where the facility may not stand.
	Values []*float64 `json:"values"`
}

// View says what to draw.
type View struct {
	// Solution, if not empty, is the JSON of the plan that the heat map varies.
	Solution []byte
	// Box, if not zero, is the heat map's.
	Box [4]float64
	// AllFacilities keeps the facilities from being thinned.
	AllFacilities bool
}

const (
	mostPlaces = 5000
	// heatWork is the rows times the cells that a heat map may cost.
	heatWork            = 4e7
	leastSide, mostSide = 12, 160
)

// Draw lays out a submission for a picture. Its errors are those of Evaluate.
func Draw(ctx context.Context, data []byte, sources Sources, view View) (*Map, error) {
	s, root, err := decode(data, sources)
	if err != nil {
		return nil, err
	}
	d := drawing{Map: Map{Layers: []Layer{}, Outlines: []Outline{}}, bounds: geo.EmptyBox(), space: geo.Space{Dimension: 2}}
	problem := root.Get("problem")
	for _, name := range tableFields {
		if problem.Get(name).Given() {
			d.addTable(problem, name, view.AllFacilities && name == "facilities")
		}
	}
	if box := problem.Get("region").Get("box"); box.Given() {
		d.space.Dimension = box.Index(0).Len()
	}
	for _, owner := range []input.Value{problem, problem.Get("new_facility")} {
		if owner.Get("region").Given() {
			d.addOutline("region", geo.ReadRegion(owner.Get("region"), d.space))
		}
		for _, region := range geo.ReadRegions(owner.Get("exclude"), d.space) {
			d.addOutline("exclude", region)
		}
	}
	margin := 0.03 * cmp.Or(d.bounds.Size().Magnitude(), 1e-3*d.bounds.Magnitude(), 1)
	box := d.bounds.Grow(geo.Point{X: margin, Y: margin})
	d.Box = [4]float64{box.Low.X, box.Low.Y, box.High.X, box.High.Y}
	if len(view.Solution) == 0 || string(view.Solution) == "null" {
		return &d.Map, nil
	}
	score, err := s.score(ctx, view.Solution, Settings{})
	if err != nil || score.Surface == nil {
		return &d.Map, err
	}
	side := min(max(int(math.Sqrt(heatWork/float64(d.rows+problem.Get("functions").Len()))), leastSide), mostSide)
	d.Heat = &Heat{Box: cmp.Or(view.Box, d.Box), Side: side, Values: make([]*float64, side*side)}
	_, err = s.run(ctx, Settings{}, func(ctx context.Context, run *core.Run) { d.Heat.fill(ctx, run, score, d.Geographic) })
	return &d.Map, err
}

func (h *Heat) fill(ctx context.Context, run *core.Run, score core.Score, geographic bool) {
	surfaces := make([]func(x, y float64) float64, run.Pool.Threads())
	run.Pool.Each(len(h.Values), func(thread, k int) {
		if surfaces[thread] == nil {
			surfaces[thread] = score.Surface()
		}
		x := h.Box[0] + (h.Box[2]-h.Box[0])*(float64(k%h.Side)+0.5)/float64(h.Side)
		y := h.Box[1] + (h.Box[3]-h.Box[1])*(float64(k/h.Side)+0.5)/float64(h.Side)
		if ctx.Err() == nil && (!geographic || math.Abs(y) <= 90) {
			if value := surfaces[thread](x, y); !math.IsNaN(value) && !math.IsInf(value, 0) {
				h.Values[k] = &value
			}
		}
	})
}

type drawing struct {
	Map
	bounds geo.Box
	space  geo.Space
	rows   int
	// middle is the longitude that all others are near.
	middle float64
}

func (d *drawing) addTable(problem input.Value, name string, whole bool) {
	size := table.Weight
	if name == "facilities" {
		size.Name = "quality"
	}
	t := table.Read(problem.Get(name), table.Schema{Numbers: []table.Number{size}, Values: []string{"chain", "name"}, MayBeEmpty: true})
	if t.Rows == 0 {
		return
	}
	if d.rows == 0 {
		if d.space, d.Geographic = t.Space(), t.Geographic; t.Geographic {
			west, east := geo.LongitudeSpan(t.Coords[0])
			d.middle = (west + east) / 2
		}
	}
	d.rows += t.Rows
	sizes, chain := t.Numbers(size.Name, 1), problem.Get("chain").Label()
	for row := range t.Rows {
		role, at := name, geo.Point{X: t.Coords[0][row]}
		if len(t.Coords) > 1 {
			at.Y = t.Coords[1][row]
		}
		if at = d.include(at); name == "facilities" {
			if role = "rival"; chain != "" && t.Value(row, "chain").Label() == chain {
				role = "own"
			}
		}
		k := slices.IndexFunc(d.Layers, func(l Layer) bool { return l.Role == role })
		if k < 0 {
			k, d.Layers = len(d.Layers), append(d.Layers, Layer{Role: role})
		}
		layer := &d.Layers[k]
		if layer.Total++; whole || (layer.Total-1)%((t.Rows+mostPlaces-1)/mostPlaces) == 0 {
			layer.Places = append(layer.Places, Place{row, at.X, at.Y, sizes[row], t.Value(row, "name").Label()})
		}
	}
}

func (d *drawing) include(p geo.Point) geo.Point {
	if d.Geographic {
		p.X = geo.WrapLongitude(p.X, d.middle)
	}
	d.bounds = d.bounds.Union(geo.BoxAt(p))
	return p
}

func (d *drawing) addOutline(role string, region geo.Region) {
	if d.Geographic {
		region = region.Near(d.middle)
	}
	polygons := region.Polygons
	if region.IsBox() {
		region.Low, region.High = append(region.Low, 0), append(region.High, 0)
		corners := region.Bounds().Corners()
		polygons = []geo.Polygon{{corners[:]}}
	}
	outline := Outline{Role: role}
	for _, ring := range slices.Concat(polygons...) {
		var line [][2]float64
		for _, p := range ring {
			if line = append(line, [2]float64{p.X, p.Y}); role == "region" {
				d.bounds = d.bounds.Union(geo.BoxAt(p))
			}
		}
		outline.Rings = append(outline.Rings, line)
	}
	d.Outlines = append(d.Outlines, outline)
}

// SolutionOf returns the solution in a result's JSON.
func SolutionOf(result []byte) json.RawMessage {
	var r struct{ Solution json.RawMessage }
	_ = json.Unmarshal(result, &r) // Any other text has none.
	return r.Solution
}
