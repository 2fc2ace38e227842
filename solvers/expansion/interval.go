package expansion

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// interval is a closed range. Every operation rounds outwards.
type interval struct{ low, high float64 }

const (
	// operationError covers the rounding of one operation, and that of widening its result.
	operationError = 4 * rounding.Unit
	// powError covers math.Pow, whose relative error grows with the logarithm of the result, which is below 1024.
	powError = 1024 * operationError
	// underflow is an absolute error that covers a result too small for a float64.
	underflow = 1e-300
)

func exactly(x float64) interval { return interval{x, x} }

func wholeLine() interval { return interval{math.Inf(-1), math.Inf(1)} }

// emptyInterval leaves any other as it is in a hull.
func emptyInterval() interval { return interval{math.Inf(1), math.Inf(-1)} }

// widened allows for a relative error. A result that is not a number becomes the whole line.
func (a interval) widened(by float64) interval {
	if !(a.low <= a.high) {
		return wholeLine()
	}
	return interval{a.low - (math.Abs(a.low)*by + underflow), a.high + (math.Abs(a.high)*by + underflow)}
}

func (a interval) add(b interval) interval {
	return interval{a.low + b.low, a.high + b.high}.widened(operationError)
}

func (a interval) sub(b interval) interval {
	return interval{a.low - b.high, a.high - b.low}.widened(operationError)
}

func (a interval) mul(b interval) interval {
	if a.low >= 0 && b.low >= 0 {
		return interval{a.low * b.low, a.high * b.high}.widened(operationError).positive()
	}
	p, q := a.low*b.low, a.low*b.high
	r, s := a.high*b.low, a.high*b.high
	return interval{min(p, q, r, s), max(p, q, r, s)}.widened(operationError)
}

func (a interval) times(k float64) interval { return a.mul(exactly(k)) }

func (a interval) negated() interval { return interval{-a.high, -a.low} }

// inverse is for an interval that is not negative.
func (a interval) inverse() interval {
	return interval{1 / a.high, 1 / max(a.low, 0)}.widened(operationError).positive()
}

func (a interval) square() interval {
	near := max(a.low, -a.high, 0)
	far := max(-a.low, a.high)
	return interval{near * near, far * far}.widened(operationError).positive()
}

// pow is for an interval that is not negative.
func (a interval) pow(p float64) interval {
	switch p {
	case 0:
		return exactly(1)
	case 1:
		return a
	}
	low, high := math.Pow(a.low, p), math.Pow(a.high, p)
	return interval{min(low, high), max(low, high)}.widened(powError).positive()
}

// positive cuts off what is below 0, for a quantity that cannot be negative.
func (a interval) positive() interval { return interval{max(a.low, 0), a.high} }

func (a interval) hull(b interval) interval { return interval{min(a.low, b.low), max(a.high, b.high)} }
func (a interval) middle() float64          { return a.low + (a.high-a.low)/2 }
func (a interval) width() float64           { return a.high - a.low }
func (a interval) clamp(x float64) float64  { return min(max(x, a.low), a.high) }
