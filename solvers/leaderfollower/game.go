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

// outcome is a leader's plan, a reply to it, and the leader's profit after that reply.
type outcome struct {
	plan   plane.Plan
	profit float64
	reply  plane.Candidate
	// replied is false if the follower has no place. proven is true if no reply earns more than bound.
	replied, proven bool
	bound           float64
	// threat is another reply, which has undone a climb from this plan. Its quality is 0 if there is none.
	threat plane.Plan
}

var unknown = outcome{profit: math.Inf(-1)}

const (
	// cubeWidth is the width of the regions in the thesis's chapter 3, to which all lengths here refer.
	cubeWidth = 10
	// roughGap is the gap of a reply to a plan that is no contender. Such a reply can be wrong only where another is
	// nearly as good for the follower, and it costs a fraction of a full proof.
	roughGap = 5e-3
	// contending is how near to the best profit, as a share of it, a plan is a contender.
	contending = 0.005
)

// game is the state that the methods share.
type game struct {
	market           *plane.Market
	run              *core.Run
	leader, follower *plane.FeasibleSet
	cube, replyCube  localsearch.Cube
	players          []*player
	// best always has a proven reply. It changes only between parallel loops.
	best outcome
	// teamBest is the best profit of any worker on the job.
	teamBest float64
}

func newGame(m *plane.Market, run *core.Run) *game {
	g := &game{market: m, run: run, leader: m.FeasibleSet(m.Entrant), follower: m.FeasibleSet(m.Follower), players: make([]*player, run.Pool.Threads()), best: unknown, teamBest: unknown.profit}
	g.cube, g.replyCube = localsearch.NewCube(g.leader, cubeWidth), localsearch.NewCube(g.follower, cubeWidth)
	return g
}

// player is one thread's pair of profit functions.
type player struct {
	*game
	leader, follower   *siting.Profit
	serial, rough      *core.Run
	nodes, evaluations int64
}

func (g *game) player(thread int) *player {
	if g.players[thread] == nil {
		g.players[thread] = &player{
			game: g, leader: siting.NewProfit(g.leader, market.Chain), follower: siting.NewProfit(g.follower, market.Follower), serial: g.run.Serial(), rough: g.run.Serial(),
		}
		g.players[thread].rough.Options.Gap = max(g.run.Options.Gap, roughGap)
	}
	return g.players[thread]
}

func (g *game) counts() (nodes, evaluations int64) {
	for _, p := range g.players {
		if p != nil {
			nodes, evaluations = nodes+p.nodes, evaluations+p.evaluations
		}
	}
	return nodes, evaluations
}

// each computes outcomes in parallel. Those that ctx leaves no time for are unknown.
func (g *game) each(ctx context.Context, n int, compute func(p *player, k int) outcome) []outcome {
	outcomes := slices.Repeat([]outcome{unknown}, n)
	g.run.Pool.Each(n, func(thread, k int) {
		if ctx.Err() == nil {
			outcomes[k] = compute(g.player(thread), k)
		}
	})
	return outcomes
}

func bestFirst(outcomes []outcome) []outcome {
	slices.SortStableFunc(outcomes, func(a, b outcome) int { return cmp.Compare(b.profit, a.profit) })
	return outcomes
}

func (g *game) offer(o outcome) {
	if o.proven && o.profit > g.best.profit {
		g.best = o
		g.run.Keep(core.Guess(o.profit), o.plan)
	}
	g.run.Report(core.Guess(g.best.profit))
}

// promote proves the replies of the outcomes that would become the best, and takes the best of them.
func (g *game) promote(ctx context.Context, outcomes []outcome) {
	g.hear()
	for _, o := range bestFirst(slices.Clone(outcomes)) {
		if !(o.profit > g.best.profit) {
			break
		}
		if !o.proven {
			o, _ = g.player(0).prove(ctx, o.plan, &o.reply, g.run.Silent())
		}
		g.offer(o)
	}
	g.offer(unknown)
}

// settle computes the leader's profit after a reply.
func (p *player) settle(plan plane.Plan, reply plane.Candidate, replied bool) outcome {
	if replied {
		p.leader.SetRival(&reply.Solution)
	} else {
		p.leader.SetRival(nil)
	}
	p.evaluations++
	return outcome{plan: plan, profit: p.leader.At(plan).Profit(), reply: reply, replied: replied}
}

// prove finds the follower's best reply by branch and bound, from a guess if there is one. It fails if ctx ends first.
func (p *player) prove(ctx context.Context, plan plane.Plan, guess *plane.Candidate, run *core.Run) (outcome, bool) {
	if ctx.Err() != nil {
		return unknown, false
	}
	p.follower.SetRival(&plan)
	var start []plane.Plan
	if guess != nil && guess.Solution.Quality > 0 {
		start = append(start, guess.Solution)
	}
	answer := p.follower.Maximise(ctx, run, start...)
	p.nodes, p.evaluations = p.nodes+answer.Nodes, p.evaluations+answer.Evaluations
	reply, replied := answer.Solution.(plane.Plan)
	if (answer.StoppedBy != core.StopGap && answer.StoppedBy != core.StopConverged) || (!replied && answer.Proven == "") {
		return unknown, false
	}
	o := p.settle(plan, plane.Candidate{Solution: reply, Value: answer.Objective, Parts: answer.Parts}, replied)
	o.proven, o.bound = true, answer.Bound
	return o, true
}

// solve finds the follower's global reply in the way that the parameters ask for.
func (p *player) solve(ctx context.Context, plan plane.Plan, guess *plane.Candidate) outcome {
	if p.run.Options.Choice("follower") != "uego" {
		o, _ := p.prove(ctx, plan, guess, p.rough)
		best := max(p.best.profit, p.teamBest)
		if o.proven = false; o.profit > best-contending*math.Abs(best) {
			o, _ = p.prove(ctx, plan, &o.reply, p.serial)
		}
		return o
	}
	if ctx.Err() != nil {
		return unknown
	}
	p.follower.SetRival(&plan)
	defaults := core.Defaults(slices.Concat(uego.Parameters, localsearch.WeiszfeldParameters)...)
	optima, evaluations := p.follower.Evolve(ctx, p.serial, uego.ReadSettings(defaults), localsearch.ReadWeiszfeld(defaults, true))
	if p.evaluations += evaluations; ctx.Err() != nil {
		return unknown
	} else if len(optima) == 0 {
		return p.settle(plan, plane.Candidate{}, false)
	}
	return p.settle(plan, optima[0], true)
}
