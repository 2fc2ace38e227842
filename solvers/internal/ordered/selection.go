package ordered

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

const (
	// shortSort is the length up to which an insertion sort beats partitioning.
	shortSort = 12
	// A list of longList items or more repays a pivot from a sample of pivotSample.
	longList    = 128
	pivotSample = 15
)

// The signs by which swapExtreme finds the largest and the least item.
const (
	seekLargest = 1
	seekLeast   = -1
)

// splitAt is a quicksort into falling order that only descends where a cut lies: afterwards no item before a cut is
// less than one after it. The items start at the rank first, and the cuts rise.
func splitAt(items []item, first int, cuts []int) {
	for {
		n := len(items)
		cuts = cutsBetween(cuts, first, first+n)
		switch {
		case len(cuts) == 0:
			return
		case n <= shortSort:
			insertionSort(items)
			return
		case cuts[0] == first+1:
			swapExtreme(items, 0, seekLargest)
			items = items[1:]
			first++
			if len(cuts) <= fewSteps { // With more, one pass for each would take quadratic time.
				continue
			}
		case len(cuts) == 1 && cuts[0] == first+n-1:
			swapExtreme(items, n-1, seekLeast)
			return
		}
		pivot := pivotFor(items, cuts[len(cuts)/2]-first)
		done := partition(items, pivot)
		if done == 0 { // The pivot is the largest value, so its equals are in place once they are at the front.
			done = max(partition(items, math.Nextafter(pivot, math.Inf(-1))), 1)
		} else {
			before := 0
			for before < len(cuts) && cuts[before] < first+done {
				before++
			}
			splitAt(items[:done], first, cuts[:before])
			cuts = cuts[before:]
		}
		items = items[done:]
		first += done
	}
}

// cutsBetween returns the cuts that are strictly between two ranks.
func cutsBetween(cuts []int, first, end int) []int {
	for len(cuts) > 0 && cuts[0] <= first {
		cuts = cuts[1:]
	}
	for len(cuts) > 0 && cuts[len(cuts)-1] >= end {
		cuts = cuts[:len(cuts)-1]
	}
	return cuts
}

// pivotFor guesses the value at a rank from a sample. It errs towards the middle, so that the rank is likely to fall in
// the smaller part.
func pivotFor(items []item, rank int) float64 {
	n := len(items)
	if n < longList {
		// The median of three, from uneven places so that a regular pattern does not defeat it.
		a, b, c := items[n/7].value, items[n/2].value, items[n-1-n/5].value
		return max(min(a, b), min(max(a, b), c))
	}
	var sample [pivotSample]item
	for k := range sample {
		sample[k] = items[k*(n/pivotSample)+k%2]
	}
	insertionSort(sample[:])
	k := rank * pivotSample / n
	return sample[min(max(pivotSample/2, k-1), k+1)].value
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
	best := place
	most := sign * items[place].value
	for i := range items {
		if value := sign * items[i].value; value > most {
			best = i
			most = value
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
