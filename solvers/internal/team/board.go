package team

import (
	"crypto/sha256"
	"fmt"
	"slices"
	"time"
)

// roundID is a hash of a round's kind and of its pieces as they were put up.
type roundID = [sha256.Size]byte

// round is pieces of one kind.
type round struct {
	Kind   string
	ID     roundID
	Pieces []Piece
}

func newRound(kind string, pieces []Piece) round {
	return round{Kind: kind, ID: sha256.Sum256(fmt.Append(nil, kind, pieces)), Pieces: pieces}
}

// boardVersion rises whenever the meaning of a piece's or a message's bytes changes. A job that runs on after an
// upgrade then starts a new board.
const boardVersion = 1

// board is the team's shared state. Its gob encoding is stored while a job runs.
type board struct {
	Version int
	// Rounds has the first round, which a leader that starts again will ask for, and the current one.
	Rounds []round
	// Best is the best plan as JSON, since gob would lose an objective of 0.
	Best    []byte
	Mail    map[int][]byte
	Members map[string]Share
}

// turn is a member's go at a piece.
type turn struct {
	round round
	// index is −1 if there was no piece to take.
	index int
	piece Piece
	// overtaken is true if the handler was stopped because another member had finished the piece.
	overtaken bool
}

func noTurn() turn { return turn{index: -1} }

func (t turn) taken() bool { return t.index >= 0 }

// givenUp reports whether the handler stopped of its own accord, with the piece neither finished nor paused.
func (t turn) givenUp() bool { return t.taken() && !t.piece.Done && !t.piece.Resting && !t.overtaken }

type pieceID struct {
	round roundID
	index int
}

func (b *board) roundIndex(id roundID) int {
	return slices.IndexFunc(b.Rounds, func(r round) bool { return r.ID == id })
}

func (b *board) find(id roundID) *round {
	if k := b.roundIndex(id); k >= 0 {
		return &b.Rounds[k]
	}
	return nil
}

// putUp makes the leader's round the current one. If it is on the board already, it keeps what has been done of it.
func (b *board) putUp(own round) {
	if k := b.roundIndex(own.ID); k >= 0 {
		b.Rounds = b.Rounds[:k+1]
		return
	}
	own.Pieces = slices.Clone(own.Pieces)
	b.Rounds = append(b.Rounds[:min(len(b.Rounds), 1)], own)
}

// record writes what a member's turn has achieved. One that is leaving also frees its piece.
func (b *board) record(t turn, leaving bool, member string) {
	r := b.find(t.round.ID)
	if r == nil || !t.taken() || r.Pieces[t.index].Done {
		return
	}
	p := &r.Pieces[t.index]
	p.Bound = min(p.Bound, t.piece.Bound)
	p.Done = t.piece.Done
	if t.piece.Output != nil {
		p.Output = t.piece.Output
	}
	if p.Member != member {
		return
	}
	p.Resting = t.piece.Resting
	if leaving {
		p.Member = ""
	}
}

// free returns a test for the pieces that this member may take: its own, nobody's, and those of a member who has fallen
// silent. It may also take those that another has paused, until the two have had equal shares, because a helper comes
// after the leader has started on them all.
func (m *Member) free(pieces []Piece) func(Piece) bool {
	held := map[string]int{}
	for _, p := range pieces {
		held[p.Member]++
	}
	return func(p Piece) bool {
		switch {
		case p.Done:
			return false
		case p.Member == "" || p.Member == m.team.Member:
			return true
		case time.Since(m.heard[p.Member]) > silence:
			return true
		default:
			return p.Resting && held[p.Member] > held[m.team.Member]+1
		}
	}
}

// highest returns the first of the pieces with the highest bound that pass a test, or −1.
func highest(pieces []Piece, pass func(Piece) bool) int {
	best := -1
	for k, p := range pieces {
		if pass(p) && (best < 0 || p.Bound > pieces[best].Bound) {
			best = k
		}
	}
	return best
}

// choose returns the most promising piece that is free, or else one that this member has paused and lost, or else one
// that another has paused, or else −1.
func (m *Member) choose(r *round) int {
	if k := highest(r.Pieces, m.free(r.Pieces)); k >= 0 {
		return k
	}
	for k, p := range r.Pieces {
		if !p.Done && m.paused[pieceID{r.ID, k}] { // Going on with it may well be faster than the other's new start.
			return k
		}
	}
	return highest(r.Pieces, func(p Piece) bool { return p.Resting && !p.Done })
}

// claim takes a piece of the current round. The leader first puts up its own round.
func (m *Member) claim(b *board, own round) turn {
	if !m.team.Helper {
		b.putUp(own)
	}
	if len(b.Rounds) == 0 {
		return noTurn()
	}
	r := &b.Rounds[len(b.Rounds)-1]
	if m.handlers[r.Kind] == nil {
		return noTurn()
	}
	k := m.choose(r)
	if k < 0 {
		return noTurn()
	}
	name := m.team.Member
	piece := &r.Pieces[k]
	if piece.Member != name {
		share := b.Members[name]
		share.Pieces++
		b.Members[name] = share
	}
	piece.Member = name
	piece.Resting = false
	return turn{round: *r, index: k, piece: *piece}
}
