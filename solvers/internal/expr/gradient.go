package expr

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// adjoint is the derivative of a whole expression with respect to one of its steps, with a bound on its rounding error.
type adjoint struct{ value, rounding float64 }

// times applies the chain rule, for a factor that is known to within an error.
func (a adjoint) times(factor, factorError float64) adjoint {
	product := a.value * factor
	inherited := productError(math.Abs(a.value), a.rounding, math.Abs(factor), factorError)
	return adjoint{product, inherited + operationError*math.Abs(product) + Tiny}
}

// Tangent is Compute for a single point, and also writes the polynomial's gradient there. The rounding errors of the
// gradient's entries add up to at most slopeError.
//
// It differentiates in reverse mode, so its time does not grow with the product of the steps and the dimension.
func (e *Evaluator) Tangent(x *Expression, point, resolution, gradient []float64) (c Computed, slopeError float64) {
	c = e.Compute(x, point, point, resolution)
	clear(gradient)
	last := len(x.steps) - 1
	e.adjoints = scratch.Grown(e.adjoints, len(x.steps))
	clear(e.adjoints)
	e.adjoints[last].value = 1
	// No step is the operand of two others, so each adjoint is written once.
	for k := last; k >= 0; k-- {
		s := &x.steps[k]
		own := e.adjoints[k]
		if s.degree == 0 {
			continue
		}
		switch s.op {
		case variable:
			gradient[s.a] += own.value
			slopeError += own.rounding + operationError*math.Abs(gradient[s.a])
		case negate:
			e.adjoints[s.a] = adjoint{-own.value, own.rounding}
		case add:
			e.adjoints[s.a] = own
			e.adjoints[s.b] = own
		case subtract:
			e.adjoints[s.a] = own
			e.adjoints[s.b] = adjoint{-own.value, own.rounding}
		case multiply:
			a, b := &e.computed[s.a], &e.computed[s.b]
			e.adjoints[s.a] = own.times(b.Low, b.Rounding)
			e.adjoints[s.b] = own.times(a.Low, a.Rounding)
		case divide:
			divisor := &e.computed[s.b]
			quotient := own.value / divisor.Low
			inherited := quotientError(math.Abs(quotient), own.rounding, divisor)
			e.adjoints[s.a] = adjoint{quotient, inherited + operationError*math.Abs(quotient) + Tiny}
		case power:
			base := &e.computed[s.a]
			exponent := float64(s.b)
			derivative := exponent * raise(base.Low, s.b-1)
			inherited := powerError(base.size(), base.Rounding, s.b-1)
			e.adjoints[s.a] = own.times(derivative, exponent*(inherited+operationError*math.Abs(derivative))+Tiny)
		}
	}
	return c, slopeError
}
