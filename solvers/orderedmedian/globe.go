package orderedmedian

import (
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Norms other than 2 are measured on a flat map that reaches 180° to either side of the points' middle. A region may
// run over that map's edge, and come back on its other side. The constraints count longitude as the region does, so
// each part of such a region is solved on a copy of the map, a sheet, with the points moved there by whole turns.

// placeOnGlobe lays the points, the region and the exclusions out on one plane of longitude and latitude.
func (p *problem) placeOnGlobe() {
	p.meridian = geo.HomeMeridian(p.coords[0])
	p.middle = geo.Unwrap(p.coords[0])
	p.placeRegion()
	bounds := p.region.Bounds()
	p.west, p.east = bounds.Low.X, bounds.High.X
	if len(p.constraints) > 0 && (p.west < p.meridian-180 || p.east > p.meridian+180) {
		p.warnings = append(p.warnings, fmt.Sprintf("in the constraints, the longitude x1 runs from %.6g to %.6g, "+
			"without a jump; the result gives it as the points do", p.west, p.east))
	}
	for k, excluded := range p.exclude {
		p.exclude[k] = excluded.Unrolled(p.west-180, p.east+180) // heldBack looks beyond the region.
	}
	if p.onSphere() {
		p.middle = bounds.Centre().X
		return
	}
	south := min(slices.Min(p.coords[1]), bounds.Low.Y)
	north := max(slices.Max(p.coords[1]), bounds.High.Y)
	grid := geo.NewGrid(south, north)
	p.scale = grid.Scale
	p.warnings = append(p.warnings, geo.DistortionWarnings(grid.Distortion)...)

	stretches := geo.CutAtMapEdge(p.west, p.east, p.middle)
	if len(stretches) > 1 {
		var sheets []*problem
		for _, stretch := range stretches {
			sheets = append(sheets, p.sheet(stretch))
		}
		p.sheets = sheets
	}
}

// placeRegion sets the region, in the same turn of longitude as the points.
func (p *problem) placeRegion() {
	allLongitudes := func(south, north float64) geo.Region {
		return geo.Region{Low: []float64{p.middle - 180, south}, High: []float64{p.middle + 180, north}}
	}
	switch {
	case p.defaultRegion && p.onSphere() && p.onlyAttracted():
		// Great circles leave a box of degrees, so only the whole globe is sure to hold the optimum.
		p.region = allLongitudes(-90, 90)
		p.defaultRegion = false
	case p.defaultRegion:
		p.region = geo.BoundingRegion(p.coords, false)
	case p.region.IsBox() && p.region.Bounds().Size().X >= 360 && len(p.constraints) == 0:
		p.region = allLongitudes(p.region.Low[1], p.region.High[1])
	default:
		// The constraints count longitude as the region does, so it is the points that move.
		written := p.region.Bounds().Centre().X
		p.region = p.region.Near(p.middle)
		turns := math.Round((written - p.region.Bounds().Centre().X) / 360)
		p.region = p.region.Turned(int(turns))
		p.middle += 360 * turns
		floats.AddConst(360*turns, p.coords[0])
	}
}

// sheet returns the problem on one stretch of the region's longitudes.
func (p *problem) sheet(stretch geo.Stretch) *problem {
	sheet := *p
	sheet.middle += stretch.Shift
	sheet.west, sheet.east = stretch.West, stretch.East
	sheet.coords = [][]float64{slices.Clone(p.coords[0]), p.coords[1]}
	floats.AddConst(stretch.Shift, sheet.coords[0])
	if p.region.IsBox() {
		sheet.region.Low = []float64{stretch.West, p.region.Low[1]}
		sheet.region.High = []float64{stretch.East, p.region.High[1]}
		return &sheet
	}
	sheet.constraints = slices.Clone(p.constraints)
	for _, text := range []string{fmt.Sprint("x1 >= ", stretch.West), fmt.Sprint("x1 <= ", stretch.East)} {
		edge, err := expr.Grammar{Dimension: 2}.ParseConstraint(text)
		if err != nil {
			panic(err) // The grammar reads every finite number.
		}
		sheet.constraints = append(sheet.constraints, edge)
	}
	return &sheet
}

// eachSheet returns the problem's sheets, or else the problem itself.
func (p *problem) eachSheet() []*problem {
	if p.sheets == nil {
		return []*problem{p}
	}
	return p.sheets
}

// copiesOf returns the coordinates that a longitude has in the sheet's region, or else the one nearest to its middle.
func (p *problem) copiesOf(longitude float64) []float64 {
	if copies := geo.CopiesWithin(longitude, p.west, p.east); len(copies) > 0 {
		return copies
	}
	return []float64{geo.WrapLongitude(longitude, p.middle)}
}

// solveSheets returns the best answer of all the sheets, with the least of their bounds.
func (p *problem) solveSheets(ctx context.Context, run *core.Run) found {
	if p.sheets == nil {
		return p.solveSheet(ctx, run)
	}
	best := found{Answer: core.Answer{Standing: core.Nothing(), Proven: core.Infeasible}}
	bound := math.Inf(1)
	var evaluations, nodes int64
	var stop core.Stop
	for _, sheet := range p.sheets {
		part := sheet.solveSheet(ctx, run.Part(best.Standing))
		evaluations += part.Evaluations
		nodes += part.Nodes
		if part.Proven != core.Infeasible {
			bound = min(bound, part.Bound)
			if stop == "" || stop == core.StopGap {
				stop = part.StoppedBy
			}
		}
		better := part.Location != nil && (best.Location == nil || part.Objective < best.Objective)
		if better || best.Proven == core.Infeasible {
			best = part
		}
	}
	best.Evaluations = evaluations
	best.Nodes = nodes
	if best.Proven == "" {
		best.Bound = bound
		best.StoppedBy = stop
	}
	return best
}
