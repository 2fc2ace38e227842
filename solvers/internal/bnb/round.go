package bnb

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/heap"
)

const (
	// A round takes this fraction of the queue, within these limits: enough to keep many threads busy in a large
	// search, and little beyond what a serial search would expand in a small one.
	roundDivisor  = 4
	smallestRound = 8
	largestRound  = 256
	// Of the first leadingBoxes of a round, one in tryEvery gets a trial solution, and of the rest one in tryRarely.
	// Best-first order makes the incumbent matter only near the end, when the first box of a round gives a good one.
	leadingBoxes = 16
	tryEvery     = 4
	tryRarely    = 16
	// A new incumbent is polished from firstPolish nodes on, whenever they have grown by the factor polishSpacing. Without
	// that, a round's later boxes are split against an incumbent that is well short of its local optimum.
	firstPolish   = 64
	polishSpacing = 3
	// From roundForHelpers boxes in a round, a search is likely to last until its helpers have woken.
	roundForHelpers = 4
)

func isTried(place int) bool {
	return place%tryRarely == 0 || (place < leadingBoxes && place%tryEvery == 0)
}

// bounded is a box with the noise of its bound.
type bounded[B any] struct {
	noise float64
	box   B
}

// node is a bounded box, whose Key is the bound.
type node[B any] = heap.Entry[bounded[B]]

// queue holds nodes, the highest bound first.
type queue[B any] = heap.Max[bounded[B]]

// task is the expansion of one box in a round. Its slices are reused from round to round.
type task[B, S any] struct {
	parent node[B]
	// done is false if the context ended first.
	done     bool
	parts    []B
	children []node[B]
	// tried is true if the explorer looked for a solution, and found if it gave the candidate.
	tried, found bool
	candidate    Candidate[S]
}

// round expands the most promising boxes.
func (s *search[B, S]) round(ctx context.Context) {
	tasks := s.takeTasks()
	enough := s.enough()
	if len(tasks) >= roundForHelpers {
		s.run.Pool.Muster()
	}
	// A polish takes longer than a box, so it is the first piece of the work.
	polishes := 0
	if s.polishIsDue() {
		polishes = 1
	}
	polished := s.best
	var polishEvaluations int64
	s.run.Pool.Each(polishes+len(tasks), func(thread, piece int) {
		switch i := piece - polishes; {
		case ctx.Err() != nil:
		case i < 0:
			polished, polishEvaluations = s.explorer(thread).(Polisher[S]).Polish(ctx, s.best)
		default:
			tasks[i].expand(s.explorer(thread), s.best.Value, enough, isTried(i) || !s.found())
		}
	})
	if polishes > 0 {
		s.best = polished
		s.evaluations += polishEvaluations
		s.polishedValue = polished.Value
		s.polishedAt = s.nodes
	}
	for i := range tasks {
		t := &tasks[i]
		if !t.done || !t.tried {
			continue
		}
		s.evaluations++
		if t.found && t.candidate.Value > s.best.Value {
			s.best = t.candidate
			s.borrowed = false
		}
	}
	for i := range tasks {
		switch t := &tasks[i]; {
		case !t.done:
			s.push(&t.parent)
		case len(t.children) == 0:
			s.close(&t.parent)
		default:
			for k := range t.children {
				s.admit(&t.children[k])
			}
		}
	}
}

func (s *search[B, S]) polishIsDue() bool {
	if s.nodes < max(firstPolish, polishSpacing*s.polishedAt) || !s.found() || s.borrowed {
		return false
	}
	_, able := s.explorer(0).(Polisher[S])
	return able && !s.isPolished()
}

func (s *search[B, S]) takeTasks() []task[B, S] {
	size := min(max(len(s.open)/roundDivisor, smallestRound), largestRound)
	if size > len(s.tasks) {
		s.tasks = append(s.tasks, make([]task[B, S], max(size-len(s.tasks), len(s.tasks)))...)
	}
	n := 0
	for ; n < size && len(s.open) > 0 && !s.withinGap(s.open.Top()); n++ {
		s.tasks[n].parent = s.open.Pop()
		s.openBytes -= s.bytesOf(&s.tasks[n].parent)
		s.tasks[n].done = false
	}
	return s.tasks[:n]
}

// expand splits the parent and bounds its parts. A box that is not split always gets a trial solution.
func (t *task[B, S]) expand(explorer Explorer[B, S], incumbent, enough float64, try bool) {
	t.parts = t.parts[:0]
	t.children = t.children[:0]
	bound := t.parent.Key
	parent := &t.parent.Value
	// If only rounding lifts the bound above the incumbent, no split can lower it.
	settled := bound-2*parent.noise <= incumbent
	if !settled {
		t.parts = explorer.Split(&parent.box, bound, incumbent, t.parts)
	}
	t.tried = try || len(t.parts) == 0
	if t.tried {
		t.candidate, t.found = explorer.Try(&parent.box)
	}
	t.children = slices.Grow(t.children, len(t.parts))
	for k := range t.parts {
		t.children = append(t.children, node[B]{Value: bounded[B]{box: t.parts[k]}})
		evaluate(&t.children[k], explorer, bound, enough)
	}
	t.done = true
}

// evaluate bounds a node's box. The parent's bound holds for it too, and stands in if the arithmetic has overflowed.
func evaluate[B, S any](n *node[B], explorer Explorer[B, S], inherited, enough float64) {
	n.Key, n.Value.noise = explorer.Bound(&n.Value.box, enough)
	if math.IsNaN(n.Key) || n.Key > inherited || math.IsInf(n.Value.noise, 0) {
		n.Key = inherited
		n.Value.noise = 0
	}
}

// admit queues a new node, unless it can never matter: value + gap·|value| only rises as the incumbent improves.
func (s *search[B, S]) admit(n *node[B]) {
	s.nodes++
	empty := math.IsInf(n.Key, -1)
	beaten := s.found() && n.Key <= s.best.Value+dropShare*s.run.Options.Gap*math.Abs(s.best.Value)
	if empty || beaten {
		s.close(n)
	} else {
		s.push(n)
	}
}

func (s *search[B, S]) push(n *node[B]) {
	s.open.Push(*n)
	s.openBytes += s.bytesOf(n)
}

func (s *search[B, S]) bytesOf(n *node[B]) int64 {
	if s.BytesOf == nil {
		return 0
	}
	return int64(s.BytesOf(&n.Value.box))
}

// close takes a node out of the search. Its bound still counts in the search's.
func (s *search[B, S]) close(n *node[B]) {
	s.closedBound = max(s.closedBound, n.Key)
	if s.Survivor != nil && n.Key >= s.best.Value && !math.IsInf(n.Key, -1) {
		s.closed.Push(*n)
	}
}
