package semiobnoxious

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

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

// problem is a Problem that has been read and checked.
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
	scale []float64
	// distortion is the largest relative error of a distance on the map.
	distortion float64
}

// rows counts the points of both tables.
func (p *problem) rows() int {
	rows := 0
	for _, s := range p.sides {
		rows += len(s.weights)
	}
	return rows
}

func read(v input.Value, _ core.Options) core.Problem {
	faults := v.FaultCount()
	v.Fields("attract", "repel", "region")
	attract := table.Read(v.Get("attract"), table.Schema{Title: "attract", Numbers: []table.Number{table.Weight}})
	p := &problem{
		sides:      []side{{coords: attract.Coords, weights: attract.Weights(), sign: 1}},
		geographic: attract.Geographic,
	}
	if v.Get("repel").Given() {
		schema := table.Schema{Title: "repel", Numbers: []table.Number{table.Weight}, MayBeEmpty: true}
		repel := table.Read(v.Get("repel"), schema)
		repel.RequireSpaceOf(attract)
		if repel.Rows > 0 {
			p.sides = append(p.sides, side{coords: repel.Coords, weights: repel.Weights(), sign: -1})
		}
	}
	if len(p.sides) == 1 || slices.Max(p.sides[1].weights) == 0 {
		attract.RequireWeight(p.sides[0].weights)
	}
	region := v.Get("region")
	if region.Given() && len(attract.Coords) > 0 {
		p.region = new(geo.ReadRegion(region, attract.Space()))
		if !p.region.IsBox() {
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

// placeOnGlobe chooses the map for a problem in degrees, and moves the longitudes of the points and the region onto it.
func (p *problem) placeOnGlobe() {
	var longitudes [][]float64
	south, north := 90.0, -90.0
	for _, s := range p.sides {
		longitudes = append(longitudes, s.coords[0])
		p.meridian = max(p.meridian, geo.HomeMeridian(s.coords[0]))
		south = min(south, slices.Min(s.coords[1]))
		north = max(north, slices.Max(s.coords[1]))
	}
	p.middle = geo.Unwrap(longitudes...)
	if p.region != nil {
		p.spans = append(p.longitudeSpans(), p.spans[1])
		south = min(south, p.region.Low[1])
		north = max(north, p.region.High[1])
	}
	grid := geo.NewGrid(south, north)
	p.scale = grid.Scale
	p.distortion = grid.Distortion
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
