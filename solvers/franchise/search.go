package franchise

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/pareto"
)

// The indices of the objectives in a pareto.Values.
const (
	chainDemand      = 0
	franchiseeProfit = 1
)

// leastMargin is the margin below which the franchisee's sales may have underflowed, and do not tell the demand.
const leastMargin = 1e-100

// outlet is a plan with the demand that it captures. Its fields are exported so that it can be sent to another worker.
type outlet struct {
	plane.Plan
	Captured float64
}

type (
	// point is a plan with its objectives.
	point = pareto.Point[outlet]
	// front is points of which none dominates another, in rising order of the chain's demand.
	front = pareto.Front[outlet]
)

// search is the state that the methods share.
type search struct {
	*problem
	run      *core.Run
	feasible *plane.FeasibleSet
	// objectives are the chain's demand and the franchisee's profit.
	objectives [2]*siting.Profit
	// captured is the new facility's demand. It is nil where that is the franchisee's sales over its salesMargin.
	captured    *siting.Profit
	salesMargin float64
	// chainBefore is the chain's demand with no new facility.
	chainBefore float64
	// archive is the front of all the plans met so far, thinned now and then.
	archive front
	// thinned is the front of the archives before each thinning. Its points have ruled out boxes, so a bound must
	// count them.
	thinned front
	// formerArchive and trials are scratch memory.
	formerArchive front
	trials        []point
	// resumed are the plans of an earlier run.
	resumed            []point
	nodes, evaluations int64
}

func (p *problem) newSearch(m *plane.Market, run *core.Run) *search {
	feasible := m.FeasibleSet(m.Entrant)
	s := &search{
		problem:  p,
		run:      run,
		feasible: feasible,
		objectives: [2]*siting.Profit{
			chainDemand:      siting.NewCaptured(feasible, market.Chain),
			franchiseeProfit: siting.NewProfit(feasible, market.Alone),
		},
		salesMargin: m.Entrant.Margin,
		chainBefore: m.ChainBefore(),
	}
	if s.salesMargin < leastMargin {
		s.captured = siting.NewCaptured(feasible, market.Alone)
	}
	return s
}

// Solve finds a front by the chosen method. Its objective is the front's hypervolume.
func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	answer := core.Answer{Standing: core.Nothing(), Method: run.Options.MethodOr(enclosureMethod)}
	run.Pool.Muster()
	m := plane.Build(ctx, run.Pool, p.spec)
	if m == nil {
		answer.StoppedBy = core.Interrupted(ctx)
		return answer
	}
	s := p.newSearch(m, run)
	run.Plan = core.PlanOf(s.asGiven)
	s.resumed = s.resume()
	s.archive = s.archive.Merge(s.resumed)

	var chosen front
	var boxes []Box
	if answer.Method == enclosureMethod {
		chosen, boxes = s.enclose(ctx, &answer)
	} else {
		chosen = s.femoea(ctx, &answer)
	}
	answer.Nodes = s.nodes
	answer.Evaluations = s.nodes + s.evaluations
	answer.Warnings = append(answer.Warnings, s.feasible.Warnings()...)
	if len(chosen) == 0 {
		answer.Warnings = append(answer.Warnings, s.regionWarnings(answer)...)
		return answer
	}
	franchiseesBest := core.Answer{Solution: chosen[0].Data.Plan}
	answer.Warnings = append(answer.Warnings, s.regionWarnings(franchiseesBest)...)
	solution := s.describe(chosen)
	solution.Enclosure = boxes
	answer.Warnings = append(answer.Warnings, s.leaningWarnings(chosen, solution.Knee)...)
	answer.Solution = solution
	answer.Objective = chosen.Hypervolume(solution.Reference)
	return answer
}

func (s *search) regionWarnings(answer core.Answer) []string {
	return s.objectives[franchiseeProfit].RegionWarnings(answer, "new_facility")
}

// leaningWarnings warns of the first plan that leans on one demand row, among a front's knee and its two ends.
func (s *search) leaningWarnings(f front, knee int) []string {
	for _, k := range slices.Compact([]int{knee, 0, len(f) - 1}) {
		what := fmt.Sprintf("the new facility of plan %d", k)
		if warnings := s.feasible.LeaningWarnings(s.run.Pool, what, f[k].Data.Plan, nil); warnings != nil {
			return warnings
		}
	}
	return nil
}

// referenceOf is the point from which a front's hypervolume is measured.
func (s *search) referenceOf(f front) pareto.Values {
	if s.reference != nil {
		return pareto.Values(s.reference)
	}
	return f.Worst()
}

// noPoint stands for a plan that has no values. No front takes it.
func noPoint() point { return point{Values: pareto.Values{math.NaN(), math.NaN()}} }

func hasValues(p point) bool { return !math.IsNaN(p.Values[0] + p.Values[1]) }

// evaluate moves a plan to an allowed place and evaluates it there. It returns noPoint if it finds no such place.
func (s *search) evaluate(plan plane.Plan) point {
	at, allowed := s.feasible.Repair(plan.At)
	if !allowed {
		return noPoint()
	}
	plan.At = at
	return s.evaluateInPlace(plan)
}

// evaluateInPlace evaluates a plan where it is, allowed or not.
func (s *search) evaluateInPlace(plan plane.Plan) point {
	chain := s.objectives[chainDemand].At(plan)
	franchisee := s.objectives[franchiseeProfit].At(plan)
	p := point{Values: pareto.Values{chain.Profit(), franchisee.Profit()}, Data: outlet{Plan: plan}}
	if s.captured != nil {
		p.Data.Captured = s.captured.At(plan).Sales
	} else {
		p.Data.Captured = franchisee.Sales / s.salesMargin
	}
	return p
}

// describe turns a front into a solution. It evaluates nothing, so that a search that has to stop can still return a
// long front.
func (s *search) describe(chosen front) *Solution {
	solution := &Solution{Front: make([]Point, len(chosen)), Reference: s.referenceOf(chosen), Knee: chosen.Knee()}
	for k, p := range chosen {
		existingAfter := p.Values[chainDemand] - p.Data.Captured
		solution.Front[k] = Point{
			Location:     s.feasible.Location(p.Data.At),
			Quality:      p.Data.Quality,
			Objectives:   p.Values,
			Captured:     p.Data.Captured,
			Cannibalised: s.chainBefore - existingAfter,
			Knee:         k == solution.Knee,
		}
	}
	return solution
}

// asGiven is a front in the form that Score reads.
func (s *search) asGiven(f front) core.Object {
	sites := make([]core.Site, len(f))
	for k, point := range f {
		sites[k] = s.feasible.Site(point.Data.Plan)
	}
	return core.Object{"front": sites}
}

// keep saves a front together with the one of an earlier run.
func (s *search) keep(ctx context.Context, f front) {
	if s.run.OnIncumbent == nil || len(f) == 0 {
		return
	}
	f = f.Merge(s.resumed)
	s.run.Keep(core.Nothing(), f.Select(ctx, s.size, s.referenceOf(f)))
}

// resume returns the plans that an earlier run has saved. They only speed up the search, so it leaves out any that it
// cannot read.
func (s *search) resume() (points []point) {
	saved := s.run.Best()
	if saved == nil {
		return nil
	}
	doc, err := input.Parse(saved.Plan)
	if err != nil {
		return nil
	}
	for _, v := range doc.Root().Get("front").Elements() {
		faults := v.FaultCount()
		plan, _ := s.feasible.ReadPlan(v)
		if v.FaultCount() == faults {
			points = append(points, s.evaluate(plan))
		}
	}
	return points
}
