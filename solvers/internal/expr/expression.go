// Package expr parses polynomial and rational expressions given as text, and evaluates and encloses them.
package expr

import "slices"

type operation uint8

const (
	constant operation = iota
	variable
	add
	subtract
	multiply
	divide
	negate
	power
)

// step is one operation on the results of the earlier steps a and b. For a variable, a is its number, and for a
// power, b is the exponent.
type step struct {
	op operation
	// slot is where an Evaluator keeps the step's form.
	slot uint16
	a, b int
	// degree counts a divisor's degree like a factor's. A step of degree 0 has the value.
	degree int
	value  float64
}

// Expression is a list of steps, of which the last gives the value. No step is the operand of two others.
type Expression struct{ steps []step }

// Degree is an upper bound on the degree of a polynomial.
func (x *Expression) Degree() int { return x.steps[len(x.steps)-1].degree }

// Constraint holds where its expression is 0 or more, or for an equality, 0.
type Constraint struct {
	*Expression
	Equality bool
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
