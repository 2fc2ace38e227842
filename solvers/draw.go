package solvers

import (
	"cmp"
	"context"
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/crs"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/layout"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/roads"
)

// Map is what a picture of a problem needs, in the first two coordinates. Longitudes run on across the antimeridian.
type Map struct {
	// Type is the problem's, and Sense is "maximise" or "minimise".
	Type       string `json:"type"`
	Sense      string `json:"sense"`
	Geographic bool   `json:"geographic"`
	// CRS is the code or the definition of the places' projected system, if that is known.
	CRS string `json:"crs,omitempty"`
	// Degrees is nil unless that system is known. Kilometres is the length of a unit of the coordinates then, and else 0.
	Degrees    *Graticule `json:"degrees,omitempty"`
	Kilometres float64    `json:"kilometres,omitempty"`
	// Box is west, south, east and north of the tables and regions.
	Box      [4]float64 `json:"box"`
	Layers   []Layer    `json:"layers"`
	Outlines []Outline  `json:"outlines"`
	// Figures sum up the solution, if there is one.
	Figures []Figure `json:"figures"`
	// Heat is nil without a solution that places a facility.
	Heat *Heat `json:"heat"`
	// Links are there if the solution sends each row of demand to a site.
	Links []Link `json:"links,omitempty"`
	// Shares are there if the solution opens stores in a market of straight lines.
	Shares []NewShare `json:"shares,omitempty"`
	// Radius is the reach of a site, if the problem has one and travels in straight lines.
	Radius float64 `json:"radius,omitempty"`
	// Chains has that of each facility in the layers, by its row.
	Chains map[int]string `json:"chains,omitempty"`
	// Roads, Catchments and the credit for both are there if the problem travels on a network.
	Roads       []Road      `json:"roads,omitempty"`
	Catchments  []Catchment `json:"catchments,omitempty"`
	Attribution string      `json:"attribution,omitempty"`
}

// Layer is the places of one table.
type Layer struct {
	// Role is the table's name; the facilities are divided into "own" and "rival".
	Role string `json:"role"`
	// Table is the table's name.
	Table string `json:"table"`
	// Total counts the places before they were thinned.
	Total int `json:"total"`
	// Sum is that of their sizes, before they were thinned.
	Sum    float64 `json:"sum"`
	Places []Place `json:"places"`
}

type (
	// Place is a Row of a table at X and Y, with its Name. Its Size is its weight, or a facility's quality.
	Place layout.Place
	// Outline is the Rings of an area whose Role is "region" or "exclude".
	Outline layout.Outline
	// Heat is the objective with the new facility at the middle of each cell of a grid of Side × Side over a Box, and
	// all else as in the solution. Its Values go row by row from the south-west, and are nil where it may not stand.
	Heat layout.Heat
	// Figure is a Value that sums up a solution, with its Label and Unit.
	Figure layout.Figure
	// Link is a Row of demand with its Name and Weight, and the row and name of the Site that serves it, with the Travel
	// there. From and To are their places.
	Link layout.Link
	// NewShare is the Share of a demand Row that goes to the new stores, with the number of the Site that gets the most.
	NewShare market.Catchment
)

// View says what to draw.
type View struct {
	// Solution, if not empty, is the JSON of the plan that the heat map varies.
	Solution []byte
	// Box, if not zero, is the heat map's.
	Box [4]float64
	// AllFacilities keeps the facilities from being thinned, and AllLinks the links.
	AllFacilities, AllLinks bool
	// NoHeat leaves out the heat map.
	NoHeat bool
	// NoRoads and NoCatchments leave out those of a network, and NoShares those of a market's new stores.
	NoRoads, NoCatchments, NoShares bool
	// MemoryLimit is that of Settings, for the heat map.
	MemoryLimit int64
}

// Draw lays out a submission for a picture. Its errors are those of Evaluate.
func Draw(ctx context.Context, data []byte, sources Sources, view View) (*Map, error) {
	s, root, err := decoder{sources: sources, reusesTables: true}.parse(data)
	if err != nil {
		return nil, err
	}
	laidOut := layout.Draw(s.kind, root.Get("problem"), view.AllFacilities)
	m := s.newMap(laidOut)
	if problem := root.Get("problem"); !problem.Get("travel").Given() {
		m.Radius = problem.Get("radius").FloatOr(0, input.NonNegative)
	}
	if s.roads() != nil {
		m.Attribution = roads.Attribution
	}
	if trips := s.roads(); trips != nil && !view.NoRoads {
		m.Roads = s.linesOf(&trips.Trips)
	}
	if len(view.Solution) == 0 || string(view.Solution) == "null" {
		return m, nil
	}
	// A problem on roads has no heat map, and scoring its plan would find all routes again.
	if _, scores := s.problem.(core.Scorer); scores && !view.NoHeat && s.roads() == nil {
		m.Heat, err = s.drawHeat(ctx, laidOut, view)
		if err != nil {
			return m, err
		}
	}
	solution, err := layout.ReadSolution(view.Solution)
	if err != nil {
		return m, err
	}
	for _, figure := range solution.Figures(s.kind) {
		m.Figures = append(m.Figures, Figure(figure))
	}
	for _, link := range solution.Links(s.kind, root.Get("problem"), laidOut, view.AllLinks) {
		m.Links = append(m.Links, Link(link))
	}
	if !view.NoCatchments {
		m.Catchments, err = s.catchments(ctx, root.Get("problem"), solution)
	}
	if err == nil && !view.NoShares && !root.Get("problem").Get("travel").Given() {
		m.Shares, err = s.newShares(ctx, laidOut, solution)
	}
	return m, err
}

func (s *Submission) newMap(laidOut *layout.Map) *Map {
	m := &Map{
		Type:       s.kind.Name,
		Sense:      string(s.kind.Sense),
		Chains:     laidOut.Chains,
		Geographic: laidOut.Geographic,
		Box:        laidOut.Box,
		Layers:     []Layer{},
		Outlines:   []Outline{},
		Figures:    []Figure{},
	}
	if working := s.frame.Working; working.Known != nil && working.Projected() {
		m.CRS = working.Known.Definition()
		m.Degrees = newGraticule(working.Known, m.Box)
		m.Kilometres = layout.LengthUnit(false, working).Factor
	}
	for _, layer := range laidOut.Layers {
		places := make([]Place, len(layer.Places))
		for i, place := range layer.Places {
			places[i] = Place(place)
		}
		m.Layers = append(m.Layers,
			Layer{Role: layer.Role, Table: layer.Table, Total: layer.Total, Sum: layer.Sum, Places: places})
	}
	for _, outline := range laidOut.Outlines {
		m.Outlines = append(m.Outlines, Outline(outline))
	}
	return m
}

// drawHeat returns nil for a plan that places no facility.
func (s *Submission) drawHeat(ctx context.Context, laidOut *layout.Map, view View) (heat *Heat, err error) {
	settings := Settings{MemoryLimit: view.MemoryLimit}
	score, err := s.score(ctx, view.Solution, settings)
	if err != nil || score.Surface == nil {
		return nil, err
	}
	_, err = s.run(ctx, settings, func(ctx context.Context, run *core.Run) {
		heat = (*Heat)(layout.DrawHeat(ctx, run.Pool, laidOut, cmp.Or(view.Box, laidOut.Box), score))
	})
	return heat, err
}

// newShares returns those of the map's demand, if the problem has a market and the solution opens a store in it.
func (s *Submission) newShares(ctx context.Context, laidOut *layout.Map, solution layout.Solution) (shares []NewShare, err error) {
	inMarket, hasMarket := s.problem.(interface{ Market() *market.Spec })
	opened, qualities := solution.Openings(s.kind)
	if !hasMarket || len(opened) == 0 || len(laidOut.Layers) == 0 {
		return nil, nil
	}
	var rows []int
	for _, place := range laidOut.Layers[0].Places {
		rows = append(rows, place.Row)
	}
	_, err = s.run(ctx, Settings{}, func(ctx context.Context, run *core.Run) {
		for _, c := range inMarket.Market().Catchments(ctx, run.Pool, rows, opened, qualities) {
			shares = append(shares, NewShare(c))
		}
	})
	return shares, err
}

// Graticule has the longitude and latitude at each node of a grid of Side × Side over a Box, row by row from the south-west.
type Graticule struct {
	Box    [4]float64   `json:"box"`
	Side   int          `json:"side"`
	Places [][2]float64 `json:"places"`
}

// newGraticule covers a box and as much again on each side. It is nil if a node has no place on the earth.
func newGraticule(system *crs.System, box [4]float64) *Graticule {
	const side = 13
	margin := max(box[2]-box[0], box[3]-box[1])
	g := &Graticule{Box: [4]float64{box[0] - margin, box[1] - margin, box[2] + margin, box[3] + margin}, Side: side}
	for _, y := range floats.Span(make([]float64, side), g.Box[1], g.Box[3]) {
		for _, x := range floats.Span(make([]float64, side), g.Box[0], g.Box[2]) {
			lon, lat := system.ToDegrees(x, y)
			if math.IsNaN(lon + lat) {
				return nil
			}
			if len(g.Places) > 0 {
				lon = geo.WrapLongitude(lon, g.Places[0][0])
			}
			g.Places = append(g.Places, [2]float64{lon, lat})
		}
	}
	return g
}
