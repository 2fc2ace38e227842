package expr

import (
	"math"
	"math/big"

	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// Evaluator is the scratch memory of one thread.
type Evaluator struct {
	// Distance writes the form of the distance with that number, from 0, over the box of SetBox.
	// It may be nil if no expression has distances.
	Distance func(number int, f *Form)
	// SquaredDistance, if not nil, writes that of its square.
	SquaredDistance func(number int, f *Form)

	// centre and half are the box of SetBox, and underflow is what one step can lose to underflow within it.
	centre, half []float64
	underflow    float64
	// errorFactor rounds up a form's error, or its sum with the spread.
	errorFactor float64
	inverse     Form

	// forms has an entry for each slot of an expression, and the others for each step.
	forms    []Form
	values   []float64
	computed []Computed
	adjoints []adjoint
	// family is nil until EncloseFamily needs it.
	family *familyMemory
}

// NewEvaluator returns an evaluator for expressions in that many coordinates.
func NewEvaluator(dimension int) *Evaluator {
	return &Evaluator{
		centre:      make([]float64, dimension),
		half:        make([]float64, dimension),
		errorFactor: 1 + widening(errorRoundings+dimension+2),
		inverse:     Form{Slope: make([]float64, dimension)},
	}
}

// apply computes a step from the values of its operands.
func (s *step) apply(a, b float64) float64 {
	switch s.op {
	case add:
		return a + b
	case subtract:
		return a - b
	case multiply:
		return a * b
	case divide:
		return a / b
	case negate:
		return -a
	case power:
		return raise(a, s.b)
	default:
		return s.value
	}
}

func raise(x float64, exponent int) float64 {
	product := 1.0
	for range exponent {
		product *= x
	}
	return product
}

// Value computes an expression in floating point. The variables are the coordinates, and then the distances.
// An intermediate result that is too large or too small for a float64 does not spoil the value.
func (e *Evaluator) Value(x *Expression, variables []float64) float64 {
	e.values = scratch.Grown(e.values, len(x.steps))
	for k := range x.steps {
		s := &x.steps[k]
		var a, b float64
		switch s.op {
		case constant:
			e.values[k] = s.value
			continue
		case variable:
			e.values[k] = variables[s.a]
			continue
		case negate, power:
			a = e.values[s.a]
			b = a
		default:
			a = e.values[s.a]
			b = e.values[s.b]
		}
		value := s.apply(a, b)
		e.values[k] = value
		if size := math.Abs(value); size >= Tiny && size <= math.MaxFloat64 {
			continue
		}
		// Small sums and differences are exact, and so is a zero that comes from a zero.
		exact := s.op == add || s.op == subtract || s.op == negate || a == 0 || b == 0
		if !exact || math.IsInf(value, 0) {
			return wideValue(x, variables)
		}
	}
	return e.values[len(x.steps)-1]
}

// wideValue is Value with the digits of a float64, but with exponents of any size. It is NaN after a division by zero.
func wideValue(x *Expression, variables []float64) float64 {
	values := make([]big.Float, len(x.steps))
	for k, s := range x.steps {
		value := &values[k]
		switch s.op {
		case constant:
			value.SetFloat64(s.value)
		case variable:
			if !rounding.IsFinite(variables[s.a]) {
				return math.NaN()
			}
			value.SetFloat64(variables[s.a])
		case negate:
			value.Neg(&values[s.a])
		case add:
			value.Add(&values[s.a], &values[s.b])
		case subtract:
			value.Sub(&values[s.a], &values[s.b])
		case multiply:
			value.Mul(&values[s.a], &values[s.b])
		case divide:
			if values[s.b].Sign() == 0 {
				return math.NaN()
			}
			value.Quo(&values[s.a], &values[s.b])
		case power:
			value.SetFloat64(1)
			for range s.b {
				value.Mul(value, &values[s.a])
			}
		}
	}
	value, _ := values[len(values)-1].Float64()
	return value
}
