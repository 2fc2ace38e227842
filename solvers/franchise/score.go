package franchise

import (
	"context"
	"fmt"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// Score takes a front or a single plan, and leaves out the plans that others dominate. Where the problem has no
// reference, the plan's own counts.
func (p *problem) Score(ctx context.Context, run *core.Run, v input.Value) (score core.Score) {
	m := plane.Build(ctx, run.Pool, p.spec)
	if m == nil {
		return score
	}
	own := *p
	if v.Get("reference").Given() && own.reference == nil {
		own.reference = v.Get("reference").Floats(2, input.Any)
	}
	plans := plansIn(v)
	if len(plans) == 0 {
		return score
	}
	if shortage := scoringShortage(len(plans), run); shortage > 0 {
		v.Get("front").Faultf("scoring %d plans needs about %.0f MiB more than the memory limit", len(plans), shortage)
		return score
	}
	s := own.newSearch(m, run)
	points := make([]point, len(plans))
	for k, given := range plans {
		plan, violations := s.feasible.ReadPlan(given)
		if v.FaultCount() > 0 || ctx.Err() != nil {
			return core.Score{}
		}
		for _, violation := range violations {
			score.Violations = append(score.Violations, fmt.Sprintf("plan %d: %s", k, violation))
		}
		points[k] = s.evaluateInPlace(plan)
	}
	chosen := front(nil).Merge(points)
	if len(chosen) == 0 {
		v.Faultf("the model has no value for this plan")
		return score
	}
	solution := s.describe(chosen)
	score.Standing = core.Guess(chosen.Hypervolume(solution.Reference))
	score.Solution = solution
	score.Surface = s.feasible.Surface(s.objectives[franchiseeProfit].At, chosen[solution.Knee].Data.Quality, 0)
	return score
}

// plansIn returns the plans of a front, or the value itself if it is no front. If it returns none, it records a fault.
func plansIn(v input.Value) (plans []input.Value) {
	given := v.Get("front")
	if !given.Given() {
		return []input.Value{v}
	}
	if given.Len() == 0 || given.Len() > largestSize {
		given.Mismatch(fmt.Sprintf("an array of 1 to %d plans", largestSize))
		return nil
	}
	for _, element := range given.Elements() {
		plans = append(plans, element)
	}
	return plans
}
