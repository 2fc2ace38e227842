package kernel

import (
	"math"
	"slices"
)

// SortFalling sorts values that are not NaN, from the largest on, and reports whether it could: the Go loops have no
// such sort. It may use the room behind the values, and returns where they are now.
func SortFalling(values []float64) (sorted []float64, done bool) {
	if Active == Scalar {
		return values, false
	}
	count := len(values)
	padded := slices.Grow(values, Lanes)[:Rows(count+Lanes-1)]
	for i := count; i < len(padded); i++ {
		padded[i] = math.Inf(-1)
	}
	run(Sort, &Columns{X: padded}, &Scalars{}, &Sums{}, 0, len(padded))
	return padded[:count], true
}
