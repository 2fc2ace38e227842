package franchise

import (
	"context"
	"fmt"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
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
	s, plans := own.newSearch(m, run), []input.Value{v}
	if given := v.Get("front"); given.Given() {
		if plans = nil; given.Len() == 0 || given.Len() > largestSize {
			given.Mismatch(fmt.Sprintf("an array of 1 to %d plans", largestSize))
			return score
		}
		for _, element := range given.Elements() {
			plans = append(plans, element)
		}
	}
	var points []point
	for k, element := range plans {
		plan, violations := s.ground.ReadPlan(element)
		if v.FaultCount() > 0 || ctx.Err() != nil {
			return core.Score{}
		}
		for _, violation := range violations {
			score.Violations = append(score.Violations, fmt.Sprintf("plan %d: %s", k, violation))
		}
		points = append(points, s.rate(plan))
	}
	chosen := front(nil).Merge(points)
	if len(chosen) == 0 {
		v.Faultf("the model has no value for this plan")
		return score
	}
	solution := s.describe(chosen)
	score.Standing, score.Solution = core.Guess(chosen.Hypervolume(solution.Reference)), solution
	score.Surface = s.ground.Surface(s.profits[1].At, chosen[solution.Knee].Data.Quality, 0)
	return score
}

// leastMargin is the margin below which the franchisee's sales may have underflowed, and do not tell the demand.
const leastMargin = 1e-100

func (p *problem) newSearch(m *plane.Market, run *core.Run) *search {
	ground := m.FeasibleSet(m.Entrant)
	s := &search{problem: p, run: run, ground: ground, margin: m.Entrant.Margin, chainBefore: m.ChainBefore()}
	s.profits = [2]*siting.Profit{siting.NewCaptured(ground, market.Chain), siting.NewProfit(ground, market.Alone)}
	if s.margin < leastMargin {
		s.alone = siting.NewCaptured(ground, market.Alone)
	}
	return s
}

// asGiven is a front in the form that Score reads.
func (s *search) asGiven(f front) core.Object {
	sites := make([]core.Site, len(f))
	for k, point := range f {
		sites[k] = s.ground.Site(point.Data.Plan)
	}
	return core.Object{"front": sites}
}

// keep saves a front together with the one of an earlier run.
func (s *search) keep(ctx context.Context, f front) {
	if s.run.OnIncumbent != nil && len(f) > 0 {
		f = f.Merge(slices.Clone(s.resumed))
		s.run.Keep(core.Nothing(), f.Select(ctx, s.size, s.referenceOf(f)))
	}
}

// resume returns the plans that an earlier run has saved.
func (s *search) resume() (points []point) {
	if saved := s.run.Best(); saved != nil {
		if doc, err := input.Parse(saved.Plan); err == nil {
			for _, v := range doc.Root().Get("front").Elements() {
				plan, _ := s.ground.ReadPlan(v)
				points = append(points, s.evaluate(plan))
			}
		}
	}
	return points
}
