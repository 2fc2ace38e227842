package pareto

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/heap"
)

const (
	// longFront is the length from which the best subset takes a noticeable time to find.
	longFront = 1 << 15
	// lowestPrice is the share of the whole hypervolume at which the bisection starts. It is below the rounding of that
	// area, so every point that adds anything is worth it.
	lowestPrice = 1e-18
	// closePrices is the ratio of two prices at which the bisection ends. Several points may leave the subset at one
	// price, so that no price gives the right size.
	closePrices = 1.001
)

// Select returns the two ends and the other points, n in all, that give the most hypervolume.
//
// With a price on each point, the best subset is a longest path, which a convex hull finds in linear time. A bisection
// finds the price at which the subset has the right size.
//
// Once ctx has ended, a long front is cut to evenly spaced points instead.
func (f Front[T]) Select(ctx context.Context, n int, reference Values) Front[T] {
	if len(f) <= n {
		return f
	}
	interrupted := func() bool { return len(f) > longFront && ctx.Err() != nil }
	if interrupted() {
		return f.spaced(n)
	}
	// The ends are always kept, so another point adds area only beyond this corner.
	worst := f.Worst()
	corner := Values{max(worst[0], reference[0]), max(worst[1], reference[1])}
	addsArea := func(v Values) bool { return v[0] > corner[0] && v[1] > corner[1] }
	var inner Front[T]
	for _, p := range f[1 : len(f)-1] {
		if addsArea(p.Values) {
			inner = append(inner, p)
		}
	}
	wanted := n - 2
	if len(inner) < wanted { // The reference leaves too few points, so the rest are chosen for their spread.
		return f.Thin(n, func(before, at, after Values) float64 {
			if addsArea(at) {
				return math.Inf(1)
			}
			return contribution(before, at, after)
		})
	}
	chosen := inner
	high := inner.Hypervolume(corner)
	low := high * lowestPrice
	for len(chosen) > wanted && high > low*closePrices {
		if interrupted() {
			return f.endsAround(chosen).spaced(n)
		}
		price := math.Sqrt(low) * math.Sqrt(high)
		subset := inner.bestAtPrice(price, corner)
		if len(subset) >= wanted {
			chosen = subset
			low = price
		} else {
			high = price
		}
	}
	return f.endsAround(chosen).Thin(n, contribution)
}

// endsAround returns some inner points with the front's two ends.
func (f Front[T]) endsAround(inner Front[T]) Front[T] {
	return slices.Concat(f[:1], inner, f[len(f)-1:])
}

// spaced returns n of the points, at least two, with the ends and at even steps between them.
func (f Front[T]) spaced(n int) Front[T] {
	kept := make(Front[T], n)
	for k := range kept {
		kept[k] = f[int64(k)*int64(len(f)-1)/int64(n-1)]
	}
	return kept
}

// contribution is the area that only the middle one of three neighbours dominates.
func contribution(before, at, after Values) float64 { return (at[0] - before[0]) * (at[1] - after[1]) }

// bestAtPrice returns the subset with the most hypervolume less a price for each point. All points are beyond the
// corner. With (x, y) measured from the corner, the best subset that ends at point j gains
//
//	gain(j) = max over i < j of gain(i) + (xⱼ − xᵢ)·yⱼ − price.
//
// The best i lies on the upper convex hull of the points (xᵢ, gain(i)), and moves only forward as y falls.
func (f Front[T]) bestAtPrice(price float64, corner Values) (subset Front[T]) {
	type path struct {
		x, gain  float64
		previous int
	}
	paths := make([]path, 1, len(f)+1) // paths[0] is empty, and paths[k] ends at f[k-1].
	hull := make([]int, 1, len(f)+1)
	best := 0
	for _, p := range f {
		x, y := p.Values[0]-corner[0], p.Values[1]-corner[1]
		gainAfter := func(k int) float64 { return paths[k].gain + (x-paths[k].x)*y }
		for len(hull) > 1 && gainAfter(hull[1]) >= gainAfter(hull[0]) {
			hull = hull[1:]
		}
		next := path{x: x, gain: gainAfter(hull[0]) - price, previous: hull[0]}
		for len(hull) > 1 {
			a := paths[hull[len(hull)-2]]
			b := paths[hull[len(hull)-1]]
			staysOnHull := (b.gain-a.gain)*(next.x-b.x) > (next.gain-b.gain)*(b.x-a.x)
			if staysOnHull {
				break
			}
			hull = hull[:len(hull)-1]
		}
		if next.gain > paths[best].gain {
			best = len(paths)
		}
		hull = append(hull, len(paths))
		paths = append(paths, next)
	}
	for ; best > 0; best = paths[best].previous {
		subset = append(subset, f[best-1])
	}
	slices.Reverse(subset)
	return subset
}

// Thin removes, one at a time, the point that is worth least between its neighbours, until n are left. The ends stay.
// The points need only be in order of the first objective.
func (f Front[T]) Thin(n int, worth func(before, at, after Values) float64) Front[T] {
	n = max(n, 2)
	if len(f) <= n {
		return f
	}
	// before and after link the points that are left. current is a point's worth, or NaN once it is removed.
	before := make([]int, len(f))
	after := make([]int, len(f))
	current := make([]float64, len(f))
	var queue heap.Max[int] // By the negated worth.
	rate := func(k int) {
		if 0 < k && k < len(f)-1 {
			current[k] = worth(f[before[k]].Values, f[k].Values, f[after[k]].Values)
			queue.Push(heap.Entry[int]{Key: -current[k], Value: k})
		}
	}
	for k := range f {
		before[k] = k - 1
		after[k] = k + 1
		rate(k)
	}
	for left := len(f); left > n; {
		least := queue.Pop()
		k := least.Value
		if -least.Key != current[k] { // The point has been rated again or removed since this entry.
			continue
		}
		after[before[k]] = after[k]
		before[after[k]] = before[k]
		current[k] = math.NaN()
		left--
		rate(before[k])
		rate(after[k])
	}
	var kept Front[T]
	for k := 0; k < len(f); k = after[k] {
		kept = append(kept, f[k])
	}
	return kept
}
