package leaderfollower

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync/atomic"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// cubeWidth is the width of the regions in the thesis's chapter 3. All lengths in this package are in a
// localsearch.Cube of that width.
const cubeWidth = 10

// outcome is a leader's plan, a reply to it, and the leader's profit after that reply.
// Its fields are exported so that it can be sent to another worker.
type outcome struct {
	Plan   plane.Plan
	Profit float64
	// Parts is the leader's sales plus its costs.
	Parts float64
	// Reply is the follower's plan and profit, if Replied. Otherwise the follower has no place to go.
	Reply   plane.Candidate
	Replied bool
	// Proven is true if branch and bound has shown, to the requested gap, that no reply earns more than Bound.
	Proven bool
	Bound  float64
	// Threat is another reply, which has undone a local search from this plan. Its quality is 0 if there is none.
	Threat plane.Plan
}

// unknown is the outcome of a plan that is not allowed, or that there was no time for. It is worse than any other.
var unknown = outcome{Profit: math.Inf(-1)}

// better returns the outcome with more profit for the leader, or the first of two equals.
func better(a, b outcome) outcome {
	if b.Profit > a.Profit {
		return b
	}
	return a
}

// bestFirst sorts outcomes in place, and returns them.
func bestFirst(outcomes []outcome) []outcome {
	slices.SortStableFunc(outcomes, func(a, b outcome) int { return cmp.Compare(b.Profit, a.Profit) })
	return outcomes
}

// game is the state that the methods share.
type game struct {
	market *plane.Market
	run    *core.Run
	// leaderSet and followerSet are the plans that each player may choose.
	leaderSet, followerSet *plane.FeasibleSet
	// cube scales the leader's plans, and replyCube the follower's.
	cube, replyCube localsearch.Cube
	// evaluators has an entry for each thread, which is nil until the thread needs it.
	evaluators []*evaluator
	// best always has a proven reply. It changes only between parallel loops.
	best outcome
	// bound is a profit that no plan exceeds after a best reply, or +Inf.
	bound float64
	// spares counts the evaluators that the engine's explorers have taken.
	spares atomic.Int32
	// teamBest is the best profit of any worker on the job.
	teamBest float64
}

func newGame(m *plane.Market, run *core.Run) *game {
	leaderSet := m.FeasibleSet(m.Entrant)
	followerSet := m.FeasibleSet(m.Follower)
	return &game{
		market:      m,
		run:         run,
		leaderSet:   leaderSet,
		followerSet: followerSet,
		cube:        localsearch.NewCube(leaderSet, cubeWidth),
		replyCube:   localsearch.NewCube(followerSet, cubeWidth),
		evaluators:  make([]*evaluator, run.Pool.Threads()),
		best:        unknown,
		bound:       math.Inf(1),
		teamBest:    unknown.Profit,
	}
}

// evaluator returns the evaluator of one of the pool's threads.
func (g *game) evaluator(thread int) *evaluator {
	if g.evaluators[thread] == nil {
		g.evaluators[thread] = newEvaluator(g)
	}
	return g.evaluators[thread]
}

// spareEvaluator returns each thread's evaluator once, to callers that do not know their thread.
func (g *game) spareEvaluator() *evaluator { return g.evaluator(int(g.spares.Add(1)) - 1) }

// counts adds up the work of all threads.
func (g *game) counts() (nodes, evaluations int64) {
	for _, e := range g.evaluators {
		if e != nil {
			nodes += e.nodes
			evaluations += e.evaluations
		}
	}
	return nodes, evaluations
}

// each computes n outcomes in parallel. Those that ctx leaves no time for are unknown.
func (g *game) each(ctx context.Context, n int, compute func(e *evaluator, k int) outcome) []outcome {
	outcomes := slices.Repeat([]outcome{unknown}, n)
	g.run.Pool.Each(n, func(thread, k int) {
		if ctx.Err() == nil {
			outcomes[k] = compute(g.evaluator(thread), k)
		}
	})
	return outcomes
}

// offer makes an outcome the best if it is proven and better, and reports the progress.
func (g *game) offer(o outcome) {
	if o.Proven && o.Profit > g.best.Profit {
		g.best = o
		g.run.Keep(g.standing(), o)
	}
	g.reportProgress()
}

func (g *game) reportProgress() { g.run.Report(g.standing()) }

// standing is the best profit beside the bound.
func (g *game) standing() core.Standing {
	return core.Standing{Objective: g.best.Profit, Bound: max(g.bound, g.best.Profit), Parts: g.best.Parts}
}

// tighten takes a bound on the leader's profit, and reports the progress.
func (g *game) tighten(bound float64) {
	if bound < g.bound {
		g.bound = bound
	}
	g.reportProgress()
}

// promote proves the replies of the outcomes that would become the best, and offers them.
func (g *game) promote(ctx context.Context, outcomes []outcome) {
	g.readTeamBest()
	for _, o := range bestFirst(slices.Clone(outcomes)) {
		if !(o.Profit > g.best.Profit) {
			break
		}
		if !o.Proven {
			o, _ = g.evaluator(0).prove(ctx, o.Plan, &o.Reply, g.replyRun())
		}
		g.offer(o)
	}
	g.reportProgress()
}
