package leaderfollower

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/team"
)

// The kinds of piece that a team's workers do.
const (
	tasksPiece = "tasks"
	sweepPiece = "sweep"
)

// task is some work on one plan of the leader. Its fields are exported so that it can be sent to another worker.
type task struct {
	From outcome
	// Radii has a radius for each run of SASS+WLMv. With none, the task is to solve the reply to the plan.
	Radii []float64
	// Stream is the stage and the task that random.Stream takes.
	Stream [2]int
}

// A team recognises a round of pieces by the bytes of their inputs, in which gob numbers the types by first use.
// Encoding both inputs here gives them the same numbers in every process.
var _, _ = team.Encode(sweep{}), team.Encode([]task{})

// handlePieces says how this worker does its part of the team's work.
func (g *game) handlePieces() {
	g.run.Team.Handle(tasksPiece, func(ctx context.Context, _ int, piece *team.Piece) bool {
		g.readTeamBest()
		tasks := team.Decode[[]task](g.run.Team, piece.Input)
		piece.Output = team.Encode(g.runTasks(ctx, tasks))
		return true
	})
	g.run.Team.Handle(sweepPiece, func(ctx context.Context, _ int, piece *team.Piece) bool {
		part := team.Decode[sweep](g.run.Team, piece.Input)
		piece.Output = team.Encode(g.runSweep(ctx, part))
		return true
	})
}

// readTeamBest learns the team's best profit, below which a reply needs no full proof.
func (g *game) readTeamBest() {
	best := g.run.Best()
	if g.run.Team.Size() > 1 && best != nil && best.Objective != nil {
		g.teamBest = *best.Objective
	}
}

// runTasks does tasks on this worker's threads.
func (g *game) runTasks(ctx context.Context, tasks []task) []outcome {
	return g.each(ctx, len(tasks), func(e *evaluator, k int) outcome {
		t := tasks[k]
		o := t.From
		if len(t.Radii) == 0 {
			return e.solve(ctx, o.Plan, &o.Reply)
		}
		rng := random.Stream(g.run.Options.Seed, t.Stream[0], t.Stream[1])
		for _, radius := range t.Radii {
			o = e.sass(ctx, o, radius, rng)
		}
		return o
	})
}

// distribute does tasks here, or in batches on the team's workers: the master-worker form of the thesis's
// section 3.4.1. It returns an outcome for each task.
func (g *game) distribute(ctx context.Context, tasks []task) (outcomes []outcome) {
	if g.run.Team.Size() == 1 || len(tasks) < 2 {
		return g.runTasks(ctx, tasks)
	}
	batches := g.shrinkingBatches(tasks)
	pieces := make([]team.Piece, len(batches))
	for k, batch := range batches {
		pieces[k].Input = team.Encode(batch)
	}
	for k, piece := range g.run.Team.Divide(ctx, tasksPiece, pieces) {
		done := slices.Repeat([]outcome{unknown}, len(batches[k]))
		copy(done, team.Decode[[]outcome](g.run.Team, piece.Output))
		outcomes = append(outcomes, done...)
	}
	return outcomes
}

// shrinkingBatches cuts tasks into batches, each of two thirds of a worker's share of those left, so that the workers
// end together after few visits to the board. No batch but the last is too small to fill a worker's threads.
func (g *game) shrinkingBatches(tasks []task) (batches [][]task) {
	workers := g.run.Team.Size()
	least := max(len(tasks)/(workers*team.PiecesPerWorker), g.run.Pool.Threads())
	for len(tasks) > 0 {
		share := 2 * len(tasks) / (3 * workers)
		size := min(max(share, least), len(tasks))
		batches = append(batches, tasks[:size])
		tasks = tasks[size:]
	}
	return batches
}

// divideSweep divides a sweep among the team, and returns its best outcome.
func (g *game) divideSweep(ctx context.Context, whole sweep) outcome {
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
	for _, piece := range g.run.Team.Divide(ctx, sweepPiece, pieces) {
		if piece.Output != nil {
			outcomes = append(outcomes, team.Decode[outcome](g.run.Team, piece.Output))
		}
	}
	g.promote(ctx, outcomes)
	return bestFirst(outcomes)[0]
}
