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
	statedReply := v.Get("follower").Raw()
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
	g.best = e.breakTie(g.best, statedReply)
	return core.Score{
		Standing:   core.Guess(g.best.Profit),
		Violations: violations,
		Solution:   g.describe(naiveOutcome, naive.Objective),
		Surface:    g.leaderSet.Surface(e.leader.At, plan.Quality, 0),
	}
}

// breakTie returns the outcome with the reply that a plan states, if the proof holds for that one too and the leader
// prefers it. The best plan often leaves the follower indifferent, within the gap, between two distant sites.
// Text that is no allowed reply is ignored, like all else that a solver derives.
func (e *evaluator) breakTie(proven outcome, stated []byte) outcome {
	doc, err := input.Parse(stated)
	if err != nil || !proven.Replied {
		return proven
	}
	plan, violations := e.followerSet.ReadPlan(doc.Root())
	if len(violations) > 0 || doc.Root().FaultCount() > 0 {
		return proven
	}
	reply := plane.Candidate{Solution: plan, Value: e.follower.At(plan).Profit(), Parts: proven.Reply.Parts}
	// Each of two proofs may leave the gap open.
	standing := core.Standing{Objective: reply.Value, Bound: proven.Bound, Parts: reply.Parts}
	if standing.Gap() > 2*e.run.Options.Gap {
		return proven
	}
	tied := e.against(proven.Plan, reply, true)
	tied.Proven = true
	tied.Bound = proven.Bound
	winner := better(proven, tied)
	e.leader.SetRival(&winner.Reply.Solution)
	return winner
}

// asGiven is an outcome in the form that Score reads.
func (g *game) asGiven(o outcome) core.Object {
	given := core.Object{"leader": g.leaderSet.Site(o.Plan)}
	if o.Replied {
		given["follower"] = g.followerSet.Site(o.Reply.Solution)
	}
	return given
}
