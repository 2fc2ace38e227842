// Package leaderfollower places one new facility for the most profit after a rival has answered with its own best one
// (the thesis's centroid problem, chapter 3). Solve it through package solvers; this package names its solution.
package leaderfollower

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// Solution is the leader's best plan found, and the follower's proven reply to it.
type Solution struct {
	Leader Move `json:"leader"`
	// Follower is nil if the follower has no place to go.
	Follower *Reply `json:"follower"`
	// WithoutForesight is the plan of a leader who ignores the reply.
	WithoutForesight Naive `json:"without_foresight"`
	// ValueOfForesight is how much more the leader earns than with that plan.
	ValueOfForesight float64 `json:"value_of_foresight"`
}

// Move is a new facility, and its chain's profit once both new facilities have opened.
type Move struct {
	// Location is in the coordinates of the demand, longitude first.
	Location []float64 `json:"location"`
	Quality  float64   `json:"quality"`
	Profit   float64   `json:"profit"`
}

// Reply is the follower's move.
type Reply struct {
	Move
	// Bound is a profit that no other reply to the same leader exceeds.
	Bound float64 `json:"bound"`
}

// Naive is the leader's optimal move if the follower did not answer.
type Naive struct {
	Move
	// ExpectedProfit is what the leader would earn without the reply.
	ExpectedProfit float64 `json:"expected_profit"`
}

var followerParameter = core.Choice("follower", "How the search finds the follower's reply. The reported reply is proven either way.", "branch-and-bound", "uego")

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	return core.Type{
		Name:         "leader-follower",
		Description:  "Place one new facility for the most profit after a rival has answered with its own best one.",
		Sense:        core.Maximise,
		Tables:       market.Tables(),
		Presentation: presentation,
		Methods: []core.Method{
			{Name: core.Auto, Description: "Two proofs where the game splits in two; otherwise a screened search with a pool of replies.",
				Parameters: []core.Parameter{followerParameter}},
			{Name: "tluego", Description: "The two-level evolutionary search, with the local search SASS+WLMv.", Parameters: slices.Concat(uego.Parameters, []core.Parameter{
				followerParameter, core.Amount("fusion", "New species fuse within this many radii. The thesis tries 2, 1, 0.5 and 0.", 2, 0, 2),
				core.Choice("parallel", "How several workers share the search.", "islands", "master-worker"),
			})},
			{Name: "multistart", Description: "SASS+WLMv from random plans.", Parameters: []core.Parameter{
				followerParameter, core.Count("starts", "How many random plans.", 200, 1, 1e7),
			}},
			{Name: "grid", Description: "A grid of plans, and then one five times as fine about the best.", Parameters: []core.Parameter{
				followerParameter, core.Amount("step", "The first grid's step, where the region is 10 wide. The thesis has 0.1.", 0.5, 0.01, 10),
			}},
		},
		Divided: []string{"tluego", "multistart", "grid"},
		Read: func(v input.Value, _ core.Options) core.Problem {
			return problem{market.Read(v, market.Variant{Follower: true})}
		},
		Generate: func(size int, seed uint64) any { return market.Generate(size, seed, true) },
	}
}

type problem struct{ spec *market.Spec }

func (p problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	answer := core.Answer{Standing: core.Nothing(), Method: run.Options.Method, StoppedBy: core.StopConverged}
	if answer.Method == core.Auto {
		answer.Method = "reply-pool"
	}
	m := plane.Build(ctx, run.Pool, p.spec)
	if m == nil {
		answer.StoppedBy = core.Interrupted(ctx)
		return answer
	}
	g := newGame(m, run)
	run.Plan = core.PlanOf(g.leader.Site)
	g.handlePieces()
	// Every method starts from the plan without foresight, which is also the first best so far.
	alone := siting.NewProfit(g.leader, market.Chain)
	naive := alone.Maximise(ctx, run.Silent())
	answer.Proven, answer.Warnings = naive.Proven, slices.Compact(slices.Concat(g.leader.Warnings(), g.follower.Warnings()))
	plan, found := naive.Solution.(plane.Plan)
	if ctx.Err() != nil { // No plan has a proven reply.
		answer.StoppedBy = core.Interrupted(ctx)
		return answer
	}
	var first outcome
	if found {
		first, found = g.player(0).prove(ctx, plan, nil, run.Silent())
	}
	if !found {
		answer.StoppedBy = core.Ended(ctx)
		if ctx.Err() == nil {
			answer.Warnings = append(answer.Warnings, alone.RegionWarnings(naive, "new_facility")...)
		}
		return answer
	}
	g.offer(first)

	answer.Standing = core.Guess(first.profit)
	switch independent := m.Separable() || !first.replied; {
	case independent && run.Options.Method == core.Auto:
		answer.Method, answer.StoppedBy, answer.Bound, answer.Parts = naive.Method, naive.StoppedBy, max(naive.Bound, first.profit), naive.Parts
	default:
		map[string]func(context.Context){core.Auto: g.searchPool, "tluego": g.tluego, "multistart": g.multistart, "grid": g.grid}[run.Options.Method](ctx)
		answer.Objective, answer.StoppedBy = g.best.profit, core.Ended(ctx)
	}
	answer.Solution = g.describe(first, naive.Objective)
	answer.Nodes, answer.Evaluations = g.counts()
	answer.Nodes, answer.Evaluations = answer.Nodes+naive.Nodes, answer.Evaluations+naive.Evaluations
	answer.Warnings = append(answer.Warnings, g.warnings()...)
	return answer
}

func (g *game) describe(naive outcome, expected float64) *Solution {
	move := func(o outcome) Move { return Move{g.leader.Location(o.plan.At), o.plan.Quality, o.profit} }
	s := &Solution{Leader: move(g.best), WithoutForesight: Naive{move(naive), expected}, ValueOfForesight: g.best.profit - naive.profit}
	if reply := g.best.reply; g.best.replied {
		s.Follower = &Reply{Move{g.follower.Location(reply.Solution.At), reply.Solution.Quality, reply.Value}, g.best.bound}
	}
	return s
}

func (g *game) warnings() []string {
	p, best := g.player(0), g.best
	if !best.replied {
		p.leader.SetRival(nil)
		return append(p.leader.RegionWarnings(core.Answer{Solution: best.plan}, "new_facility"), "the follower has no place to go, so it does not answer")
	}
	p.leader.SetRival(&best.reply.Solution)
	p.follower.SetRival(&best.plan)
	return slices.Concat(p.leader.RegionWarnings(core.Answer{Solution: best.plan}, "new_facility"),
		p.follower.RegionWarnings(core.Answer{Solution: best.reply.Solution}, "follower"))
}
