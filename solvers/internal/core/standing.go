package core

import (
	"cmp"
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	// partsShare is the share of the objective's parts that measures the gap when the objective itself is near zero.
	partsShare = 1e-3
	// leastScale measures the gap when the parts are zero too. It is far above Underflow.
	leastScale = 1e-200
	// Underflow covers all that a sum over a table can lose to numbers too small for a float64.
	Underflow = 1e-230
)

// Standing is how far a search has come: its incumbent's objective and its bound. One that is not finite is not known.
type Standing struct {
	Objective, Bound float64
	// Parts is the sum of the absolute values of the objective's parts.
	Parts float64
}

// Nothing is the standing of a search that has not begun.
func Nothing() Standing { return Standing{Objective: math.NaN(), Bound: math.NaN()} }

// Guess is the standing of a heuristic, which has no bound.
func Guess(objective float64) Standing { return Standing{Objective: objective, Bound: math.NaN()} }

// Gap is |Bound − Objective| / Scale, and +Inf unless both are known.
func (s Standing) Gap() float64 {
	if !rounding.IsFinite(s.Objective) || !rounding.IsFinite(s.Bound) {
		return math.Inf(1)
	}
	return math.Abs(s.Bound-s.Objective) / s.Scale()
}

// Scale is what the gap is relative to.
func (s Standing) Scale() float64 { return max(math.Abs(s.Objective), partsShare*s.Parts, leastScale) }

func (s Standing) same(o Standing) bool {
	return cmp.Compare(s.Objective, o.Objective) == 0 && cmp.Compare(s.Bound, o.Bound) == 0
}

func (s Standing) at(elapsed float64) Progress {
	numbers := &[...]float64{s.Objective, s.Bound, s.Gap()} // They take one allocation together.
	return Progress{Objective: known(&numbers[0]), Bound: known(&numbers[1]), Gap: known(&numbers[2]), Elapsed: elapsed}
}

// known is x as JSON gives it: nil unless it is finite.
func known(x *float64) *float64 {
	if !rounding.IsFinite(*x) {
		return nil
	}
	return x
}
