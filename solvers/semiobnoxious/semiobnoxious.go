// Package semiobnoxious places one facility near some points and far from others, by Manhattan distances. The
// objective is a sum over the axes, and on each it is piecewise linear, so a sort and a scan find every optimum.
// Solve it through package solvers; this package names its solution.
//
// Numbers of equations and algorithms are those of the paper on locating a semi-obnoxious facility with Manhattan distances.
package semiobnoxious

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Interval is a closed range of coordinates, low end first. A nil end is infinite.
type Interval [2]*float64

// Solution is an optimal place, and all the others.
type Solution struct {
	// Location is in the coordinates of the points, longitude first.
	Location []float64 `json:"location"`
	// OptimalSet has the maximal intervals of optimal coordinates for each axis, in rising order.
	// Every combination of them is optimal.
	OptimalSet [][]Interval `json:"optimal_set"`
	// Dual is an optimal point of the Toland–Singer dual, and nil if the problem has a region.
	Dual []float64 `json:"dual"`
}

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	return core.Type{
		Name:         "semi-obnoxious",
		Description:  "Place one facility near some points and far from others, by Manhattan distances.",
		Sense:        core.Minimise,
		Tables:       []core.Table{{Name: "attract", Role: core.WeightedPlaces}, {Name: "repel", Role: core.WeightedPlaces}},
		Presentation: core.OneSite(),
		Methods: []core.Method{
			{Name: core.Auto, Exact: true, Description: "merged, on the part of each axis that a histogram cannot rule out."},
			{Name: "primal", Exact: true, Description: "Scans the attracting points' coordinates."},
			{Name: "dual", Exact: true, Description: "Scans the slopes of the repelling part, in the dual problem."},
			{Name: "merged", Exact: true, Description: "Scans all coordinates, with signed weights."},
		},
		Read:     read,
		Generate: generate,
	}
}

// side is one of the two tables.
type side struct {
	coords  [][]float64
	weights []float64
	// sign is 1 for attraction and −1 for repulsion.
	sign float64
}

// span is a range of one axis to search. Without a region its ends are infinite.
type span struct {
	axis      int
	low, high float64
}

type problem struct {
	// sides has the attracting points, and then the repelling ones if there are any.
	sides  []side
	region *geo.Region
	// spans has one entry for each axis, and a second for longitude where the edge of the map cuts the region.
	spans []span

	geographic bool
	// meridian is the middle of the range in which the user counts longitude, and middle that of the map.
	meridian, middle float64
	// scale turns each coordinate into the unit of distance.
	scale      []float64
	distortion float64
}

func read(v input.Value, _ core.Options) core.Problem {
	faults := v.FaultCount()
	v.Fields("attract", "repel", "region")
	attract := table.Read(v.Get("attract"), table.Schema{Title: "attract", Numbers: []table.Number{table.Weight}})
	p := &problem{sides: []side{{attract.Coords, attract.Weights(), 1}}, geographic: attract.Geographic}
	if v.Get("repel").Given() {
		repel := table.Read(v.Get("repel"), table.Schema{Title: "repel", Numbers: []table.Number{table.Weight}, MayBeEmpty: true})
		if repel.RequireSpaceOf(attract); repel.Rows > 0 {
			p.sides = append(p.sides, side{repel.Coords, repel.Weights(), -1})
		}
	}
	if len(p.sides) == 1 || slices.Max(p.sides[1].weights) == 0 {
		attract.RequireWeight(p.sides[0].weights)
	}
	if region := v.Get("region"); region.Given() && len(attract.Coords) > 0 {
		if p.region = new(geo.ReadRegion(region, attract.Space())); !p.region.IsBox() {
			region.Faultf(`must be a box, {"box": [low corner, high corner]}, because the axes are solved one by one`)
		}
	}
	if v.FaultCount() > faults || v.Full() {
		return p
	}
	for axis := range attract.Coords {
		whole := span{axis, math.Inf(-1), math.Inf(1)}
		if p.region != nil {
			whole = span{axis, p.region.Low[axis], p.region.High[axis]}
		}
		p.spans = append(p.spans, whole)
		p.scale = append(p.scale, 1)
	}
	if p.geographic {
		p.placeOnGlobe()
	}
	return p
}

func (p *problem) placeOnGlobe() {
	var longitudes [][]float64
	south, north := 90.0, -90.0
	for _, s := range p.sides {
		longitudes, p.meridian = append(longitudes, s.coords[0]), max(p.meridian, geo.HomeMeridian(s.coords[0]))
		south, north = min(south, slices.Min(s.coords[1])), max(north, slices.Max(s.coords[1]))
	}
	p.middle = geo.Unwrap(longitudes...)
	if p.region != nil {
		p.spans = append(p.longitudeSpans(), p.spans[1])
		south, north = min(south, p.region.Low[1]), max(north, p.region.High[1])
	}
	grid := geo.NewGrid(south, north)
	p.scale, p.distortion = grid.Scale, grid.Distortion
}

// longitudeSpans returns the region's longitudes on the map, from west to east.
func (p *problem) longitudeSpans() []span {
	west, east := p.region.Low[0], p.region.High[0]
	if east-west >= 360 {
		return []span{{0, p.middle - 180, p.middle + 180}}
	}
	var spans []span
	for _, stretch := range geo.CutAtMapEdge(west, east, p.middle) {
		spans = append(spans, span{0, stretch.West - stretch.Shift, stretch.East - stretch.Shift})
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.low, b.low) })
	return spans
}

// generate follows the paper's section 6: half the points repel, with weights that sum to 1, and the coordinates have
// so few digits that some repeat. The attracting weights sum to a little more.
func generate(size int, seed uint64) any {
	draw, digits := random.NewDraw(seed), math.Pow10(len(fmt.Sprint(size-1)))
	points := func(rows int, total float64) core.Object {
		columns, sum := core.Object{}, 0.0
		for _, axis := range []string{"x", "y"} {
			column := draw.Column(rows, -digits/2, digits/2)
			for i, x := range column {
				column[i] = math.Round(x) / digits
			}
			columns[axis] = column
		}
		weights := draw.Column(rows, 1e-6, 1)
		for _, weight := range weights {
			sum += weight
		}
		for i, weight := range weights {
			weights[i] = math.Round(weight*total/sum*digits*1e6) / (digits * 1e6)
		}
		columns["weight"] = weights
		return columns
	}
	return core.Object{"attract": points(size-size/2, 1.02), "repel": points(size/2, 1)}
}
