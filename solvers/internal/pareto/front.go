// Package pareto keeps sets of points with two objectives to maximise: their front, its hypervolume, and the best
// subset of a given size.
package pareto

import (
	"cmp"
	"math"
	"slices"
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

// Front holds points of which none dominates or equals another, sorted so that the first objective rises and the
// second falls.
type Front[T any] []Point[T]

// After returns the index of the first point whose first objective is at least x.
func (f Front[T]) After(x float64) int {
	first, end := 0, len(f)
	for first < end {
		if middle := (first + end) >> 1; f[middle].Values[0] >= x {
			end = middle
		} else {
			first = middle + 1
		}
	}
	return first
}

// afterNear is After, and is quicker if the result is at most a few steps beyond a guess.
func (f Front[T]) afterNear(x float64, guess int) int {
	const fewSteps = 4
	end := min(guess+fewSteps, len(f))
	if (guess > 0 && f[guess-1].Values[0] >= x) || (end < len(f) && f[end].Values[0] < x) {
		return f.After(x)
	}
	return guess + f[guess:end].After(x)
}

// Covers reports whether a point of the front dominates or equals the values. It costs a binary search.
func (f Front[T]) Covers(v Values) bool {
	k := f.After(v[0])
	return k < len(f) && f[k].Values[1] >= v[1]
}

// Merge returns the front of f and more points. Of two equal points the earlier stays.
func (f Front[T]) Merge(points []Point[T]) Front[T] {
	fresh := f.uncovered(points)
	if len(fresh) == 0 {
		return f
	}
	return f.merge(points, fresh, make(Front[T], 0, len(f)+len(fresh)))
}

// MergeInto is Merge in the memory of another front, which must share none with f or the points.
func (f Front[T]) MergeInto(points []Point[T], memory Front[T]) Front[T] {
	fresh := f.uncovered(points)
	return f.merge(points, fresh, slices.Grow(memory[:0], len(f)+len(fresh)))
}

// uncovered lists the points that f does not cover, in a front's order.
func (f Front[T]) uncovered(points []Point[T]) (fresh []int32) {
	after := 0
	for k := range points {
		v := points[k].Values
		if math.IsNaN(v[0] + v[1]) {
			continue
		}
		after = f.afterNear(v[0], after)
		if after == len(f) || f[after].Values[1] < v[1] {
			fresh = append(fresh, int32(k))
		}
	}
	slices.SortFunc(fresh, func(a, b int32) int {
		if first, second := points[a].Values, points[b].Values; first != second {
			return compare(first, second)
		}
		return int(a - b)
	})
	return fresh
}

// merge appends the front of f and the fresh ones of some points to an empty one.
func (f Front[T]) merge(points []Point[T], fresh []int32, merged Front[T]) Front[T] {
	for len(f)+len(fresh) > 0 {
		var next *Point[T]
		if len(fresh) == 0 || (len(f) > 0 && compare(f[0].Values, points[fresh[0]].Values) <= 0) {
			next = &f[0]
			f = f[1:]
		} else {
			next = &points[fresh[0]]
			fresh = fresh[1:]
		}
		if len(merged) > 0 && merged[len(merged)-1].Values == next.Values {
			continue
		}
		for len(merged) > 0 && merged[len(merged)-1].Values[1] <= next.Values[1] {
			merged = merged[:len(merged)-1]
		}
		merged = append(merged, *next)
	}
	return merged
}

// compare orders values by the first objective, and then by the second.
func compare(a, b Values) int {
	switch {
	case a[0] < b[0]:
		return -1
	case a[0] > b[0]:
		return 1
	}
	return cmp.Compare(a[1], b[1])
}

// Worst is the least value of each objective on a front that is not empty.
func (f Front[T]) Worst() Values { return Values{f[0].Values[0], f[len(f)-1].Values[1]} }

// Best is the greatest value of each objective on a front that is not empty.
func (f Front[T]) Best() Values { return Values{f[len(f)-1].Values[0], f[0].Values[1]} }

// Hypervolume is the area that the front dominates beyond the reference.
func (f Front[T]) Hypervolume(reference Values) (area float64) {
	left := reference[0]
	for _, p := range f {
		if p.Values[0] > left && p.Values[1] > reference[1] {
			area += (p.Values[0] - left) * (p.Values[1] - reference[1])
			left = p.Values[0]
		}
	}
	return area
}

// Knee is the index of the point that lies furthest above the line between the ends, where giving up one objective
// stops paying.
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
