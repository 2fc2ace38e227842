package expr

import "slices"

// Ring is what Fold computes with.
type Ring[T any] interface {
	Add(T) T
	Sub(T) T
	Mul(T) T
	Scale(float64) T
	Pow(int) T
}

// Fold computes an expression in a ring. quotient gets the part of the expression that it is to compute, too.
func Fold[T Ring[T]](x *Expression, number func(float64) T, named func(int) T, quotient func(a, b T, part *Expression) T) T {
	values := make([]T, len(x.steps))
	for k, s := range x.steps {
		switch s.op {
		case constant:
			values[k] = number(s.value)
		case variable:
			values[k] = named(s.a)
		case negate:
			values[k] = values[s.a].Scale(-1)
		case add:
			values[k] = values[s.a].Add(values[s.b])
		case subtract:
			values[k] = values[s.a].Sub(values[s.b])
		case multiply:
			values[k] = values[s.a].Mul(values[s.b])
		case divide:
			values[k] = quotient(values[s.a], values[s.b], &Expression{x.steps[:k+1]})
		case power:
			values[k] = values[s.a].Pow(s.b)
		}
	}
	return values[len(values)-1]
}

// Denominators returns the divisors that hold a variable, the innermost first.
func (x *Expression) Denominators() (parts []*Expression) {
	for _, s := range x.steps {
		if s.op == divide && x.steps[s.b].degree > 0 {
			parts = append(parts, &Expression{x.steps[:s.b+1]})
		}
	}
	return parts
}

// Variables lists the numbers of the variables that the expression reads, in rising order.
func (x *Expression) Variables() (numbers []int) {
	for _, s := range x.steps {
		if s.op == variable {
			numbers = append(numbers, s.a)
		}
	}
	slices.Sort(numbers)
	return slices.Compact(numbers)
}

// Number returns a constant as an expression.
func Number(value float64) *Expression { return &Expression{[]step{{op: constant, value: value}}} }

// Steps counts the numbers, variables and operations of the expression.
func (x *Expression) Steps() int { return len(x.steps) }
