// Package orderedmedian places one facility so that an ordered sum of its weighted distances is least: the Weber,
// center, k-centrum, trimmed-mean and range problems among others.
// Solve it through package solvers; this package names its solution.
package orderedmedian

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/moment"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/random"
)

// Solution is the best place found.
type Solution struct {
	// Location is in the coordinates of the points, longitude first.
	Location []float64 `json:"location"`
	// Minimizers are the optimal places, where moment-sdp extracts several.
	Minimizers [][]float64 `json:"minimizers,omitempty"`
	Relaxation *Relaxation `json:"relaxation,omitempty"`
}

// Relaxation describes the semidefinite relaxation that gave moment-sdp its bound.
type Relaxation = moment.Report

const (
	convexMethod = "convex"
	searchMethod = "branch-and-bound"
)

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	return core.Type{
		Name:         "ordered-median",
		Description:  "Place one facility so that an ordered sum of its weighted distances to some points is least.",
		Question:     "Which one place is nearest to all?",
		Sense:        core.Minimise,
		Tables:       []core.Table{{Name: "points", Role: core.WeightedPlaces}},
		Presentation: core.OneSite(),
		Methods: []core.Method{
			{
				Name:        core.Auto,
				Exact:       true,
				Description: "convex where the problem is, and otherwise branch-and-bound.",
			},
			{
				Name:  convexMethod,
				Exact: true,
				Description: "Newton's and the level method, in any dimension, " +
					"for a convex objective and feasible set.",
			},
			{
				Name:        searchMethod,
				Exact:       true,
				Description: "Parallel branch and bound for any objective, region and constraints.",
			},
			moment.Method(),
		},
		Divided:  []string{core.Auto, searchMethod},
		Read:     read,
		Generate: generate,
	}
}

// generate follows the experiments of Blanco, El-Haj Ben-Ali and Puerto (2011): unweighted points in the unit square.
// The objective sums the farthest tenth.
func generate(size int, seed uint64) any {
	draw := random.NewDraw(seed)
	return core.Object{
		"points":    core.Object{"x": draw.Column(size, 0, 1), "y": draw.Column(size, 0, 1)},
		"objective": core.Object{"kind": "k-centrum", "k": (size + 9) / 10},
		"region":    core.Object{"box": [][]float64{{0, 0}, {1, 1}}},
	}
}

// found is an answer on one sheet, with the location in that sheet's coordinates.
type found struct {
	core.Answer
	sheet *problem
	// Location is nil if there is none.
	moment.Solution
}

// Solve implements core.Problem.
func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	run.Plan = core.PlanOf(func(x []float64) core.Site { return core.SiteAt(p.location(x)) })
	best := p.solveSheets(ctx, run)
	answer := best.Answer
	answer.Warnings = append(answer.Warnings, p.warnings...)

	const widen = "the default region, the bounding box of the points; give a region to search further"
	if best.Location == nil {
		if answer.Proven == core.Infeasible && p.defaultRegion {
			answer.Warnings = append(answer.Warnings, "no place is allowed within "+widen)
		}
		return answer
	}
	mayLookFurther := ctx.Err() == nil && p.spareAfterSearch(run, 1) >= 0
	if mayLookFurther && p.heldBack(ctx, best.Location, run.Options.Gap*answer.Scale()) {
		answer.Warnings = append(answer.Warnings, "the location is held back by the border of "+widen)
	}
	if p.geographic && !p.onSphere() {
		answer.Warnings = append(answer.Warnings, geo.LongWayWarnings(best.Location[0], best.sheet.coords[0])...)
	}
	solution := &Solution{Location: p.location(best.Location), Relaxation: best.Report}
	for _, minimizer := range best.Minimizers {
		solution.Minimizers = append(solution.Minimizers, p.location(minimizer))
	}
	answer.Solution = solution
	return answer
}

// solveSheet runs the method on a problem that has no further sheets.
func (p *problem) solveSheet(ctx context.Context, run *core.Run) found {
	result := found{sheet: p}
	if run.Options.Method == moment.Name {
		result.Answer = p.hierarchy().Solve(ctx, run)
		result.Solution, _ = result.Answer.Solution.(moment.Solution)
		return result
	}
	result.Answer = p.minimise(ctx, run)
	result.Location, _ = result.Answer.Solution.([]float64)
	return result
}

// minimise runs the convex method where it applies, unless branch and bound was asked for.
func (p *problem) minimise(ctx context.Context, run *core.Run) core.Answer {
	if run.Options.Method == searchMethod {
		return p.search(p.region).Minimise(ctx, run, p.centre())
	}
	watch := ordered.NewWatch(ctx)
	curvature, obstacle := p.checkConvex(watch)
	if obstacle != "" {
		return p.search(p.region).Minimise(ctx, run, p.centre())
	}
	if watch.GaveUp() {
		return core.Answer{Standing: core.Nothing(), Method: convexMethod, StoppedBy: core.Interrupted(ctx)}
	}
	answer := p.newDescent(watch, run, curvature).solve(ctx)
	if answer.StoppedBy == core.StopConverged && answer.Proven == "" {
		return p.finishBySearch(ctx, run, answer)
	}
	return answer
}

// location is a place as the user counts longitude.
func (p *problem) location(x []float64) []float64 {
	x = slices.Clone(x)
	if p.geographic {
		x[0] = geo.WrapLongitude(x[0], p.meridian)
	}
	return x
}

// newNorm returns the distances, unless they are great circles.
func (p *problem) newNorm() *metric.Norm { return metric.NewNorm(p.coords, p.weights, p.norm, p.scale) }

// search returns the problem as package ordered takes it, within a region.
func (p *problem) search(region geo.Region) *ordered.Problem {
	search := &ordered.Problem{
		Objective: p.objective,
		Domain:    ordered.NewDomain(region, p.exclude, p.constraints),
		Count:     len(p.weights),
	}
	if p.onSphere() {
		sphere := metric.NewSphere(p.coords[0], p.coords[1], p.weights)
		search.NewTerms = func() ordered.Terms { return sphere }
	} else {
		search.NewTerms = p.newNorm().Terms
	}
	return search
}

// hierarchy returns the problem as moment-sdp takes it.
func (p *problem) hierarchy() *moment.Problem {
	norm := p.newNorm()
	term := func(c *moment.Clique, row int, ceiling float64) (value moment.Polynomial, low, high float64) {
		distance, highest := c.Distance(norm, row)
		if p.objective.Kind == ordered.Obnoxious {
			return c.Ratio(moment.Constant(p.objective.Nuisance[row]), distance.Pow(2), 0, ceiling), 0, ceiling
		}
		return distance, 0, highest
	}
	return &moment.Problem{Search: p.search(p.region), Sides: p.region.ConvexSides(), Tangents: true, Term: term}
}

// centre is about the weighted mean of the points.
func (p *problem) centre() []float64 {
	centre := make([]float64, len(p.coords))
	_, _, total := kernel.Summarise(p.weights)
	for axis, column := range p.coords {
		centre[axis] = kernel.Dot(p.weights, column) / total
	}
	return centre
}

// finishBySearch takes over when the convex method can get no closer, as when the optimum lies between neighbouring
// floats. It does nothing where the method was asked for by name, or the gap is below what rounding allows.
func (p *problem) finishBySearch(ctx context.Context, run *core.Run, convex core.Answer) core.Answer {
	const hopeless = 1e-9 // Below this gap, branch and bound would stall on its own rounding too.
	if run.Options.Method == convexMethod || convex.Gap() < hopeless {
		return convex
	}
	spare := p.spareAfterSearch(run, run.Pool.Threads())
	if spare < 0 {
		convex.StoppedBy = core.StopMemoryLimit
		return convex
	}
	defer func(limit int64) { run.MemoryLimit = limit }(run.MemoryLimit)
	run.MemoryLimit = spare
	start, located := convex.Solution.([]float64)
	if !located {
		start = p.centre()
	}
	answer := p.search(p.region).Minimise(ctx, run, start)
	answer.Evaluations += convex.Evaluations
	if located && answer.Bound < convex.Bound {
		answer.Bound = min(convex.Bound, answer.Objective)
	}
	return answer
}

// onlyAttracted reports whether a place that is nearer to all the points is always allowed, and never worse.
func (p *problem) onlyAttracted() bool {
	return p.objective.Monotone() && len(p.constraints)+len(p.exclude) == 0
}

// heldBack reports whether x is on the border of the default region, and a local search gains by crossing it.
func (p *problem) heldBack(ctx context.Context, x []float64, margin float64) bool {
	// Moving into the points' box brings a location nearer to all of them.
	if !p.defaultRegion || p.onlyAttracted() {
		return false
	}
	const touching = 1e-6 // The share of the extent within which a location is on the border.
	extent := 0.0
	for axis := range x {
		extent = max(extent, p.region.High[axis]-p.region.Low[axis])
	}
	wider := geo.Region{Low: slices.Clone(p.region.Low), High: slices.Clone(p.region.High)}
	onBorder := false
	for axis := range x {
		onBorder = onBorder || min(x[axis]-wider.Low[axis], wider.High[axis]-x[axis]) <= touching*extent
		wider.Low[axis] -= extent
		wider.High[axis] += extent
	}
	if p.geographic {
		wider.Low[1] = max(wider.Low[1], -90)
		wider.High[1] = min(wider.High[1], 90)
	}
	return onBorder && p.search(wider).Improves(ctx, x, margin)
}
