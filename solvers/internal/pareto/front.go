// Package pareto keeps sets of points with two objectives to maximise: their front, its hypervolume, and the best
// subset of a given size.
package pareto

import (
	"cmp"
	"context"
	"math"
	"slices"

	"sort"

	"github.com/locus-solver/locus/solvers/internal/heap"
)

// Values are the two objectives.
type Values = [2]float64

// Dominates reports whether a is at least b in both objectives, and is not b.
func Dominates(a, b Values) bool { return a[0] >= b[0] && a[1] >= b[1] && a != b }

// Point is a solution with its objectives.
type Point[T any] struct {
	Values Values
	Data   T
}

// Front is points of which none dominates or equals another, so that the first objective rises and the second falls.
type Front[T any] []Point[T]

// After returns the index of the first point whose first objective is at least x.
func (f Front[T]) After(x float64) int {
	return sort.Search(len(f), func(k int) bool { return f[k].Values[0] >= x })
}

// Covers reports whether a point of the front dominates or equals the values. It costs a binary search.
func (f Front[T]) Covers(v Values) bool {
	k := f.After(v[0])
	return k < len(f) && f[k].Values[1] >= v[1]
}

// Merge returns the front of f and more points. Of two equal points the earlier stays.
func (f Front[T]) Merge(points []Point[T]) Front[T] {
	fresh := slices.DeleteFunc(slices.Clone(points), func(p Point[T]) bool { return math.IsNaN(p.Values[0]+p.Values[1]) || f.Covers(p.Values) })
	if len(fresh) == 0 {
		return f
	}
	order := func(a, b Point[T]) int {
		return cmp.Or(cmp.Compare(a.Values[0], b.Values[0]), cmp.Compare(a.Values[1], b.Values[1]))
	}
	slices.SortStableFunc(fresh, order)
	merged := make(Front[T], 0, len(f)+len(fresh))
	for len(f)+len(fresh) > 0 {
		var next Point[T]
		if len(fresh) == 0 || (len(f) > 0 && order(f[0], fresh[0]) <= 0) {
			next, f = f[0], f[1:]
		} else {
			next, fresh = fresh[0], fresh[1:]
		}
		if len(merged) > 0 && merged[len(merged)-1].Values == next.Values {
			continue
		}
		for len(merged) > 0 && merged[len(merged)-1].Values[1] <= next.Values[1] {
			merged = merged[:len(merged)-1]
		}
		merged = append(merged, next)
	}
	return merged
}

// Worst is the least value of each objective on a front that is not empty.
func (f Front[T]) Worst() Values { return Values{f[0].Values[0], f[len(f)-1].Values[1]} }

// Best is the greatest value of each.
func (f Front[T]) Best() Values { return Values{f[len(f)-1].Values[0], f[0].Values[1]} }

// Hypervolume is the area that the front dominates beyond the reference.
func (f Front[T]) Hypervolume(reference Values) (area float64) {
	left := reference[0]
	for _, p := range f {
		if p.Values[0] > left && p.Values[1] > reference[1] {
			area, left = area+(p.Values[0]-left)*(p.Values[1]-reference[1]), p.Values[0]
		}
	}
	return area
}

// Knee is the point that lies furthest above the line between the ends, where giving up one objective stops paying.
func (f Front[T]) Knee() (knee int) {
	worst, best := f.Worst(), f.Best()
	height := func(k int) float64 {
		return (f[k].Values[0]-worst[0])*(best[1]-worst[1]) + (f[k].Values[1]-worst[1])*(best[0]-worst[0])
	}
	for k := range f {
		if height(k) > height(knee) {
			knee = k
		}
	}
	return knee
}

// Select returns the two ends and the other points, n in all, that give the most hypervolume.
//
// With a price on each point, the best subset is a shortest path, which a convex hull finds in linear time. A bisection
// finds the price at which the subset has the right size.
//
// Once ctx has ended, a long front is cut to evenly spaced points instead.
func (f Front[T]) Select(ctx context.Context, n int, reference Values) Front[T] {
	if len(f) <= n {
		return f
	}
	hurried := func() bool { return len(f) > longFront && ctx.Err() != nil }
	if hurried() {
		return f.spaced(n)
	}
	worst := f.Worst()
	corner := Values{max(worst[0], reference[0]), max(worst[1], reference[1])}
	var inner Front[T]
	for _, p := range f[1 : len(f)-1] {
		if p.Values[0] > corner[0] && p.Values[1] > corner[1] {
			inner = append(inner, p)
		}
	}
	if len(inner) < n-2 { // The reference leaves too few points, so the rest are chosen for their spread.
		return f.Thin(n, func(before, at, after Values) float64 {
			if at[0] > corner[0] && at[1] > corner[1] {
				return math.Inf(1)
			}
			return contribution(before, at, after)
		})
	}
	chosen, high := inner, inner.Hypervolume(corner)
	for low := high * 1e-18; len(chosen) > n-2 && high > low*1.001; {
		if hurried() {
			return slices.Concat(f[:1], chosen, f[len(f)-1:]).spaced(n)
		}
		price := math.Sqrt(low) * math.Sqrt(high)
		if subset := inner.priced(price, corner); len(subset) >= n-2 {
			chosen, low = subset, price
		} else {
			high = price
		}
	}
	return slices.Concat(f[:1], chosen, f[len(f)-1:]).Thin(n, contribution)
}

// longFront is the length from which the best subset takes a noticeable time to find.
const longFront = 1 << 15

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

// priced returns the subset with the most hypervolume less a price for each point. All points are beyond the corner.
func (f Front[T]) priced(price float64, corner Values) (subset Front[T]) {
	// Each entry is the best path that ends at a point. Going on to a point of height y is worth gain − x·y, plus x·y there.
	type path struct {
		x, gain  float64
		previous int
	}
	paths, hull, best := make([]path, 1, len(f)+1), make([]int, 1, len(f)+1), 0
	for _, p := range f {
		x, y := p.Values[0]-corner[0], p.Values[1]-corner[1]
		worth := func(k int) float64 { return paths[k].gain + (x-paths[k].x)*y }
		for len(hull) > 1 && worth(hull[1]) >= worth(hull[0]) {
			hull = hull[1:]
		}
		next := path{x, worth(hull[0]) - price, hull[0]}
		for len(hull) > 1 {
			a, b := paths[hull[len(hull)-2]], paths[hull[len(hull)-1]]
			if (b.gain-a.gain)*(next.x-b.x) > (next.gain-b.gain)*(b.x-a.x) {
				break
			}
			hull = hull[:len(hull)-1]
		}
		if paths, hull = append(paths, next), append(hull, len(paths)); next.gain > paths[best].gain {
			best = len(paths) - 1
		}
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
	if len(f) <= max(n, 2) {
		return f
	}
	before, after, current := make([]int, len(f)), make([]int, len(f)), make([]float64, len(f))
	var queue heap.Max[int] // By the negated worth.
	rate := func(k int) {
		if 0 < k && k < len(f)-1 {
			current[k] = worth(f[before[k]].Values, f[k].Values, f[after[k]].Values)
			queue.Push(heap.Entry[int]{Key: -current[k], Value: k})
		}
	}
	for k := range f {
		before[k], after[k] = k-1, k+1
		rate(k)
	}
	for left := len(f); left > max(n, 2); {
		if least := queue.Pop(); -least.Key == current[least.Value] {
			a, b := before[least.Value], after[least.Value]
			after[a], before[b], current[least.Value], left = b, a, math.NaN(), left-1
			rate(a)
			rate(b)
		}
	}
	var kept Front[T]
	for k := 0; k < len(f); k = after[k] {
		kept = append(kept, f[k])
	}
	return kept
}
