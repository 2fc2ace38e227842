package ordered

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// nearReaches is how many times its reach a term must be at the centre, for its tangent there to be a good bound.
const nearReaches = 2

// sift takes the fixed terms of a block out of the runs without enclosing them, for a λ of up to fewSteps steps. A norm
// stays within its reach of its value at the centre. Where that fixes a level of 0, the term is dropped, and where it
// fixes a positive one, its tangent is summed. It returns the other rows, in the memory of the block's.
func (e *explorer) sift(from int, rows []int) []int {
	t := &e.gathered
	values, factors := e.blockValues[:len(rows)], e.blockFactors[:len(rows)]
	e.norms.Values(e.cell.Centre, from, values)
	radius, relativeError := e.norms.Reach(e.cell)

	// A term that meets a band, or is too near, gets the extra run unfixed, whose level is 0. For each run, leaves is 1 if
	// its terms need no enclosure.
	const unfixed = fewSteps + 1
	first, second := band{math.Inf(-1), math.Inf(-1)}, band{math.Inf(-1), math.Inf(-1)}
	if len(t.bands) > 0 {
		first = t.bands[0]
	}
	if len(t.bands) > 1 {
		second = t.bands[1]
	}
	var levels [unfixed + 1]float64
	var leaves, counts [unfixed + 1]int
	for run, level := range e.lambda.levels {
		if level == 0 || (level > 0 && !e.creased) {
			levels[run] = level
			leaves[run] = 1
		}
	}
	open := 0
	for i, weight := range e.norms.TermWeights()[from:][:len(values)] { // It has no branch to mispredict.
		value := values[i]
		reach := weight*radius + relativeError*value
		low, high := value-reach, value+reach
		// These are the runs of the two ends of the range.
		highest := kernel.Bit(high < first.low) + kernel.Bit(high < second.low)
		lowest := kernel.Bit(low <= first.high) + kernel.Bit(low <= second.high)
		isFixed := kernel.Bit(highest == lowest) & kernel.Bit(value > nearReaches*reach)
		run := isFixed*highest + (1-isFixed)*unfixed
		factors[i] = levels[run]
		counts[run] += leaves[run]
		rows[open] = from + i
		open += 1 - leaves[run]
	}
	t.shortenRuns(counts[:])

	if slices.Max(levels[:]) > 0 {
		sum := &e.scratchPlane
		sum.reset()
		value, weight := e.norms.SumTangents(e.cell.Centre, from, factors, sum.slope)
		sum.value = value
		sum.size = value + 3*weight*radius
		t.fixed.add(1, sum)
		t.least += value - weight*radius
		t.leastSize += sum.size
	}
	return rows[:open]
}
