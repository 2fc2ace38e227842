package expr

// Ring is what Fold computes with.
type Ring[T any] interface {
	Add(T) T
	Sub(T) T
	Mul(T) T
	Scale(float64) T
	Pow(int) T
}

// Fold computes an expression in a ring, such as that of polynomials. number and named give its constants and its
// variables. quotient divides, and also gets the part of the expression that it is to compute.
func Fold[T Ring[T]](
	x *Expression, number func(float64) T, named func(int) T, quotient func(a, b T, part *Expression) T,
) T {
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
