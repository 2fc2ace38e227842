package orderedmedian

import (
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestSolveDefiniteReadsOnlyTheLowerTriangle(t *testing.T) {
	x, solved := solveDefinite([]float64{4, 99, 99, 2, 5, 99, -2, 1, 6}, []float64{2, 15, 18})
	if !solved || !floats.EqualApprox(x, []float64{1, 2, 3}, 1e-14) {
		t.Errorf("the solution is %v, and solved is %v", x, solved)
	}
	if _, solved := solveDefinite([]float64{1, 0, 2, 1}, []float64{1, 1}); solved {
		t.Error("a matrix with a negative eigenvalue counts as definite")
	}
}
