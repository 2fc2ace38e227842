package sdp

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

const (
	unit = 0x1p-53
	// tight and loose are the relative errors of Solved and NearlySolved.
	tight, loose = 2e-8, 1e-4
	// A step goes at most to the share 1/overshoot of the way to the cone's border.
	overshoot      = 1.05
	mostIterations = 120
	// patience is how many iterations may pass with no gain.
	patience = 6
	// certificate is the ratio of the dual objective to its constraints' sums from which the problem is infeasible.
	certificate = 1e9
	// spareRoundings covers the few operations on each term of the bound besides its additions.
	spareRoundings = 256
	// underflow covers all that the bound's sums and Cholesky factors can lose to numbers too small for a float64.
	underflow = 1e-280
)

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
		for link := 0; k == 0 && link < len(problem.Links); link++ {
			g.costs[g.own+problem.Shared+link] = -problem.Links[link]
		}
		largestCost := max(1, floats.Norm(g.costs, math.Inf(1)))
		for _, b := range g.blocks {
			for r := range b.Size {
				b.slack[r*b.Size+r] = 10
				b.dual[r*b.Size+r] = 10 * largestCost
			}
		}
		s.groups[k] = g
	})
	return s
}

// Solve runs until the problem is solved, progress stops or ctx ends. onBound gets each better Result.Bound.
// An iteration that the end of ctx cuts short has no part in the result.
func Solve(ctx context.Context, pool *parallel.Pool, problem *Problem, onBound func(float64)) Result {
	s := newSolver(ctx, pool, problem)
	result, least, gained := Result{Status: Stalled, Bound: math.Inf(-1)}, math.Inf(1), 0
	for ; result.Iterations < mostIterations && result.Iterations-gained <= patience; result.Iterations++ {
		if !s.each(ctx, func(g *group) { g.measure(ctx, s.Shared) }) {
			result.Status = Interrupted
			return result
		}
		all, bound := s.total()
		if all.broken || math.IsNaN(all.primal+all.dual) {
			break
		}
		if bound > result.Bound {
			result.Bound, gained = bound, result.Iterations
			onBound(bound)
		}
		scale := 1 + math.Abs(all.primal) + math.Abs(all.dual)
		if miss := max(all.primalMiss, (all.dualMiss+max(math.Abs(all.primal-all.dual), all.product))/scale); miss < least {
			if miss < 0.9*least {
				gained = result.Iterations
			}
			head := s.groups[0].point[s.groups[0].own:]
			least, result.Primal, result.Dual, result.Shared = miss, all.primal, all.dual, slices.Clone(head[:s.Shared])
		}
		switch {
		case least <= tight:
			result.Status = Solved
			return result
		case all.dual-s.Offset > certificate*(all.dualMiss+s.costSize()):
			result.Status = Infeasible
			return result
		}
		if !s.iterate(ctx, all) {
			result.Status = Interrupted
			return result
		}
	}
	if least <= loose {
		result.Status = NearlySolved
	}
	return result
}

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

// head sums one of the groups' vectors over the part that they share.
func (s *solver) head(vector func(g *group) []float64) []float64 {
	sum := make([]float64, s.Shared+len(s.Links))
	for _, g := range s.groups {
		floats.Add(sum, vector(g)[g.own:])
	}
	return sum
}

// total returns the sums over all measured groups, and the bound that the present dual point proves.
//
// By weak duality, c·y ≥ dual objective + residual·y at a feasible y, and |residual·y| ≤ ‖residual‖₁ where ‖y‖∞ ≤ 1.
// A sum of n terms is off by at most 2·n·unit times the sum of their sizes.
func (s *solver) total() (all sums, bound float64) {
	all.primal, all.dual = s.Offset, s.Offset
	longest := 0
	for _, g := range s.groups {
		all.primal, all.dual, all.product, all.order = all.primal+g.primal, all.dual+g.dual, all.product+g.product, all.order+g.order
		all.dualMiss, all.rounding, all.slackness = all.dualMiss+g.dualMiss, all.rounding+g.rounding, all.slackness+g.slackness
		all.primalMiss, all.broken, longest = max(all.primalMiss, g.primalMiss), all.broken || g.broken, max(longest, g.chain)
	}
	for k, miss := range s.head(func(g *group) []float64 { return g.remainder }) {
		if k < s.Shared {
			all.dualMiss += math.Abs(miss)
		} else {
			all.primalMiss = max(all.primalMiss, math.Abs(miss)/max(1, math.Abs(s.Links[k-s.Shared])))
		}
	}
	rounding := 2 * unit * float64(len(s.groups)+longest+spareRoundings) * (all.rounding + math.Abs(s.Offset))
	return all, all.dual - all.dualMiss - all.slackness - rounding - underflow
}

// iterate takes a predictor and a corrector step, and reports whether it was done before ctx ended.
func (s *solver) iterate(ctx context.Context, all sums) bool {
	if !s.each(ctx, func(g *group) { g.factor(ctx) }) {
		return false
	}
	s.factorHead(ctx)
	primal, dual, done := s.direction(ctx, 0, false)
	if !done {
		return false
	}
	predicted := 0.0
	for _, g := range s.groups {
		predicted += g.productAfter(primal, dual)
	}
	centring := max(math.Pow(max(predicted, 0)/all.product, 1+2*min(primal, dual)), 0.02)
	primal, dual, done = s.direction(ctx, min(centring, 1)*all.product/all.order, true)
	return done && s.each(ctx, func(g *group) { g.advance(s.Shared, primal, dual) })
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

// direction solves the Newton system, and returns how far the primal and the dual side may go, unless ctx ends first.
func (s *solver) direction(ctx context.Context, target float64, correct bool) (primal, dual float64, done bool) {
	if !s.each(ctx, func(g *group) { g.aim(ctx, target, correct) }) {
		return 0, 0, false
	}
	head := s.head(func(g *group) []float64 { return g.step })
	forward(len(head), len(head), s.system, head)
	backward(len(head), len(head), s.system, head)
	if !s.each(ctx, func(g *group) { g.complete(ctx, head) }) {
		return 0, 0, false
	}
	primal, dual = 1, 1
	for _, g := range s.groups {
		primal, dual = min(primal, g.primalStep/overshoot), min(dual, g.dualStep/overshoot)
	}
	return primal, dual, true
}
