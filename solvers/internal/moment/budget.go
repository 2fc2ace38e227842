package moment

import (
	"errors"
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/expr"
)

var (
	errOverBudget  = errors.New("the problem's polynomials do not fit in memory")
	errTooLarge    = errors.New("the problem's polynomials are too large to write")
	errInterrupted = errors.New("the solve is to stop")
)

// abandoned is the panic that ends the writing of a clique, which may be deep inside a Problem's Term.
// recoverAbandoned turns it back into an error.
type abandoned struct{ reason error }

// recoverAbandoned is deferred by each function that writes cliques.
func recoverAbandoned(err *error) {
	switch cause := recover().(type) {
	case nil:
	case abandoned:
		*err = cause.reason
	default:
		panic(cause)
	}
}

// budget limits the memory and the time that writing a formulation takes. A short expression can expand to a
// polynomial of megabytes, so its size is known only as it is written. One product, of at most mostTerms terms, is made
// before it is charged.
type budget struct {
	// held is the bytes of the polynomials in use, and peak is the most that it has been.
	held, peak, limit float64
	// ended, if not nil, is closed when the solve is to stop.
	ended <-chan struct{}
}

// charge counts more bytes as held. It abandons the writing if they are too many, or if the solve is to stop.
func (b *budget) charge(bytes float64) {
	b.held += bytes
	b.peak = max(b.peak, b.held)
	if b.held > b.limit {
		panic(abandoned{errOverBudget})
	}
	select {
	case <-b.ended:
		panic(abandoned{errInterrupted})
	default:
	}
}

// bytes is the memory of a polynomial, with twice its place in a slice that was built by appending.
func (p Polynomial) bytes() float64 {
	return float64(2*unsafe.Sizeof(p)) + float64(cap(p.terms))*float64(unsafe.Sizeof(term{}))
}

// sizedRing is a kind of polynomial that knows its memory.
type sizedRing[T any] interface {
	expr.Ring[T]
	bytes() float64
}

// charged is a value whose operations charge their results to a budget.
type charged[T sizedRing[T]] struct {
	value  T
	budget *budget
}

func (c charged[T]) with(value T) charged[T] {
	c.budget.charge(value.bytes())
	return charged[T]{value, c.budget}
}

func (c charged[T]) Add(o charged[T]) charged[T] { return c.with(c.value.Add(o.value)) }
func (c charged[T]) Sub(o charged[T]) charged[T] { return c.with(c.value.Sub(o.value)) }
func (c charged[T]) Mul(o charged[T]) charged[T] { return c.with(c.value.Mul(o.value)) }
func (c charged[T]) Scale(k float64) charged[T]  { return c.with(c.value.Scale(k)) }
func (c charged[T]) Pow(exponent int) charged[T] { return c.with(c.value.Pow(exponent)) }

// foldWithin is expr.Fold within a budget. That holds the value of every step until it returns, and then only the
// result stays charged.
func foldWithin[T sizedRing[T]](
	b *budget, x *expr.Expression, number func(float64) T, named func(int) T, quotient func(T, T, *expr.Expression) T,
) T {
	before := b.held
	start := charged[T]{budget: b}
	result := expr.Fold(x,
		func(value float64) charged[T] { return start.with(number(value)) },
		func(k int) charged[T] { return start.with(named(k)) },
		func(numerator, denominator charged[T], part *expr.Expression) charged[T] {
			return start.with(quotient(numerator.value, denominator.value, part))
		})
	b.held = before + result.value.bytes()
	return result.value
}
