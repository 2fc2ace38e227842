package leaderfollower

import (
	"context"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

// Score proves the follower's reply to the user's plan. The plan without foresight is there for comparison.
func (p problem) Score(ctx context.Context, run *core.Run, v input.Value) core.Score {
	m := plane.Build(ctx, run.Pool, p.spec)
	if m == nil {
		return core.Score{}
	}
	g := newGame(m, run)
	if !v.Get("location").Given() {
		v = v.Get("leader")
	}
	plan, violations := g.leader.ReadPlan(v)
	if v.FaultCount() > 0 {
		return core.Score{}
	}
	alone, player := siting.NewProfit(g.leader, market.Chain), g.player(0)
	naive := alone.Maximise(ctx, run)
	if ctx.Err() != nil {
		return core.Score{}
	}
	other, found := naive.Solution.(plane.Plan)
	if !found { // No place is allowed.
		other, naive.Objective = plan, alone.At(plan).Profit()
	}
	first, proven := player.prove(ctx, other, nil, run)
	if g.best, found = player.prove(ctx, plan, nil, run); !found || !proven {
		return core.Score{}
	}
	return core.Score{
		Standing: core.Guess(g.best.profit), Violations: violations, Solution: g.describe(first, naive.Objective),
		Surface: g.leader.Surface(player.leader.At, plan.Quality, 0),
	}
}
