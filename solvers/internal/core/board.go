package core

import (
	"bytes"
	"crypto/sha256"
	"encoding/gob"
	"slices"
	"time"
)

// round is pieces of one kind.
type round struct {
	Kind   string
	ID     [sha256.Size]byte
	Pieces []Piece
}

// board keeps the first round, which a leader that starts again will ask for, and the current one.
type board struct {
	Rounds []round
	// Best is an Incumbent as JSON, since gob would lose an objective of 0.
	Best    []byte
	Mail    map[int][]byte
	Members map[string]Share
}

// Encode turns a value into a piece's bytes. It must have exported fields and no interfaces.
func Encode(value any) []byte {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(value); err != nil {
		panic(err)
	}
	return data.Bytes()
}

// Decode reverses Encode. Any other bytes give the zero value.
func Decode[T any](data []byte) (value T) {
	if gob.NewDecoder(bytes.NewReader(data)).Decode(&value) != nil {
		return *new(T)
	}
	return value
}

// turn is a member's go at a piece. Its index is −1 if there was none to take.
type turn struct {
	round round
	index int
	piece Piece
	// overtaken is true if the handler was stopped because another member had finished the piece.
	overtaken bool
}

type pieceID struct {
	round [sha256.Size]byte
	index int
}

func (b *board) find(id [sha256.Size]byte) *round {
	if k := slices.IndexFunc(b.Rounds, func(r round) bool { return r.ID == id }); k >= 0 {
		return &b.Rounds[k]
	}
	return nil
}

// record writes what a turn has achieved.
func (b *board) record(t turn, leaving bool, member string) {
	if r := b.find(t.round.ID); r != nil && t.index >= 0 && !r.Pieces[t.index].Done {
		p := &r.Pieces[t.index]
		if p.Bound, p.Done = min(p.Bound, t.piece.Bound), t.piece.Done; t.piece.Output != nil {
			p.Output = t.piece.Output
		}
		if p.Member == member {
			if p.Resting = t.piece.Resting; leaving {
				p.Member = ""
			}
		}
	}
}

// free returns a test for the pieces that are this member's, nobody's, or those of one who has fallen silent. So are those
// that another has laid aside, until the two have had equal shares: a helper comes after the leader has started on them all.
func (c *crew) free(pieces []Piece) func(Piece) bool {
	held := map[string]int{}
	for _, p := range pieces {
		held[p.Member]++
	}
	return func(p Piece) bool {
		return !p.Done && (p.Member == "" || p.Member == c.Member || time.Since(c.heard[p.Member]) > silence || (p.Resting && held[p.Member] > held[c.Member]+1))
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

// claim takes the most promising piece that is free, or else one that this member has laid aside and lost, or else one
// that another has laid aside. The leader first puts up its round.
func (c *crew) claim(b *board, own round) turn {
	r := b.find(own.ID)
	if !c.Helper && r == nil {
		own.Pieces = slices.Clone(own.Pieces)
		b.Rounds = append(b.Rounds[:min(len(b.Rounds), 1)], own)
	} else if !c.Helper {
		b.Rounds = b.Rounds[:1+slices.IndexFunc(b.Rounds, func(r round) bool { return r.ID == own.ID })]
	}
	if len(b.Rounds) == 0 || c.handlers[b.Rounds[len(b.Rounds)-1].Kind] == nil {
		return turn{index: -1}
	}
	r = &b.Rounds[len(b.Rounds)-1]
	k := highest(r.Pieces, c.free(r.Pieces))
	for j := 0; k < 0 && j < len(r.Pieces); j++ { // Going on with it may well be faster than the other's new start.
		if !r.Pieces[j].Done && c.laidAside[pieceID{r.ID, j}] {
			k = j
		}
	}
	if k < 0 {
		k = highest(r.Pieces, func(p Piece) bool { return p.Resting && !p.Done })
	}
	if k < 0 {
		return turn{index: -1}
	}
	if share := b.Members[c.Member]; r.Pieces[k].Member != c.Member {
		share.Pieces++
		b.Members[c.Member] = share
	}
	r.Pieces[k].Member, r.Pieces[k].Resting = c.Member, false
	return turn{round: *r, index: k, piece: r.Pieces[k]}
}
