package bnb

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/team"
)

// boxesPerPiece sets the frontier at which a search is divided. A wider one would even out the pieces, but every worker
// repeats the search up to there.
const boxesPerPiece = 3

// pauseRatio is how much further above the incumbent another piece must reach for the one at hand to pause.
// That keeps the team near the best-first order. Otherwise each piece is searched to its end against a poor incumbent.
const pauseRatio = 6

// teamState is what a search holds once a team shares it. Its open and closed boxes are then those of one piece.
type teamState[S any] struct {
	divided bool
	// outsideBound is the bound of all that is in no piece.
	outsideBound float64
	// pausedNodes counts the boxes of the pieces that this worker has paused.
	pausedNodes int
	// borrowed is true while the incumbent is only the value of another worker's solution. own is then the last of
	// this worker's.
	borrowed bool
	own      Candidate[S]
}

// subtree is the state of a paused piece.
type subtree[B any] struct {
	open        queue[B]
	closedBound float64
}

func (s *search[B, S]) pieceCount() int { return s.run.Team.Size() * team.PiecesPerWorker }

func (s *search[B, S]) readyToDivide() bool {
	return !s.divided && s.Survivor == nil && s.run.Team.Size() > 1 && len(s.open) >= s.pieceCount()*boxesPerPiece
}

// outranked reports whether to pause the piece at hand.
func (s *search[B, S]) outranked() bool {
	return s.divided && s.found() && pauseRatio*(s.bound()-s.best.Value) < s.run.Team.NextBound()-s.best.Value
}

// divide searches the open boxes with the run's team. No box travels: up to here the search is the same on every
// worker, so each has the same frontier, and a piece is every n-th box of it. The name of the pieces' kind holds a hash
// of the frontier's bounds, so a worker whose arithmetic differs takes no part.
func (s *search[B, S]) divide(ctx context.Context) core.Stop {
	d := &division[B, S]{search: s, paused: map[int]subtree[B]{}}
	bounds := []float64{s.closedBound, s.best.Value}
	for len(s.open) > 0 {
		n := s.open.Pop()
		d.frontier = append(d.frontier, n)
		bounds = append(bounds, n.Key)
	}
	kind := fmt.Sprintf("boxes %x", sha256.Sum256(fmt.Append(nil, bounds)))
	pieces := make([]team.Piece, s.pieceCount())
	for k := range pieces {
		pieces[k].Bound = d.frontier[k].Key
	}
	s.polish(ctx)

	s.divided = true
	s.outsideBound = s.closedBound
	gap := s.run.Options.Gap
	s.run.Options.Gap *= dropShare // Another worker's plan is scored again, and may lose a last digit.
	s.run.Team.Handle(kind, d.searchPiece)
	pieces = s.run.Team.Divide(ctx, kind, pieces)
	s.run.Options.Gap = gap

	s.open = nil
	s.closedBound = s.outsideBound
	for _, piece := range pieces {
		s.closedBound = max(s.closedBound, piece.Bound)
	}
	s.borrow()
	s.closedBound = s.bound()
	stop := core.Ended(ctx)
	if s.withinGap(s.closedBound) {
		stop = core.StopGap
	} else if d.lastStop == core.StopMemoryLimit {
		stop = core.StopMemoryLimit
	}
	if s.borrowed {
		s.best = s.own
	}
	return stop
}

// division is one worker's share of a divided search.
type division[B, S any] struct {
	*search[B, S]
	// frontier has the boxes that were open at the division, the highest bound first.
	frontier []node[B]
	paused   map[int]subtree[B]
	lastStop core.Stop
}

// searchPiece is the team.Handler of a divided search.
func (d *division[B, S]) searchPiece(ctx context.Context, index int, piece *team.Piece) (done bool) {
	d.load(index)
	d.lastStop = d.rounds(ctx)
	piece.Bound = min(piece.Bound, d.bound())
	piece.Resting = d.lastStop == ""
	if piece.Resting {
		d.paused[index] = subtree[B]{d.open, d.closedBound}
	}
	return d.lastStop == core.StopGap || d.lastStop == core.StopConverged
}

// load makes a piece's boxes the open ones, and forgets the paused pieces that others have finished.
func (d *division[B, S]) load(index int) {
	for k := range d.paused {
		if d.run.Team.Finished(k) {
			delete(d.paused, k)
		}
	}
	state, resumed := d.paused[index]
	delete(d.paused, index)
	if !resumed {
		state.closedBound = math.Inf(-1)
		for k := index; k < len(d.frontier); k += d.pieceCount() {
			state.open.Push(d.frontier[k])
		}
	}
	d.open = state.open
	d.closedBound = state.closedBound
	d.pausedNodes = 0
	for _, other := range d.paused {
		d.pausedNodes += len(other.open)
	}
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
	if value <= s.best.Value {
		return
	}
	if !s.borrowed {
		s.own = s.best
	}
	s.borrowed = true
	s.best = Candidate[S]{Value: value, Parts: other.Parts}
	s.kept = value
}
