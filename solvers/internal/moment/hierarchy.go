package moment

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/sdp"
)

const (
	// Name is the method's.
	Name = "moment-sdp"
	// largestBytes is the size of the largest relaxation that is accepted.
	largestBytes = 1 << 30
	highestOrder = 12
	// Advice ends a message about a problem that the method cannot take.
	Advice = "; use branch-and-bound"
)

// Method is the entry in a problem type's list.
func Method() core.Method {
	return core.Method{Name: Name, Exact: true, Description: "The moment hierarchy of semidefinite relaxations.", Parameters: []core.Parameter{
		core.Count("order", "The order of the relaxation. 0 starts at the lowest valid one, and raises it while the gap is open.", 0, 0, highestOrder),
		core.Choice("tangents", "Whether to add each distance's tangent at the best place so far. Without, the relaxations are the paper's.", "yes", "no"),
	}}
}

// Report describes the relaxation that gave the bound.
type Report struct {
	Order int `json:"order"`
	// Status is "solved", "nearly solved", "infeasible", "stalled" or "interrupted".
	Status string `json:"status"`
	// Blocks lists the sizes of the matrices, largest first.
	Blocks []Blocks `json:"blocks"`
	// Moments is the number of variables.
	Moments int `json:"moments"`
	// RankTest is true if the moments of the place are those of finitely many points.
	RankTest   bool `json:"rank_test"`
	Tangents   bool `json:"tangents"`
	Iterations int  `json:"iterations"`
}

// Blocks is how many matrices have one size.
type Blocks struct {
	Size  int `json:"size"`
	Count int `json:"count"`
}

// Applies records a fault in the submission's options unless the region and the norm, if any, can be written with polynomials.
func Applies(options input.Value, region geo.Region, exclude []geo.Region, norm *metric.Norm) bool {
	if len(exclude) > 0 || (!region.IsBox() && region.ConvexSides() == nil) {
		options.Get("method").Faultf("%s needs a box or one convex polygon, with no exclusions; write those as constraints%s", Name, Advice)
		return false
	}
	if norm != nil {
		if r, _ := Fraction(norm.P()); r == 0 {
			options.Get("method").Faultf("%s needs a norm r/s with r up to 32 and s up to 8, got %v%s", Name, norm.P(), Advice)
			return false
		}
	}
	return true
}

// Check records a fault in the submission's options if the first relaxation is not valid, or would not fit in memory.
func (p *Problem) Check(options input.Value, order int) {
	const sampled = 64 // A larger clique further on is caught by the memory limit of the solve.
	f, ok := p.formulate(context.Background(), min(p.Search.Count, sampled), nil, 1)
	if !ok || f.lowestOrder() == 0 || f.lowestOrder() > highestOrder {
		options.Get("method").Faultf("the relaxation would need more than %d variables in one block or an order above %d, far beyond any memory%s", mostVariables, highestOrder, Advice)
		return
	}
	if lowest := f.lowestOrder(); order != 0 && order < lowest {
		options.Get("parameters").Get("order").Faultf("must be at least %d, to hold this problem's polynomials", lowest)
		return
	}
	order = cmp.Or(order, f.lowestOrder())
	if bytes, side := f.size(order, p.Search.Count); bytes > largestBytes {
		options.Get("method").Faultf("the relaxation of order %d is too large: %d blocks of %d × %d need about %.3g GiB of memory, and the limit is 1%s",
			order, p.Search.Count, side, side, bytes/(1<<30), Advice)
	}
}

// Solution is what the hierarchy found.
type Solution struct {
	Location []float64
	// Minimizers are the distinct optimal places, if the moments showed several.
	Minimizers [][]float64
	// Report is nil if no relaxation gave a bound.
	Report *Report
}

const (
	// ceilingMargin lifts a known value well clear of its own rounding, so that it surely is above the optimum.
	ceilingMargin = 1 + 1e-9
	// A higher order is of no use once the gap is below smallGap, and the solver's own inaccuracy is inaccurateShare of it.
	smallGap, inaccurateShare = 1e-4, 1.0 / 3
)

// ascent is one solve's way up the hierarchy.
type ascent struct {
	*Problem
	run    *core.Run
	answer core.Answer
	best   Solution
	order  int
	// ceiling is a value that no optimum exceeds.
	ceiling float64
	// tangentAt, if not nil, is where the next relaxation has the distances' tangents.
	tangentAt []float64
}

// Solve climbs the hierarchy. The answer's Solution is a Solution, or nil.
func (p *Problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	a := ascent{Problem: p, run: run, order: run.Options.Count("order"), ceiling: math.Inf(1)}
	a.answer = core.Answer{Standing: core.Standing{Objective: math.Inf(1), Bound: math.Inf(-1)}, Method: Name}
	if p.Search.Kind == ordered.Obnoxious { // Its terms have no highest value.
		a.ceiling = p.Search.AnyValue(ctx) * ceilingMargin
	}
	run.Report(a.answer.Standing)
	for a.answer.StoppedBy == "" {
		a.answer.StoppedBy = a.step(ctx)
	}
	if a.best.Location == nil && a.answer.Proven == "" { // A place without a bound is better than none.
		middle := make([]float64, len(p.Search.Domain.Low))
		a.polish(ctx, [][]float64{middle})
	}
	if a.best.Location != nil {
		a.answer.Solution = a.best
	}
	return a.answer
}

// step solves one relaxation. It returns why the ascent ends there, or else prepares the next.
func (a *ascent) step(ctx context.Context) core.Stop {
	f, ok := a.formulate(ctx, a.Search.Count, a.tangentAt, a.ceiling)
	if ctx.Err() != nil {
		return core.Interrupted(ctx)
	}
	if !ok || f.lowestOrder() == 0 {
		return a.giveUp("the problem's polynomials are too large to write" + Advice)
	}
	a.order = max(a.order, f.lowestOrder())
	if bytes, _ := f.size(a.order, a.Search.Count); bytes > float64(a.run.MemoryLimit) {
		return core.StopMemoryLimit
	}
	r := f.relax(ctx, a.run.Pool, a.order)
	if r == nil {
		return core.Interrupted(ctx)
	}

	before := a.answer.Bound
	result := sdp.Solve(ctx, a.run.Pool, &r.Problem, func(bound float64) {
		a.answer.Bound = min(max(a.answer.Bound, r.unscale(bound)), a.answer.Objective)
		a.run.Report(a.answer.Standing)
	})
	a.answer.Evaluations += int64(result.Iterations)
	if a.best.Location == nil && math.IsInf(a.ceiling, 1) && a.answer.Bound > f.highest() {
		a.answer.Proven = core.Infeasible
		return core.StopConverged
	}
	raised := a.answer.Bound > before
	if result.Shared != nil {
		places, flat := r.extract(ctx, result.Shared, f.base.variables, f.step())
		objective := a.answer.Objective
		minimizers := a.polish(ctx, places)
		if raised {
			a.best.Report = r.report(result, flat, a.tangentAt != nil)
		}
		if raised || a.answer.Objective < objective {
			a.best.Minimizers = minimizers
		}
	}
	return a.next(ctx, r, result, raised)
}

// next chooses what follows a relaxation: the same order with tangents, a higher order, or the end.
func (a *ascent) next(ctx context.Context, r *relaxation, result sdp.Result, raised bool) core.Stop {
	if a.answer.Gap() <= a.run.Options.Gap {
		return core.StopGap
	}
	if ctx.Err() != nil {
		return core.Interrupted(ctx)
	}
	fixed := a.run.Options.Count("order") != 0
	if a.Tangents && a.run.Options.Choice("tangents") == "yes" && a.best.Location != nil {
		again := a.tangentAt == nil && (a.order > 1 || fixed)
		a.tangentAt = a.best.Location
		if again {
			return ""
		}
	}
	stuck := result.Status != sdp.Solved && !raised
	inaccuracy := (result.Primal - result.Bound) * r.scale
	inaccurate := a.answer.Gap() < smallGap && inaccuracy > inaccurateShare*(a.answer.Objective-a.answer.Bound)
	if fixed || a.order == highestOrder || stuck || inaccurate {
		const warning = "the relaxation of order %d is %s and leaves the gap open; branch-and-bound can close it"
		return a.giveUp(fmt.Sprintf(warning, a.order, result.Status))
	}
	a.order++
	return ""
}

func (a *ascent) giveUp(warning string) core.Stop {
	a.answer.Warnings = append(a.answer.Warnings, warning)
	a.answer.Explained = true
	return core.StopConverged
}

// highest is a value that the objective never exceeds.
func (f *formulation) highest() (highest float64) {
	for _, c := range f.all() {
		highest += 2 * (c.objective.size() + c.objective.slack)
	}
	return highest
}

// step is half the highest degree of a constraint on the place.
func (f *formulation) step() (step int) {
	for _, g := range slices.Concat(f.base.nonNegative, f.base.zeros) {
		step = max(step, (g.degree()+1)/2)
	}
	return step
}

// polish takes each place, scaled to ±1, to a feasible local optimum, and keeps the best. It returns the distinct
// places that equal the best, if there are several. Once ctx has ended, it rates only the last place.
func (a *ascent) polish(ctx context.Context, places [][]float64) (minimizers [][]float64) {
	const equal = 1e-6 // The relative difference within which two objectives are one.
	domain := a.Search.Domain
	found := slices.Repeat([]ordered.Candidate{{Value: math.Inf(-1)}}, len(places))
	a.run.Pool.Each(len(places), func(_, k int) {
		if ctx.Err() != nil && k < len(places)-1 {
			return
		}
		for axis, low := range domain.Low {
			places[k][axis] = low + (places[k][axis]+1)/2*(domain.High[axis]-low)
		}
		found[k] = a.Search.Descend(ctx, places[k])
	})
	slices.SortStableFunc(found, func(x, y ordered.Candidate) int { return cmp.Compare(y.Value, x.Value) })
	if top := found[0]; -top.Value < a.answer.Objective {
		a.best.Location = top.Solution
		a.answer.Objective = 0 - top.Value
		a.answer.Parts = top.Parts
		a.run.Keep(a.answer.Standing, a.best.Location)
	}
	a.answer.Bound = min(a.answer.Bound, a.answer.Objective)
	a.run.Report(a.answer.Standing)

	for _, c := range found {
		if c.Solution == nil || -c.Value > a.answer.Objective+equal*a.answer.Scale() {
			continue
		}
		if !slices.ContainsFunc(minimizers, func(known []float64) bool { return samePlace(domain, known, c.Solution) }) {
			minimizers = append(minimizers, c.Solution)
		}
	}
	if len(minimizers) < 2 {
		return nil
	}
	return minimizers
}

func samePlace(domain *ordered.Domain, a, b []float64) bool {
	const distinct = 1e-2 // The share of the domain's width from which two places are two.
	for axis := range a {
		if math.Abs(a[axis]-b[axis]) > distinct*(domain.High[axis]-domain.Low[axis]) {
			return false
		}
	}
	return true
}

func (r *relaxation) report(result sdp.Result, flat, tangents bool) *Report {
	report := &Report{Order: r.order, Status: string(result.Status), Moments: r.Shared, RankTest: flat, Tangents: tangents, Iterations: result.Iterations}
	for _, g := range r.Groups {
		report.Moments += g.Variables
		for _, b := range g.Blocks {
			k, known := slices.BinarySearchFunc(report.Blocks, b.Size, func(entry Blocks, size int) int { return size - entry.Size })
			if !known {
				report.Blocks = slices.Insert(report.Blocks, k, Blocks{Size: b.Size})
			}
			report.Blocks[k].Count++
		}
	}
	return report
}
