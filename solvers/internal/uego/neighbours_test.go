package uego

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestTheGridFindsTheFirstCloseCentre(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, distance := range []float64{0, 0.3, 1, 30} {
		list := neighbours{distance: distance}
		for range 3 * gridFrom {
			at := Anywhere(rng, Point{10, 10, 4.5})
			want := slices.IndexFunc(list.centres, func(centre Point) bool { return Distance(centre, at) < distance })
			if got := list.first(at); got != want {
				t.Fatalf("among %d centres, the first within %v is %d, want %d", len(list.centres), distance, got, want)
			}
			list.add(at)
		}
	}
}
