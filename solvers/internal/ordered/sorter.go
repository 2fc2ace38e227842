package ordered

import (
	"math"
	"math/bits"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// sorter sorts whole lists, for a λ with a step at many ranks. It keeps its memory from one call to the next.
//
// A key is a value whose last bits are replaced by its index. Sorting keys moves both at once, and leaves out of order
// only values that agree in all their other bits.
type sorter struct {
	keys, spare []float64
	copied      []item
	// starts has where each bucket's next value goes.
	starts []int32
}

const (
	// Sorting a whole list pays where at least one rank in denseCuts is a cut.
	denseCuts = 8
	// crowdedBucket is the most values of a bucket that are left to an insertion sort.
	crowdedBucket = 2 * shortSort
)

// isDense reports whether a list has so many cuts that it is best sorted whole.
func isDense(cuts, items int) bool {
	return items > shortSort && cuts > fewSteps && denseCuts*cuts >= items
}

// indexBits is the mask of the bits that hold the index, in the keys of a list of that length.
func indexBits(length int) uint64 { return 1<<bits.Len(uint(length)) - 1 }

// keyError bounds the difference between a key and its value, relative to either, but for underflow.
func keyError(length int) float64 { return 2 * rounding.Unit * float64(indexBits(length)) }

func keyOf(value float64, index int, mask uint64) float64 {
	return math.Float64frombits(math.Float64bits(value)&^mask | uint64(index))
}

func indexOf(key float64, mask uint64) int { return int(math.Float64bits(key) & mask) }

// sortedKeys returns the keys of finite values in falling order, in the sorter's memory.
func (s *sorter) sortedKeys(values []float64) []float64 {
	mask := indexBits(len(values))
	keys := scratch.Grown(s.keys, len(values))
	for i, value := range values {
		keys[i] = keyOf(value, i, mask)
	}
	return s.sort(keys)
}

// sorted returns finite values in falling order, in the sorter's memory.
func (s *sorter) sorted(values []float64) []float64 { return s.sort(append(s.keys[:0], values...)) }

// sort sorts a list of finite values, which becomes the sorter's.
func (s *sorter) sort(values []float64) []float64 {
	values, done := kernel.SortFalling(values)
	if !done && !s.distribute(values) {
		slices.Sort(values)
		slices.Reverse(values)
	}
	s.keys = values
	return values
}

// split is splitAt for items that start at rank 0.
func (s *sorter) split(items []item, cuts []int) {
	if !isDense(len(cuts), len(items)) || !s.sortItems(items) {
		splitAt(items, 0, cuts)
	}
}

// sortItems reports whether their keys have sorted the items. They do not if values are not finite, or nearly equal.
func (s *sorter) sortItems(items []item) bool {
	mask := indexBits(len(items))
	keys := scratch.Grown(s.keys, len(items))
	total := 0.0
	for i, it := range items {
		keys[i] = keyOf(it.value, i, mask)
		total += it.value
	}
	if !rounding.IsFinite(total) {
		return false
	}
	s.copied = append(s.copied[:0], items...)
	last := math.Inf(1)
	rises := 0
	for rank, key := range s.sort(keys) {
		it := s.copied[indexOf(key, mask)]
		items[rank] = it
		rises += kernel.Bit(it.value > last)
		last = it.value
	}
	return rises == 0
}

// distribute sorts values by buckets of equal width, unless their range overflows or too many fall into one bucket.
func (s *sorter) distribute(values []float64) bool {
	least, largest, _ := kernel.Summarise(values)
	count := 2 * len(values) // Most buckets then hold one value or none.
	perValue := float64(count-1) / (largest - least)
	if !rounding.IsFinite(perValue + (largest - least)) {
		return false
	}
	s.starts = scratch.Grown(s.starts, count)
	clear(s.starts)
	for _, value := range values {
		s.starts[int((largest-value)*perValue)]++
	}
	var start int32
	for bucket, size := range s.starts {
		if size > crowdedBucket {
			return false
		}
		s.starts[bucket] = start
		start += size
	}
	s.spare = scratch.Grown(s.spare, len(values))
	for _, value := range values {
		start := &s.starts[int((largest-value)*perValue)]
		s.spare[*start] = value
		*start++
	}
	for i, value := range s.spare {
		for ; i > 0 && values[i-1] < value; i-- {
			values[i] = values[i-1]
		}
		values[i] = value
	}
	return true
}
