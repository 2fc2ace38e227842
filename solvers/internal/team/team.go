// Package team divides one solve among several worker processes.
//
// All that the workers share is the board: one value, which each of them reads and rewrites in turn. The leader puts up
// a round of pieces of work, and every member, the leader too, claims one piece after another. Nobody waits for a
// member that has gone: its piece is claimed again. docs/methods/teams.md describes the protocol.
package team

import (
	"context"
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

// Share is one worker's part in a job.
type Share struct {
	Worker string `json:"worker"`
	// Seconds is the wall time of its Pieces.
	Seconds float64 `json:"solve_s"`
	Pieces  int     `json:"pieces"`
	// Exchanges counts its updates of the shared state, and Bytes what they read.
	Exchanges int64 `json:"exchanges"`
	Bytes     int64 `json:"bytes"`
}

// Piece is a unit of work that any member may take.
type Piece struct {
	Input, Output []byte
	// Bound, for a part of a maximisation, is a value that nothing in it exceeds. It only falls.
	Bound float64
	Done  bool
	// Resting is set by a handler that pauses the piece for one with a higher bound, and keeps what it has done.
	// Another member that takes it has to start it again.
	Resting bool
	// Member names the one who claimed it last.
	Member string
}

// Handler does a piece, and reports whether it has finished. Either way it may change the piece's Output, Bound and
// Resting.
type Handler func(ctx context.Context, index int, piece *Piece) (done bool)

// Solver is what a member needs of the solve that it belongs to.
type Solver interface {
	// ExchangeBest takes the best plan on the board, if there is one, and returns the one that belongs there.
	ExchangeBest(posted []byte) ([]byte, error)
	// Waiting is called now and then while the member has nothing to do.
	Waiting()
}

const (
	// MostWorkers is the size of the largest team.
	MostWorkers = 64
	// PiecesPerWorker is enough for the load to even out.
	PiecesPerWorker = 12

	// heartbeat is how often a member at work visits the board.
	heartbeat = 200 * time.Millisecond
	// firstPoll is how soon a member with nothing to do looks again. It then slows down to longestPoll.
	firstPoll   = 3 * time.Millisecond
	longestPoll = heartbeat / 2
	// silence is how long a member may stay away before its piece is done again, and how long a helper waits for work.
	silence = 3 * time.Second
)
