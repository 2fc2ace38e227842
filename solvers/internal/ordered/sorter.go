package ordered

// sorter puts items into falling order by distributing them among buckets, where nearly every rank is a step. It keeps
// its memory from one call to the next.
type sorter struct {
	copied []item
	// buckets has each item's, and starts has where each bucket's next item goes.
	buckets, starts []int32
}

const (
	// Distributing pays where at least one rank in denseCuts is a cut.
	denseCuts = 8
	// crowdedBucket is the most items of a bucket that are left to an insertion sort.
	crowdedBucket = 2 * shortSort
)

// split is splitAt for items that start at rank 0.
func (s *sorter) split(items []item, cuts []int) {
	if len(items) <= shortSort || len(cuts) <= fewSteps || denseCuts*len(cuts) < len(items) || !s.distribute(items) {
		splitAt(items, 0, cuts)
	}
}

// distribute sorts the items, unless their values are not finite or too many fall into one bucket.
func (s *sorter) distribute(items []item) bool {
	least, largest := items[0].value, items[0].value
	total := 0.0
	for _, it := range items {
		total += it.value
		if it.value < least {
			least = it.value
		}
		if it.value > largest {
			largest = it.value
		}
	}
	count := 2 * len(items) // Most buckets then hold one item or none.
	perValue := float64(count-1) / (largest - least)
	if !isFinite(total + perValue + (largest - least)) {
		return false
	}
	s.buckets = resized(s.buckets, len(items))
	s.starts = resized(s.starts, count)
	clear(s.starts)
	for i, it := range items {
		bucket := int32((largest - it.value) * perValue)
		s.buckets[i] = bucket
		s.starts[bucket]++
	}
	var start int32
	for bucket, size := range s.starts {
		if size > crowdedBucket {
			return false
		}
		s.starts[bucket] = start
		start += size
	}
	s.copied = append(s.copied[:0], items...)
	for i, it := range s.copied {
		start := &s.starts[s.buckets[i]]
		items[*start] = it
		*start++
	}
	insertionSort(items)
	return true
}
