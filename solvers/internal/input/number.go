package input

import (
	"fmt"
	"math"
	"strconv"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Largest is the largest magnitude of any number in a submission. It keeps the models' products and sums finite.
const Largest = 1e30

// Range is the set of numbers that a field accepts.
type Range struct {
	Min, Max float64
	// AboveMin excludes Min itself.
	AboveMin bool
}

// The usual ranges.
var (
	Any         = Range{Min: -Largest, Max: Largest}
	NonNegative = Range{Min: 0, Max: Largest}
	Positive    = Range{Min: 0, Max: Largest, AboveMin: true}
)

// Between is the range from low to high, both included.
func Between(low, high float64) Range { return Range{Min: low, Max: high} }

// Contains reports whether x is in the range. NaN is in none.
func (r Range) Contains(x float64) bool {
	return x <= r.Max && (x > r.Min || (x == r.Min && !r.AboveMin))
}

// Requirement words the part of the range that x misses, such as "0 or more".
func (r Range) Requirement(x float64) string {
	switch {
	case r.Min > -Largest && r.Max < Largest && !r.AboveMin:
		return fmt.Sprintf("from %s to %s", plain(r.Min), plain(r.Max))
	case x > r.Max:
		return "at most " + plain(r.Max)
	case r.AboveMin:
		return "more than " + plain(r.Min)
	default:
		return plain(r.Min) + " or more"
	}
}

func plain(x float64) string { return strconv.FormatFloat(x, 'g', 16, 64) }

// Float reads a finite number in the range, and returns NaN after a fault.
func (v Value) Float(r Range) float64 {
	if !v.Is(Number) {
		return math.NaN()
	}
	x := v.doc.number(v.pos)
	switch {
	case r.Contains(x):
		return x
	case !rounding.IsFinite(x):
		v.Mismatch("a finite number")
	default:
		v.Mismatch(r.Requirement(x))
	}
	return math.NaN()
}

// FloatOr is Float with a default. A null is a fault, because it is usually a NaN that a JSON encoder replaced.
func (v Value) FloatOr(fallback float64, r Range) float64 {
	if v.Kind() == Absent {
		return fallback
	}
	return v.Float(r)
}

// largestExactInteger is where the run of whole numbers that a float64 holds exactly ends.
const largestExactInteger = 1 << 53

// Int reads a whole number from low to high, and returns low after a fault.
func (v Value) Int(low, high int64) int64 {
	n, err := strconv.ParseInt(string(v.Raw()), 10, 64)
	if err == nil && low <= n && n <= high {
		return n
	}
	x := v.Float(Any) // It may be written as 3.0 or 1e3.
	whole := x == math.Trunc(x) && math.Abs(x) <= largestExactInteger
	if whole && low <= int64(x) && int64(x) <= high {
		return int64(x)
	}
	if !math.IsNaN(x) {
		v.Mismatch(fmt.Sprintf("a whole number from %d to %d", low, high))
	}
	return low
}

// IntOr is Int with a default.
func (v Value) IntOr(fallback, low, high int64) int64 {
	if v.Kind() == Absent {
		return fallback
	}
	return v.Int(low, high)
}

// Floats reads an array of exactly n numbers, and returns nil after a fault.
func (v Value) Floats(n int, r Range) []float64 {
	if v.Kind() != Array {
		v.Mismatch(fmt.Sprintf("an array of %d numbers", n))
		return nil
	}
	if v.Len() != n {
		v.Faultf("must have %d numbers, got %d", n, v.Len())
		return nil
	}
	numbers := make([]float64, n)
	valid := true
	for i, element := range v.Elements() {
		numbers[i] = element.Float(r)
		valid = valid && !math.IsNaN(numbers[i])
	}
	if !valid {
		return nil
	}
	return numbers
}

// ExactDigits is how many decimal digits always fit a float64 exactly.
const ExactDigits = 15

var powersOfTen = [ExactDigits + 1]float64{
	1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15,
}

// ShortDecimal returns mantissa / 10^decimals for a mantissa of at most ExactDigits digits. Both values are exact as
// float64, so that their quotient is the correctly rounded number.
func ShortDecimal(mantissa int64, decimals int) float64 {
	return float64(mantissa) / powersOfTen[decimals]
}

// number converts the number at start.
func (d *Document) number(start int) float64 {
	data := d.data
	i := start
	sign := 1.0
	if data[i] == '-' {
		sign = -1
		i++
	}
	var mantissa int64
	digits := 0
	point := -1 // How many digits come before the point, if there is one.
	for ; i < len(data); i++ {
		c := data[i]
		if isDigit(c) {
			mantissa = mantissa*10 + int64(c-'0')
			digits++
		} else if c == '.' {
			point = digits
		} else {
			break
		}
	}
	var x float64
	switch {
	case digits == 0 || digits > ExactDigits || isExponentMark(d.at(i)):
		i = d.end(start)
		x, _ = strconv.ParseFloat(string(data[start:i]), 64) // An overflow gives an infinity, which callers refuse.
	case point < 0:
		x = sign * float64(mantissa)
	default:
		x = sign * ShortDecimal(mantissa, digits-point)
	}
	d.remember(start, i)
	return x
}
