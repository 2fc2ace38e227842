package expr

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// curvatureNoise is the size, relative to the trace, below which an eigenvalue of a Hessian counts as zero. It is some
// hundreds of roundings, so that a square such as (0.1*x1 − 0.3*x2)^2 passes although its Hessian is singular.
const curvatureNoise = 1e-13

// Concave reports whether a polynomial in that many variables is linear, or is a concave quadratic. If so, it is at
// most its tangent plus excess times the squared distance, where excess allows for rounding.
func (x *Expression) Concave(dimension int) (excess float64, concave bool) {
	if x.Degree() != 2 {
		return 0, x.Degree() < 2
	}
	bend, bendError := x.negatedHessian(dimension)
	if !rounding.IsFinite(bendError) {
		return 0, false
	}
	if diagonallyDominant(bend) {
		return bendError, true
	}
	// If Cholesky's method succeeds on a matrix of n rows, no eigenvalue is below about −(n + 1)·u·trace.
	n := bend.SymmetricDim()
	shift := (curvatureNoise + float64(n+1)*rounding.Unit) * math.Abs(bend.Trace())
	for k := range n {
		bend.SetSym(k, k, bend.At(k, k)+shift)
	}
	var factor mat.Cholesky
	return bendError + 2*shift, factor.Factorize(bend)
}

// negatedHessian returns minus the Hessian of a quadratic in the variables that it reads, and a bound on how far
// rounding has moved its eigenvalues.
func (x *Expression) negatedHessian(dimension int) (bend *mat.SymDense, bendError float64) {
	// A quadratic's gradient is linear, so its change over a step along an axis is a row of the Hessian. A long step
	// makes the rounding of the linear part negligible.
	const stride = 0x1p200
	axes := x.Variables()
	e := NewEvaluator(dimension)
	point := make([]float64, dimension)
	atOrigin := make([]float64, dimension)
	atStride := make([]float64, dimension)
	_, originError := e.Tangent(x, point, nil, atOrigin)
	bend = mat.NewSymDense(len(axes), nil)
	for row, axis := range axes {
		point[axis] = stride
		_, strideError := e.Tangent(x, point, nil, atStride)
		point[axis] = 0
		for column := row; column < len(axes); column++ {
			bend.SetSym(row, column, (atOrigin[axes[column]]-atStride[axes[column]])/stride)
		}
		// No eigenvalue moves by more than the sum of the entries' errors, each of which counts twice.
		bendError += 2 * ((originError+strideError)/stride + Tiny)
	}
	return bend, bendError
}

// diagonallyDominant reports whether Gershgorin's discs prove that no eigenvalue is negative.
func diagonallyDominant(m *mat.SymDense) bool {
	n := m.SymmetricDim()
	for row := range n {
		others := 0.0
		for column := range n {
			if column != row {
				others += math.Abs(m.At(row, column))
			}
		}
		if m.At(row, row) < others*(1+float64(n)*operationError) {
			return false
		}
	}
	return true
}
