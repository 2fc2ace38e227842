package input

import (
	"math"
	"strings"
)

// Hint is the end of a message about an unknown word: the nearest candidate, and all of them if they are few.
func Hint(word string, candidates []string) string {
	const listed = 12
	if len(candidates) == 0 {
		return "; none is expected here"
	}
	var hint string
	nearest, near := Nearest(word, candidates)
	if near || len(candidates) > listed {
		hint = "; did you mean " + Quote(nearest) + "?"
	}
	if len(candidates) > listed {
		return hint
	}
	names := make([]string, len(candidates))
	for i, candidate := range candidates {
		names[i] = shorten(candidate)
	}
	return hint + " (known: " + strings.Join(names, ", ") + ")"
}

// Nearest returns the candidate that is fewest edits from word, ignoring case, and whether word could be a slip for it.
func Nearest(word string, candidates []string) (nearest string, near bool) {
	folded, best := fold(word), math.MaxInt
	for _, candidate := range candidates {
		other := fold(candidate)
		edits := editDistance(folded, other)
		rank := 2 * edits
		if edits > 1 && min(len(folded), len(other)) >= 3 &&
			(strings.Contains(string(other), string(folded)) || strings.Contains(string(folded), string(other))) {
			edits, rank = 1, 3 // An abbreviation, or a name with a unit added, comes after a single slip.
		}
		if rank < best {
			nearest, best = candidate, rank
			near = 3*edits <= max(len(folded), len(other))
		}
	}
	return nearest, near
}

func fold(text string) []rune { return []rune(strings.ToLower(strings.TrimSpace(shorten(text)))) }

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(a, b []rune) int {
	older, previous, current := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := range a {
		current[0] = i + 1
		for j := range b {
			substitute := previous[j]
			if a[i] != b[j] {
				substitute++
			}
			current[j+1] = min(substitute, previous[j+1]+1, current[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				current[j+1] = min(current[j+1], older[j-1]+1)
			}
		}
		older, previous, current = previous, current, older
	}
	return previous[len(b)]
}
