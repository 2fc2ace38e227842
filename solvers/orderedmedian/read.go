package orderedmedian

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/moment"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/table"
)

type problem struct {
	method string
	// coords has one slice for each axis. Longitudes, here and in the regions, do not jump at the antimeridian.
	coords    [][]float64
	weights   []float64
	norm      float64
	objective *ordered.Objective

	region        geo.Region
	defaultRegion bool
	exclude       []geo.Region
	constraints   []expr.Constraint

	// notConvex is why the convex method does not apply, or empty if it does. curvature is then the allowance for
	// rounding in each constraint's concavity.
	notConvex string
	curvature []float64

	geographic bool
	meridian   float64
	// scale turns each coordinate into the unit of distance. It is nil unless degrees are projected.
	scale []float64
	// warnings are about the map.
	warnings []string
}

func (p *problem) onSphere() bool { return p.geographic && p.norm == 2 }

func read(v input.Value, options core.Options) core.Problem {
	faults, method := v.FaultCount(), options.Method
	v.Fields("points", "norm", "objective", "region", "exclude", "constraints")
	points := table.Read(v.Get("points"), table.Schema{Title: "points", Numbers: []table.Number{table.Weight}})
	p := &problem{method: method, coords: points.Coords, weights: points.Weights(), norm: metric.ReadNorm(v.Get("norm")), geographic: points.Geographic}
	points.RequireWeight(p.weights)
	p.objective = ordered.ReadObjective(v.Get("objective"), points.Rows, nil)
	if len(p.coords) == 0 {
		return p
	}
	if p.defaultRegion = !v.Get("region").Given(); !p.defaultRegion {
		p.region = geo.ReadRegion(v.Get("region"), points.Space())
	}
	p.exclude = geo.ReadRegions(v.Get("exclude"), points.Space())
	p.constraints = ordered.ReadConstraints(v.Get("constraints"), len(p.coords))
	if v.FaultCount() > faults || v.Full() {
		return p
	}

	if p.objective.Kind == ordered.Obnoxious {
		p.objective.Nuisance, p.weights = p.weights, slices.Repeat([]float64{1}, len(p.weights))
	}
	if p.geographic {
		p.placeOnGlobe()
	} else if p.defaultRegion {
		p.region = geo.BoundingRegion(p.coords, false)
	}
	if p.notConvex = p.checkConvex(); p.notConvex != "" && method == convexMethod {
		v.Sibling("options").Get("method").Faultf("convex does not apply, because %s; use auto or branch-and-bound", p.notConvex)
	}
	if method == moment.Name {
		if given := v.Sibling("options"); p.onSphere() {
			given.Get("method").Faultf("%s cannot write great circles as polynomials%s", moment.Name, moment.Advice)
		} else if moment.Applies(given, p.region, p.exclude, metric.NewNorm(p.coords, p.weights, p.norm, p.scale)) {
			p.hierarchy().Check(given, options.Count("order"))
		}
	}
	return p
}

func (p *problem) placeOnGlobe() {
	p.meridian = geo.HomeMeridian(p.coords[0])
	middle := geo.Unwrap(p.coords[0])
	switch {
	case !p.defaultRegion:
		// The constraints count longitude as the region does, so it is the points that move.
		written := p.region.Bounds().Centre().X
		p.region = p.region.Near(middle)
		if turn := 360 * math.Round((written-p.region.Bounds().Centre().X)/360); turn != 0 {
			p.region = p.region.Near(middle + turn)
			floats.AddConst(turn, p.coords[0])
		}
	case p.onSphere() && p.objective.Monotone() && len(p.constraints)+len(p.exclude) == 0:
		// Great circles leave a box of degrees, so only the whole globe is sure to hold the optimum.
		p.region, p.defaultRegion = geo.Region{Low: []float64{middle - 180, -90}, High: []float64{middle + 180, 90}}, false
	default:
		p.region = geo.BoundingRegion(p.coords, false)
	}
	bounds := p.region.Bounds()
	if west, east := bounds.Low.X, bounds.High.X; len(p.constraints) > 0 && (west < p.meridian-180 || east > p.meridian+180) {
		p.warnings = append(p.warnings, fmt.Sprintf("in the constraints, the longitude x1 runs from %.6g to %.6g, without a jump; the result gives it as the points do", west, east))
	}
	var turns []geo.Region
	for _, excluded := range p.exclude {
		for _, turn := range []float64{-360, 0, 360} {
			turns = append(turns, excluded.Near(bounds.Centre().X+turn))
		}
	}
	if p.exclude = turns; !p.onSphere() {
		grid := geo.NewGrid(min(slices.Min(p.coords[1]), bounds.Low.Y), max(slices.Max(p.coords[1]), bounds.High.Y))
		p.scale, p.warnings = grid.Scale, append(p.warnings, geo.DistortionWarnings(grid.Distortion)...)
	}
}

func (p *problem) checkConvex() string {
	switch {
	case !p.objective.Convex():
		return "the objective is convex only if its λ never rises and is never negative"
	case p.onSphere():
		return "great-circle distances are not convex"
	case len(p.exclude) > 0:
		return "an exclusion makes the region non-convex"
	case !p.region.IsBox() && p.region.ConvexSides() == nil:
		return "the region is not one convex polygon"
	}
	for k, constraint := range p.constraints {
		excess, concave := constraint.Concave(len(p.coords))
		if !concave || (constraint.Equality && constraint.Degree() > 1) {
			return fmt.Sprintf("constraint %d is neither linear nor a convex quadratic", k)
		}
		p.curvature = append(p.curvature, excess)
	}
	return ""
}
