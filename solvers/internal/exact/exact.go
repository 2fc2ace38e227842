// Package exact is arithmetic at 256 bits, against which tests hold float64 results. It is slow, and for tests only.
package exact

import (
	"math"
	"math/big"
)

const (
	// precision is in bits, and leaves some 200 of them beyond a float64's.
	precision = 256
	// Exp sums seriesTerms terms at an argument below 2^−smallBits. The first term left out is below 2⁻²²⁰.
	smallBits   = 12
	seriesTerms = 14
)

// Number is an immutable number.
type Number struct{ f *big.Float }

func blank() *big.Float { return new(big.Float).SetPrec(precision) }

// Of returns x exactly.
func Of(x float64) Number { return Number{blank().SetFloat64(x)} }

// Add returns a + b.
func (a Number) Add(b Number) Number { return Number{blank().Add(a.f, b.f)} }

// Sub returns a − b.
func (a Number) Sub(b Number) Number { return Number{blank().Sub(a.f, b.f)} }

// Mul returns a·b.
func (a Number) Mul(b Number) Number { return Number{blank().Mul(a.f, b.f)} }

// Div returns a/b.
func (a Number) Div(b Number) Number { return Number{blank().Quo(a.f, b.f)} }

// Abs returns |a|.
func (a Number) Abs() Number { return Number{blank().Abs(a.f)} }

// Sqrt returns √a.
func (a Number) Sqrt() Number { return Number{blank().Sqrt(a.f)} }

// Cmp returns −1, 0 or 1 as a is less than, equal to or more than b.
func (a Number) Cmp(b Number) int { return a.f.Cmp(b.f) }

// Float returns the nearest float64.
func (a Number) Float() float64 {
	x, _ := a.f.Float64()
	return x
}

// Exp returns eᵃ, by the series for a/2ᵏ and k squarings.
func (a Number) Exp() Number {
	halvings := max(a.f.MantExp(nil), 0) + smallBits
	small := Number{blank().SetMantExp(a.f, -halvings)}
	sum := Of(1)
	for k := float64(seriesTerms); k > 0; k-- {
		sum = Of(1).Add(sum.Mul(small).Div(Of(k)))
	}
	for range halvings {
		sum = sum.Mul(sum)
	}
	return sum
}

// Log returns the natural logarithm, by one step of Halley's method, which triples the digits of a float64:
// from a guess y it goes to y + 2·(a − eʸ)/(a + eʸ).
func (a Number) Log() Number {
	mantissa := blank()
	exponent := a.f.MantExp(mantissa)
	y := Of(math.Log(Number{mantissa}.Float()) + float64(exponent)*math.Ln2)
	e := y.Exp()
	return y.Add(Of(2).Mul(a.Sub(e)).Div(a.Add(e)))
}

// Pow returns aᵖ for a ≥ 0.
func (a Number) Pow(p Number) Number {
	switch {
	case a.f.Sign() == 0, p.Cmp(Of(1)) == 0:
		return a
	case p.Cmp(Of(2)) == 0:
		return a.Mul(a)
	}
	return a.Log().Mul(p).Exp()
}
