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
		var front Front[int]
		for range 4 {
			batch := make([]Point[int], 1+rng.IntN(8))
			for k := range batch {
				batch[k].Values = Values{float64(rng.IntN(15)), float64(rng.IntN(15))}
			}
			all, front = append(all, batch...), front.Merge(batch)
		}
		for _, p := range all {
			if dominated := slices.ContainsFunc(all, func(q Point[int]) bool { return Dominates(q.Values, p.Values) }); dominated == slices.Contains(front, p) {
				t.Fatalf("%v is dominated: %v, in %v", p, dominated, front)
			}
		}
		reference, cells := Values{float64(rng.IntN(8)), float64(rng.IntN(8))}, 0.0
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
		for k, x, y := 0, 0.0, 9.0; k < len(front); k++ {
			x, y = x+rng.Float64(), y-rng.Float64()
			front[k].Values = Values{x, y}
		}
		n, reference, best := 2+rng.IntN(8), Values{3 * rng.Float64(), 5 * rng.Float64()}, 0.0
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
		if len(got) != n || got[0] != front[0] || got[n-1] != front[10] || math.Abs(got.Hypervolume(reference)-best) > 1e-4*best {
			t.Fatalf("%d points with %v, want %d with %v", len(got), got.Hypervolume(reference), n, best)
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
	if len(got) != 129 || got[0] != front[0] || got[128] != front[longFront] || got.Hypervolume(Values{}) != want {
		t.Errorf("%d points with %v, want 129 with both ends and %v", len(got), got.Hypervolume(Values{}), want)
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
