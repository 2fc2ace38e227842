package semiobnoxious

import "math"

// double is a compensated number: the unevaluated sum of two floats, good to about 32 digits.
type double struct{ high, low float64 }

// exactSum returns a + b with its rounding error, by Knuth's two-sum.
func exactSum(a, b float64) double {
	sum := a + b
	part := sum - a
	return double{sum, (a - (sum - part)) + (b - part)}
}

// plus is the cheap step of a running sum, whose low part may grow to a few roundings for each term.
func (a double) plus(b float64) double {
	sum := exactSum(a.high, b)
	return double{sum.high, sum.low + a.low}
}

func (a double) add(b double) double {
	sum := exactSum(a.high, b.high)
	return exactSum(sum.high, sum.low+a.low+b.low)
}

func (a double) sub(b double) double { return a.add(double{-b.high, -b.low}) }

func (a double) mul(b double) double {
	product := float64(a.high * b.high) // The conversion keeps the compiler from fusing the product away.
	return double{product, math.FMA(a.high, b.high, -product) + a.high*b.low + a.low*b.high}
}

func (a double) float() float64 { return a.high + a.low }
