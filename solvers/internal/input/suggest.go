package input

import (
	"math"
	"strings"
)

// Hint is the end of a message about an unknown word: the nearest candidate, and all of them if they are few.
func Hint(word string, candidates []string) string {
	const listed = 12 // A longer list would hide the rest of the message.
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

const (
	// shortestAbbreviation is in characters. A shorter word is part of too many names.
	shortestAbbreviation = 3
	// charactersPerSlip is how long a word must be for each edit that still counts as a slip.
	charactersPerSlip = 3
	// Candidates rank by editRank for each edit. An abbreviation, or a name with a unit added, comes between one edit
	// and two.
	editRank         = 2
	abbreviationRank = 3
)

// Nearest returns the candidate that is fewest edits from word, ignoring case, and whether word could be a slip for it.
func Nearest(word string, candidates []string) (nearest string, near bool) {
	given := normalise(word)
	best := math.MaxInt
	for _, candidate := range candidates {
		other := normalise(candidate)
		edits := editDistance(given, other)
		rank := editRank * edits
		if edits > 1 && (abbreviates(given, other) || abbreviates(other, given)) {
			edits = 1
			rank = abbreviationRank
		}
		if rank < best {
			best = rank
			nearest = candidate
			near = charactersPerSlip*edits <= max(len(given), len(other))
		}
	}
	return nearest, near
}

func abbreviates(short, long []rune) bool {
	return len(short) >= shortestAbbreviation && strings.Contains(string(long), string(short))
}

// normalise returns the start of a text, trimmed and in lower case.
func normalise(text string) []rune { return []rune(strings.ToLower(strings.TrimSpace(shorten(text)))) }

// editDistance counts insertions, deletions, substitutions and swaps of neighbours.
func editDistance(a, b []rune) int {
	// These are three successive rows of the table of distances between the prefixes of a and b.
	older := make([]int, len(b)+1)
	previous := make([]int, len(b)+1)
	current := make([]int, len(b)+1)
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
