package heap

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestAgainstASortedList(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var h Max[float64]
	var sorted []float64
	for range 5000 {
		if len(sorted) == 0 && !math.IsInf(h.Top(), -1) {
			t.Fatalf("an empty heap has the top %v", h.Top())
		}
		if len(sorted) == 0 || rng.IntN(5) < 3 {
			key := float64(rng.IntN(100))
			h.Push(Entry[float64]{key, -key})
			at, _ := slices.BinarySearch(sorted, key)
			sorted = slices.Insert(sorted, at, key)
			continue
		}
		want := sorted[len(sorted)-1]
		sorted = sorted[:len(sorted)-1]
		if got := h.Pop(); got.Key != want || got.Value != -want {
			t.Fatalf("popped %v, want the key %v", got, want)
		}
	}
}
