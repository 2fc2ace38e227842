package ordered

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// Ties and skewed values make counting give way to selection, and both must agree with a sort.
func TestOrderedSumsAgainstASort(t *testing.T) {
	kernel.EachLevel(func() {
		rng := rand.New(rand.NewPCG(1, 1))
		counted := 0
		for round := range 900 {
			values := make([]float64, 3+rng.IntN(300))
			for i := range values {
				values[i] = []float64{rng.NormFloat64(), float64(rng.IntN(9)), math.Exp(9 * rng.NormFloat64())}[round%3]
			}
			var lambda runs
			first := 1 + rng.IntN(len(values)-1)
			second := rng.IntN(len(values) - first)
			for _, count := range []int{first, second, len(values) - first - second} {
				lambda.extend(count, float64(rng.IntN(4)-1))
			}
			if round%5 == 0 { // A step at every rank.
				lambda = runs{}
				for range values {
					lambda.extend(1, rng.NormFloat64())
				}
			}
			r := Ranker{Objective: &Objective{}}
			r.setLambda(lambda)
			weights := make([]float64, len(values))
			if lambda.steps() > 0 && r.assignByCount(lambda, values, weights) {
				counted++
			}
			r.Weights(values, weights)
			sorted := slices.Sorted(slices.Values(values))
			want, weighted := 0.0, 0.0
			for rank := range sorted {
				run, _ := slices.BinarySearch(lambda.ends, rank+1)
				want += lambda.levels[run] * sorted[len(sorted)-1-rank]
				weighted += weights[rank] * values[rank]
			}
			got, parts := r.Value(values)
			if math.Abs(got-want) > 1e-13*parts {
				t.Fatalf("level %d, round %d: the sum is %v, want %v", kernel.Active, round, got, want)
			}
			if math.Abs(weighted-want) > 1e-13*parts {
				t.Fatalf("level %d, round %d: the sum by the weights is %v, want %v", kernel.Active, round, weighted, want)
			}
		}
		if counted < 100 {
			t.Errorf("level %d: counting found the thresholds only %d times", kernel.Active, counted)
		}
	})
}
