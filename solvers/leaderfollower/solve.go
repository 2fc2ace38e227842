package leaderfollower

import (
	"cmp"
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

// problem is a submission that has been read.
type problem struct{ spec *market.Spec }

// Solve starts from the plan without foresight, which is the first best so far, and lets the method improve on it.
func (p problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	answer := core.Answer{Standing: core.Nothing(), Method: run.Options.MethodOr(poolMethod)}
	m := plane.Build(ctx, run.Pool, p.spec)
	if m == nil {
		answer.StoppedBy = core.Interrupted(ctx)
		return answer
	}
	g := newGame(m, run)
	run.Plan = core.PlanOf(g.asGiven)
	g.handlePieces()

	unopposed := siting.NewProfit(g.leaderSet, market.Chain)
	naive := unopposed.Maximise(ctx, run.Silent())
	answer.Proven = naive.Proven
	answer.Warnings = slices.Compact(slices.Concat(g.leaderSet.Warnings(), g.followerSet.Warnings()))
	if ctx.Err() != nil { // No plan has a proven reply.
		answer.StoppedBy = core.Interrupted(ctx)
		return answer
	}
	var first outcome
	plan, found := naive.Solution.(plane.Plan)
	if found {
		first, found = g.evaluator(0).prove(ctx, plan, nil, g.replyRun())
	}
	if !found {
		answer.StoppedBy = g.ended(ctx, naive)
		if ctx.Err() == nil {
			answer.Warnings = append(answer.Warnings, unopposed.RegionWarnings(naive, "new_facility")...)
		}
		return answer
	}
	g.offer(first)

	// Where no reply changes the leader's profit, the bound of the plan without foresight holds for the game.
	independent := m.Separable() || !first.Replied
	var proof core.Answer
	if independent && g.proves() {
		answer.Method = naive.Method
		answer.StoppedBy = naive.StoppedBy
		g.tighten(naive.Bound)
	} else {
		proof = g.search(ctx, naive.Bound)
		answer.Method = cmp.Or(proof.Method, answer.Method)
		answer.StoppedBy = cmp.Or(proof.StoppedBy, g.ended(ctx, naive))
	}
	answer.Standing = g.standing()
	answer.Solution = g.describe(first, naive.Objective)
	answer.Nodes, answer.Evaluations = g.counts()
	answer.Nodes += naive.Nodes + proof.Nodes
	answer.Evaluations += naive.Evaluations + proof.Evaluations
	answer.Explained = run.Options.Method == core.Auto && !independent
	answer.Warnings = append(answer.Warnings, g.warnings()...)
	answer.Warnings = append(answer.Warnings, g.leaningWarnings()...)
	return answer
}

// ended is why a search has ended, given the answer for the plan without foresight. A plan whose reply could not be
// proven within the memory limit was passed over, so such a search has not converged.
func (g *game) ended(ctx context.Context, naive core.Answer) core.Stop {
	outOfMemory := naive.StoppedBy == core.StopMemoryLimit ||
		slices.ContainsFunc(g.evaluators, func(e *evaluator) bool { return e != nil && e.outOfMemory })
	if outOfMemory && ctx.Err() == nil {
		return core.StopMemoryLimit
	}
	return core.Ended(ctx)
}

// proves reports whether the method gives a bound.
func (g *game) proves() bool {
	return g.run.Options.Method == core.Auto || g.run.Options.Method == searchMethod
}

// search runs the chosen method, which leaves its result in g.best and g.bound. It returns the work of a search for a
// bound, and why that ended. No plan earns more than unopposed without a reply.
func (g *game) search(ctx context.Context, unopposed float64) core.Answer {
	// A rival's new facility takes sales from the leader, unless logistic spending makes a row spend far more.
	if g.proves() && g.market.Spending.Model != market.LogisticSpending {
		g.tighten(unopposed)
	}
	switch g.run.Options.Method {
	case tluegoMethod:
		g.tluego(ctx)
	case multistartMethod:
		g.multistart(ctx)
	case gridMethod:
		g.grid(ctx)
	case core.Auto:
		return g.searchBriefly(ctx)
	case searchMethod:
		if g.zeroSum() {
			return g.cutReplies(ctx, 0)
		}
		g.searchPool(ctx)
		return g.branch(ctx, 0)
	}
	return core.Answer{}
}

// The searches for a bound that auto makes end after so many nodes. A zero-sum game's are far cheaper, and usually
// suffice for a proof.
const briefNodes, briefZeroSumNodes = 100, 50_000

// searchBriefly is the method auto. Its answer names a stop only if the gap is closed.
func (g *game) searchBriefly(ctx context.Context) (proof core.Answer) {
	if g.zeroSum() {
		proof = g.cutReplies(ctx, briefZeroSumNodes)
		if proof.StoppedBy == core.StopGap {
			return proof
		}
		g.searchPool(ctx)
	} else {
		g.searchPool(ctx)
		proof = g.branch(ctx, briefNodes)
	}
	brief := core.Answer{Nodes: proof.Nodes, Evaluations: proof.Evaluations}
	if g.standing().Gap() <= g.run.Options.Gap {
		brief.StoppedBy = core.StopGap
	}
	return brief
}

// describe reports the best outcome beside that of the plan without foresight, which was expected to earn so much.
func (g *game) describe(naive outcome, expected float64) *Solution {
	move := func(set *plane.FeasibleSet, plan plane.Plan, profit float64) Move {
		return Move{Location: set.Location(plan.At), Quality: plan.Quality, Profit: profit}
	}
	best := g.best
	solution := &Solution{
		Leader:           move(g.leaderSet, best.Plan, best.Profit),
		WithoutForesight: Naive{Move: move(g.leaderSet, naive.Plan, naive.Profit), ExpectedProfit: expected},
		ValueOfForesight: best.Profit - naive.Profit,
	}
	if best.Replied {
		solution.Follower = &Reply{Move: move(g.followerSet, best.Reply.Solution, best.Reply.Value), Bound: best.Bound}
	}
	return solution
}

// warnings are what each player's region has to say about the best outcome.
func (g *game) warnings() []string {
	e := g.evaluator(0)
	best := g.best
	if !best.Replied {
		e.leader.SetRival(nil)
		warnings := e.leader.RegionWarnings(core.Answer{Solution: best.Plan}, "new_facility")
		return append(warnings, "the follower has no place to go, so it does not answer")
	}
	e.leader.SetRival(&best.Reply.Solution)
	e.follower.SetRival(&best.Plan)
	return slices.Concat(
		e.leader.RegionWarnings(core.Answer{Solution: best.Plan}, "new_facility"),
		e.follower.RegionWarnings(core.Answer{Solution: best.Reply.Solution}, "follower"),
	)
}

// leaningWarnings say if either new facility of the best outcome leans on one demand row, once both are open.
func (g *game) leaningWarnings() []string {
	const leader, follower = "the leader's new facility", "the follower's new facility"
	plan := g.best.Plan
	if !g.best.Replied {
		return g.leaderSet.LeaningWarnings(g.run.Pool, leader, plan, nil)
	}
	reply := g.best.Reply.Solution
	return slices.Concat(
		g.leaderSet.LeaningWarnings(g.run.Pool, leader, plan, g.followerSet.LogAttraction(reply)),
		g.followerSet.LeaningWarnings(g.run.Pool, follower, reply, g.leaderSet.LogAttraction(plan)),
	)
}
