package expr

import (
	"math"
	"slices"
)

const (
	unit = 0x1p-53
	// tiny covers a result that underflows.
	tiny = 1e-300
)

// apply computes a step from the values of its operands.
func (s step) apply(a, b float64) float64 {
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

// Form encloses a function over a box, rounding included. At the box's centre plus δ, the function is within Error of
// Value + Slope·δ, and it is between Low and High. Where nothing is known, Error is +Inf and the slope is 0.
type Form struct {
	Value, Error float64
	Low, High    float64
	Slope        []float64
}

// Spread is how far the linear part moves within the half-widths.
func (f *Form) Spread(half []float64) float64 {
	spread := 0.0
	for axis, slope := range f.Slope {
		spread += math.Abs(slope) * half[axis]
	}
	return spread
}

// Evaluator is the scratch memory of one thread.
type Evaluator struct {
	// Variables are the forms of the variables. SetBox fills in those of the coordinates.
	Variables []Form

	half    []float64
	forms   []Form
	inverse Form
	values  []float64
}

// NewEvaluator returns an evaluator for the variables of a grammar.
func NewEvaluator(g Grammar) *Evaluator {
	e := &Evaluator{Variables: make([]Form, g.Dimension+g.Distances), half: make([]float64, g.Dimension)}
	for k := range e.Variables {
		if e.Variables[k].Slope = make([]float64, g.Dimension); k < g.Dimension {
			e.Variables[k].Slope[k] = 1
		}
	}
	e.inverse.Slope = make([]float64, g.Dimension)
	return e
}

// Value computes an expression in plain floating point.
func (e *Evaluator) Value(x *Expression, variables []float64) float64 {
	e.values = slices.Grow(e.values[:0], len(x.steps))[:len(x.steps)]
	for k, s := range x.steps {
		switch s.op {
		case constant:
			e.values[k] = s.value
		case variable:
			e.values[k] = variables[s.a]
		case negate, power:
			e.values[k] = s.apply(e.values[s.a], 0)
		default:
			e.values[k] = s.apply(e.values[s.a], e.values[s.b])
		}
	}
	return e.values[len(x.steps)-1]
}

// SetBox chooses the box for Enclose. Nil half-widths mean the point itself, where a form's slope is the gradient.
func (e *Evaluator) SetBox(centre, half []float64) {
	clear(e.half)
	copy(e.half, half)
	for axis, x := range centre {
		f := &e.Variables[axis]
		f.Value, f.Low, f.High = x, x, x
		if e.half[axis] > 0 {
			f.Low, f.High = down(x-e.half[axis], 1), up(x+e.half[axis], 1)
		}
	}
}

// down and up move a result past the error of that many roundings.
func down(x float64, roundings int) float64 {
	return x - (math.Abs(x)*float64(roundings+1)*2*unit + tiny)
}

func up(x float64, roundings int) float64 { return -down(-x, roundings) }

// Enclose returns an expression's form over the box, by affine and interval arithmetic together. The error falls with
// the square of the box's width. The form lasts until the next call.
func (e *Evaluator) Enclose(x *Expression) *Form {
	for len(e.forms) < len(x.steps) {
		e.forms = append(e.forms, Form{Slope: make([]float64, len(e.half))})
	}
	for k, s := range x.steps {
		switch f := &e.forms[k]; s.op {
		case constant:
			f.Value, f.Error, f.Low, f.High = s.value, 0, s.value, s.value
			clear(f.Slope)
		case variable:
			f.scale(&e.Variables[s.a], 1)
		case negate:
			f.scale(&e.forms[s.a], -1)
		case add:
			e.add(f, &e.forms[s.a], &e.forms[s.b], 1)
		case subtract:
			e.add(f, &e.forms[s.a], &e.forms[s.b], -1)
		case multiply:
			e.multiply(f, &e.forms[s.a], &e.forms[s.b])
		case divide:
			e.reciprocal(&e.inverse, &e.forms[s.b])
			e.multiply(f, &e.forms[s.a], &e.inverse)
		case power:
			e.power(f, &e.forms[s.a], s.b)
		}
	}
	return &e.forms[len(x.steps)-1]
}

// scale sets f to a or −a.
func (f *Form) scale(a *Form, sign float64) {
	f.Value, f.Error, f.Low, f.High = sign*a.Value, a.Error, min(sign*a.Low, sign*a.High), max(sign*a.Low, sign*a.High)
	for axis, slope := range a.Slope {
		f.Slope[axis] = sign * slope
	}
}

// settle allows for the rounding of the error itself, and lets the two enclosures of a form narrow each other.
func (e *Evaluator) settle(f *Form) {
	f.Error = up(f.Error, 8+len(e.half))
	radius := up(f.Spread(e.half)+f.Error, 2+len(e.half))
	if math.IsNaN(f.Low) || math.IsNaN(f.High) {
		f.Low, f.High = math.Inf(-1), math.Inf(1)
	}
	if radius+math.Abs(f.Value) < math.Inf(1) {
		f.Low, f.High = max(f.Low, down(f.Value-radius, 1)), min(f.High, up(f.Value+radius, 1))
		return
	}
	f.Value, f.Error = 0, math.Inf(1)
	clear(f.Slope)
}

func (e *Evaluator) add(f, a, b *Form, sign float64) {
	f.Value = a.Value + sign*b.Value
	for axis := range f.Slope {
		f.Slope[axis] = a.Slope[axis] + sign*b.Slope[axis]
	}
	f.Error = a.Error + b.Error + unit*(math.Abs(f.Value)+f.Spread(e.half))
	f.Low, f.High = down(a.Low+min(sign*b.Low, sign*b.High), 1), up(a.High+max(sign*b.Low, sign*b.High), 1)
	e.settle(f)
}

func (e *Evaluator) multiply(f, a, b *Form) {
	f.Value = a.Value * b.Value
	for axis := range f.Slope {
		f.Slope[axis] = a.Value*b.Slope[axis] + b.Value*a.Slope[axis]
	}
	sizeA, sizeB := math.Abs(a.Value), math.Abs(b.Value)
	radiusA, radiusB := a.Spread(e.half)+a.Error, b.Spread(e.half)+b.Error
	f.Error = sizeA*b.Error + sizeB*a.Error + radiusA*radiusB + 2*unit*(sizeA+radiusA)*(sizeB+radiusB)
	p, q, r, s := a.Low*b.Low, a.Low*b.High, a.High*b.Low, a.High*b.High
	f.Low, f.High = down(min(p, q, r, s), 1), up(max(p, q, r, s), 1)
	e.settle(f)
}

// compose sets the linear part of f to that of g(a), from g and g′ at a point of a's range, and the range of g″/2.
func (e *Evaluator) compose(f, a *Form, at, value, derivative, leastCurve, mostCurve float64, roundings int) {
	radius, shift := max(a.High-at, at-a.Low), a.Value-at
	sag, bulge := min(leastCurve, 0)*radius*radius, max(mostCurve, 0)*radius*radius
	f.Value = value + derivative*shift + (sag+bulge)/2
	for axis, slope := range a.Slope {
		f.Slope[axis] = derivative * slope
	}
	size := math.Abs(value) + math.Abs(derivative)*(math.Abs(shift)+a.Spread(e.half)+a.Error) + bulge - sag
	f.Error = math.Abs(derivative)*a.Error + (bulge-sag)/2 + float64(roundings+8)*unit*size
	e.settle(f)
}

func (e *Evaluator) power(f, a *Form, k int) {
	if k == 1 {
		f.scale(a, 1)
		return
	}
	ends := func(k int) (low, high float64) {
		low, high = raise(a.Low, k), raise(a.High, k)
		if k > 0 && k%2 == 0 && a.Low < 0 && a.High > 0 {
			return 0, max(low, high)
		}
		return min(low, high), max(low, high)
	}
	low, high := ends(k)
	if f.Low, f.High = down(low, k), up(high, k); k%2 == 0 {
		f.Low = max(f.Low, 0)
	}
	at, pairs := min(max(a.Value, a.Low), a.High), float64(k*(k-1)/2)
	low, high = ends(k - 2)
	e.compose(f, a, at, raise(at, k), float64(k)*raise(at, k-1), pairs*low, pairs*high, k)
}

func (e *Evaluator) reciprocal(f, a *Form) {
	if a.Low <= 0 && a.High >= 0 {
		f.Low, f.High, f.Error = math.Inf(-1), math.Inf(1), math.Inf(1)
		e.settle(f)
		return
	}
	f.Low, f.High = down(1/a.High, 1), up(1/a.Low, 1)
	at := min(max(a.Value, a.Low), a.High)
	e.compose(f, a, at, 1/at, -1/(at*at), raise(f.Low, 3), raise(f.High, 3), 4)
}
