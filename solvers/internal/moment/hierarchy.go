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

// Report describes the last relaxation that was solved.
type Report struct {
	Order int `json:"order"`
	// Status is "solved", "nearly solved", "stalled" or "interrupted".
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
	f, ok := p.formulate(min(p.Search.Count, sampled), nil, 1)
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
	// Report is nil if no relaxation was solved.
	Report *Report
}

// Solve climbs the hierarchy. The answer's Solution is a Solution, or nil.
func (p *Problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	answer := core.Answer{Standing: core.Standing{Objective: math.Inf(1), Bound: math.Inf(-1)}, Method: Name}
	var best Solution
	ceiling, order := math.Inf(1), run.Options.Count("order")
	if p.Search.Kind == ordered.Obnoxious { // Its terms have no highest value, but no optimum has one above this.
		ceiling = p.Search.AnyValue(ctx)
	}
	var tangentAt []float64
	for run.Report(answer.Standing); answer.StoppedBy == ""; {
		f, ok := p.formulate(p.Search.Count, tangentAt, ceiling)
		if !ok || f.lowestOrder() == 0 || ctx.Err() != nil {
			answer.StoppedBy = core.Ended(ctx)
			break
		}
		order = max(order, f.lowestOrder())
		if bytes, _ := f.size(order, p.Search.Count); bytes > float64(run.MemoryLimit) {
			answer.StoppedBy = core.StopMemoryLimit
			break
		}
		r, before := f.relax(run.Pool, order), answer.Bound
		result := sdp.Solve(ctx, run.Pool, &r.Problem, func(bound float64) {
			bound *= r.scale
			answer.Bound = min(max(answer.Bound, bound-4*unit*math.Abs(bound)-r.slack), answer.Objective)
			run.Report(answer.Standing)
		})
		if answer.Evaluations += int64(result.Iterations); best.Location == nil && answer.Bound > f.highest() {
			answer.Proven, answer.StoppedBy = core.Infeasible, core.StopConverged
			return answer
		}
		if result.Shared != nil {
			places, flat := r.extract(result.Shared, f.base.variables, f.step())
			if result.Status != sdp.Interrupted || best.Report == nil {
				best.Report = r.report(result, flat, tangentAt != nil)
			}
			p.polish(ctx, run, f, places, &answer, &best)
		}
		fixed, again := run.Options.Count("order") != 0, false
		if p.Tangents && run.Options.Choice("tangents") == "yes" && best.Location != nil {
			again, tangentAt = tangentAt == nil && (order > 1 || fixed), best.Location
		}
		switch {
		case answer.Gap() <= run.Options.Gap:
			answer.StoppedBy = core.StopGap
		case ctx.Err() != nil:
			answer.StoppedBy = core.Interrupted(ctx)
		case again:
		// A higher order cannot help once the solver's own accuracy is the limit.
		case fixed || order == highestOrder || (result.Status != sdp.Solved && answer.Bound <= before) || (result.Primal-result.Bound)*r.scale > (answer.Objective-answer.Bound)/3 && answer.Gap() < 1e-4:
			answer.StoppedBy, answer.Explained = core.StopConverged, true
			answer.Warnings = append(answer.Warnings, fmt.Sprintf("the relaxation of order %d is %s and leaves the gap open; branch-and-bound can close it", order, result.Status))
		default:
			order++
		}
	}
	if best.Location != nil {
		answer.Solution = best
	}
	return answer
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

// polish takes each extracted place to a feasible local optimum, and keeps the best and its equals.
func (p *Problem) polish(ctx context.Context, run *core.Run, f *formulation, places [][]float64, answer *core.Answer, best *Solution) {
	const distinct, equal = 1e-2, 1e-6
	domain, found := p.Search.Domain, make([]ordered.Candidate, len(places))
	run.Pool.Each(len(places), func(_, k int) {
		for axis := range f.base.Place {
			places[k][axis] = domain.Low[axis] + (places[k][axis]+1)/2*(domain.High[axis]-domain.Low[axis])
		}
		found[k] = p.Search.Descend(ctx, places[k])
	})
	slices.SortStableFunc(found, func(a, b ordered.Candidate) int { return cmp.Compare(b.Value, a.Value) })
	if -found[0].Value < answer.Objective {
		best.Location, answer.Objective, answer.Parts = found[0].Solution, 0-found[0].Value, found[0].Parts
		run.Keep(answer.Standing, best.Location)
	}
	answer.Bound, best.Minimizers = min(answer.Bound, answer.Objective), nil
	for _, c := range found {
		if c.Solution != nil && -c.Value <= answer.Objective+equal*answer.Scale() && !slices.ContainsFunc(best.Minimizers, func(known []float64) bool {
			for axis, x := range known {
				if math.Abs(x-c.Solution[axis]) > distinct*(domain.High[axis]-domain.Low[axis]) {
					return false
				}
			}
			return true
		}) {
			best.Minimizers = append(best.Minimizers, c.Solution)
		}
	}
	if run.Report(answer.Standing); len(best.Minimizers) < 2 {
		best.Minimizers = nil
	}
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
