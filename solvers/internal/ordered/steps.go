// Package ordered minimises an ordered sum of terms, or a relative such as their variance, over a box with polygons
// and polynomial constraints. The terms are distances for one problem type and rational functions for another.
package ordered

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// item is a term's value, and which term it is.
type item struct {
	value float64
	row   int
}

// steps is a vector λ as its runs of equal entries: run s has levels[s], and ends before the rank ends[s].
// Ranks count from the largest value.
type steps struct {
	ends   []int
	levels []float64
}

// extend appends count entries of one level.
func (s *steps) extend(count int, level float64) {
	switch last := len(s.ends) - 1; {
	case count == 0:
	case last < 0:
		s.ends, s.levels = append(s.ends, count), append(s.levels, level)
	case s.levels[last] == level:
		s.ends[last] += count
	default:
		s.ends, s.levels = append(s.ends, s.ends[last]+count), append(s.levels, level)
	}
}

// arrange reorders items so that each run holds its own, in any order. That takes time n·log(runs).
func (s steps) arrange(items []item) { splitAt(items, 0, s.ends[:len(s.ends)-1]) }

// sum returns Σ λₖ·value₍ₖ₎ and the sum of its terms' sizes. It arranges the items.
func (s steps) sum(items []item) (value, size float64) {
	s.arrange(items)
	from := 0
	for run, level := range s.levels {
		if level != 0 {
			total, magnitude := 0.0, 0.0
			for _, it := range items[from:s.ends[run]] {
				total, magnitude = total+it.value, magnitude+math.Abs(it.value)
			}
			value, size = value+level*total, size+math.Abs(level)*magnitude
		}
		from = s.ends[run]
	}
	return value, size
}

// mapped returns the steps with each level changed.
func (s steps) mapped(change func(level float64) float64) steps {
	levels := make([]float64, len(s.levels))
	for run, level := range s.levels {
		levels[run] = change(level)
	}
	return steps{s.ends, levels}
}

const shortSort = 12

// splitAt is a quicksort into falling order that only descends where a cut lies: afterwards no item before a cut is
// less than one after it. The items start at the rank first, and the cuts rise.
func splitAt(items []item, first int, cuts []int) {
	for {
		for len(cuts) > 0 && cuts[0] <= first {
			cuts = cuts[1:]
		}
		for len(cuts) > 0 && cuts[len(cuts)-1] >= first+len(items) {
			cuts = cuts[:len(cuts)-1]
		}
		n := len(items)
		switch {
		case len(cuts) == 0:
			return
		case n <= shortSort:
			insertionSort(items)
			return
		case cuts[0] == first+1:
			swapExtreme(items, 0, 1)
			items, first = items[1:], first+1
			if len(cuts) <= 2 {
				continue
			}
		case len(cuts) == 1 && cuts[0] == first+n-1:
			swapExtreme(items, n-1, -1)
			return
		}
		pivot := pivotFor(items, cuts[len(cuts)/2]-first)
		above := partition(items, pivot)
		if above == 0 { // The pivot is the largest value, so its equals are in place once they are at the front.
			equal := max(partition(items, math.Nextafter(pivot, math.Inf(-1))), 1)
			items, first = items[equal:], first+equal
			continue
		}
		k := 0
		for k < len(cuts) && cuts[k] < first+above {
			k++
		}
		splitAt(items[:above], first, cuts[:k])
		items, first, cuts = items[above:], first+above, cuts[k:]
	}
}

// pivotFor guesses the value at a rank from a sample. It errs towards the middle, so that the rank is likely to fall in
// the smaller part.
func pivotFor(items []item, rank int) float64 {
	const sampled, long = 15, 128
	n := len(items)
	if n < long {
		a, b, c := items[n/7].value, items[n/2].value, items[n-1-n/5].value
		return max(min(a, b), min(max(a, b), c))
	}
	var sample [sampled]item
	for k := range sample {
		sample[k] = items[k*(n/sampled)+k%2]
	}
	insertionSort(sample[:])
	k := rank * sampled / n
	return sample[min(max(sampled/2, k-1), k+1)].value
}

// partition moves the items above the pivot to the front and counts them. It has no branch to mispredict.
func partition(items []item, pivot float64) int {
	count := 0
	for i, it := range items {
		items[i], items[count] = items[count], it
		count += kernel.Bit(it.value > pivot)
	}
	return count
}

// swapExtreme swaps the item with the largest sign·value into a place.
func swapExtreme(items []item, place int, sign float64) {
	best, most := place, sign*items[place].value
	for i := range items {
		if value := sign * items[i].value; value > most {
			best, most = i, value
		}
	}
	items[place], items[best] = items[best], items[place]
}

func insertionSort(items []item) {
	for i, it := range items {
		for ; i > 0 && items[i-1].value < it.value; i-- {
			items[i] = items[i-1]
		}
		items[i] = it
	}
}
