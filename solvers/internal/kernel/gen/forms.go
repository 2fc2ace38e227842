package main

import (
	k "github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// These kernels mirror the Go functions in package expr, whose comments give the formulas. They leave to those all that
// is not finite.

// oneRounding is the share of its size by which the end of a range moves out, after one rounding.
const oneRounding = 4 * rounding.Unit

// part returns one column of a form.
func (m *machine) part(form, column int) vector { return m.load(form + column) }

// spreadOf is Σ |slope|·half over the axes.
func (m *machine) spreadOf(slope func(axis int) vector) vector {
	spread := m.constant(0)
	for axis := range len(space{}) {
		spread = m.fma(m.abs(slope(axis)), m.scalar(k.FormHalf+axis), spread)
	}
	return spread
}

// radiusOf is how far an operand is from its value at most.
func (m *machine) radiusOf(form int) vector {
	spread := m.spreadOf(func(axis int) vector { return m.part(form, k.FormSlope+axis) })
	return m.add(spread, m.part(form, k.FormError))
}

// setSlopes writes the result's slope, and returns its spread.
func (m *machine) setSlopes(slope func(axis int) vector) vector {
	return m.spreadOf(func(axis int) vector {
		s := slope(axis)
		m.store(k.ResultForm+k.FormSlope+axis, s)
		return s
	})
}

// finishForm writes the rest of the result, whose range has been rounded once. Its affine part narrows that range.
func (m *machine) finishForm(value, spread, affineError, low, high vector) {
	margin := func(x vector) vector { return m.fma(m.abs(x), m.constant(oneRounding), m.constant(leastLogArgument)) }
	affineError = m.mul(m.add(affineError, m.scalar(k.Underflow)), m.scalar(k.ErrorFactor))
	radius := m.mul(m.add(spread, affineError), m.scalar(k.ErrorFactor))
	radius = m.fma(m.add(radius, m.abs(value)), m.constant(2*oneRounding), radius)
	low = m.sub(low, margin(low))
	high = m.add(high, margin(high))
	m.count(0, m.add(radius, m.sub(high, low)))
	m.store(k.ResultForm+k.FormValue, value)
	m.store(k.ResultForm+k.FormError, affineError)
	m.store(k.ResultForm+k.FormLow, m.atLeast(low, m.sub(value, radius)))
	m.store(k.ResultForm+k.FormHigh, m.atMost(high, m.add(value, radius)))
}

func (m *machine) addForms() {
	const a, b = k.FirstForm, k.SecondForm
	sum := func(column int) vector { return m.fma(m.scalar(k.Sign), m.part(b, column), m.part(a, column)) }
	value := sum(k.FormValue)
	spread := m.setSlopes(func(axis int) vector { return sum(k.FormSlope + axis) })
	errors := m.add(m.part(a, k.FormError), m.part(b, k.FormError))
	affineError := m.fma(m.add(m.abs(value), spread), m.constant(rounding.Unit), errors)
	first, last := m.mul(m.scalar(k.Sign), m.part(b, k.FormLow)), m.mul(m.scalar(k.Sign), m.part(b, k.FormHigh))
	low := m.add(m.part(a, k.FormLow), m.atMost(first, last))
	high := m.add(m.part(a, k.FormHigh), m.atLeast(first, last))
	m.finishForm(value, spread, affineError, low, high)
}

func (m *machine) multiplyForms() {
	const a, b = k.FirstForm, k.SecondForm
	valueA, valueB := m.part(a, k.FormValue), m.part(b, k.FormValue)
	spread := m.setSlopes(func(axis int) vector {
		return m.fma(valueA, m.part(b, k.FormSlope+axis), m.mul(valueB, m.part(a, k.FormSlope+axis)))
	})
	sizeA, sizeB := m.abs(valueA), m.abs(valueB)
	radiusA, radiusB := m.radiusOf(a), m.radiusOf(b)
	affineError := m.times(2*rounding.Unit, m.mul(m.add(sizeA, radiusA), m.add(sizeB, radiusB)))
	affineError = m.fma(radiusA, radiusB, affineError)
	affineError = m.fma(sizeA, m.part(b, k.FormError), affineError)
	affineError = m.fma(sizeB, m.part(a, k.FormError), affineError)
	product := func(first, second int) vector { return m.mul(m.part(a, first), m.part(b, second)) }
	p, q := product(k.FormLow, k.FormLow), product(k.FormLow, k.FormHigh)
	r, s := product(k.FormHigh, k.FormLow), product(k.FormHigh, k.FormHigh)
	low := m.atMost(m.atMost(p, q), m.atMost(r, s))
	high := m.atLeast(m.atLeast(p, q), m.atLeast(r, s))
	m.finishForm(m.mul(valueA, valueB), spread, affineError, low, high)
}

// invertForm expands about the geometric mean of the range. The root of its high end is taken of the product with the
// sign of the low one, which is NaN if the range holds both signs.
func (m *machine) invertForm() {
	const (
		a = k.FirstForm
		// roundings is those of the remainder and of the error's formula.
		roundings = 18
	)
	from, to := m.part(a, k.FormLow), m.part(a, k.FormHigh)
	sign := m.withSign(m.constant(1), from)
	at := m.mul(sign, m.mul(m.sqrt(m.abs(from)), m.sqrt(m.mul(sign, to))))
	inverse := m.inverse(at)
	high, low := m.inverse(from), m.inverse(to)
	remainderAt := func(end, perEnd vector) vector {
		share := m.mul(m.sub(end, at), inverse)
		return m.abs(m.mul(share, m.mul(share, perEnd)))
	}
	remainder := m.atLeast(remainderAt(from, high), remainderAt(to, low))
	// fall is −g′·step.
	fall := func(step vector) vector { return m.mul(inverse, m.mul(inverse, step)) }
	shift := m.sub(m.part(a, k.FormValue), at)
	value := m.fma(m.times(0.5, sign), remainder, m.sub(inverse, fall(shift)))
	spread := m.setSlopes(func(axis int) vector { return m.neg(fall(m.part(a, k.FormSlope+axis))) })
	size := m.add(m.add(m.abs(inverse), remainder), fall(m.add(m.abs(shift), m.radiusOf(a))))
	affineError := m.fma(m.constant(0.5), remainder, fall(m.part(a, k.FormError)))
	affineError = m.fma(m.constant(roundings*rounding.Unit), size, affineError)
	m.finishForm(value, spread, affineError, low, high)
}
