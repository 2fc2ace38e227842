package team

import (
	"cmp"
	"context"
	"math"
	"slices"
	"sync"
	"time"
)

// Divide has the team do the pieces, and returns them when all are done, a handler of this member gives up, or ctx
// ends. The leader takes pieces like anyone, so it never waits for a helper that has not started. A helper does the
// pieces of whatever round the leader is at, and is then dismissed.
func (m *Member) Divide(ctx context.Context, kind string, pieces []Piece) []Piece {
	if m.team.Helper {
		defer m.dismiss()
	}
	own := newRound(kind, pieces)
	current := noTurn()
	idleSince := time.Now()
	poll := firstPoll
	for {
		last := current
		leaving := ctx.Err() != nil || last.givenUp()
		err := m.visit(ctx, func(b *board) {
			b.record(last, leaving, m.team.Member)
			current = noTurn()
			if !leaving {
				current = m.claim(b, own)
			}
		})
		if err != nil { // The last piece is still to be recorded.
			current = last
		}
		m.workingSince = time.Time{}
		m.seen.record(last, leaving, m.team.Member) // The caller gets it even if the board is out of reach.
		if r := m.seen.find(own.ID); r != nil {
			pieces = r.Pieces
		}

		helperIsSpare := m.team.Helper && !current.taken() && time.Since(idleSince) > silence
		leaderHasAll := !m.team.Helper && allDone(pieces)
		switch {
		case leaving || helperIsSpare || leaderHasAll:
			return pieces
		case err == nil && current.taken():
			m.work(ctx, &current)
			idleSince = time.Now()
			poll = firstPoll
		default:
			m.solver.Waiting()
			time.Sleep(poll)
			poll = min(poll+poll/3, longestPoll)
		}
	}
}

func allDone(pieces []Piece) bool {
	return !slices.ContainsFunc(pieces, func(p Piece) bool { return !p.Done })
}

// work does a piece, and meanwhile keeps visiting the board. It stops if another member finishes the piece first.
func (m *Member) work(ctx context.Context, t *turn) {
	racing, overtake := context.WithCancel(ctx)
	defer overtake()
	m.ownBound = t.piece.Bound
	m.workingSince = time.Now()
	m.survey(t.round.Pieces, t.index)

	done := make(chan struct{})
	var beating sync.WaitGroup
	beating.Go(func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(heartbeat):
			}
			if m.beat(ctx, t.round, t.index) {
				overtake()
			}
		}
	})
	defer beating.Wait()
	defer close(done)

	finished := m.handlers[t.round.Kind](racing, t.index, &t.piece)
	t.overtaken = racing.Err() != nil
	t.piece.Done = finished && !t.overtaken
	m.paused[pieceID{t.round.ID, t.index}] = t.piece.Resting
}

// beat posts the bound of the piece at hand, and reports whether another member has finished that piece.
// After an error, the next beat tries again.
func (m *Member) beat(ctx context.Context, r round, index int) (finished bool) {
	err := m.visit(ctx, func(b *board) {
		b.record(turn{round: r, index: index, piece: Piece{Bound: m.ownBound}}, false, m.team.Member)
		if current := b.find(r.ID); current != nil {
			finished = current.Pieces[index].Done
			m.survey(current.Pieces, index)
		}
	})
	return err == nil && finished
}

// survey notes the bounds of the pieces other than the one at hand.
func (m *Member) survey(pieces []Piece, atHand int) {
	m.pieces = pieces
	m.otherBound = slices.MinFunc(pieces, func(a, b Piece) int { return cmp.Compare(a.Bound, b.Bound) }).Bound
	m.freeBound = math.Inf(-1)
	free := m.free(pieces)
	for k, p := range pieces {
		if k == atHand {
			continue
		}
		m.otherBound = max(m.otherBound, p.Bound)
		if free(p) {
			m.freeBound = max(m.freeBound, p.Bound)
		}
	}
}

// Span visits the numbers below a total in batches, until ctx ends. A team divides them, so its members must agree on
// what they mean.
func (m *Member) Span(ctx context.Context, total, batch int, visit func(first, count int)) {
	visitRange := func(ctx context.Context, from, to int) {
		for first := from; first < to && ctx.Err() == nil; first += batch {
			visit(first, min(batch, to-first))
		}
	}
	if m.Size() == 1 || total == 0 {
		visitRange(ctx, 0, total)
		return
	}
	parts := min(m.Size()*PiecesPerWorker, total)
	m.Handle("span", func(ctx context.Context, index int, _ *Piece) bool {
		visitRange(ctx, total*index/parts, total*(index+1)/parts)
		return true
	})
	m.Divide(ctx, "span", make([]Piece, parts))
}
