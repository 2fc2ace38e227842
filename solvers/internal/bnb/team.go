package bnb

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
)

// boxesPerPiece sets the frontier at which a search is divided. A wider one would even out the pieces, but every worker
// repeats the search up to there.
const boxesPerPiece = 3

// restRatio is how much further above the incumbent another piece must reach for the one at hand to be laid aside.
// That keeps the team near the best-first order. Otherwise each piece is searched to its end against a poor incumbent.
const restRatio = 6

// subtree is the state of a piece that has been laid aside.
type subtree[B any] struct {
	open   queue[B]
	closed float64
}

// outranked reports whether to lay the piece at hand aside.
func (s *search[B, S]) outranked() bool {
	return s.divided && s.found() && restRatio*(s.bound()-s.best.Value) < s.run.NextBound()-s.best.Value
}

// divide searches the open boxes with the run's team. No box travels: up to here the search is the same on every
// worker, so each has the same frontier, and a piece is every n-th box of it. The name of the pieces' kind holds a hash
// of the frontier's bounds, so a worker whose arithmetic differs takes no part.
func (s *search[B, S]) divide(ctx context.Context) core.Stop {
	count, frontier, bounds := s.run.Workers()*core.PiecesPerWorker, make([]node[B], 0, len(s.open)), []float64{s.closed, s.best.Value}
	for len(s.open) > 0 {
		frontier = append(frontier, s.open.pop())
		bounds = append(bounds, frontier[len(frontier)-1].bound)
	}
	pieces := make([]core.Piece, count)
	for k := range pieces {
		pieces[k].Bound = frontier[k].bound
	}
	s.polish(ctx)

	stop, gap, kind := core.StopConverged, s.run.Options.Gap, fmt.Sprintf("boxes %x", sha256.Sum256(fmt.Append(nil, bounds)))
	s.outside, s.divided = s.closed, true
	s.run.Options.Gap *= dropShare // Another worker's plan is scored again, and may lose a last digit.
	aside := map[int]subtree[B]{}
	s.run.Handle(kind, func(ctx context.Context, index int, piece *core.Piece) bool {
		for k := range aside {
			if s.run.Finished(k) {
				delete(aside, k)
			}
		}
		part, resumed := aside[index]
		if delete(aside, index); resumed {
			s.open, s.closed = part.open, part.closed
		} else {
			s.open, s.closed = nil, math.Inf(-1)
			for k := index; k < len(frontier); k += count {
				s.open.push(&frontier[k])
			}
		}
		s.resting = 0
		for _, other := range aside {
			s.resting += len(other.open)
		}
		stop = s.rounds(ctx)
		if piece.Bound, piece.Resting = min(piece.Bound, s.bound()), stop == ""; piece.Resting {
			aside[index] = subtree[B]{s.open, s.closed}
		}
		return stop == core.StopGap || stop == core.StopConverged
	})
	pieces = s.run.Divide(ctx, kind, pieces)
	s.open, s.closed, s.run.Options.Gap = nil, s.outside, gap
	for _, piece := range pieces {
		s.closed = max(s.closed, piece.Bound)
	}
	s.borrow()
	switch s.closed = s.bound(); {
	case s.withinGap(s.closed):
		stop = core.StopGap
	case stop != core.StopMemoryLimit:
		stop = core.Ended(ctx)
	}
	if s.lent {
		s.best = s.own
	}
	return stop
}

// borrow takes the value of another worker's better solution, to drop boxes by. The solution itself stays with the run.
func (s *search[B, S]) borrow() {
	other := s.run.Best()
	if other == nil || other.Objective == nil {
		return
	}
	value := *other.Objective
	if s.Negated {
		value = -value
	}
	if value > s.best.Value {
		if !s.lent {
			s.own = s.best
		}
		s.best, s.kept, s.lent = Candidate[S]{Value: value, Parts: other.Parts}, value, true
	}
}
