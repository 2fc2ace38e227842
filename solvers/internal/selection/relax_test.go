package selection

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

func oneOf[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// randomProblem mixes counted and uncounted items, plots, conflicts and pulls of every size.
func randomProblem(rng *rand.Rand) *Problem {
	const items, plots = 9, 3
	p := &Problem{Count: oneOf(rng, 0, 1, 2, 3, items), Budget: oneOf(rng, math.Inf(1), 0, 3*rng.Float64())}
	for range 1 + rng.IntN(24) {
		own := oneOf(rng, 0, 0, rng.Float64())
		p.Worth = append(p.Worth, oneOf(rng, 0.0, 1, 1, 3)*rng.Float64())
		p.Own = append(p.Own, own)
		p.Rival = append(p.Rival, 1-own)
	}
	logRange := oneOf(rng, 1.0, 3, 100)
	for j := range items {
		item := Item{Cost: oneOf(rng, 0, 0.5, rng.Float64()), Counted: rng.IntN(5) > 0, Plot: plots + j}
		if item.Counted && rng.IntN(3) == 0 {
			item.Plot = rng.IntN(plots)
		}
		for range p.rows() {
			pull := oneOf(rng, 0.0, 1, 1) * math.Exp(logRange*rng.NormFloat64())
			item.Pull = append(item.Pull, min(pull, MostPull))
		}
		p.Items = append(p.Items, item)
	}
	if rng.IntN(2) == 0 {
		p.TooClose = func(i, j int) bool { return p.Items[i].Counted && p.Items[j].Counted && (i+j)%4 == 0 }
	}
	return p
}

// bestWith tries every way to add some of the items to a plan.
func bestWith(p *Problem, plan Plan, items []freeItem) float64 {
	if len(items) == 0 {
		value, _ := p.Value(plan, make([]float64, p.rows()))
		return value
	}
	best := bestWith(p, plan, items[1:])
	if item := int(items[0].item); p.Admits(plan, item) {
		best = max(best, bestWith(p, append(slices.Clone(plan), item), items[1:]))
	}
	return best
}

// bestOfNode is the value of a node's best plan, once its decision is applied.
func bestOfNode(p *Problem, n *node) float64 {
	if n.decided == undecided {
		return bestWith(p, n.chosen, n.free)
	}
	plan := slices.Clone(n.chosen)
	if n.decided == taken {
		plan = append(plan, int(n.free[n.branch].item))
	}
	return bestWith(p, plan, slices.Delete(slices.Clone(n.free), n.branch, n.branch+1))
}

// The first plan of a small problem is nearly always the best, so a whole solve would hide a node that is cut off in
// error. This follows random paths down the tree instead, with incumbents on both sides of each node's best plan.
func TestEveryNodeAgainstEnumeration(t *testing.T) {
	const seeds = 1500
	kernel.EachLevel(func() {
		for seed := range uint64(seeds) {
			rng := rand.New(rand.NewPCG(seed, 1))
			p := randomProblem(rng)
			r := newRelaxation(p, parallel.Serial())
			n := r.rootNode(nil)
			for {
				best := bestOfNode(p, &n)
				enough := best + math.Abs(best)*oneOf(rng, -0.3, -0.02, -1e-9, 0.01)
				bound, _ := r.bound(t.Context(), &n, enough, nodeEffort)
				if !(bound >= best) {
					t.Fatalf("seed %d: the bound %v is below a plan of %v", seed, bound, best)
				}
				if bound <= enough {
					break
				}
				const orderOfSums = 1e-12
				if left := max(bestOfNode(p, &n), n.cutOff); left < best-orderOfSums {
					t.Fatalf("seed %d: reduced costs lose a plan of %v, and leave %v", seed, best, left)
				}
				if n.branch < 0 {
					break
				}
				n.decided = oneOf(rng, taken, refused)
			}
		}
	})
}
