package huff

import (
	"context"
	"fmt"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

// mostRunnersUp limits a list in which each entry costs a whole search.
const mostRunnersUp = 20

// readRunnersUp reads a problem's member "runners_up". The count is 0 if there is none.
func readRunnersUp(v input.Value) RunnersUp {
	if !v.OptionalFields("count", "distance") {
		return RunnersUp{}
	}
	return RunnersUp{
		Count:    int(v.Get("count").Int(0, mostRunnersUp)),
		Distance: v.Get("distance").Float(input.Positive),
	}
}

// withKeptPlan puts the plan of an earlier run or another worker into an answer that is worse and not within the gap.
// Package solvers would do that after the solve, which is too late for the runners-up. A plan that breaks a rule or
// beats the bound is left to it.
func withKeptPlan(run *core.Run, feasible *plane.FeasibleSet, profit *siting.Profit, answer core.Answer) core.Answer {
	kept := run.Best()
	if kept == nil || answer.Proven != "" || answer.Gap() <= run.Options.Gap {
		return answer
	}
	doc, err := input.Parse(kept.Plan)
	if err != nil {
		return answer
	}
	given := doc.Root()
	plan, violations := feasible.ReadPlan(given)
	if given.FaultCount() > 0 || len(violations) > 0 {
		return answer
	}
	accounts := profit.At(plan).Accounts
	if !run.Better(accounts.Profit(), answer.Objective) || accounts.Profit() > answer.Bound {
		return answer
	}
	answer.Standing = run.Improved(answer.Standing, accounts.Profit(), accounts.Parts())
	answer.Solution = plan
	return answer
}

// find proves the runners-up to the best plan one after another, each by branch and bound over the places that are far
// enough from all before it. It adds its work and its warnings to the answer, and lists only what it has proven.
func (wanted RunnersUp) find(
	ctx context.Context, run *core.Run, feasible *plane.FeasibleSet, profit *siting.Profit, answer *core.Answer,
) (found []RunnerUp) {
	found = []RunnerUp{}
	last := answer.Solution.(plane.Plan)
	for len(found) < wanted.Count {
		if ctx.Err() != nil {
			answer.Warnings = append(answer.Warnings, wanted.shortWarning(len(found), core.Interrupted(ctx)))
			break
		}
		run.Report(answer.Standing)
		profit = profit.ApartFrom(last.At, wanted.Distance)
		next := profit.Maximise(ctx, run.Silent())
		answer.Nodes += next.Nodes
		answer.Evaluations += next.Evaluations
		if next.Proven == core.Infeasible {
			break
		}
		plan, hasPlan := next.Solution.(plane.Plan)
		if !hasPlan || !next.Finished() {
			answer.Warnings = append(answer.Warnings, wanted.shortWarning(len(found), next.StoppedBy))
			break
		}
		found = append(found, RunnerUp{
			Location: feasible.Location(plan.At),
			Quality:  plan.Quality,
			Profit:   next.Objective,
			Bound:    next.Bound,
			Loss:     answer.Objective - next.Objective,
		})
		last = plan
	}
	return found
}

// shortWarning says why the list ends early, although places may be left.
func (wanted RunnersUp) shortWarning(found int, stop core.Stop) string {
	reason := "the places that are left are too narrow to hold a site"
	switch stop {
	case core.StopTimeLimit:
		reason = "the time limit left no time to prove more"
	case core.StopMemoryLimit:
		reason = "the memory limit left no room to prove more"
	case core.StopCancel:
		reason = "the solve was cancelled"
	}
	return fmt.Sprintf("runners_up has %d of the %d sites that were asked for: %s", found, wanted.Count, reason)
}
