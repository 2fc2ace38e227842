package semiobnoxious

import (
	"cmp"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

const (
	// mostBuckets keeps the places that one round writes to within the processor's cache.
	mostBuckets = 2048
	// firstRoundBucket is the entries that a bucket should get if a second round follows, and lastRoundBucket if not.
	firstRoundBucket = 256
	lastRoundBucket  = 2
	// leastRange keeps the number of buckets in a unit of length finite.
	leastRange = 1e-300
	// shortList is the length up to which comparing beats distributing.
	shortList = 24
)

// sortAll sorts each list by coordinate. Threads first distribute the lists into buckets, and then sort the buckets.
func sortAll(pool *parallel.Pool, lists []*[]entry) {
	parts := make([][][]entry, len(lists))
	pool.Each(len(lists), func(_, k int) {
		spread := make([]entry, len(*lists[k]))
		parts[k] = distribute(*lists[k], spread, nil)
		*lists[k] = spread
	})
	buckets := slices.Concat(parts...)
	// Each thread reuses its memory for a copy of a bucket, and for the list of that bucket's own buckets.
	copies := make([][]entry, pool.Threads())
	unsorted := make([][][]entry, pool.Threads())
	pool.Each(len(buckets), func(thread, k int) {
		copies[thread] = append(copies[thread][:0], buckets[k]...)
		unsorted[thread] = distribute(copies[thread], buckets[k], unsorted[thread][:0])
		for _, part := range unsorted[thread] {
			sortEntries(part)
		}
	})
}

// distribute copies entries into buckets of equal width, in order. It sorts the short ones, and appends the others
// unless they are sorted already.
func distribute(from, to []entry, parts [][]entry) [][]entry {
	if len(from) <= shortList {
		copy(to, from)
		sortEntries(to)
		return parts
	}
	low, high := from[0].at, from[0].at
	for _, e := range from {
		low = min(low, e.at)
		high = max(high, e.at)
	}
	buckets := min(len(from)/lastRoundBucket, mostBuckets)
	if len(from) > mostBuckets {
		buckets = min(len(from)/firstRoundBucket, mostBuckets)
	}
	scale := float64(buckets-1) / max(high-low, leastRange)
	// next[b+1] first counts bucket b's entries. After the running sum, next[b] is where its next entry goes.
	next := make([]int32, buckets+1)
	for _, e := range from {
		next[int((e.at-low)*scale)+1]++
	}
	for b := range buckets {
		next[b+1] += next[b]
	}
	for _, e := range from {
		b := int((e.at - low) * scale)
		to[next[b]] = e
		next[b]++
	}
	var start int32
	for _, end := range next[:buckets] {
		if bucket := to[start:end]; len(bucket) <= shortList {
			sortEntries(bucket)
		} else if low < high {
			parts = append(parts, bucket)
		}
		start = end
	}
	return parts
}

// sortEntries sorts by coordinate, and a short list by insertion.
func sortEntries(entries []entry) {
	if len(entries) > shortList {
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.at, b.at) })
		return
	}
	for i, e := range entries {
		for ; i > 0 && entries[i-1].at > e.at; i-- {
			entries[i] = entries[i-1]
		}
		entries[i] = e
	}
}
