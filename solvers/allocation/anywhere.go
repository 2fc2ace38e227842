package allocation

import (
	"context"

	"github.com/locus-solver/locus/solvers/internal/anywhere"
	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/travel"
	"github.com/locus-solver/locus/solvers/internal/uncapacitated"
)

// A p-median with its sites anywhere is the multi-source Weber problem.

func (p *problem) readAnywhere(v input.Value) {
	p.candidates = &candidates.List{}
	demand := p.readDemand(v)
	if !demand.Valid {
		return
	}
	if p.anywhere = anywhere.Read(v, demand); p.anywhere != nil {
		p.count = p.anywhere.Count
	}
	if demand.Has("load") {
		v.Warnf("demand: sites anywhere have no capacity, so the load limits nothing")
	}
}

// among is the problem with some sites for its candidates.
func (p *problem) among(sites anywhere.Plan) instance {
	listed := *p
	listed.candidates = p.anywhere.AsCandidates(sites)
	listed.count = min(p.count, len(sites))
	return instance{&listed, travel.NewStraight(p.demandAt, listed.candidates.Coords, listed.candidates.Geographic)}
}

func (p *problem) solveAnywhere(ctx context.Context, run *core.Run) core.Answer {
	run.Plan = core.PlanOf(anywhere.Plan.AsGiven)
	geometry := p.anywhere.LayOut()
	free := anywhere.Problem{
		Geometry: geometry,
		Model:    anywhere.NewMedian(geometry, p.weight),
		Weight:   p.weight,
		Choose:   p.chooseAmong,
		Negated:  true,
	}
	answer := free.Solve(ctx, run, guesses(run))
	answer.Method = run.Options.MethodOr(searchMethod)
	if sites, found := answer.Solution.(anywhere.Plan); found {
		solution := p.describeAnywhere(sites)
		answer.Solution = solution
		answer.Standing = run.Improved(answer.Standing, solution.Travel.Total, solution.Travel.Total)
	}
	return answer
}

// chooseAmong is a short search of a list, whose first sites are a plan.
func (p *problem) chooseAmong(ctx context.Context, run *core.Run, list anywhere.Plan, planned int) []int {
	const mostNodes = 50
	choice := p.among(list).asUncapacitated()
	start := uncapacitated.Plan(candidates.First(planned))
	if planned == 0 {
		start = choice.Seed(ctx, run.Options.Seed)
	}
	goal := uncapacitated.Goal{Guess: planned == 0, MostNodes: mostNodes}
	return planOf(choice.Minimise(ctx, run, start, goal).Solution).sites
}

func (p *problem) describeAnywhere(sites anywhere.Plan) *Solution {
	solution := p.among(sites).describe(plan{sites: candidates.First(len(sites))})
	for k := range solution.Sites {
		solution.Sites[k].Row = candidates.NoRow
	}
	return solution
}

func (p *problem) scoreAnywhere(v input.Value) core.Score {
	geometry := p.anywhere.LayOut()
	sites := geometry.ReadPlan(v.Get("sites"))
	if v.FaultCount() > 0 {
		return core.Score{}
	}
	solution := p.describeAnywhere(sites)
	return core.Score{Standing: core.Guess(solution.Travel.Total), Violations: geometry.Violations(sites), Solution: solution}
}
