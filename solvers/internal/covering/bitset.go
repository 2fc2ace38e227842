package covering

import (
	"context"
	"iter"
	"math/bits"
	"slices"
)

// bitset is a set of small numbers.
type bitset []uint64

const wordBits = 64

func wordsFor(size int) int { return (size + wordBits - 1) / wordBits }

// newBitsets returns that many empty sets for numbers below a size.
func newBitsets(count, size int) []bitset {
	words := wordsFor(size)
	all := make(bitset, count*words)
	sets := make([]bitset, count)
	for k := range sets {
		sets[k] = all[k*words:][:words]
	}
	return sets
}

func (s bitset) add(k int)      { s[uint(k)/wordBits] |= 1 << (uint(k) % wordBits) }
func (s bitset) remove(k int)   { s[uint(k)/wordBits] &^= 1 << (uint(k) % wordBits) }
func (s bitset) has(k int) bool { return s[uint(k)/wordBits]&(1<<(uint(k)%wordBits)) != 0 }

func (s bitset) any() bool {
	return slices.ContainsFunc(s, func(word uint64) bool { return word != 0 })
}

func (s bitset) addAll(other bitset) {
	for w, word := range other {
		s[w] |= word
	}
}

func (s bitset) removeAll(other bitset) {
	for w, word := range other {
		s[w] &^= word
	}
}

// among yields the members that are also in another set, in rising order.
func (s bitset) among(other bitset) iter.Seq[int] {
	return func(yield func(int) bool) {
		for w := range s {
			for word := s[w] & other[w]; word != 0; word &= word - 1 {
				if !yield(w*wordBits + bits.TrailingZeros64(word)) {
					return
				}
			}
		}
	}
}

// all yields the members in rising order.
func (s bitset) all() iter.Seq[int] { return s.among(s) }

func (s bitset) countAmong(other bitset) int {
	count := 0
	for w, word := range s {
		count += bits.OnesCount64(word & other[w])
	}
	return count
}

// transpose adds to each set of the second list the numbers of those in the first that hold its own number.
// It leaves off if ctx ends.
func transpose(ctx context.Context, from, to []bitset) {
	for k, set := range from {
		if ctx.Err() != nil {
			return
		}
		for member := range set.all() {
			to[member].add(k)
		}
	}
}

// sparseSet is a bitset that lists only its words with a member, so that it gets quicker as it shrinks.
type sparseSet []sparseWord

type sparseWord struct {
	position int
	bits     uint64
}

// supersets writes over s the live sets, besides the kth, that hold all of some members. Holders has, for each member,
// the sets that hold it. There must be a member.
func (s *sparseSet) supersets(k int, live bitset, members iter.Seq[int], holders []bitset) {
	words := (*s)[:0]
	first := true
	for member := range members {
		if first {
			live.remove(k)
			for w, word := range holders[member] {
				if word &= live[w]; word != 0 {
					words = append(words, sparseWord{w, word})
				}
			}
			live.add(k)
			first = false
			continue
		}
		kept := 0
		for _, word := range words {
			word.bits &= holders[member][word.position]
			words[kept] = word
			if word.bits != 0 {
				kept++
			}
		}
		words = words[:kept]
		if kept == 0 {
			break
		}
	}
	*s = words
}

func (s sparseSet) any(holds func(member int) bool) bool {
	for _, word := range s {
		for rest := word.bits; rest != 0; rest &= rest - 1 {
			if holds(word.position*wordBits + bits.TrailingZeros64(rest)) {
				return true
			}
		}
	}
	return false
}
