package leaderfollower

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
)

const (
	// A round's search leaves open this share of the gap that the rounds before it have left, or of the requested one.
	roundShare = 0.25
	// firstRoundGap is the gap that counts as left before the first round.
	firstRoundGap = 0.01
)

// zeroSum reports whether the follower's best reply is always the leader's worst. That is so if the two share a fixed
// demand, the follower gains from it, and its cost is the same for all the replies that it may want.
func (g *game) zeroSum() bool {
	follower := g.market.Follower
	constantCost := follower.SiteScale == 0 && (follower.FreeQuality() || follower.MinQuality == follower.MaxQuality)
	return follower.Margin > 0 && constantCost && g.market.FixedSpending() && market.AllEqual(g.market.ThirdShare, 0)
}

// cutReplies proves a zero-sum game. Any reply bounds the leader's profit, so each round finds the plan that does best
// against the worst of the replies so far, and adds the reply to that plan. It ends after mostNodes, unless that is 0.
func (g *game) cutReplies(ctx context.Context, mostNodes int64) (answer core.Answer) {
	answer.Method = searchMethod
	roundRun := g.run.Silent()
	profitBytes := int64(siting.ProfitMemory(g.market.Spec, g.market.Entrant))
	var replies []plane.Plan
	var profits []*siting.Profit
	for latest := g.best; ; {
		if !slices.Contains(replies, latest.Reply.Solution) {
			replies = append(replies, latest.Reply.Solution)
			profit := siting.NewProfit(g.leaderSet, market.Chain)
			profit.SetRival(&latest.Reply.Solution)
			profits = append(profits, profit)
			roundRun.MemoryLimit -= profitBytes
		}
		before := g.standing()
		roundRun.Options.Gap = roundShare * max(g.run.Options.Gap, min(before.Gap(), firstRoundGap))
		round := siting.MaximiseLeast(ctx, roundRun, profits, g.best.candidate(), max(mostNodes-answer.Nodes, 0))
		answer.Nodes += round.Nodes
		answer.Evaluations += round.Evaluations
		g.tighten(round.Bound)

		plan, _ := round.Solution.(plane.Plan)
		if g.standing().Gap() > g.run.Options.Gap && plan != g.best.Plan {
			next, proven := g.evaluator(0).prove(ctx, plan, &latest.Reply, g.replyRun())
			if !proven {
				answer.StoppedBy = g.ended(ctx, round)
				return answer
			}
			latest = next
			g.offer(latest)
		}
		after := g.standing()
		stuck := after == before && slices.Contains(replies, latest.Reply.Solution)
		switch {
		case after.Gap() <= g.run.Options.Gap:
			answer.StoppedBy = core.StopGap
			return answer
		case stuck, ctx.Err() != nil, round.StoppedBy == core.StopMemoryLimit, mostNodes > 0 && answer.Nodes >= mostNodes:
			answer.StoppedBy = g.ended(ctx, round)
			return answer
		}
	}
}

func (o outcome) candidate() plane.Candidate {
	return plane.Candidate{Solution: o.Plan, Value: o.Profit, Parts: o.Parts}
}
