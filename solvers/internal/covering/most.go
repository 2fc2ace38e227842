package covering

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/travel"
	"github.com/locus-solver/locus/solvers/internal/uncapacitated"
)

// CoverMost maximises the weight within the Radius of at most Count sites, whose Cost is within the Budget.
// That is the whole weight, less a penalty for each row that is left out.
func (p *Problem) CoverMost(ctx context.Context, run *core.Run) core.Answer {
	prices := p.Cost
	if math.IsInf(p.Budget, 1) {
		prices = make([]float64, len(p.Cost))
	}
	choice := &uncapacitated.Problem{
		Travel:    p.Travel,
		Radius:    p.Radius,
		Penalty:   p.Weight,
		Required:  p.Required,
		Count:     p.Count,
		Price:     prices,
		Budget:    p.Budget,
		Maximised: true,
	}
	whole := func(plan Plan) Plan { return plan }
	if m := p.incidence(ctx, run); m != nil {
		budgetLeft := max(p.Budget-sumAt(prices, p.Required), 0)
		m.keepSites(func(site int) bool { return p.Count > len(p.Required) && prices[site] <= budgetLeft })
		reducing, stop := timeForReductions(ctx, run)
		m.dropDominatedSites(reducing, prices)
		stop()
		if ctx.Err() != nil {
			return core.NoAnswer(ctx)
		}
		weights := m.mergeEqualRows(p.Weight)
		if !m.liveRows.any() {
			return p.requiredAlone(run)
		}
		if fitsAsLists(m, run) {
			left := m.partOf(m.liveRows, m.liveSites)
			whole = func(plan Plan) Plan { return sorted(p.Required, left.inWhole(plan)) }
			choice.Travel = travel.Incidence(len(left.rows), left.rowsOf)
			choice.Penalty = pick(weights, left.rows)
			choice.Price = pick(prices, left.sites)
			choice.Required = nil
			choice.Count -= len(p.Required)
			choice.Budget = budgetLeft
			choice.Constant = -p.coveredBy(p.Required)
		}
	}
	if ctx.Err() != nil {
		return core.NoAnswer(ctx)
	}
	choice.Weight = make([]float64, len(choice.Penalty))
	choice.Opening = make([]float64, len(choice.Price))
	for _, weight := range choice.Penalty {
		choice.Constant -= weight
	}

	defer relabel(run, whole)()
	answer := choice.Minimise(ctx, run, choice.Seed(ctx, run.Options.Seed), uncapacitated.Goal{Guess: p.Guess})
	plan, _ := answer.Solution.(Plan)
	answer.Solution = whole(plan)
	return answer
}

// requiredAlone is the answer if no other site can add anything.
func (p *Problem) requiredAlone(run *core.Run) core.Answer {
	covered := p.coveredBy(p.Required)
	answer := core.Answer{Standing: core.Guess(covered), Solution: sorted(p.Required), StoppedBy: core.StopConverged}
	if !p.Guess {
		answer.Bound = covered
		answer.StoppedBy = core.StopGap
	}
	run.Report(answer.Standing)
	return answer
}

// fitsAsLists reports whether the live pairs, listed both ways, take a small share of the run's memory.
func fitsAsLists(m *incidence, run *core.Run) bool {
	const pairBytes, share = 8, 4
	return m.pairs()*pairBytes <= run.MemoryLimit/share
}

// coveredBy is the weight within the radius of some sites.
func (p *Problem) coveredBy(sites []int) float64 {
	nearest := travel.Nearest(p.Travel, sites, 1)
	covered := 0.0
	for row, weight := range p.Weight {
		if nearest.Cost(row, 0) <= p.Radius {
			covered += weight
		}
	}
	return covered
}

// sorted returns the plan of the sites of some lists.
func sorted(lists ...[]int) Plan {
	plan := append(Plan{}, slices.Concat(lists...)...)
	slices.Sort(plan)
	return plan
}
