package franchise

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/pareto"
	"github.com/locus-solver/locus/solvers/internal/team"
)

// The kinds of piece that a team's workers do.
const (
	splitPiece  = "split"
	islandPiece = "island"
)

const (
	// pieceWork is the boxes × rows from which a piece takes longer to do than to send to another worker.
	pieceWork = 1_000_000
	// mostSent is the most boxes that are handed out at once, which keeps the team's board small.
	mostSent = 1000
)

// batch is boxes to split, with the front's extent. An enclosure needs all its boxes in one place, so a team's leader
// keeps them, and hands out the splits of each round in batches.
type batch struct {
	Parents []image
	Extent  pareto.Values
}

// splitHere splits a batch on this worker's threads.
func (e *encloser) splitHere(ctx context.Context, b batch) []split {
	splits := make([]split, len(b.Parents))
	e.run.Pool.Each(len(splits), func(thread, k int) {
		if ctx.Err() == nil {
			splits[k] = e.splitOne(e.bounder(thread), &b.Parents[k], b.Extent)
		}
	})
	return splits
}

func (e *encloser) doSplitPiece(ctx context.Context, _ int, piece *team.Piece) bool {
	b := team.Decode[batch](e.run.Team, piece.Input)
	piece.Output = team.Encode(e.splitHere(ctx, b))
	return true
}

// divide returns a split for each box of a batch. It shares them with the team where that gains.
func (e *encloser) divide(ctx context.Context, b batch) (splits []split) {
	workers := e.run.Team.Size()
	for parents := range slices.Chunk(b.Parents, mostSent) {
		part := batch{Parents: parents, Extent: b.Extent}
		work := len(parents) * e.objectives[chainDemand].Rows()
		pieces := min(work/pieceWork, workers*team.PiecesPerWorker, len(parents))
		if workers == 1 || pieces < 2 {
			splits = append(splits, e.splitHere(ctx, part)...)
		} else {
			splits = append(splits, e.splitOnTeam(ctx, part, pieces)...)
		}
	}
	return splits
}

// splitOnTeam splits a batch in that many pieces.
func (e *encloser) splitOnTeam(ctx context.Context, b batch, count int) []split {
	first := func(piece int) int { return len(b.Parents) * piece / count }
	pieces := make([]team.Piece, count)
	for k := range pieces {
		pieces[k].Input = team.Encode(batch{Parents: b.Parents[first(k):first(k+1)], Extent: b.Extent})
	}
	splits := make([]split, len(b.Parents))
	for k, piece := range e.run.Team.Divide(ctx, splitPiece, pieces) {
		copy(splits[first(k):], team.Decode[[]split](e.run.Team, piece.Output))
	}
	return splits
}

// evolveIslands runs FEMOEA with an island for each worker, after the thesis's section 4.3, and merges their fronts.
func (s *search) evolveIslands(ctx context.Context) front {
	islands := s.run.Team.Size()
	if islands == 1 {
		return s.newEvolution(0, 1).evolve(ctx)
	}
	s.run.Team.Handle(islandPiece, func(ctx context.Context, island int, piece *team.Piece) bool {
		piece.Output = team.Encode(s.newEvolution(island, islands).evolve(ctx))
		return true
	})
	var merged front
	for island, piece := range s.run.Team.Divide(ctx, islandPiece, make([]team.Piece, islands)) {
		// An island that was cut short has no output, but has posted the front of its last level.
		output := team.Decode[front](s.run.Team, piece.Output)
		merged = merged.Merge(append(output, s.postedFront(island)...))
	}
	if len(merged) == 0 {
		return nil
	}
	return merged.Select(ctx, s.size, s.referenceOf(merged))
}

// postedFront is the external list that an island has last posted.
func (s *search) postedFront(island int) front {
	return team.Decode[front](s.run.Team, s.run.Team.Mail(island))
}
