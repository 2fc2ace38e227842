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
		if leaving && p.Member == member {
			p.Member = ""
		}
	}
}

// claim takes a piece that nobody has, or whose member has fallen silent. The leader first puts up its round.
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
	k := slices.IndexFunc(r.Pieces, func(p Piece) bool {
		return !p.Done && (p.Member == "" || p.Member == c.Member || time.Since(c.heard[p.Member]) > silence)
	})
	if k < 0 {
		return turn{index: -1}
	}
	share := b.Members[c.Member]
	share.Pieces++
	r.Pieces[k].Member, b.Members[c.Member] = c.Member, share
	return turn{*r, k, r.Pieces[k]}
}
