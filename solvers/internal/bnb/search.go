package bnb

import (
	"context"
	"math"
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/core"
)

// dropShare keeps the test that drops a box safely inside the requested gap.
const dropShare = 0.999

// search is the state of one maximisation. Its bound is the highest of the incumbent's value, the open boxes' bounds
// and the closed boxes' bounds.
type search[B, S any] struct {
	Problem[B, S]
	run       *core.Run
	explorers []Explorer[B, S]
	tasks     []task[B, S]
	state[B, S]
	// kept is the value of the incumbent that was last passed on.
	kept float64
	// subject identifies the search in its checkpoints, and is nil if it has none.
	subject []byte
	// openBytes is the sum of BytesOf over the open boxes.
	openBytes int64

	teamState[S]
}

// Search solves the problem to the run's gap, or until ctx ends or the memory limit is reached.
// The answer's Solution is an S, or nil.
func Search[B, S any](ctx context.Context, run *core.Run, problem Problem[B, S]) core.Answer {
	s := &search[B, S]{
		Problem:   problem,
		run:       run,
		explorers: make([]Explorer[B, S], run.Pool.Threads()),
		state:     state[B, S]{best: Candidate[S]{Value: math.Inf(-1)}, closedBound: math.Inf(-1)},
		kept:      math.Inf(-1),
	}
	if problem.Start != nil {
		s.best = *problem.Start
	}
	root := node[B]{Value: bounded[B]{box: problem.Root}}
	evaluate(&root, s.explorer(0), math.Inf(1), s.enough())
	s.admit(&root)
	s.resume(ctx)

	stop := s.rounds(ctx)
	if stop == "" {
		stop = s.divide(ctx)
		s.polish(ctx)
	} else if stop == core.StopGap && s.polish(ctx) {
		stop = s.rounds(ctx) // A better solution with smaller parts can reopen the gap.
	}

	answer := core.Answer{
		Standing:    s.standing(s.bound()),
		Method:      "branch-and-bound",
		StoppedBy:   stop,
		Nodes:       s.nodes,
		Evaluations: s.nodes + s.evaluations,
	}
	if s.found() {
		answer.Solution = s.best.Solution
	} else if math.IsInf(s.bound(), -1) {
		answer.Proven = core.Infeasible
	}
	if s.Survivor != nil {
		s.listSurvivors()
	}
	return answer
}

// rounds searches until there is a reason to stop. It gives none if the frontier is wide enough to divide among a team,
// or if the piece at hand should pause.
func (s *search[B, S]) rounds(ctx context.Context) core.Stop {
	// The queue's slice may be twice its length, and is copied when it grows. The collector needs room too.
	nodeBytes := 3*int64(unsafe.Sizeof(node[B]{})) + 2*int64(s.BoxBytes)
	for {
		s.report()
		switch {
		case s.withinGap(s.bound()):
			return core.StopGap
		case len(s.open) == 0, s.withinGap(s.open.Top()), s.MostNodes > 0 && s.nodes >= s.MostNodes:
			return core.StopConverged
		case ctx.Err() != nil:
			return core.Interrupted(ctx)
		case int64(len(s.open)+len(s.closed)+s.pausedNodes)*nodeBytes+2*s.openBytes > s.run.MemoryLimit:
			return core.StopMemoryLimit
		case s.outranked(), s.readyToDivide():
			return ""
		}
		s.round(ctx)
		s.save(ctx)
	}
}

func (s *search[B, S]) listSurvivors() {
	for k := range s.open {
		s.close(&s.open[k])
	}
	for len(s.closed) > 0 && s.closed.Top() >= s.best.Value {
		n := s.closed.Pop()
		s.Survivor(&n.Value.box, n.Key)
	}
}

// polish improves the incumbent, and reports whether it has tried to.
func (s *search[B, S]) polish(ctx context.Context) bool {
	polisher, able := s.explorer(0).(Polisher[S])
	if !able || !s.found() || ctx.Err() != nil || s.isPolished() {
		return false
	}
	polished, evaluations := polisher.Polish(ctx, s.best)
	s.best = polished
	s.evaluations += evaluations
	return true
}

func (s *search[B, S]) isPolished() bool { return s.polishedAt > 0 && s.polishedValue == s.best.Value }

func (s *search[B, S]) explorer(thread int) Explorer[B, S] {
	if s.explorers[thread] == nil {
		s.explorers[thread] = s.NewExplorer()
	}
	return s.explorers[thread]
}

func (s *search[B, S]) found() bool { return !math.IsInf(s.best.Value, -1) }

func (s *search[B, S]) bound() float64 { return max(s.best.Value, s.closedBound, s.open.Top()) }

// standing is the incumbent beside a bound, in the problem's own sense. Subtracting from 0 avoids a negative zero.
func (s *search[B, S]) standing(bound float64) core.Standing {
	if s.Negated {
		return core.Standing{Objective: 0 - s.best.Value, Bound: 0 - bound, Parts: s.best.Parts}
	}
	return core.Standing{Objective: s.best.Value, Bound: bound, Parts: s.best.Parts}
}

// enough is a bound that closes the gap.
func (s *search[B, S]) enough() float64 {
	if !s.found() {
		return s.best.Value
	}
	return Enough(core.Standing{Objective: s.best.Value, Parts: s.best.Parts}, s.run.Options.Gap)
}

// Enough is a bound that closes the gap of a maximisation with that incumbent.
func Enough(incumbent core.Standing, gap float64) float64 {
	return incumbent.Objective + dropShare*gap*incumbent.Scale()
}

func (s *search[B, S]) withinGap(bound float64) bool {
	return s.standing(max(bound, s.best.Value)).Gap() <= s.run.Options.Gap
}

// report passes on the progress, and the incumbent if it is new.
func (s *search[B, S]) report() {
	bound := s.bound()
	if s.divided {
		s.borrow()
		bound = max(s.outsideBound, s.run.Team.Tighten(s.bound()), s.best.Value)
	}
	s.run.Report(s.standing(bound))
	if s.found() && s.best.Value != s.kept {
		s.kept = s.best.Value
		s.run.KeepSoon(s.standing(bound), s.best.Solution)
	}
}
