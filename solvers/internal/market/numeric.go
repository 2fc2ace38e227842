package market

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

const (
	// BlockRows is how many rows are summed at a time. Summing in blocks keeps the rounding error of a million rows
	// near that of a few hundred, and is the unit of parallel work.
	BlockRows = 256
	// Tiny stands in for a positive number that underflows, so that it can be divided by and has a logarithm.
	Tiny = 1e-300
	// SafeRatio bounds the numbers that are multiplied without going through logarithms. A product of three such
	// numbers is still within a float64's range.
	SafeRatio = 1e100
)

// AllEqual reports whether every one of the values equals another.
func AllEqual[T comparable](values []T, to T) bool {
	return !slices.ContainsFunc(values, func(x T) bool { return x != to })
}

// withinSafeRatio reports whether x lies between 1/SafeRatio and SafeRatio.
func withinSafeRatio(x float64) bool { return 1/SafeRatio < x && x < SafeRatio }

// Logistic returns s = 1/(1 + exp(y)) and its variance s(1 − s), both to full relative precision.
func Logistic(y float64) (share, variance float64) {
	if y > kernel.LargestExponent {
		y = kernel.LargestExponent
	}
	odds := math.Exp(y)
	share = 1 / (1 + odds)
	return share, share * (share * odds)
}

// DivideRow returns the share of a row that a new facility takes, and the share that it leaves to the rest, whose
// attraction is exp(logOdds) times its own.
func DivideRow(logOdds float64) (taken, left float64) {
	odds := math.Exp(-math.Abs(logOdds))
	if logOdds > 0 {
		return odds / (1 + odds), 1 / (1 + odds)
	}
	return 1 / (1 + odds), odds / (1 + odds)
}

// LogSum is log(exp(a) + exp(b)).
func LogSum(a, b float64) float64 {
	if math.IsInf(min(a, b), -1) {
		return max(a, b)
	}
	return max(a, b) + math.Log1p(math.Exp(-math.Abs(a-b)))
}
