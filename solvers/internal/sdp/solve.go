package sdp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

const (
	// solvedError is the relative error of Solved. It is about √u, near which the Newton system loses its accuracy.
	solvedError = 2e-8
	// nearlySolvedError is the relative error of NearlySolved.
	nearlySolvedError = 1e-4
	// overshoot keeps the iterates inside the cone: a step is 1/overshoot of one that is known to stay inside.
	overshoot = 1.05
	// mostIterations ends a solve that creeps. One that converges takes a few tens.
	mostIterations = 120
	// patience is how many iterations may pass with no gain, which is a better bound or a clearly smaller error.
	patience = 6
	// clearGain is the share of the least error so far below which an error is clearly smaller.
	clearGain = 0.9
	// infeasibleRatio is the ratio of the dual objective to the sizes of the costs and the dual residual from which the
	// dual point counts as a ray, and so the problem as infeasible.
	infeasibleRatio = 1e9
	// startScale multiplies the identity matrices that S and Z start from. It puts them well inside the cone for a
	// problem whose data are scaled to about 1.
	startScale = 10
	// leastCentring keeps the corrector from aiming at the cone's border, where the next steps would be short.
	leastCentring = 0.02
	// regularisation keeps dependent equalities from making the Newton system singular.
	regularisation = 1e-11
)

// solver is the state of one solve.
type solver struct {
	*Problem
	pool   *parallel.Pool
	groups []*group
	// system is the Newton system of the head, once the groups are eliminated.
	system []float64
}

func newSolver(ctx context.Context, pool *parallel.Pool, problem *Problem) *solver {
	s := &solver{Problem: problem, pool: pool, groups: make([]*group, len(problem.Groups))}
	pool.Each(len(s.groups), func(_, k int) {
		if ctx.Err() != nil {
			return
		}
		g := newGroup(ctx, &problem.Groups[k], problem.Shared, len(problem.Links))
		if k == 0 { // The groups' costs are summed, so only one holds the values of the links.
			for link, value := range problem.Links {
				g.costs[g.own+problem.Shared+link] = -value
			}
		}
		g.start()
		s.groups[k] = g
	})
	return s
}

// Solve runs until the problem is solved, progress stops or ctx ends. onBound gets each better Result.Bound.
// An iteration that the end of ctx cuts short has no part in the result.
func Solve(ctx context.Context, pool *parallel.Pool, problem *Problem, onBound func(float64)) Result {
	s := newSolver(ctx, pool, problem)
	result := Result{Status: Stalled, Bound: math.Inf(-1)}
	leastError := math.Inf(1)
	lastGain := 0
	for ; result.Iterations < mostIterations && result.Iterations-lastGain <= patience; result.Iterations++ {
		measured := s.each(ctx, func(g *group) { g.measure(ctx, s.Shared) })
		if !measured {
			result.Status = Interrupted
			return result
		}
		all := s.total()
		if all.indefinite || math.IsNaN(all.primal+all.dual) {
			break
		}
		if bound := s.provenBound(all); bound > result.Bound {
			result.Bound = bound
			lastGain = result.Iterations
			onBound(bound)
		}
		if relativeError := all.relativeError(); relativeError < leastError {
			if relativeError < clearGain*leastError {
				lastGain = result.Iterations
			}
			leastError = relativeError
			result.Primal = all.primal
			result.Shared = s.sharedValues()
		}
		switch {
		case leastError <= solvedError:
			result.Status = Solved
			return result
		case all.dual-s.Offset > infeasibleRatio*(all.dualResidual+s.costSize()):
			result.Status = Infeasible
			return result
		}
		if !s.iterate(ctx, all) {
			result.Status = Interrupted
			return result
		}
	}
	if leastError <= nearlySolvedError {
		result.Status = NearlySolved
	}
	return result
}

// sharedValues returns a copy of the shared variables, which every group holds alike.
func (s *solver) sharedValues() []float64 {
	first := s.groups[0]
	return slices.Clone(first.point[first.own:][:s.Shared])
}

// costSize is the sum of the costs' magnitudes, which bounds |c·y| where ‖y‖∞ ≤ 1.
func (s *solver) costSize() (size float64) {
	for _, g := range s.Groups {
		for _, t := range g.Costs {
			size += math.Abs(t.Value)
		}
	}
	return size
}

// each works on every group, and reports whether all was done before ctx ended.
func (s *solver) each(ctx context.Context, work func(g *group)) bool {
	s.pool.Each(len(s.groups), func(_, k int) {
		if ctx.Err() == nil {
			work(s.groups[k])
		}
	})
	return ctx.Err() == nil
}

// sumHeads sums one of the groups' vectors over the part that they share.
func (s *solver) sumHeads(vector func(g *group) []float64) []float64 {
	sum := make([]float64, s.Shared+len(s.Links))
	for _, g := range s.groups {
		floats.Add(sum, vector(g)[g.own:])
	}
	return sum
}

// iterate takes one step of Mehrotra's method, and reports whether it was done before ctx ended. The predictor aims at
// S·Z = 0. The corrector aims at S·Z = σ·μ·I, where μ is the mean eigenvalue of S·Z, and the centring σ is the smaller
// the further the predictor got.
func (s *solver) iterate(ctx context.Context, all measures) bool {
	factored := s.each(ctx, func(g *group) { g.factor(ctx) })
	if !factored {
		return false
	}
	s.factorHead(ctx)

	predictor, done := s.direction(ctx, 0, false)
	if !done {
		return false
	}
	predicted := 0.0
	for _, g := range s.groups {
		predicted += g.complementarityAfter(predictor)
	}
	reduction := max(predicted, 0) / all.complementarity
	exponent := 1 + 2*min(predictor.primal, predictor.dual) // 3 after a full step, and less after a short one.
	centring := min(max(math.Pow(reduction, exponent), leastCentring), 1)

	corrector, done := s.direction(ctx, centring*all.complementarity/all.matrixRows, true)
	if !done {
		return false
	}
	return s.each(ctx, func(g *group) { g.advance(s.Shared, corrector) })
}

// factorHead sums the groups' Schur complements, and factorises the sum.
func (s *solver) factorHead(ctx context.Context) {
	n := s.Shared + len(s.Links)
	if s.system == nil {
		s.system = make([]float64, n*n)
	}
	clear(s.system)
	for _, g := range s.groups {
		if ctx.Err() != nil {
			return
		}
		for r := range n {
			floats.Add(s.system[r*n:][:r+1], g.system[(g.own+r)*g.size+g.own:][:r+1])
		}
	}
	for r := s.Shared; r < n; r++ {
		s.system[r*n+r] -= regularisation
	}
	eliminate(ctx, n, n, s.system, positiveBefore(s.Shared))
}

// direction solves the Newton system for S·Z = target·I, and returns how far each side may go, unless ctx ends first.
func (s *solver) direction(ctx context.Context, target float64, correct bool) (lengths stepLengths, done bool) {
	done = s.each(ctx, func(g *group) { g.rightHandSide(ctx, target, correct) })
	if !done {
		return stepLengths{}, false
	}
	head := s.sumHeads(func(g *group) []float64 { return g.step })
	forward(len(head), len(head), s.system, head)
	backward(len(head), len(head), s.system, head)
	done = s.each(ctx, func(g *group) { g.backSubstitute(ctx, head) })
	if !done {
		return stepLengths{}, false
	}
	lengths = stepLengths{primal: 1, dual: 1}
	for _, g := range s.groups {
		lengths.primal = min(lengths.primal, g.longest.primal/overshoot)
		lengths.dual = min(lengths.dual, g.longest.dual/overshoot)
	}
	return lengths, true
}
