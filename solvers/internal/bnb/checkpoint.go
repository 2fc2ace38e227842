package bnb

import (
	"context"
	"io"

	"github.com/locus-solver/locus/solvers/internal/snapshot"
)

// state is all that a search carries from one round to the next. Its boxes and solutions must be plain data.
type state[B, S any] struct {
	open queue[B]
	// best is the incumbent, whose Value is −Inf while there is none.
	best Candidate[S]
	// closedBound is the highest bound among the boxes that have left the search.
	closedBound float64
	// closed holds those that may hold an optimum, if there is a Survivor.
	closed             queue[B]
	nodes, evaluations int64
	// The last polish in a round gave polishedValue, after polishedAt nodes. That is 0 if there has been none.
	polishedValue float64
	polishedAt    int64
}

// resume goes on from the run's checkpoint, if that is this search's. A search is known by its state once the root is
// bounded, which reflects the problem and all that was done to it before. Any other checkpoint is passed over.
//
// A team's workers must all reach the same frontier, so theirs have none.
func (s *search[B, S]) resume(ctx context.Context) {
	if s.run.Checkpoints == nil || s.run.Team.Size() > 1 || len(s.open) == 0 || ctx.Err() != nil {
		return
	}
	s.subject = snapshot.Digest(&s.state)
	stored := s.run.Checkpoints.Load(ctx)
	if stored == nil {
		return
	}
	saved, err := snapshot.Read[state[B, S]](stored, s.subject, s.run.MemoryLimit)
	if err != nil {
		return
	}
	s.state = *saved
	s.openBytes = 0
	for k := range s.open {
		s.openBytes += s.bytesOf(&s.open[k])
	}
}

// save writes a checkpoint if one is due. The last round must not have been interrupted, or it may have left boxes
// half done.
func (s *search[B, S]) save(ctx context.Context) {
	if s.subject != nil && ctx.Err() == nil && s.run.Checkpoints.Due() {
		snapshot.Prepare() // How long a save takes decides when the next is due.
		s.run.Checkpoints.Save(ctx, func(to io.Writer) error { return snapshot.Write(to, s.subject, &s.state) })
	}
}
