// Package franchise finds the trade-off between a chain, which wants the most demand in all, and the owner of its new
// outlet, who wants the most profit (thesis, chapter 4). Solve it through package solvers; this package names its solution.
package franchise

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/pareto"
)

// Solution is a set of plans of which none is better than another for both parties.
type Solution struct {
	// Front is in rising order of the chain's demand.
	Front []Point `json:"front"`
	// Reference is the pair that the hypervolume is measured from.
	Reference [2]float64 `json:"reference"`
	// Knee is the index in Front of the natural compromise: the point furthest above the line between the ends.
	Knee int `json:"knee"`
	// Enclosure holds every efficient plan. It is there only on request.
	Enclosure []Box `json:"enclosure,omitempty"`
}

// Point is one plan of the front.
type Point struct {
	// Location is in the coordinates of the demand, longitude first.
	Location []float64 `json:"location"`
	Quality  float64   `json:"quality"`
	// Objectives are the demand that the whole chain captures, and the franchisee's profit.
	Objectives [2]float64 `json:"objectives"`
	// Captured is the new facility's demand, and Cannibalised what the chain's existing facilities lose.
	Captured     float64 `json:"captured"`
	Cannibalised float64 `json:"cannibalised"`
	Knee         bool    `json:"knee"`
}

// Box is a set of plans.
type Box struct {
	// Location is the low and the high corner, and Quality the range.
	Location [2][]float64 `json:"location"`
	Quality  [2]float64   `json:"quality"`
	// Bounds are values that no efficient plan in the box exceeds.
	Bounds [2]float64 `json:"bounds"`
}

const (
	defaultSize, largestSize = 200, 100000
	searchMethod             = "branch-and-bound"
)

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	boxes := []core.Parameter{core.Count("boxes", "Return the enclosure, merged to at most this many boxes.", 0, 0, 10000)}
	return core.Type{
		Name:            "franchise",
		Description:     "Find the Pareto front between a chain's total demand and the profit of its new franchisee.",
		Sense:           core.Maximise,
		Tables:          market.Tables(),
		Presentation:    presentation,
		ObjectiveBeside: hypervolumeBeside,
		DefaultGap:      0.01,
		Methods: []core.Method{
			{Name: core.Auto, Exact: true, Description: "branch-and-bound, with a local search that moves the points onto the true front.", Parameters: boxes},
			{Name: "femoea", Description: "The evolutionary search FEMOEA, with gradient-based improving directions.", Parameters: femoeaParameters},
			{Name: searchMethod, Exact: true, Description: "An enclosure of the true front, which bounds its hypervolume.", Parameters: boxes},
		},
		Divided: []string{core.Auto, "femoea", searchMethod},
		Read:    read,
		Generate: func(size int, seed uint64) any {
			return market.Generate(size, seed, false)
		},
	}
}

type problem struct {
	spec *market.Spec
	size int
	// reference is nil for the front's worst values.
	reference []float64
}

func read(v input.Value, _ core.Options) core.Problem {
	p := &problem{spec: market.Read(v, market.Variant{Fields: []string{"front_size", "reference"}})}
	if p.size = int(v.Get("front_size").IntOr(defaultSize, 2, largestSize)); v.Get("reference").Given() {
		p.reference = v.Get("reference").Floats(2, input.Any)
	}
	return p
}

// outlet is a plan with the demand that it captures. Its fields are exported so that it can travel to another worker.
type outlet struct {
	plane.Plan
	Captured float64
}

type (
	point = pareto.Point[outlet]
	front = pareto.Front[outlet]
)

// search is the state that the methods share.
type search struct {
	*problem
	run     *core.Run
	ground  *plane.FeasibleSet
	profits [2]*siting.Profit
	// alone is the new facility's demand. It is nil where that follows from the franchisee's sales.
	alone  *siting.Profit
	margin float64
	// chainBefore is the chain's demand with no new facility.
	chainBefore float64
	// archive is the front of all the plans met so far, thinned now and then.
	archive front
	// thinned is the front of the archives before each thinning. Its points have ruled out boxes, so a bound must count them.
	thinned front
	// resumed are the plans of an earlier run.
	resumed            []point
	nodes, evaluations int64
}

func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	answer := core.Answer{Standing: core.Nothing(), Method: run.Options.Method}
	if answer.Method == core.Auto {
		answer.Method = searchMethod
	}
	m := plane.Build(ctx, run.Pool, p.spec)
	if m == nil {
		answer.StoppedBy = core.Interrupted(ctx)
		return answer
	}
	s := p.newSearch(m, run)
	run.Plan, s.resumed = core.PlanOf(s.asGiven), s.resume()
	s.archive = s.archive.Merge(slices.Clone(s.resumed))
	var chosen front
	var boxes []Box
	if answer.Method == searchMethod {
		chosen, boxes = s.enclose(ctx, &answer)
	} else {
		chosen = s.femoea(ctx)
		answer.StoppedBy = core.Ended(ctx)
		if answer.StoppedBy == core.StopConverged && len(chosen) > 0 {
			if one, agree := s.agreement(chosen, s.sizesAt(chosen)); agree {
				answer.Warnings = append(answer.Warnings, s.agreementWarning(one, chosen.Best(), "the best value found"))
				chosen = front{one}
			}
		}
	}
	answer.Nodes, answer.Evaluations, answer.Warnings = s.nodes, s.nodes+s.evaluations, append(answer.Warnings, s.ground.Warnings()...)
	if len(chosen) == 0 {
		answer.Warnings = append(answer.Warnings, s.profits[1].RegionWarnings(answer, "new_facility")...)
		return answer
	}
	answer.Warnings = append(answer.Warnings, s.profits[1].RegionWarnings(core.Answer{Solution: chosen[0].Data.Plan}, "new_facility")...)
	solution := s.describe(chosen)
	solution.Enclosure, answer.Solution, answer.Objective = boxes, solution, chosen.Hypervolume(solution.Reference)
	return answer
}

func (s *search) referenceOf(f front) pareto.Values {
	if s.reference != nil {
		return pareto.Values(s.reference)
	}
	return f.Worst()
}

// evaluate moves a plan onto allowed ground. Its values are NaN if that fails, and no front takes it then.
func (s *search) evaluate(plan plane.Plan) point {
	var allowed bool
	if plan.At, allowed = s.ground.Repair(plan.At); !allowed {
		return point{Values: pareto.Values{math.NaN(), math.NaN()}}
	}
	return s.rate(plan)
}

// rate evaluates a plan where it is.
func (s *search) rate(plan plane.Plan) point {
	chain, franchisee := s.profits[0].At(plan), s.profits[1].At(plan)
	p := point{Values: pareto.Values{chain.Profit(), franchisee.Profit()}, Data: outlet{Plan: plan}}
	if s.alone != nil {
		p.Data.Captured = s.alone.At(plan).Sales
	} else {
		p.Data.Captured = franchisee.Sales / s.margin
	}
	return p
}

// describe evaluates nothing, so that a search that has to stop can still return a long front.
func (s *search) describe(chosen front) *Solution {
	solution := &Solution{Front: make([]Point, len(chosen)), Reference: s.referenceOf(chosen), Knee: chosen.Knee()}
	for k, p := range chosen {
		solution.Front[k] = Point{
			Location:     s.ground.Location(p.Data.At),
			Quality:      p.Data.Quality,
			Objectives:   p.Values,
			Captured:     p.Data.Captured,
			Cannibalised: s.chainBefore - (p.Values[0] - p.Data.Captured),
			Knee:         k == solution.Knee,
		}
	}
	return solution
}
