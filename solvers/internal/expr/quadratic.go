package expr

import (
	"math"

	"gonum.org/v1/gonum/mat"
)

// curvatureNoise is the size, relative to the largest, below which an eigenvalue of a Hessian counts as zero.
const curvatureNoise = 1e-13

// Concave reports whether a polynomial in that many variables is linear, or is a concave quadratic. If so, it is at
// most its tangent plus excess times the squared distance, where excess allows for rounding.
func (x *Expression) Concave(dimension int) (excess float64, concave bool) {
	if x.Degree() != 2 {
		return 0, x.Degree() < 2
	}
	// A quadratic's gradient is linear, so a long step along an axis gives a row of the Hessian, with all but none of
	// the rounding of its linear part.
	const stride = 0x1p200
	e, point, hessian := NewEvaluator(Grammar{Dimension: dimension}), make([]float64, dimension), mat.NewSymDense(dimension, nil)
	for axis := range point {
		point[axis] = stride
		e.SetBox(point, nil)
		form := e.Enclose(x)
		if math.IsInf(form.Error, 0) {
			return 0, false
		}
		for other, slope := range form.Slope {
			hessian.SetSym(axis, other, slope/stride)
		}
		point[axis] = 0
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(hessian, false) {
		return 0, false
	}
	values := eigen.Values(nil)
	noise := curvatureNoise * max(-values[0], values[dimension-1])
	return 2 * noise, values[dimension-1] <= noise
}

// SlopeError bounds the rounding error in each entry of a polynomial's computed gradient at a point. It repeats the
// computation with every sign made positive, and with the largest entry standing for a whole gradient.
func (x *Expression) SlopeError(point []float64) float64 {
	values, slopes := make([]float64, len(x.steps)), make([]float64, len(x.steps))
	for k, s := range x.steps {
		switch s.op {
		case constant:
			values[k] = math.Abs(s.value)
		case variable:
			values[k], slopes[k] = math.Abs(point[s.a]), 1
		case negate:
			values[k], slopes[k] = values[s.a], slopes[s.a]
		case add, subtract:
			values[k], slopes[k] = values[s.a]+values[s.b], slopes[s.a]+slopes[s.b]
		case multiply:
			values[k], slopes[k] = values[s.a]*values[s.b], values[s.a]*slopes[s.b]+slopes[s.a]*values[s.b]
		case divide:
			divisor := math.Abs(x.steps[s.b].value)
			scale := values[s.b] / (divisor * divisor)
			values[k], slopes[k] = values[s.a]*scale, slopes[s.a]*scale
		case power:
			values[k], slopes[k] = raise(values[s.a], s.b), float64(s.b)*raise(values[s.a], s.b-1)*slopes[s.a]
		}
	}
	return 2 * unit * float64(len(x.steps)) * slopes[len(x.steps)-1]
}
