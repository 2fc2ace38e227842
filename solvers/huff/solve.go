package huff

import (
	"context"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// mostAlternatives is how many other local optima a heuristic lists. More would crowd a map.
const mostAlternatives = 10

// problem is a core.Problem, a core.Scorer and a core.Sizer.
type problem struct {
	spec      *market.Spec
	runnersUp RunnersUp
}

func (p problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	method := run.Options.MethodOr(methodBranchAndBound)
	run.Pool.Muster()
	m := plane.Build(ctx, run.Pool, p.spec)
	if m == nil {
		return core.Answer{Standing: core.Nothing(), Method: method, StoppedBy: core.Interrupted(ctx)}
	}
	describing, release := core.WithGrace(ctx, impactGrace)
	defer release()
	searching, cancel := searchContext(ctx, m.PairTime)
	defer cancel()
	feasible := m.FeasibleSet(m.Entrant)
	profit := siting.NewProfit(feasible, market.Chain)
	run.Plan = core.PlanOf(feasible.Site)

	var answer core.Answer
	var others []plane.Candidate
	if method == methodBranchAndBound {
		answer = profit.Maximise(searching, run)
	} else {
		answer, others = evolve(searching, run, profit, method)
	}
	if p.runnersUp.Count > 0 {
		answer = withKeptPlan(run, feasible, profit, answer)
	}
	answer.Warnings = append(feasible.Warnings(), profit.RegionWarnings(answer, "new_facility")...)
	plan, found := answer.Solution.(plane.Plan)
	if !found {
		return answer
	}
	solution, complete := describe(describing, run, feasible, plan, profit.At(plan).Accounts)
	if !complete {
		answer.Warnings = append(answer.Warnings, noFacilitiesWarning)
	}
	answer.Warnings = append(answer.Warnings, feasible.LeaningWarnings(run.Pool, "the new facility", plan, nil)...)
	if p.runnersUp.Count > 0 {
		solution.RunnersUp = p.runnersUp.find(ctx, run, feasible, profit, &answer)
	}
	for _, other := range others {
		solution.Alternatives = append(solution.Alternatives, Alternative{
			Location: feasible.Location(other.Solution.At),
			Quality:  other.Solution.Quality,
			Profit:   other.Value,
		})
	}
	answer.Solution = solution
	return answer
}

// evolve runs uego or uegof. It returns the best plan as an answer, and the next best local optima.
func evolve(ctx context.Context, run *core.Run, profit *siting.Profit, method string) (core.Answer, []plane.Candidate) {
	local := localsearch.ReadWeiszfeld(run.Options, method == methodUEGOf)
	optima, evaluations := profit.Evolve(ctx, run, uego.ReadSettings(run.Options), local)
	answer := core.Answer{Standing: core.Nothing(), Method: method}
	answer.Evaluations = evaluations
	answer.StoppedBy = core.Ended(ctx)
	if len(optima) == 0 {
		return answer, nil
	}
	answer.Solution = optima[0].Solution
	answer.Objective = optima[0].Value
	return answer, optima[1:min(len(optima), 1+mostAlternatives)]
}

func (p problem) Score(ctx context.Context, run *core.Run, v input.Value) core.Score {
	m := plane.Build(ctx, run.Pool, p.spec)
	if m == nil {
		return core.Score{}
	}
	feasible := m.FeasibleSet(m.Entrant)
	plan, violations := feasible.ReadPlan(v)
	if v.FaultCount() > 0 {
		return core.Score{}
	}
	profit := siting.NewProfit(feasible, market.Chain)
	accounts := profit.At(plan).Accounts
	solution, complete := describe(ctx, run, feasible, plan, accounts)
	if !complete {
		return core.Score{}
	}
	return core.Score{
		Standing:   core.Standing{Objective: accounts.Profit(), Parts: accounts.Parts()},
		Violations: violations,
		Solution:   solution,
		Surface:    feasible.Surface(profit.At, plan.Quality, 0),
	}
}
