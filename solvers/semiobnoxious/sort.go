package semiobnoxious

import (
	"cmp"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

const (
	mostBuckets = 2048
	// shortList is the length up to which comparing beats distributing.
	shortList = 24
)

// sortAll sorts each list by coordinate. Threads first distribute the lists into buckets, and then sort the buckets.
func sortAll(pool *parallel.Pool, lists []*[]entry) {
	parts := make([][][]entry, len(lists))
	pool.Each(len(lists), func(_, k int) {
		spread := make([]entry, len(*lists[k]))
		parts[k], *lists[k] = distribute(*lists[k], spread, nil), spread
	})
	all, scratch, small := slices.Concat(parts...), make([][]entry, pool.Threads()), make([][][]entry, pool.Threads())
	pool.Each(len(all), func(thread, k int) {
		scratch[thread] = append(scratch[thread][:0], all[k]...)
		small[thread] = distribute(scratch[thread], all[k], small[thread][:0])
		for _, part := range small[thread] {
			sortEntries(part)
		}
	})
}

// distribute copies entries into buckets of equal width, in order, and appends those that still need sorting.
func distribute(from, to []entry, parts [][]entry) [][]entry {
	if len(from) <= shortList {
		copy(to, from)
		return append(parts, to)
	}
	low, high := from[0].at, from[0].at
	for _, e := range from {
		low, high = min(low, e.at), max(high, e.at)
	}
	buckets := min(len(from)/2, mostBuckets)
	if len(from) > mostBuckets { // A second round follows, so the buckets should suit that.
		buckets = min(len(from)/256, mostBuckets)
	}
	scale := float64(buckets-1) / max(high-low, 1e-300)
	next := make([]int32, buckets+1)
	for _, e := range from {
		next[int((e.at-low)*scale)+1]++
	}
	for b := range buckets {
		if next[b+1] += next[b]; next[b+1]-next[b] > 1 && low < high {
			parts = append(parts, to[next[b]:next[b+1]])
		}
	}
	for _, e := range from {
		b := int((e.at - low) * scale)
		to[next[b]] = e
		next[b]++
	}
	return parts
}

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
