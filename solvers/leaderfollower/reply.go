package leaderfollower

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/market/siting"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

const (
	// contending is how near to the best profit, as a share of it, a plan must come for its reply to be fully proven.
	contending = 0.005
	// roughGap is the gap of the reply to any other plan. Such a reply can be wrong only where another is nearly as
	// good for the follower, and it costs a fraction of a full proof.
	roughGap = 5e-3
	// widestReplyGap limits the gap of a reply in a method that bounds the leader's profit. A reply that is nearly best
	// for the follower can leave the leader far more than the best one does.
	widestReplyGap = 1e-6
)

// evaluator finds the outcomes of the leader's plans on one thread. Each thread needs its own, because a profit
// function holds the rival's present plan.
type evaluator struct {
	*game
	leader, follower *siting.Profit
	// exact and rough are runs on this thread alone, with the requested gap and with roughGap.
	exact, rough       *core.Run
	nodes, evaluations int64
	// outOfMemory is true if the memory limit has stopped a proof.
	outOfMemory bool
}

func newEvaluator(g *game) *evaluator {
	exact := g.run.Serial()
	exact.Options.Gap = g.replyRun().Options.Gap
	rough := g.run.Serial()
	rough.Options.Gap = max(g.run.Options.Gap, roughGap)
	return &evaluator{
		game:     g,
		leader:   siting.NewProfit(g.leaderSet, market.Chain),
		follower: siting.NewProfit(g.followerSet, market.Follower),
		exact:    exact,
		rough:    rough,
	}
}

// replyRun returns a run on all the threads for the proof of a reply.
func (g *game) replyRun() *core.Run {
	run := g.run.Silent()
	if g.proves() {
		run.Options.Gap = min(run.Options.Gap, widestReplyGap)
	}
	return run
}

// against is the outcome of a plan if the follower gives that reply, or with replied false, none.
func (e *evaluator) against(plan plane.Plan, reply plane.Candidate, replied bool) outcome {
	if replied {
		e.leader.SetRival(&reply.Solution)
	} else {
		e.leader.SetRival(nil)
	}
	e.evaluations++
	accounts := e.leader.At(plan)
	return outcome{Plan: plan, Profit: accounts.Profit(), Parts: accounts.Parts(), Reply: reply, Replied: replied}
}

// climb returns the local optimum that a reply leads to, against the latest plan of the leader.
func (e *evaluator) climb(ctx context.Context, reply plane.Plan) plane.Candidate {
	optimum, evaluations := e.follower.Climb(ctx, reply)
	e.evaluations += int64(evaluations)
	return optimum
}

// sortReplies puts the follower's most profitable first.
func sortReplies(list []plane.Candidate) {
	slices.SortStableFunc(list, func(a, b plane.Candidate) int { return cmp.Compare(b.Value, a.Value) })
}

// prove finds the follower's best reply by branch and bound, from a guess if there is one. It fails if ctx or the
// run's memory ends first.
func (e *evaluator) prove(ctx context.Context, plan plane.Plan, guess *plane.Candidate, run *core.Run) (outcome, bool) {
	if ctx.Err() != nil {
		return unknown, false
	}
	e.follower.SetRival(&plan)
	var starts []plane.Plan
	if guess != nil && guess.Solution.Quality > 0 {
		starts = append(starts, guess.Solution)
	}
	answer := e.follower.Maximise(ctx, run, starts...)
	e.nodes += answer.Nodes
	e.evaluations += answer.Evaluations
	e.outOfMemory = e.outOfMemory || answer.StoppedBy == core.StopMemoryLimit

	reply, replied := answer.Solution.(plane.Plan)
	decided := replied || answer.Proven != ""
	if !answer.Finished() || !decided {
		return unknown, false
	}
	o := e.against(plan, plane.Candidate{Solution: reply, Value: answer.Objective, Parts: answer.Parts}, replied)
	o.Proven = true
	o.Bound = answer.Bound
	return o, true
}

// solve finds the follower's global reply in the way that the parameters ask for.
func (e *evaluator) solve(ctx context.Context, plan plane.Plan, guess *plane.Candidate) outcome {
	if repliesByUEGO(e.run.Options) {
		return e.solveByUEGO(ctx, plan)
	}
	o, _ := e.prove(ctx, plan, guess, e.rough)
	o.Proven = false
	best := max(e.best.Profit, e.teamBest)
	if o.Profit > best-contending*math.Abs(best) {
		o, _ = e.prove(ctx, plan, &o.Reply, e.exact)
	}
	return o
}

// solveAt solves the reply to the allowed plan at or near a point of the cube.
func (e *evaluator) solveAt(ctx context.Context, point uego.Point) outcome {
	plan, allowed := e.cube.Plan(point)
	if !allowed {
		return unknown
	}
	return e.solve(ctx, plan, nil)
}

func repliesByUEGO(options core.Options) bool { return options.Choice("follower") == "uego" }

// replySettings are those of UEGOf where it finds the follower's reply: its defaults.
func replySettings() (uego.Settings, localsearch.Weiszfeld) {
	const monotone = true
	defaults := core.Defaults(slices.Concat(uego.Parameters, localsearch.WeiszfeldParameters)...)
	return uego.ReadSettings(defaults), localsearch.ReadWeiszfeld(defaults, monotone)
}

func (e *evaluator) solveByUEGO(ctx context.Context, plan plane.Plan) outcome {
	if ctx.Err() != nil {
		return unknown
	}
	e.follower.SetRival(&plan)
	settings, local := replySettings()
	optima, evaluations := e.follower.Evolve(ctx, e.exact, settings, local)
	e.evaluations += evaluations
	switch {
	case ctx.Err() != nil:
		return unknown
	case len(optima) == 0:
		return e.against(plan, plane.Candidate{}, false)
	default:
		return e.against(plan, optima[0], true)
	}
}
