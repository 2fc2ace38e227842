// Package rounding has the constant from which every allowance for rounding is derived, the test for overflow, and
// the rounding of a bound to the next cost that a solution can have.
package rounding

import "math"

// Unit is the unit round-off u = 2⁻⁵³. The computed result of +, −, ×, ÷ or √ on float64s is the exact one times 1 + δ
// with |δ| ≤ u, unless it underflows or overflows (Higham 2002, section 2.2).
const Unit = 0x1p-53

// IsFinite reports whether x is neither infinite nor NaN.
func IsFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
