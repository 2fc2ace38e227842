// Package scratch reuses the memory of lists between the steps of a search.
package scratch

import "slices"

// Resized returns n entries of any value, in a list's memory if that is large enough. Otherwise they are new, with no
// room to spare.
func Resized[T any](list []T, n int) []T {
	if cap(list) < n {
		return make([]T, n)
	}
	return list[:n]
}

// Grown is Resized with room to spare, for a list whose length creeps up.
func Grown[T any](list []T, n int) []T { return slices.Grow(list[:0], n)[:n] }
