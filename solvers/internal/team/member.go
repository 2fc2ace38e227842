package team

import (
	"context"
	"maps"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

// Member is one worker's side of a team. A nil *Member is a worker alone, and allows Size, Handle, Span, Shares and
// Err.
type Member struct {
	team   Team
	size   int
	solver Solver
	// dismiss ends the solve's context.
	dismiss  context.CancelFunc
	failure  atomic.Pointer[error]
	handlers map[string]Handler
	// heard is when each member's count of exchanges was last seen to change.
	heard map[string]time.Time
	// workingSince is the start of the work that the board does not count yet, and zero between pieces.
	workingSince time.Time
	// paused has the pieces whose state this member's handler holds.
	paused map[pieceID]bool

	// mutex guards the rest, which the solver and the heartbeat both use.
	mutex sync.Mutex
	// seen is the board after the last visit, and outbox has the messages that have not reached it.
	seen   board
	outbox map[int][]byte
	// pieces are those of the round at hand, as last seen.
	pieces []Piece
	// ownBound is the latest bound of the piece at hand. otherBound is the highest of all others, and freeBound that of
	// those which this member may take.
	ownBound, otherBound, freeBound float64
}

// Join makes a solve a member of a team of that size. A helper is dismissed when there is no more for it to do.
func Join(team Team, size int, solver Solver, dismiss context.CancelFunc) *Member {
	return &Member{
		team:     team,
		size:     size,
		solver:   solver,
		dismiss:  dismiss,
		handlers: map[string]Handler{},
		heard:    map[string]time.Time{},
		paused:   map[pieceID]bool{},
		outbox:   map[int][]byte{},
	}
}

// Size is how many workers to divide the work for.
func (m *Member) Size() int {
	if m == nil {
		return 1
	}
	return m.size
}

// Handle says how to do a kind of piece. Every kind must have its handler before the first Divide.
func (m *Member) Handle(kind string, handler Handler) {
	if m != nil {
		m.handlers[kind] = handler
	}
}

// Err is not nil if the member has met corrupt bytes. Its solve's answer then means nothing.
func (m *Member) Err() error {
	if m == nil {
		return nil
	}
	if failure := m.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

func (m *Member) fail(err error) {
	m.failure.CompareAndSwap(nil, &err)
	m.dismiss()
}

// Post leaves a message in a mailbox of the board, in place of the last. It does not wait.
func (m *Member) Post(mailbox int, message []byte) {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.outbox[mailbox] = message
}

// Mail returns the latest message seen in a mailbox, or nil.
func (m *Member) Mail(mailbox int) []byte {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.seen.Mail[mailbox]
}

// Tighten records the bound of the piece at hand, and returns that of all pieces.
func (m *Member) Tighten(bound float64) float64 {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.ownBound = min(m.ownBound, bound)
	return max(m.ownBound, m.otherBound)
}

// NextBound is the highest bound of a piece that this member could take instead of the one at hand, or −Inf.
func (m *Member) NextBound() float64 {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.freeBound
}

// Finished reports whether any member has finished a piece of the round at hand.
func (m *Member) Finished(index int) bool {
	m.mutex.Lock()
	defer m.mutex.Unlock()
	return m.pieces[index].Done
}

// Shares lists the members that have taken a piece, and this one.
func (m *Member) Shares() []Share {
	if m == nil {
		return nil
	}
	var shares []Share
	for _, name := range slices.Sorted(maps.Keys(m.seen.Members)) {
		if share := m.seen.Members[name]; share.Pieces > 0 || name == m.team.Member {
			shares = append(shares, share)
		}
	}
	return shares
}

// visit changes the board, and exchanges the best plan and the mail. It does so even after ctx has ended.
func (m *Member) visit(ctx context.Context, change func(*board)) error {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), silence)
	defer cancel()
	var b board
	err := m.team.Update(ctx, func(data []byte) []byte {
		m.mutex.Lock()
		defer m.mutex.Unlock()
		var err error
		b, err = m.exchange(data)
		if err != nil {
			m.fail(err)
		}
		if m.Err() != nil {
			return data
		}
		change(&b)
		return Encode(b)
	})
	if err != nil {
		return err
	}
	if err := m.Err(); err != nil {
		return err
	}
	m.mutex.Lock()
	defer m.mutex.Unlock()
	m.seen = b
	maps.DeleteFunc(m.outbox, func(mailbox int, message []byte) bool { return slices.Equal(b.Mail[mailbox], message) })
	return nil
}

// exchange decodes the board, notes who has been there, and adds this member's mail, best plan and share.
func (m *Member) exchange(data []byte) (board, error) {
	b, err := decode[board](data)
	if err != nil {
		return b, err
	}
	if b.Version != boardVersion {
		b = board{Version: boardVersion}
	}
	if b.Members == nil {
		b.Members = map[string]Share{}
	}
	if b.Mail == nil {
		b.Mail = map[int][]byte{}
	}
	for name, share := range b.Members {
		if share.Exchanges != m.seen.Members[name].Exchanges {
			m.heard[name] = time.Now()
		}
	}
	maps.Copy(b.Mail, m.outbox)

	share := b.Members[m.team.Member]
	share.Worker = m.team.Member
	share.Exchanges++
	share.Bytes += int64(len(data))
	if !m.workingSince.IsZero() {
		share.Seconds += time.Since(m.workingSince).Seconds()
		m.workingSince = time.Now()
	}
	b.Members[m.team.Member] = share

	b.Best, err = m.solver.ExchangeBest(b.Best)
	return b, err
}
