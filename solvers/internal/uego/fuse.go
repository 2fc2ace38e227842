package uego

import (
	"cmp"
	"math"
	"slices"
)

// Fuse merges species that are closer than the distance into the better one, which takes the wider window.
// It returns the best of those left, up to a limit, best first.
func Fuse[T any](species []Species[T], distance float64, limit int) []Species[T] {
	// A species may be large, so only its value and its index are sorted.
	type rank struct {
		value float64
		index int
	}
	ranks := make([]rank, len(species))
	for k := range species {
		ranks[k] = rank{value: species[k].Value, index: k}
	}
	slices.SortFunc(ranks, func(a, b rank) int { return cmp.Or(cmp.Compare(b.value, a.value), a.index-b.index) })

	var kept []Species[T]
	centres := neighbours{distance: distance}
	for _, r := range ranks {
		s := &species[r.index]
		near := centres.first(s.At)
		switch {
		case near >= 0:
			kept[near].level = min(kept[near].level, s.level)
		case len(kept) == limit:
			return kept
		case !math.IsNaN(s.Value):
			kept = append(kept, *s)
			centres.add(s.At)
		}
	}
	return kept
}
