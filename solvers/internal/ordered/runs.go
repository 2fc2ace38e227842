package ordered

import (
	"math"
	"slices"
)

// item is a term's value, and which term it is.
type item struct {
	value float64
	row   int
}

// runs is a vector λ as its stretches of equal entries: run r has levels[r], and ends before the rank ends[r].
type runs struct {
	ends   []int
	levels []float64
}

// extend appends count entries of one level.
func (r *runs) extend(count int, level float64) {
	if count == 0 {
		return
	}
	end := count
	if last := len(r.ends) - 1; last >= 0 {
		if r.levels[last] == level {
			r.ends[last] += count
			return
		}
		end += r.ends[last]
	}
	r.ends = append(r.ends, end)
	r.levels = append(r.levels, level)
}

// entries lists the vector by rank.
func (r runs) entries() []float64 {
	entries := make([]float64, 0, r.ends[r.steps()])
	for run, level := range r.levels {
		for len(entries) < r.ends[run] {
			entries = append(entries, level)
		}
	}
	return entries
}

// steps counts the places where one run ends and the next begins.
func (r runs) steps() int { return len(r.ends) - 1 }

// levelAt is the entry at a rank.
func (r runs) levelAt(rank int) float64 {
	run, _ := slices.BinarySearch(r.ends, rank+1)
	return r.levels[run]
}

// stepsOnlyAtEnds reports whether all entries are equal but the first and the last.
func (r runs) stepsOnlyAtEnds() bool {
	return len(cutsBetween(r.ends, 1, r.ends[r.steps()]-1)) == 0
}

// arrange reorders items so that each run holds its own, in any order. That takes time n·log(runs) at most.
func (r runs) arrange(items []item, s *sorter) { s.split(items, r.ends[:r.steps()]) }

// sum returns Σ λₖ·value₍ₖ₎ and the sum of its terms' sizes. It arranges the items.
func (r runs) sum(items []item, s *sorter) (value, size float64) {
	r.arrange(items, s)
	from := 0
	for run, level := range r.levels {
		if level != 0 {
			total, magnitude := 0.0, 0.0
			for _, it := range items[from:r.ends[run]] {
				total += it.value
				magnitude += math.Abs(it.value)
			}
			value += level * total
			size += math.Abs(level) * magnitude
		}
		from = r.ends[run]
	}
	return value, size
}
