package leaderfollower

import (
	"context"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

// Score proves the follower's reply to the user's plan, which may be a whole Solution. The plan without foresight is
// there for comparison.
func (p problem) Score(ctx context.Context, run *core.Run, v input.Value) core.Score {
	m := plane.Build(ctx, run.Pool, p.spec)
	if m == nil {
		return core.Score{}
	}
	g := newGame(m, run)
	if !v.Get("location").Given() {
		v = v.Get("leader")
	}
	plan, violations := g.leaderSet.ReadPlan(v)
	if v.FaultCount() > 0 {
		return core.Score{}
	}

	unopposed := siting.NewProfit(g.leaderSet, market.Chain)
	naive := unopposed.Maximise(ctx, run)
	if ctx.Err() != nil {
		return core.Score{}
	}
	naivePlan, found := naive.Solution.(plane.Plan)
	if !found { // No place is allowed, so the user's plan is compared with itself.
		naivePlan = plan
		naive.Objective = unopposed.At(plan).Profit()
	}

	e := g.evaluator(0)
	naiveOutcome, proven := e.prove(ctx, naivePlan, nil, run)
	if !proven {
		return core.Score{}
	}
	// The user's plan comes last, so that the surface is the leader's profit against the reply to it.
	g.best, proven = e.prove(ctx, plan, nil, run)
	if !proven {
		return core.Score{}
	}
	return core.Score{
		Standing:   core.Guess(g.best.Profit),
		Violations: violations,
		Solution:   g.describe(naiveOutcome, naive.Objective),
		Surface:    g.leaderSet.Surface(e.leader.At, plan.Quality, 0),
	}
}
