package pareto

import (
	"context"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFrontAndHypervolumeAgainstCountingCells(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		var all []Point[int]
		var front, former Front[int]
		inPlace := rng.IntN(2) == 0
		for range 4 {
			batch := make([]Point[int], 1+rng.IntN(8))
			for k := range batch {
				batch[k].Values = Values{float64(rng.IntN(15)), float64(rng.IntN(15))}
			}
			all = append(all, batch...)
			if inPlace {
				front, former = front.MergeInto(batch, former), front
			} else {
				front = front.Merge(batch)
			}
		}
		for _, p := range all {
			dominated := slices.ContainsFunc(all, func(q Point[int]) bool { return Dominates(q.Values, p.Values) })
			if dominated == slices.Contains(front, p) {
				t.Fatalf("%v is dominated: %v, in %v", p, dominated, front)
			}
		}
		reference := Values{float64(rng.IntN(8)), float64(rng.IntN(8))}
		cells := 0.0
		for x := reference[0] + 0.5; x < 15; x++ {
			for y := reference[1] + 0.5; y < 15; y++ {
				if slices.ContainsFunc(all, func(q Point[int]) bool { return Dominates(q.Values, Values{x, y}) }) {
					cells++
				}
			}
		}
		if got := front.Hypervolume(reference); got != cells {
			t.Fatalf("the hypervolume of %v from %v is %v, want %v", front, reference, got, cells)
		}
	}
}

func TestSelectAgainstAllSubsets(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 2))
	for range 200 {
		front := make(Front[int], 11)
		x, y := 0.0, 9.0
		for k := range front {
			x, y = x+rng.Float64(), y-rng.Float64()
			front[k].Values = Values{x, y}
		}
		n := 2 + rng.IntN(8)
		reference := Values{3 * rng.Float64(), 5 * rng.Float64()}
		best := 0.0
		for mask := uint(1<<10 + 1); mask < 1<<11; mask += 2 {
			var subset Front[int]
			for k := 0; k < len(front) && bits.OnesCount(mask) == n; k++ {
				if mask>>k&1 == 1 {
					subset = append(subset, front[k])
				}
			}
			best = max(best, subset.Hypervolume(reference))
		}
		got := front.Select(t.Context(), n, reference)
		checkSubset(t, got, front, n)
		if area := got.Hypervolume(reference); math.Abs(area-best) > 1e-4*best {
			t.Fatalf("the hypervolume of %d points is %v, want %v", n, area, best)
		}
	}
}

func TestACancelledSelectStillGivesAGoodFront(t *testing.T) {
	front := make(Front[int], longFront+1)
	for k := range front {
		front[k].Values = Values{float64(k), float64(longFront - k)}
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	// On a straight front, n even points leave out 1/(n − 1) of the triangle.
	got := front.Select(ctx, 129, Values{})
	want := float64(longFront) * longFront / 2 * (1 - 1.0/128)
	checkSubset(t, got, front, 129)
	if area := got.Hypervolume(Values{}); area != want {
		t.Errorf("the hypervolume is %v, want %v", area, want)
	}
}

// checkSubset checks that a subset has n points, with both ends of the front.
func checkSubset(t *testing.T, subset, front Front[int], n int) {
	t.Helper()
	if len(subset) != n {
		t.Fatalf("%d points, want %d", len(subset), n)
	}
	if subset[0] != front[0] || subset[n-1] != front[len(front)-1] {
		t.Fatalf("the ends are %v and %v, which are not the front's", subset[0], subset[n-1])
	}
}

func TestRanksAgainstCounting(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 3))
	for range 100 {
		points := make([]Values, rng.IntN(40))
		for k := range points {
			points[k] = Values{float64(rng.IntN(8)), float64(rng.IntN(8))}
		}
		ranked := 0
		for k, rank := range Ranks(points) {
			ranked++
			want := 0
			for other, p := range points {
				if Dominates(p, points[k]) || (p == points[k] && other < k) {
					want++
				}
			}
			if rank != want {
				t.Fatalf("point %d of %v has the rank %d, want %d", k, points, rank, want)
			}
		}
		if ranked != len(points) {
			t.Fatalf("%d of %d points have a rank", ranked, len(points))
		}
	}
}
