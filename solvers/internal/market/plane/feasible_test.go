package plane

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestHeaviestRowsAreTheStartOfAStableSort(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 500 {
		weights := make([]float64, 1+rng.IntN(200))
		sorted := make([]int, len(weights))
		distinct := 1 + rng.IntN(50)
		for row := range weights {
			weights[row] = float64(rng.IntN(distinct))
			sorted[row] = row
		}
		slices.SortStableFunc(sorted, func(a, b int) int { return cmp.Compare(weights[b], weights[a]) })
		n := rng.IntN(40)
		want := sorted[:min(n, len(sorted))]
		if got := heaviestRows(weights, n); !slices.Equal(got, want) {
			t.Fatalf("the %d heaviest of %v are %v, want %v", n, weights, got, want)
		}
	}
}
