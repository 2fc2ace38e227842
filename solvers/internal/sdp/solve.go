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
)

type solver struct {
	*Problem
	pool   *parallel.Pool
	groups []*group
	// system is the Newton system of the head, once the groups are eliminated.
	system []float64
}

// Solve runs until the problem is solved, progress stops or ctx ends. onBound gets each better Result.Bound.
func Solve(ctx context.Context, pool *parallel.Pool, problem *Problem, onBound func(float64)) Result {
	s := &solver{Problem: problem, pool: pool, groups: make([]*group, len(problem.Groups))}
	pool.Each(len(s.groups), func(_, k int) {
		g := newGroup(&problem.Groups[k], problem.Shared, len(problem.Links))
		for link := 0; k == 0 && link < len(problem.Links); link++ {
			g.costs[g.own+problem.Shared+link] = -problem.Links[link]
		}
		for _, b := range g.blocks {
			for r := range b.Size {
				b.slack[r*b.Size+r], b.dual[r*b.Size+r] = 10, 10*max(1, floats.Norm(g.costs, math.Inf(1)))
			}
		}
		s.groups[k] = g
	})
	result, least, gained := Result{Status: Stalled, Bound: math.Inf(-1)}, math.Inf(1), 0
	for ; result.Iterations < mostIterations && result.Iterations-gained <= patience; result.Iterations++ {
		all, bound := s.measure()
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
		case ctx.Err() != nil:
			result.Status = Interrupted
			return result
		}
		s.iterate(ctx, all)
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

func (s *solver) each(work func(g *group)) {
	s.pool.Each(len(s.groups), func(_, k int) { work(s.groups[k]) })
}

// head sums one of the groups' vectors over the part that they share.
func (s *solver) head(vector func(g *group) []float64) []float64 {
	sum := make([]float64, s.Shared+len(s.Links))
	for _, g := range s.groups {
		floats.Add(sum, vector(g)[g.own:])
	}
	return sum
}

// measure returns the sums over all groups, and the bound that the present dual point proves.
func (s *solver) measure() (all sums, bound float64) {
	s.each(func(g *group) { g.measure(s.Shared) })
	all.primal, all.dual = s.Offset, s.Offset
	longest := 0
	for _, g := range s.groups {
		all.primal, all.dual, all.product, all.order = all.primal+g.primal, all.dual+g.dual, all.product+g.product, all.order+g.order
		all.dualMiss, all.rounding, all.slackness = all.dualMiss+g.dualMiss, all.rounding+g.rounding, all.slackness+g.slackness
		all.primalMiss, all.broken, longest = max(all.primalMiss, g.primalMiss), all.broken || g.broken, max(longest, len(g.first)+g.size)
	}
	for k, miss := range s.head(func(g *group) []float64 { return g.remainder }) {
		if k < s.Shared {
			all.dualMiss += math.Abs(miss)
		} else {
			all.primalMiss = max(all.primalMiss, math.Abs(miss)/max(1, math.Abs(s.Links[k-s.Shared])))
		}
	}
	return all, all.dual - all.dualMiss - all.slackness - 2*unit*float64(len(s.groups)+longest+256)*(all.rounding+math.Abs(s.Offset))
}

func (s *solver) iterate(ctx context.Context, all sums) {
	s.each(func(g *group) {
		if ctx.Err() == nil {
			g.factor()
		}
	})
	if ctx.Err() != nil {
		return
	}
	n := s.Shared + len(s.Links)
	s.system = append(s.system[:0], make([]float64, n*n)...)
	for _, g := range s.groups {
		for r := range n {
			floats.Add(s.system[r*n:][:r+1], g.system[(g.own+r)*g.size+g.own:][:r+1])
		}
	}
	for r := s.Shared; r < n; r++ {
		s.system[r*n+r] -= regularisation
	}
	eliminate(n, n, s.system, func(row int) float64 { return math.Copysign(1, float64(s.Shared-row)-0.5) })

	primal, dual := s.direction(0, false)
	predicted := 0.0
	for _, g := range s.groups {
		predicted += g.productAfter(primal, dual)
	}
	centring := max(math.Pow(max(predicted, 0)/all.product, 1+2*min(primal, dual)), 0.02)
	primal, dual = s.direction(min(centring, 1)*all.product/all.order, true)
	s.each(func(g *group) { g.advance(s.Shared, primal, dual) })
}

// direction solves the Newton system, and returns how far the primal and the dual side may go.
func (s *solver) direction(target float64, correct bool) (primal, dual float64) {
	s.each(func(g *group) { g.aim(target, correct) })
	head := s.head(func(g *group) []float64 { return g.step })
	forward(len(head), len(head), s.system, head)
	backward(len(head), len(head), s.system, head)
	s.each(func(g *group) { g.complete(head) })
	primal, dual = 1, 1
	for _, g := range s.groups {
		primal, dual = min(primal, g.primalStep/overshoot), min(dual, g.dualStep/overshoot)
	}
	return primal, dual
}
