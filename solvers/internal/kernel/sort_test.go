package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestSortFallingAgainstTheLibrarysSort(t *testing.T) {
	EachLevel(func() {
		rng := rand.New(rand.NewPCG(1, 2))
		lengths := []int{1000, Span + 1, 5 * Span}
		for length := range 300 {
			lengths = append(lengths, length)
		}
		for _, length := range lengths {
			values := make([]float64, length)
			for i := range values {
				values[i] = []float64{rng.NormFloat64(), float64(rng.IntN(5)), math.Inf(rng.IntN(2) - 1)}[rng.IntN(1+length%3)]
			}
			want := slices.Sorted(slices.Values(values))
			slices.Reverse(want)
			got, done := SortFalling(values)
			if done != (Active != Scalar) {
				t.Fatalf("level %d: done is %v", Active, done)
			}
			if done && !slices.Equal(got, want) {
				t.Fatalf("level %d: %d values are not sorted: %v", Active, length, got)
			}
		}
	})
}

func BenchmarkSortFalling(b *testing.B) {
	rng := rand.New(rand.NewPCG(1, 2))
	values := make([]float64, 300)
	for i := range values {
		values[i] = rng.Float64()
	}
	for b.Loop() { // A network takes the same time in any order.
		values, _ = SortFalling(values)
	}
}
