package orderedmedian

import (
	"fmt"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/moment"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// problem is a validated problem, or one sheet of it.
type problem struct {
	// coords has one slice for each axis. Longitudes, here and in the regions, do not jump at the antimeridian.
	coords    [][]float64
	weights   []float64
	norm      float64
	objective *ordered.Objective

	region        geo.Region
	defaultRegion bool
	exclude       []geo.Region
	constraints   []expr.Constraint

	geographic bool
	// meridian is the middle of the range in which the user counts longitude.
	meridian float64
	// middle is the longitude at the middle of the map, and west and east are the ends of the region on it.
	middle, west, east float64
	// sheets, if not nil, are the problems on the parts of a region that the map's edge cuts.
	sheets []*problem
	// scale turns each coordinate into the unit of distance. It is nil unless degrees are projected.
	scale []float64
	// warnings are about the map.
	warnings []string
}

// onSphere reports whether the distances are great circles.
func (p *problem) onSphere() bool { return p.geographic && p.norm == 2 }

func read(v input.Value, _ core.Options) core.Problem {
	faults := v.FaultCount()
	v.Fields("points", "norm", "objective", "region", "exclude", "constraints")
	points := table.Read(v.Get("points"), table.Schema{Title: "points", Numbers: []table.Number{table.Weight}})
	p := &problem{
		coords:     points.Coords,
		weights:    points.Weights(),
		norm:       metric.ReadNorm(v.Get("norm")),
		geographic: points.Geographic,
	}
	points.RequireWeight(p.weights)
	p.objective = ordered.ReadObjective(v.Get("objective"), points.Rows, nil)
	if len(p.coords) == 0 {
		return p
	}
	p.defaultRegion = !v.Get("region").Given()
	if !p.defaultRegion {
		p.region = geo.ReadRegion(v.Get("region"), points.Space())
	}
	p.exclude = geo.ReadRegions(v.Get("exclude"), points.Space())
	p.constraints = ordered.ReadConstraints(v.Get("constraints"), len(p.coords))
	if v.FaultCount() > faults || v.Full() {
		return p
	}

	if p.objective.Kind == ordered.Obnoxious {
		p.objective.Nuisance = p.weights
		p.weights = slices.Repeat([]float64{1}, len(p.weights))
	}
	if p.geographic {
		p.placeOnGlobe()
	} else if p.defaultRegion {
		p.region = geo.BoundingRegion(p.coords, false)
	}
	return p
}

// CheckMethod implements core.MethodChecker.
func (p *problem) CheckMethod(options core.Options, given input.Value) {
	sheet := p.eachSheet()[0] // The others differ only in a shift.
	method := given.Get("method")
	switch {
	case options.Method == convexMethod:
		if _, obstacle := sheet.checkConvex(nil); obstacle != "" {
			method.Faultf("convex does not apply, because %s; use auto or branch-and-bound", obstacle)
		}
	case options.Method != moment.Name:
	case p.onSphere():
		method.Faultf("%s cannot write great circles as polynomials%s", moment.Name, moment.Advice)
	case moment.Applies(given, sheet.region, sheet.exclude, sheet.newNorm()):
		sheet.hierarchy().Check(given, options.Count("order"))
	}
}

// plainObstacle returns why the convex method does not apply, whatever the constraints are, or else "".
func (p *problem) plainObstacle() string {
	switch {
	case !p.objective.Convex():
		return "the objective is convex only if its λ never rises and is never negative"
	case p.onSphere():
		return "great-circle distances are not convex"
	case len(p.exclude) > 0:
		return "an exclusion makes the region non-convex"
	case !p.region.IsBox() && p.region.ConvexSides() == nil:
		return "the region is not one convex polygon"
	default:
		return ""
	}
}

// checkConvex returns why the convex method does not apply. If it does, it returns instead the allowance for rounding
// in each constraint's concavity. Both mean nothing if the watch gives up.
func (p *problem) checkConvex(watch *ordered.Watch) (curvature []float64, obstacle string) {
	if plain := p.plainObstacle(); plain != "" {
		return nil, plain
	}
	for k, constraint := range p.constraints {
		if watch.Spend(constraint.Steps() * len(p.coords)) {
			break
		}
		excess, concave := constraint.Concave(len(p.coords))
		if !concave || (constraint.Equality && constraint.Degree() > 1) {
			return nil, fmt.Sprintf("constraint %d is neither linear nor a convex quadratic", k)
		}
		curvature = append(curvature, excess)
	}
	return curvature, ""
}
