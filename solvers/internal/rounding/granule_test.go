package rounding

import "testing"

func TestUpLeavesAMultipleAsItIs(t *testing.T) {
	for _, g := range []Granule{0.1, 0.3, 19.99, 7} {
		for count := range 1000 {
			multiple := float64(g) * float64(count)
			if got := g.Up(multiple); got != multiple {
				t.Fatalf("%d times %v is rounded up to %v", count, g, got)
			}
			next := float64(g) * float64(count+1)
			if got := g.Up(g.Cutoff(next)); got < next {
				t.Fatalf("the cutoff for %v is rounded up to only %v", next, got)
			}
		}
	}
}
