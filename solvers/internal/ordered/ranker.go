package ordered

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// Ranker computes an objective from the values of its terms. One thread uses each.
type Ranker struct {
	*Objective
	counter
	sorter sorter
	// hints are from the last ranking, and only speed up the next: no result depends on them.
	hints [fewSteps]hint
	// extremes lists the rows to which the last ranking gave a weight, if they were only the largest and the least.
	// Otherwise it is empty.
	extremes []int
	// items and rowLevels are scratch memory.
	items     []item
	rowLevels []float64
}

// Value returns the objective, and the sum of the sizes of its parts.
func (r *Ranker) Value(values []float64) (value, parts float64) {
	switch {
	case r.Kind == Variance:
		centre := mean(values)
		for _, x := range values {
			value += (x - centre) * (x - centre)
			parts += x * x
		}
		return value, parts
	case r.Kind == Obnoxious:
		for row, x := range values {
			if r.Nuisance[row] > 0 {
				value += inverseSquare(r.Nuisance[row], x)
			}
		}
		return value, value
	case r.Sum():
		for _, x := range values {
			value += x
			parts += math.Abs(x)
		}
		return r.Leading() * value, math.Abs(r.Leading()) * parts
	}
	return r.orderedSum(r.lambda, values)
}

// orderedSum is Value for any vector.
func (r *Ranker) orderedSum(lambda runs, values []float64) (value, parts float64) {
	r.rowLevels = scratch.Grown(r.rowLevels, len(values))
	r.assign(lambda, values, r.rowLevels)
	value, parts, _ = kernel.SumProducts(r.rowLevels, values)
	return value, parts
}

// Weights writes the λ that each term has at these values.
func (r *Ranker) Weights(values, weights []float64) { r.assign(r.lambda, values, weights) }

// assign writes the level that each value's rank has in a vector.
func (r *Ranker) assign(lambda runs, values, weights []float64) {
	r.extremes = r.extremes[:0]
	if r.assignByCount(lambda, values, weights) {
		return
	}
	items := r.itemsOf(values)
	lambda.arrange(items, &r.sorter)
	if len(lambda.levels) == len(items) {
		for rank, it := range items {
			weights[it.row] = lambda.levels[rank]
		}
		return
	}
	from := 0
	for run, level := range lambda.levels {
		for _, it := range items[from:lambda.ends[run]] {
			weights[it.row] = level
		}
		from = lambda.ends[run]
	}
}

// assignByCount is assign for a vector of few steps. It reports whether counting found a threshold for each.
func (r *Ranker) assignByCount(lambda runs, values, weights []float64) bool {
	if lambda.steps() > fewSteps {
		return false
	}
	if len(values) >= shortSort && lambda.stepsOnlyAtEnds() {
		return r.assignToExtremes(lambda, values, weights)
	}
	// levels is indexed by the number of thresholds that a value is above. None is above that of a missing step.
	levels := [fewSteps + 1]float64{lambda.levels[lambda.steps()]}
	thresholds := [fewSteps]float64{math.Inf(1), math.Inf(1)}
	known := 0
	for run := lambda.steps() - 1; run >= 0; run-- {
		if lambda.levels[run] == lambda.levels[run+1] {
			continue
		}
		t, found := r.findThreshold(values, lambda.ends[run], lambda.ends[run], &r.hints[run])
		if !found {
			return false
		}
		thresholds[known] = t.value
		known++
		levels[known] = lambda.levels[run]
	}
	kernel.ChooseLevels(values, thresholds, levels, weights)
	return true
}

// assignToExtremes is assign for a vector in which only the largest and the least value may have levels of their own.
// It reports false unless the values are finite, and not all equal.
func (r *Ranker) assignToExtremes(lambda runs, values, weights []float64) bool {
	least, largest, total := kernel.Summarise(values)
	if !rounding.IsFinite(total) || least == largest {
		return false
	}
	middle := lambda.levelAt(1)
	kernel.ChooseLevels(values, [2]float64{}, [3]float64{middle, middle, middle}, weights)
	give := func(extreme, level float64) {
		if level == middle {
			return
		}
		row := slices.Index(values, extreme)
		weights[row] = level
		if middle == 0 {
			r.extremes = append(r.extremes, row)
		}
	}
	give(largest, lambda.levelAt(0))
	give(least, lambda.levelAt(len(values)-1))
	return true
}

// itemsOf numbers some values, in scratch memory.
func (r *Ranker) itemsOf(values []float64) []item {
	r.items = scratch.Grown(r.items, len(values))
	for row, value := range values {
		r.items[row] = item{value, row}
	}
	return r.items
}

// inverseSquare is weight/x², also where x² underflows.
func inverseSquare(weight, x float64) float64 {
	if square := x * x; square >= expr.Tiny {
		return weight / square
	}
	return weight / x / x
}

func mean(values []float64) float64 {
	_, _, total := kernel.Summarise(values)
	return total / float64(len(values))
}
