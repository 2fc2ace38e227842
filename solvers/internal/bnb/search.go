// Package bnb is the branch-and-bound engine that the problem types share. A type supplies an Explorer, which knows
// its boxes and its objective; the engine owns the order of work, the incumbent, the proof and the limits.
//
// The search is best first, in rounds. A round takes the most promising boxes, expands them in parallel against the
// incumbent as it stood before the round, and merges the results in the order taken. Nothing depends on timing or on
// the number of threads, so neither does the answer.
package bnb

import (
	"context"
	"math"
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/core"
)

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
	// and need not work on once it is down to enough, which is −Inf while there is no incumbent.
	Bound(box *B, enough float64) (bound, noise float64)
	// Split appends boxes that together cover a bounded box, or none if it is too small to split.
	// The incumbent is −Inf while there is none.
	Split(box *B, bound, incumbent float64, parts []B) []B
	// Try looks for a good feasible solution in or near a bounded box.
	Try(box *B) (Candidate[S], bool)
}

// Polisher is an Explorer that can improve the final solution by a local search.
type Polisher[S any] interface {
	// Polish returns a candidate that is at least as good, and the evaluations that it took.
	Polish(ctx context.Context, start Candidate[S]) (Candidate[S], int64)
}

// Problem is what the engine needs to search.
type Problem[B, S any] struct {
	Root B
	// BoxBytes is the memory that a box points to.
	BoxBytes int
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

const (
	// A round takes a quarter of the queue, within these limits: enough to keep many threads busy in a large search,
	// and little beyond what a serial search would expand in a small one.
	smallestRound, largestRound = 8, 256
	// tryEvery is how many boxes of a round share one trial solution. Best-first order makes the incumbent matter only
	// near the end, when the first box of a round gives a good one.
	tryEvery = 4
	// dropShare keeps the test that drops a box safely inside the requested gap.
	dropShare = 0.999
)

// task is the expansion of one box in a round.
type task[B, S any] struct {
	parent    node[B]
	done      bool
	children  []node[B]
	parts     []B
	tried     bool
	found     bool
	candidate Candidate[S]
}

type search[B, S any] struct {
	Problem[B, S]
	run       *core.Run
	explorers []Explorer[B, S]
	open      queue[B]
	tasks     []task[B, S]
	best      Candidate[S]
	// kept is the value that was last saved.
	kept float64
	// closed is the highest bound among the boxes that were given up without being beaten.
	closed float64
	// given holds those boxes, if there is a Survivor.
	given              queue[B]
	nodes, evaluations int64

	// divided is true once a team shares the search, and outside is then the bound of all that is in no piece.
	divided bool
	outside float64
	// resting counts the boxes of the pieces that this worker has laid aside.
	resting int
	// lent is true while best is only the value of another worker's solution. The last of this worker's is then own.
	lent bool
	own  Candidate[S]
}

// Search solves the problem to the run's gap, or until ctx ends or the memory limit is reached.
// The answer's Solution is an S, or nil.
func Search[B, S any](ctx context.Context, run *core.Run, problem Problem[B, S]) core.Answer {
	s := &search[B, S]{Problem: problem, run: run, explorers: make([]Explorer[B, S], run.Pool.Threads()), closed: math.Inf(-1), kept: math.Inf(-1)}
	if s.best.Value = math.Inf(-1); problem.Start != nil {
		s.best = *problem.Start
	}
	root := node[B]{box: problem.Root}
	root.evaluate(s.explorer(0), math.Inf(1), s.enough())
	s.admit(&root)

	stop := s.rounds(ctx)
	if stop == "" {
		stop = s.divide(ctx)
		s.polish(ctx)
	} else if stop == core.StopGap && s.polish(ctx) {
		stop = s.rounds(ctx) // A better solution with smaller parts can reopen the gap.
	}

	answer := core.Answer{Standing: s.standing(), Method: "branch-and-bound", StoppedBy: stop, Nodes: s.nodes, Evaluations: s.nodes + s.evaluations}
	if s.found() {
		answer.Solution = s.best.Solution
	} else if math.IsInf(s.bound(), -1) {
		answer.Proven = core.Infeasible
	}
	if s.Survivor != nil {
		for k := range s.open {
			s.giveUp(&s.open[k])
		}
		for len(s.given) > 0 && s.given.top() >= s.best.Value {
			n := s.given.pop()
			s.Survivor(&n.box, n.bound)
		}
	}
	return answer
}

// polish improves the incumbent, if there is one and a way to.
func (s *search[B, S]) polish(ctx context.Context) bool {
	polisher, able := s.explorer(0).(Polisher[S])
	if able = able && s.found() && ctx.Err() == nil; able {
		var evaluations int64
		s.best, evaluations = polisher.Polish(ctx, s.best)
		s.evaluations += evaluations
	}
	return able
}

func (s *search[B, S]) explorer(thread int) Explorer[B, S] {
	if s.explorers[thread] == nil {
		s.explorers[thread] = s.NewExplorer()
	}
	return s.explorers[thread]
}

func (s *search[B, S]) found() bool { return !math.IsInf(s.best.Value, -1) }

func (s *search[B, S]) bound() float64 { return max(s.best.Value, s.closed, s.open.top()) }

func (s *search[B, S]) standing() core.Standing {
	if s.Negated {
		return core.Standing{Objective: 0 - s.best.Value, Bound: 0 - s.bound(), Parts: s.best.Parts}
	}
	return core.Standing{Objective: s.best.Value, Bound: s.bound(), Parts: s.best.Parts}
}

// enough is a bound that closes the gap.
func (s *search[B, S]) enough() float64 {
	if !s.found() {
		return s.best.Value
	}
	return s.best.Value + dropShare*s.run.Options.Gap*s.standing().Scale()
}

func (s *search[B, S]) withinGap(bound float64) bool {
	return core.Standing{Objective: s.best.Value, Bound: max(bound, s.best.Value), Parts: s.best.Parts}.Gap() <= s.run.Options.Gap
}

func (s *search[B, S]) report() {
	whole := *s
	if s.divided {
		s.borrow()
		whole.closed = max(s.outside, s.run.Tighten(s.bound()))
	}
	if s.run.Report(whole.standing()); s.found() && s.best.Value != s.kept {
		s.kept = s.best.Value
		s.run.Keep(s.standing(), s.best.Solution)
	}
}

// rounds gives no reason if it stops because the frontier is wide enough to divide, or to lay a piece aside.
func (s *search[B, S]) rounds(ctx context.Context) core.Stop {
	// The queue's slice may be twice its length, and is copied when it grows. The collector needs room too.
	nodeBytes := 3*int64(unsafe.Sizeof(node[B]{})) + 2*int64(s.BoxBytes)
	for {
		s.report()
		switch {
		case s.withinGap(s.bound()):
			return core.StopGap
		case len(s.open) == 0 || s.withinGap(s.open.top()) || (s.MostNodes > 0 && s.nodes >= s.MostNodes):
			return core.StopConverged
		case ctx.Err() != nil:
			return core.Interrupted(ctx)
		case int64(len(s.open)+len(s.given)+s.resting)*nodeBytes > s.run.MemoryLimit:
			return core.StopMemoryLimit
		case s.outranked(), !s.divided && s.Survivor == nil && s.run.Workers() > 1 && len(s.open) >= s.run.Workers()*core.PiecesPerWorker*boxesPerPiece:
			return ""
		}
		s.round(ctx)
	}
}

func (s *search[B, S]) round(ctx context.Context) {
	size, n := min(max(len(s.open)/4, smallestRound), largestRound), 0
	for ; n < size && len(s.open) > 0 && !s.withinGap(s.open.top()); n++ {
		if n == len(s.tasks) {
			s.tasks = append(s.tasks, task[B, S]{})
		}
		s.tasks[n].parent, s.tasks[n].done = s.open.pop(), false
	}
	tasks, enough := s.tasks[:n], s.enough()
	s.run.Pool.Each(n, func(thread, i int) {
		if ctx.Err() == nil {
			tasks[i].expand(s.explorer(thread), s.best.Value, enough, i%tryEvery == 0 || !s.found())
		}
	})
	for i := range tasks {
		if t := &tasks[i]; t.done && t.tried {
			s.evaluations++
			if t.found && t.candidate.Value > s.best.Value {
				s.best, s.lent = t.candidate, false
			}
		}
	}
	for i := range tasks {
		switch t := &tasks[i]; {
		case !t.done:
			s.open.push(&t.parent)
		case len(t.children) == 0:
			s.giveUp(&t.parent)
		default:
			for k := range t.children {
				s.admit(&t.children[k])
			}
		}
	}
}

func (t *task[B, S]) expand(explorer Explorer[B, S], incumbent, enough float64, try bool) {
	t.parts, t.children = t.parts[:0], t.children[:0]
	if settled := t.parent.bound-2*t.parent.noise <= incumbent; !settled {
		t.parts = explorer.Split(&t.parent.box, t.parent.bound, incumbent, t.parts)
	}
	if t.tried = try || len(t.parts) == 0; t.tried {
		t.candidate, t.found = explorer.Try(&t.parent.box)
	}
	for k := range t.parts {
		t.children = append(t.children, node[B]{box: t.parts[k]})
		t.children[k].evaluate(explorer, t.parent.bound, enough)
	}
	t.done = true
}

type bounder[B any] interface {
	Bound(box *B, enough float64) (bound, noise float64)
}

// evaluate bounds the node's box. The parent's bound holds for it too, and stands in if the arithmetic has overflowed.
func (n *node[B]) evaluate(explorer bounder[B], inherited, enough float64) {
	if n.bound, n.noise = explorer.Bound(&n.box, enough); !(n.bound <= inherited) || math.IsInf(n.noise, 0) {
		n.bound, n.noise = inherited, 0
	}
}

// admit queues a new node, unless it can never matter: value + gap·|value| only rises as the incumbent improves.
func (s *search[B, S]) admit(n *node[B]) {
	s.nodes++
	if math.IsInf(n.bound, -1) || (s.found() && n.bound <= s.best.Value+dropShare*s.run.Options.Gap*math.Abs(s.best.Value)) {
		s.giveUp(n)
	} else {
		s.open.push(n)
	}
}

func (s *search[B, S]) giveUp(n *node[B]) {
	if s.closed = max(s.closed, n.bound); s.Survivor != nil && n.bound >= s.best.Value && !math.IsInf(n.bound, -1) {
		s.given.push(n)
	}
}
