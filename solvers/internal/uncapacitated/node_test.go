package uncapacitated

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// randomProblem has places in ten dimensions, where the relaxation is seldom whole.
func randomProblem(rng *rand.Rand, rows, sites int) *Problem {
	numbers := func(count int, high float64) []float64 {
		list := make([]float64, count)
		for k := range list {
			list[k] = high * rng.Float64()
		}
		return list
	}
	var origins, destinations [][]float64
	for range 10 {
		origins = append(origins, numbers(rows, 1))
		destinations = append(destinations, numbers(sites, 1))
	}
	p := &Problem{
		Travel:  travel.NewStraight(origins, destinations, false),
		Radius:  math.Inf(1),
		Weight:  numbers(rows, 3),
		Penalty: slices.Repeat([]float64{math.Inf(1)}, rows),
		Opening: numbers(sites, float64(rng.IntN(3))),
		Count:   2 + rng.IntN(4),
		Budget:  math.Inf(1),
	}
	if rng.IntN(2) == 0 {
		clear(p.Weight)
		p.Radius = 1.15
		p.Penalty = numbers(rows, 3)
		p.Price = numbers(sites, 1)
		p.Budget = 1 + rng.Float64()
	}
	return p
}

// cheapestIn tries every plan of a node.
func cheapestIn(p *Problem, n *node) float64 {
	least := math.Inf(1)
	for set := range 1 << len(n.free) {
		plan := slices.Clone(n.open)
		for j, site := range n.free {
			if set>>j&1 == 1 {
				plan = append(plan, site)
			}
		}
		unmet := func(demand []int) bool {
			return !slices.ContainsFunc(demand, func(site int) bool { return slices.Contains(plan, site) })
		}
		if left := p.roomAfter(plan); left.count >= 0 && left.budget >= 0 && !slices.ContainsFunc(n.clauses, unmet) {
			least = min(least, p.Cost(plan))
		}
	}
	return least
}

// The cutoff is above the optimum, so no first plan can hide a bound that is false.
func TestEveryNodeAgainstEnumeration(t *testing.T) {
	demands := 0
	for seed := range uint64(150) {
		rng := rand.New(rand.NewPCG(seed, 1))
		p := randomProblem(rng, 30, 10)
		run := &core.Run{Pool: parallel.Serial(), MemoryLimit: 1 << 30}
		start := p.Seed(t.Context(), 1)
		s := &search{problem: p, run: run, mostPenalty: 2 * p.Cost(start)}
		s.setScales(start)
		root := &rootSearch{search: s, guide: start}
		whole := root.nodeAt(p.optionalSites())
		root.list(t.Context(), &whole, 2<<rng.IntN(3))
		cutoff := cheapestIn(p, &whole) * (1 + 0.05*rng.Float64())
		b := s.newBounder(nil)

		var visit func(n node)
		visit = func(n node) {
			want := cheapestIn(p, &n)
			b.tighten(t.Context(), &n, cutoff, nodeEffort)
			if bound := min(n.bound, n.setAside); bound > want {
				t.Fatalf("seed %d: the bound %v is above the node's optimum %v", seed, bound, want)
			}
			if n.bound >= cutoff || len(n.free) == 0 {
				return
			}
			with, without := b.branch(t.Context(), &n, cutoff)
			if left := min(cheapestIn(p, &with), cheapestIn(p, &without)); want < cutoff && left > want*(1+1e-14) {
				t.Fatalf("seed %d: the halves have %v, and the node had %v", seed, left, want)
			}
			demands += len(with.clauses) - len(n.clauses)
			visit(with)
			visit(without)
		}
		visit(whole)
	}
	if demands < 20 {
		t.Errorf("only %d splits were by a group", demands)
	}
}
