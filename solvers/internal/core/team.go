package core

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"time"
)

// Team joins a solve to those of other workers on the same submission. All that they share is one board of bytes.
// The leader's result is the job's. Helpers may come late, vanish, or never come.
type Team struct {
	// Member names this worker.
	Member string
	Helper bool
	// Update replaces the board, which is empty at first, by what change makes of it, with no other update between.
	Update func(ctx context.Context, change func(board []byte) []byte) error
}

// Piece is a unit of work that any member may take.
type Piece struct {
	Input, Output []byte
	// Bound, for a part of a maximisation, is a value that nothing in it exceeds. It only falls.
	Bound float64
	Done  bool
	// Resting is set by a handler that lays the piece aside for one with a higher bound, and keeps what it has done.
	// Another member that takes it has to start it again.
	Resting bool
	Member  string
}

// Handler does a piece. It reports whether it has finished, and may change the piece's Output, Bound and Resting either way.
type Handler func(ctx context.Context, index int, piece *Piece) (done bool)

const (
	// beat is how often a member at work visits the board, and glance how soon one that waits does at first.
	beat, glance = 200 * time.Millisecond, 3 * time.Millisecond
	// silence is how long a member may stay away before its piece is done again, and how long a helper waits for work.
	silence = 3 * time.Second
	// PiecesPerWorker is enough for the load to even out.
	PiecesPerWorker = 12
)

// crew is one member's side of a team.
type crew struct {
	Team
	dismiss  context.CancelFunc
	handlers map[string]Handler
	// heard is when each member's count of exchanges was last seen to change.
	heard  map[string]time.Time
	worked time.Time
	// laidAside has the pieces whose state this member's handler holds.
	laidAside map[pieceID]bool

	// mutex guards what the solver and the heartbeat both use.
	mutex  sync.Mutex
	seen   board
	outbox map[int][]byte
	// bound is the latest of the piece at hand, rest the highest of all others, and next that of those which are free for this member.
	bound, rest, next float64
	// pieces are those of the round at hand, as last seen.
	pieces []Piece
}

// Join makes the run a member of a team. A helper's context is dismissed when there is no more for it to do.
func (r *Run) Join(team Team, dismiss context.CancelFunc) {
	if r.OnIncumbent == nil { // Keep saves nothing that nobody asks for.
		r.OnIncumbent = func(*Incumbent) {}
	}
	r.crew = &crew{Team: team, dismiss: dismiss, handlers: map[string]Handler{}, heard: map[string]time.Time{}, outbox: map[int][]byte{}, laidAside: map[pieceID]bool{}}
}

// Workers is how many workers to divide the work for. It is 1 without a team.
func (r *Run) Workers() int {
	if r.crew == nil {
		return 1
	}
	return min(r.Options.Workers, MostWorkers)
}

// MostWorkers is the size of the largest team.
const MostWorkers = 64

// Handle says how to do a kind of piece. Every kind must have its handler before the first Divide.
func (r *Run) Handle(kind string, handler Handler) {
	if r.crew != nil {
		r.crew.handlers[kind] = handler
	}
}

// Post leaves a message in a box of the board, in place of the last. It does not wait.
func (r *Run) Post(box int, message []byte) {
	r.crew.mutex.Lock()
	defer r.crew.mutex.Unlock()
	r.crew.outbox[box] = message
}

// Mail returns the latest message seen in a box, or nil.
func (r *Run) Mail(box int) []byte {
	r.crew.mutex.Lock()
	defer r.crew.mutex.Unlock()
	return r.crew.seen.Mail[box]
}

// Tighten records the bound of the piece at hand, and returns that of all pieces.
func (r *Run) Tighten(bound float64) float64 {
	r.crew.mutex.Lock()
	defer r.crew.mutex.Unlock()
	r.crew.bound = min(r.crew.bound, bound)
	return max(r.crew.bound, r.crew.rest)
}

// NextBound is the highest bound of a piece that this member could take instead of the one at hand, or −Inf.
func (r *Run) NextBound() float64 {
	r.crew.mutex.Lock()
	defer r.crew.mutex.Unlock()
	return r.crew.next
}

// Finished reports whether any member has finished a piece of the round at hand.
func (r *Run) Finished(index int) bool {
	r.crew.mutex.Lock()
	defer r.crew.mutex.Unlock()
	return r.crew.pieces[index].Done
}

// Divide has the team do the pieces, and returns them when all are done, a handler of this member gives up, or ctx ends.
// The leader takes pieces like anyone, so it never waits for a helper that has not started. A helper does the pieces of
// whatever round the leader is at, and is then dismissed.
func (r *Run) Divide(ctx context.Context, kind string, pieces []Piece) []Piece {
	own := round{kind, sha256.Sum256(fmt.Append(nil, kind, pieces)), pieces}
	c, t := r.crew, turn{index: -1}
	if c.Helper {
		defer c.dismiss()
	}
	for idle, delay := time.Now(), glance; ; {
		last, stopping := t, ctx.Err() != nil || (t.index >= 0 && !t.piece.Done && !t.piece.Resting && !t.overtaken)
		err := r.visit(ctx, func(b *board) {
			b.record(last, stopping, c.Member)
			if t = (turn{index: -1}); !stopping {
				t = c.claim(b, own)
			}
		})
		if err != nil { // The last piece is still to be recorded.
			t = last
		}
		c.worked = time.Time{}
		c.seen.record(last, stopping, c.Member)
		if current := c.seen.find(own.ID); current != nil {
			pieces = current.Pieces
		}
		switch {
		case stopping, c.Helper && t.index < 0 && time.Since(idle) > silence, !c.Helper && !slices.ContainsFunc(pieces, func(p Piece) bool { return !p.Done }):
			return pieces
		case err == nil && t.index >= 0:
			r.work(ctx, &t)
			idle, delay = time.Now(), glance
		default:
			r.reportWaiting()
			time.Sleep(delay)
			delay = min(delay+delay/3, beat/2)
		}
	}
}

// reportWaiting keeps the progress going while others do the last pieces.
func (r *Run) reportWaiting() {
	if len(r.trace) > 0 {
		r.Report(r.last)
	}
}

// work does a piece, and meanwhile keeps visiting the board. It stops if another member finishes the piece first.
func (r *Run) work(ctx context.Context, t *turn) {
	c, done := r.crew, make(chan struct{})
	racing, overtake := context.WithCancel(ctx)
	defer overtake()
	survey := func(pieces []Piece) {
		c.rest, c.next = slices.MinFunc(pieces, byBound).Bound, math.Inf(-1)
		free := c.free(pieces)
		c.pieces = pieces
		for k, p := range pieces {
			if k == t.index {
				continue
			}
			if c.rest = max(c.rest, p.Bound); free(p) {
				c.next = max(c.next, p.Bound)
			}
		}
	}
	c.bound, c.worked = t.piece.Bound, time.Now()
	survey(t.round.Pieces)
	var heart sync.WaitGroup
	heart.Go(func() {
		for {
			select {
			case <-done:
				return
			case <-time.After(beat):
			}
			var finished bool
			err := r.visit(ctx, func(b *board) {
				b.record(turn{round: t.round, index: t.index, piece: Piece{Bound: c.bound}}, false, c.Member)
				if current := b.find(t.round.ID); current != nil {
					finished = current.Pieces[t.index].Done
					survey(current.Pieces)
				}
			})
			if err == nil && finished { // After an error, the next beat tries again.
				overtake()
			}
		}
	})
	defer func() { close(done); heart.Wait() }()
	t.piece.Done = c.handlers[t.round.Kind](racing, t.index, &t.piece) && racing.Err() == nil
	c.laidAside[pieceID{t.round.ID, t.index}], t.overtaken = t.piece.Resting, racing.Err() != nil
}

func byBound(a, b Piece) int { return cmp.Compare(a.Bound, b.Bound) }

// visit updates the board, and exchanges the best plan and the mail. It does so even after ctx has ended.
func (r *Run) visit(ctx context.Context, change func(*board)) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), silence)
	defer cancel()
	c := r.crew
	var b board
	err := c.Update(ctx, func(data []byte) []byte {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		if b = Decode[board](data); b.Members == nil {
			b.Members = map[string]Share{}
		}
		if b.Mail == nil {
			b.Mail = map[int][]byte{}
		}
		for name, share := range b.Members {
			if share.Exchanges != c.seen.Members[name].Exchanges {
				c.heard[name] = time.Now()
			}
		}
		maps.Copy(b.Mail, c.outbox)
		b.Best = r.exchangeBest(b.Best)
		share := b.Members[c.Member]
		if !c.worked.IsZero() {
			share.Seconds, c.worked = share.Seconds+time.Since(c.worked).Seconds(), time.Now()
		}
		share.Worker, share.Exchanges, share.Bytes = c.Member, share.Exchanges+1, share.Bytes+int64(len(data))
		b.Members[c.Member] = share
		change(&b)
		return Encode(b)
	})
	if err == nil {
		c.mutex.Lock()
		defer c.mutex.Unlock()
		c.seen = b
		maps.DeleteFunc(c.outbox, func(box int, message []byte) bool { return slices.Equal(b.Mail[box], message) })
	}
	return err
}

// exchangeBest returns the better of the board's plan and the run's. Fronts go by mail instead.
func (r *Run) exchangeBest(posted []byte) []byte {
	other := &Incumbent{}
	if json.Unmarshal(posted, other) == nil && r.Adopt(other) && r.OnIncumbent != nil {
		r.OnIncumbent(other)
	}
	if best := r.Best(); best != nil && best.Objective != nil {
		posted, _ = json.Marshal(best) // It is made of JSON and finite numbers.
	}
	return posted
}

// shares lists the members that have taken a piece, and the leader.
func (c *crew) shares() (shares []Share) {
	if c == nil {
		return nil
	}
	for _, name := range slices.Sorted(maps.Keys(c.seen.Members)) {
		if share := c.seen.Members[name]; share.Pieces > 0 || name == c.Member {
			shares = append(shares, share)
		}
	}
	return shares
}

// Span visits the numbers below a total in batches, until ctx ends. A team divides them; its members must agree on what they mean.
func (r *Run) Span(ctx context.Context, total, batch int, visit func(first, count int)) {
	parts := 1
	handler := func(ctx context.Context, index int, _ *Piece) bool {
		for first, end := total*index/parts, total*(index+1)/parts; first < end && ctx.Err() == nil; first += batch {
			visit(first, min(batch, end-first))
		}
		return true
	}
	if r.Workers() == 1 || total == 0 {
		handler(ctx, 0, nil)
		return
	}
	parts = min(r.Workers()*PiecesPerWorker, total)
	r.Handle("span", handler)
	r.Divide(ctx, "span", make([]Piece, parts))
}
