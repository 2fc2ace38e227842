package team

import (
	"context"
	"slices"
	"testing"
	"time"
)

func TestTheOrderOfClaims(t *testing.T) {
	theirs, mine := Piece{Member: "other", Resting: true}, Piece{Member: "me", Done: true}
	with := func(p Piece, bound float64) Piece { p.Bound = bound; return p }
	for name, c := range map[string]struct {
		pieces []Piece
		want   int
	}{
		"the highest free bound":          {[]Piece{{Bound: 1}, {Bound: 2, Member: "me", Resting: true}, with(theirs, 3)}, 1},
		"a late helper's share":           {[]Piece{{Bound: 1}, with(theirs, 2), with(theirs, 3)}, 2},
		"no more than its share":          {[]Piece{{Bound: 1}, with(theirs, 2), with(theirs, 3), mine}, 0},
		"another's when idle":             {[]Piece{mine, with(theirs, 2)}, 1},
		"never one that another works on": {[]Piece{mine, {Member: "other"}}, -1},
		"unless that one has gone":        {[]Piece{mine, {Member: "silent"}}, 1},
		"or this one had it, and goes on": {append(slices.Repeat([]Piece{mine}, 4), with(theirs, 9), Piece{Member: "other"}), 5},
	} {
		me := Join(Team{Member: "me", Helper: true}, 2, nil, nil)
		me.Handle("", func(context.Context, int, *Piece) bool { return true })
		me.heard["other"] = time.Now().Add(time.Hour)
		me.paused[pieceID{index: 5}] = true
		b := &board{Rounds: []round{{Pieces: c.pieces}}, Members: map[string]Share{}}
		if got := me.claim(b, round{}); got.index != c.want || got.piece.Resting {
			t.Errorf("%s: took %d, %+v", name, got.index, got.piece)
		}
	}
}
