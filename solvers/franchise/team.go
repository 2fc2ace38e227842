package franchise

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/pareto"
	"github.com/locus-solver/locus/solvers/internal/team"
)

// batch is boxes to split, and split what becomes of one. An enclosure needs all its boxes in one place, so a team's
// leader keeps them, and hands out the splits of each round.
type (
	batch struct {
		Parents []image
		Extent  pareto.Values
	}
	split struct {
		Children    []image
		Trials      [2]point
		Done, Final bool
	}
)

// A piece is worth its journey from pieceWork boxes × rows. mostTravelling keeps the board small.
const pieceWork, mostTravelling = 1_000_000, 1000

func (e *encloser) splitHere(ctx context.Context, b batch) []split {
	splits := make([]split, len(b.Parents))
	e.run.Pool.Each(len(splits), func(thread, k int) {
		if s := &splits[k]; ctx.Err() == nil {
			s.Children, s.Trials = e.expand(e.viewer(thread), &b.Parents[k], b.Extent)
			s.Done, s.Final = true, b.Parents[k].Final
		}
	})
	return splits
}

func (e *encloser) splitPiece(ctx context.Context, _ int, piece *team.Piece) bool {
	piece.Output = team.Encode(e.splitHere(ctx, team.Decode[batch](e.run.Team, piece.Input)))
	return true
}

// divide splits the boxes, with the team where that gains.
func (e *encloser) divide(ctx context.Context, b batch) (splits []split) {
	for parents := range slices.Chunk(b.Parents, mostTravelling) {
		count := min(len(parents)*e.profits[0].Rows()/pieceWork, e.run.Team.Size()*team.PiecesPerWorker, len(parents))
		if e.run.Team.Size() == 1 || count < 2 {
			splits = append(splits, e.splitHere(ctx, batch{parents, b.Extent})...)
			continue
		}
		pieces, done := make([]team.Piece, count), make([]split, len(parents))
		for k := range pieces {
			pieces[k].Input = team.Encode(batch{parents[len(parents)*k/count : len(parents)*(k+1)/count], b.Extent})
		}
		for k, piece := range e.run.Team.Divide(ctx, "split", pieces) {
			copy(done[len(parents)*k/count:], team.Decode[[]split](e.run.Team, piece.Output))
		}
		splits = append(splits, done...)
	}
	return splits
}
