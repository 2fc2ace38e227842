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
	// lowestPrice is the share of the whole hypervolume that is the least price. It is below the rounding of that
	// area, so every point that adds anything is worth it.
	lowestPrice = 1e-18
	// closePrices is the ratio of two prices at which the bisection ends. Several points may leave the subset at one
	// price, so that no price gives the right size.
	closePrices = 1.001
	// scaledSteps is how many prices follow from the size at the one before. The rest are by bisection alone.
	scaledSteps = 8
)

// Select returns the two ends and the other points, n in all, that give the most hypervolume.
//
// With a price on each point, the best subset is a longest path, which a convex hull finds in linear time. A search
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
	inner := f[1 : len(f)-1]
	for len(inner) > 0 && !addsArea(inner[0].Values) {
		inner = inner[1:]
	}
	for len(inner) > 0 && !addsArea(inner[len(inner)-1].Values) {
		inner = inner[:len(inner)-1]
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
	// On a straight front, n points leave out about 1/n of the area, so the last one adds 1/n² of it.
	price := high / float64(n) / float64(n)
	paths := newPaths(len(inner))
	for step := 1; len(chosen) > wanted && high > low*closePrices; step++ {
		if interrupted() {
			return f.endsAround(chosen).spaced(n)
		}
		last := inner.bestAtPrice(price, corner, paths)
		size := int(paths.ending[last].size)
		if size >= wanted {
			chosen = inner.subset(paths, last)
			low = price
		} else {
			high = price
		}
		ratio := float64(size+1) / float64(wanted+1)
		price *= ratio * ratio
		if step > scaledSteps || !(low < price && price < high) {
			price = math.Sqrt(low) * math.Sqrt(high)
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

// path is the best subset that ends at a point, whose first objective is x.
type path struct {
	x, gain        float64
	previous, size int32
}

// paths is the memory of bestAtPrice. The path ending[0] is empty, and ending[k] ends at point k − 1.
type paths struct {
	ending []path
	hull   []int32
}

func newPaths(points int) paths {
	return paths{ending: make([]path, points+1), hull: make([]int32, points+1)}
}

// bestAtPrice returns the path with the most hypervolume less a price for each point. All points are beyond the
// corner. With (x, y) measured from the corner, the best subset that ends at point j gains
//
//	gain(j) = max over i < j of gain(i) + (xⱼ − xᵢ)·yⱼ − price.
//
// The best i lies on the upper convex hull of the points (xᵢ, gain(i)), and moves only forward as y falls.
func (f Front[T]) bestAtPrice(price float64, corner Values, memory paths) (best int32) {
	ending := memory.ending
	hull := append(memory.hull[:0], 0)
	for k := range f {
		x, y := f[k].Values[0]-corner[0], f[k].Values[1]-corner[1]
		gainAfter := func(i int32) float64 { return ending[i].gain + (x-ending[i].x)*y }
		for len(hull) > 1 && gainAfter(hull[1]) >= gainAfter(hull[0]) {
			hull = hull[1:]
		}
		next := path{x: x, gain: gainAfter(hull[0]) - price, previous: hull[0], size: ending[hull[0]].size + 1}
		for len(hull) > 1 {
			a := &ending[hull[len(hull)-2]]
			b := &ending[hull[len(hull)-1]]
			staysOnHull := (b.gain-a.gain)*(next.x-b.x) > (next.gain-b.gain)*(b.x-a.x)
			if staysOnHull {
				break
			}
			hull = hull[:len(hull)-1]
		}
		if next.gain > ending[best].gain {
			best = int32(k + 1)
		}
		hull = append(hull, int32(k+1))
		ending[k+1] = next
	}
	return best
}

// subset returns the points of a path.
func (f Front[T]) subset(memory paths, last int32) Front[T] {
	points := make(Front[T], memory.ending[last].size)
	for k := range slices.Backward(points) {
		points[k] = f[last-1]
		last = memory.ending[last].previous
	}
	return points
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
	kept := make(Front[T], 0, n)
	for k := 0; k < len(f); k = after[k] {
		kept = append(kept, f[k])
	}
	return kept
}
