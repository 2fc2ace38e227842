package expr

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// operationError is the relative error that is charged to one operation. It is twice the true limit, which leaves room
// for the rounding of the errors themselves.
const operationError = 2 * rounding.Unit

// Computed says what floating point makes of a polynomial at the points of a box. A number is NaN or infinite where
// the arithmetic overflows.
type Computed struct {
	// Low and High enclose the computed values. For a single point, both are its value.
	Low, High float64
	// Rounding is the most by which a computed value differs from the exact one.
	Rounding float64
	// Tolerance is the most by which it differs from the exact value at any place that the coordinates may stand for.
	Tolerance float64
}

func (c *Computed) size() float64 { return max(-c.Low, c.High) }

// Compute evaluates a polynomial over the box from low to high by interval arithmetic, with a running error bound.
// A coordinate x stands for any number within 2u·|x| + resolution of it, for the unit round-off u. A nil resolution is
// 0.
//
// Rounding never reverses the order of two numbers, so no figure for a box is narrower than that for a point within it.
// A test that grants each point its own Tolerance is therefore covered by a bound that grants the box's.
func (e *Evaluator) Compute(x *Expression, low, high, resolution []float64) Computed {
	e.computed = scratch.Grown(e.computed, len(x.steps))
	for k := range x.steps {
		s := &x.steps[k]
		c := &e.computed[k]
		switch s.op {
		case constant:
			*c = Computed{Low: s.value, High: s.value}
		case variable:
			*c = Computed{Low: low[s.a], High: high[s.a]}
			c.Tolerance = operationError * c.size()
			if resolution != nil {
				c.Tolerance += resolution[s.a]
			}
		case negate:
			*c = e.computed[s.a]
			c.Low, c.High = -c.High, -c.Low
		case add, subtract:
			c.sum(&e.computed[s.a], &e.computed[s.b], s.op)
		case multiply:
			c.product(&e.computed[s.a], &e.computed[s.b])
		case divide:
			c.quotient(&e.computed[s.a], &e.computed[s.b])
		case power:
			c.power(&e.computed[s.a], s.b)
		}
	}
	return e.computed[len(x.steps)-1]
}

// setErrors takes the errors that an operation inherits from its operands, and adds that of its own roundings.
func (c *Computed) setErrors(inheritedRounding, inheritedTolerance float64, roundings int) {
	own := float64(roundings)*operationError*c.size() + Tiny
	c.Rounding = inheritedRounding + own
	c.Tolerance = inheritedTolerance + own
}

func (c *Computed) sum(a, b *Computed, op operation) {
	if op == add {
		c.Low, c.High = a.Low+b.Low, a.High+b.High
	} else {
		c.Low, c.High = a.Low-b.High, a.High-b.Low
	}
	c.setErrors(a.Rounding+b.Rounding, a.Tolerance+b.Tolerance, 1)
}

// productError bounds |a·b − a′·b′|, where a′ and b′ are within the errors of numbers a and b of those sizes.
func productError(sizeA, errorA, sizeB, errorB float64) float64 {
	return sizeA*errorB + (sizeB+errorB)*errorA
}

func (c *Computed) product(a, b *Computed) {
	c.Low, c.High = productRange(a.Low, a.High, b.Low, b.High)
	c.setErrors(
		productError(a.size(), a.Rounding, b.size(), b.Rounding),
		productError(a.size(), a.Tolerance, b.size(), b.Tolerance),
		1,
	)
}

// quotientError bounds |a/b − a′/b′| by (error(a) + |a/b|·error(b))/(|b| − error(b)).
func quotientError(sizeOfQuotient, errorA float64, b *Computed) float64 {
	least := b.size() - b.Rounding
	if !(least > 0) {
		return math.Inf(1)
	}
	return errorA/least + sizeOfQuotient*(b.Rounding/least)
}

// quotient divides by a constant, the only divisor that a polynomial may have.
func (c *Computed) quotient(a, b *Computed) {
	first, last := a.Low/b.Low, a.High/b.Low
	c.Low, c.High = min(first, last), max(first, last)
	c.setErrors(quotientError(c.size(), a.Rounding, b), quotientError(c.size(), a.Tolerance, b), 1)
}

// powerError bounds |aᵏ − a′ᵏ| by the mean value theorem.
func powerError(sizeA, errorA float64, k int) float64 {
	if k == 0 {
		return 0
	}
	return float64(k) * raise(sizeA+errorA, k-1) * errorA
}

func (c *Computed) power(a *Computed, k int) {
	c.Low, c.High = powerRange(a.Low, a.High, k)
	c.setErrors(powerError(a.size(), a.Rounding, k), powerError(a.size(), a.Tolerance, k), k-1)
}
