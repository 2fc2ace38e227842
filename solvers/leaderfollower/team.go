package leaderfollower

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/team"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// report is an outcome that can travel to another worker.
type report struct {
	Plan, Threat    plane.Plan
	Profit, Bound   float64
	Reply           plane.Candidate
	Replied, Proven bool
}

func (o outcome) report() report {
	return report{o.plan, o.threat, o.profit, o.bound, o.reply, o.replied, o.proven}
}

func (r report) outcome() outcome {
	return outcome{plan: r.Plan, threat: r.Threat, profit: r.Profit, bound: r.Bound, reply: r.Reply, replied: r.Replied, proven: r.Proven}
}

// errand is a leader's plan to be solved, or to climb once with each of the radii.
type errand struct {
	From   report
	Radii  []float64
	Stream [2]int
}

func (g *game) runErrands(ctx context.Context, errands []errand) []outcome {
	return g.each(ctx, len(errands), func(p *player, k int) outcome {
		e := errands[k]
		o, rng := e.From.outcome(), random.Stream(g.run.Options.Seed, e.Stream[0], e.Stream[1])
		if len(e.Radii) == 0 {
			return p.solve(ctx, o.plan, &o.reply)
		}
		for _, radius := range e.Radii {
			o = p.sass(ctx, o, radius, rng)
		}
		return o
	})
}

// sweep is a range of the starts of multistart, or of the points of a grid.
type sweep struct {
	First, Count int
	// Step is 0 for multistart.
	Low, High uego.Point
	Step      float64
}

// A round is known by its inputs, in which gob numbers the types by first use. This fixes that order for every process.
var _, _ = team.Encode(sweep{}), team.Encode([]errand{})

// handlePieces says how this worker does its part of the team's work.
func (g *game) handlePieces() {
	g.run.Team.Handle("errands", func(ctx context.Context, _ int, piece *team.Piece) bool {
		var reports []report
		g.hear()
		for _, o := range g.runErrands(ctx, team.Decode[[]errand](g.run.Team, piece.Input)) {
			reports = append(reports, o.report())
		}
		piece.Output = team.Encode(reports)
		return true
	})
	g.run.Team.Handle("sweep", func(ctx context.Context, _ int, piece *team.Piece) bool {
		piece.Output = team.Encode(g.runSweep(ctx, team.Decode[sweep](g.run.Team, piece.Input)).report())
		return true
	})
}

// hear learns the team's best profit, below which a reply needs no full proof.
func (g *game) hear() {
	if best := g.run.Best(); g.run.Team.Size() > 1 && best != nil && best.Objective != nil {
		g.teamBest = *best.Objective
	}
}

// farm runs errands here, or in batches on the team's workers: the thesis's master-worker form.
func (g *game) farm(ctx context.Context, errands []errand) (outcomes []outcome) {
	if g.run.Team.Size() == 1 || len(errands) < 2 {
		return g.runErrands(ctx, errands)
	}
	// The batches shrink, so that the workers end together after few visits to the board.
	var pieces []team.Piece
	var batches [][]errand
	workers := g.run.Team.Size()
	for left, least := errands, max(len(errands)/(workers*team.PiecesPerWorker), g.run.Pool.Threads()); len(left) > 0; {
		size := min(max(2*len(left)/(3*workers), least), len(left))
		batches, pieces, left = append(batches, left[:size]), append(pieces, team.Piece{Input: team.Encode(left[:size])}), left[size:]
	}
	for k, piece := range g.run.Team.Divide(ctx, "errands", pieces) {
		done := slices.Repeat([]outcome{unknown}, len(batches[k]))
		for j, r := range team.Decode[[]report](g.run.Team, piece.Output) {
			done[j] = r.outcome()
		}
		outcomes = append(outcomes, done...)
	}
	return outcomes
}

// farmSpecies is a uego.Problem's Delegate.
func (g *game) farmSpecies(ctx context.Context, tasks []uego.Task[outcome]) []uego.Species[outcome] {
	errands, species := make([]errand, len(tasks)), make([]uego.Species[outcome], len(tasks))
	for k, t := range tasks {
		if errands[k] = (errand{From: t.Species.Data.report(), Stream: t.Stream}); t.Radius > 0 {
			errands[k].Radii = []float64{t.Radius, t.Radius}
		}
	}
	for k, o := range g.farm(ctx, errands) {
		species[k] = g.player(0).species(o)
	}
	return species
}

// sweep divides the starts among the team, and returns the best outcome.
func (g *game) sweep(ctx context.Context, whole sweep) outcome {
	if g.run.Team.Size() == 1 {
		return g.runSweep(ctx, whole)
	}
	pieces := make([]team.Piece, min(g.run.Team.Size()*team.PiecesPerWorker, whole.Count))
	for k := range pieces {
		part := whole
		part.First = whole.Count * k / len(pieces)
		part.Count = whole.Count*(k+1)/len(pieces) - part.First
		pieces[k].Input = team.Encode(part)
	}
	outcomes := []outcome{unknown}
	for _, piece := range g.run.Team.Divide(ctx, "sweep", pieces) {
		if piece.Output != nil {
			outcomes = append(outcomes, team.Decode[report](g.run.Team, piece.Output).outcome())
		}
	}
	g.promote(ctx, outcomes)
	return bestFirst(outcomes)[0]
}
