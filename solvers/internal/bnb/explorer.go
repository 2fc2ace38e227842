// Package bnb is the branch-and-bound engine that the problem types share. A type supplies an Explorer, which knows
// its boxes and its objective; the engine owns the order of work, the incumbent, the proof and the limits.
//
// The search is best first, in rounds. A round takes the most promising boxes, expands them in parallel against the
// incumbent as it stood before the round, and merges the results in the order taken. Nothing depends on timing or on
// the number of threads, so neither does the answer.
package bnb

import "context"

// Candidate is a feasible solution.
type Candidate[S any] struct {
	Solution S
	Value    float64
	// Parts is the sum of the absolute values of the parts of Value.
	Parts float64
}

// Explorer is one thread's view of a maximisation over boxes of type B, with solutions of type S.
// Its results must depend on its arguments alone.
type Explorer[B, S any] interface {
	// Bound returns a value that no feasible point of the box exceeds, or −Inf if there is no such point. Noise is the
	// part of the bound that allows for rounding, which no split will remove. Bound may leave notes in the box,
	// and cut off points that cannot beat an incumbent that Split has been given. It need not work on once it is down to
	// enough, which is −Inf while there is no incumbent.
	Bound(box *B, enough float64) (bound, noise float64)
	// Split appends boxes that together cover a bounded box, or none if it is too small to split.
	// The incumbent is −Inf while there is none.
	Split(box *B, bound, incumbent float64, parts []B) []B
	// Try looks for a good feasible solution in or near a bounded box.
	Try(box *B) (Candidate[S], bool)
}

// Polisher is an Explorer that can improve an incumbent by a local search.
type Polisher[S any] interface {
	// Polish returns a candidate that is at least as good, and the evaluations that it took.
	Polish(ctx context.Context, start Candidate[S]) (Candidate[S], int64)
}

// Problem is what the engine needs to search.
type Problem[B, S any] struct {
	Root B
	// BoxBytes is the memory that a box points to.
	BoxBytes int
	// BytesOf, if not nil, is the further memory that one bounded box points to.
	BytesOf func(box *B) int
	// Start is a first incumbent, or nil.
	Start *Candidate[S]
	// Negated is true for a minimisation, whose explorer negates its values. Reports and the answer negate them back.
	Negated bool
	// MostNodes ends the search as converged after that many boxes, unless it is 0.
	MostNodes int64
	// Survivor, if not nil, gets every box that may hold an optimum when the search has ended, best bound first.
	Survivor func(box *B, bound float64)
	// NewExplorer is called at most once for each thread.
	NewExplorer func() Explorer[B, S]
}
