package anywhere

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
)

const (
	// toleranceShare is the share of the gap that a single-site search, or a local search, may leave.
	toleranceShare = 0.05
	// firstGap stands for the gap until a round has given one.
	firstGap = 0.02
)

// search is the state of one solve.
type search struct {
	*Problem
	run       *core.Run
	explorers []explorer
	allRows   []int32

	best         Plan
	value, bound float64
	// noPlace is true if the area is proven to be empty.
	noPlace            bool
	nodes, evaluations int64
	// settled is the tolerance of the last local search from the best plan.
	settled float64
}

// Solve returns an answer whose Solution is a Plan, or nil. A guess is the first plan alone, with no bound but Most.
func (p *Problem) Solve(ctx context.Context, run *core.Run, guess bool) core.Answer {
	s := &search{Problem: p, run: run, value: math.Inf(-1), bound: p.Model.Most()}
	s.explorers = slices.Repeat([]explorer{{Problem: p}}, run.Pool.Threads())
	s.allRows = make([]int32, p.Rows())
	for row := range s.allRows {
		s.allRows[row] = int32(row)
	}
	s.offer(s.choose(ctx, s.demandPlaces()))
	s.settle(ctx, s.best, s.roughTolerance())
	if len(s.best) > 0 && !guess && s.Count > 1 {
		(&generation{search: s}).iterate(ctx)
	}
	if len(s.best) > 0 && s.settled > s.finestTolerance() {
		s.settle(ctx, s.best, s.finestTolerance())
	}
	return s.answer(ctx, guess)
}

func (s *search) answer(ctx context.Context, guess bool) core.Answer {
	answer := core.Answer{Standing: s.standing(), StoppedBy: core.Ended(ctx), Nodes: s.nodes, Explained: true}
	answer.Evaluations = s.nodes + s.evaluations
	switch {
	case s.noPlace:
		answer.Proven = core.Infeasible
		answer.Warnings = []string{"the exclusions leave no place in the region"}
	case len(s.best) == 0:
		answer.Standing = core.Nothing()
	case s.closed():
		answer.StoppedBy = core.StopGap
	case ctx.Err() == nil && !guess:
		answer.Warnings = []string{fmt.Sprintf("the bound has stopped closing at a gap of %.2g: for sites anywhere, it "+
			"allows parts of sites, and ignores their separation", answer.Gap())}
	}
	if len(s.best) > 0 {
		answer.Solution = s.best
	}
	return answer
}

func (s *search) standing() core.Standing {
	bound := max(s.bound, s.value)
	if s.Negated { // Subtracting from 0 avoids a negative zero.
		return core.Standing{Objective: 0 - s.value, Bound: 0 - bound}
	}
	return core.Standing{Objective: s.value, Bound: bound}
}

func (s *search) closed() bool { return s.standing().Gap() <= s.run.Options.Gap }

// scale is what the gap is relative to.
func (s *search) scale() float64 {
	if len(s.best) == 0 {
		return math.Abs(s.valueOf(s.alone())) + math.Abs(s.Model.Most())
	}
	return s.standing().Scale()
}

// gap is the relative gap by which a round sets its precision.
func (s *search) gap() float64 { return max(min(s.standing().Gap(), firstGap), s.run.Options.Gap) }

func (s *search) roughTolerance() float64 {
	return max(toleranceShare*toleranceShare*s.gap()*s.scale(), s.finestTolerance())
}

// finestTolerance is within the requested gap, unless rounding hides that.
func (s *search) finestTolerance() float64 {
	const aboveNoise = 100
	return max(toleranceShare*s.run.Options.Gap, aboveNoise*s.relativeError()) * s.scale()
}

// offer keeps a copy of a plan if it is the best.
func (s *search) offer(plan Plan) {
	if value := s.Value(plan); len(plan) > 0 && value > s.value {
		s.best = make(Plan, len(plan))
		for k, site := range plan {
			s.best[k] = s.tidy(site)
		}
		s.value = value
		s.run.Keep(s.standing(), s.best)
	}
	s.run.Report(s.standing())
}

func (s *search) tighten(bound float64) {
	if bound < s.bound {
		s.bound = bound
	}
	s.run.Report(s.standing())
}
