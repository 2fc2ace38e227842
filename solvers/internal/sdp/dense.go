package sdp

import (
	"context"
	"math"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// Matrices are square, by rows, in plain slices. A function that takes a context returns early once that has ended,
// and what it has written then means nothing.

const (
	// panelRows is how many rows of a product are computed between looks at the context.
	panelRows = 64
	// backtrack shortens a step that leaves the cone. Nearer to 1 it finds longer steps, with more factorisations.
	backtrack = 0.85
	// shortestStep is the length below which a step is not worth taking.
	shortestStep = 1e-10
	// leastPivot is the share of its diagonal entry below which a pivot is only the rounding left by cancellation.
	leastPivot = 1e-15
	// hugePivot replaces such a pivot. Dividing by it gives as good as zero, and products with it do not overflow.
	hugePivot = 1e100
)

// multiply writes a·b.
func multiply(ctx context.Context, n int, a, b, product []float64) {
	rows := func(data []float64, from, to int) blas64.General {
		return blas64.General{Rows: to - from, Cols: n, Stride: n, Data: data[from*n:]}
	}
	for from := 0; from < n && ctx.Err() == nil; from += panelRows {
		to := min(from+panelRows, n)
		blas64.Gemm(blas.NoTrans, blas.NoTrans, 1, rows(a, from, to), rows(b, 0, n), 0, rows(product, from, to))
	}
}

// cholesky overwrites a symmetric matrix with its Cholesky factor, and reports whether it has one.
func cholesky(n int, a []float64) (blas64.Triangular, bool) {
	return lapack64.Potrf(blas64.Symmetric{N: n, Stride: n, Uplo: blas.Lower, Data: a})
}

// invert writes the inverse of a positive definite matrix, and reports whether it is one.
func invert(n int, a, inverse []float64) bool {
	copy(inverse, a)
	factor, ok := cholesky(n, inverse)
	if ok {
		_, ok = lapack64.Potri(factor)
	}
	for r := range n {
		for c := range r {
			inverse[c*n+r] = inverse[r*n+c]
		}
	}
	return ok
}

// symmetrise replaces a matrix by the mean of itself and its transpose.
func symmetrise(n int, a []float64) {
	for r := range n {
		for c := range r {
			mean := (a[r*n+c] + a[c*n+r]) / 2
			a[r*n+c] = mean
			a[c*n+r] = mean
		}
	}
}

// longestStep shortens a step until a + step·change is positive definite.
func longestStep(ctx context.Context, n int, a, change, scratch []float64, step float64) float64 {
	for ; step > shortestStep && ctx.Err() == nil; step *= backtrack {
		floats.AddScaledTo(scratch, a, step, change)
		if _, ok := cholesky(n, scratch); ok {
			return step
		}
	}
	return 0
}

// eliminate runs the first k steps of the factorisation L·D·Lᵀ on the lower triangle of a symmetric matrix, and leaves
// the Schur complement in the rest. The matrix is quasi-definite, so no pivoting is needed: sign says which sign each
// pivot should have, and one that rounding has spoilt is made huge, which takes its unknown out of this step.
func eliminate(ctx context.Context, n, k int, a []float64, sign func(row int) float64) {
	scaled := make([]float64, k)
	for r := 0; r < n && ctx.Err() == nil; r++ {
		row := a[r*n:][:r+1]
		pivots := min(r, k)
		for c := range pivots {
			scaled[c] = row[c] - floats.Dot(scaled[:c], a[c*n:][:c])
			row[c] = scaled[c] / a[c*n+c]
		}
		size := math.Abs(row[r])
		for c := pivots; c <= r; c++ {
			row[c] -= floats.Dot(scaled[:pivots], a[c*n:][:pivots])
		}
		if r < k && !(sign(r)*row[r] > leastPivot*size) {
			row[r] = sign(r) * hugePivot
		}
	}
}

// forward solves with the L of a factor from eliminate. That leaves, from k on, the right-hand side of the Schur
// complement.
func forward(n, k int, a, x []float64) {
	for r := range n {
		x[r] -= floats.Dot(a[r*n:][:min(r, k)], x[:min(r, k)])
	}
}

// backward solves with D·Lᵀ, given the solution for the Schur complement in the entries from k on.
func backward(n, k int, a, x []float64) {
	for r := range k {
		x[r] /= a[r*n+r]
	}
	for r := n - 1; r > 0; r-- {
		floats.AddScaled(x[:min(r, k)], -x[r], a[r*n:][:min(r, k)])
	}
}
