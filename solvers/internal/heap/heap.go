// Package heap is a priority queue. Unlike container/heap, it does not allocate for each entry.
package heap

import (
	"math"
	"slices"
)

// leastRoom spares a heap its first few moves.
const leastRoom = 16

// Entry is a value with its priority.
type Entry[T any] struct {
	Key   float64
	Value T
}

// Max is a binary heap with the highest key first. The zero value is empty.
type Max[T any] []Entry[T]

// Top is the highest key, or −Inf if the heap is empty.
func (h Max[T]) Top() float64 {
	if len(h) == 0 {
		return math.Inf(-1)
	}
	return h[0].Key
}

// Push adds an entry.
func (h *Max[T]) Push(entry Entry[T]) {
	if len(*h) == cap(*h) { // Doubling copies a fifth of what append does on a long list.
		*h = slices.Grow(*h, max(len(*h), leastRoom))
	}
	*h = append(*h, entry)
	entries := *h
	gap := len(entries) - 1
	for gap > 0 {
		parent := (gap - 1) / 2
		if entries[parent].Key >= entry.Key {
			break
		}
		entries[gap] = entries[parent]
		gap = parent
	}
	entries[gap] = entry
}

// Pop removes and returns the entry with the highest key. The heap must not be empty.
func (h *Max[T]) Pop() Entry[T] {
	entries := *h
	size := len(entries) - 1
	first := entries[0]
	last := entries[size]
	gap := 0
	for child := 1; child < size; child = 2*gap + 1 {
		if child+1 < size && entries[child+1].Key > entries[child].Key {
			child++
		}
		if entries[child].Key <= last.Key {
			break
		}
		entries[gap] = entries[child]
		gap = child
	}
	entries[gap] = last
	*h = entries[:size]
	return first
}
