package orderedmedian

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/cutting"
)

// newtonSteps is more than quadratic convergence needs. Where it is slower, the level method does better.
const newtonSteps = 12

// newton takes full steps for as long as they stay in the box and flatten the slope.
func (d *descent) newton(ctx context.Context, s sample) {
	for range newtonSteps {
		if ctx.Err() != nil || d.standing.Gap() <= d.aim {
			return
		}
		x, inBox := d.newtonPoint(s)
		if !inBox {
			return
		}
		next := d.visit(x, true)
		if d.watch.GaveUp() || d.oracle.norm.Dual(next.Slope) >= d.oracle.norm.Dual(s.Slope) {
			return
		}
		s = next
	}
}

// newtonPoint returns the minimiser of a sample's quadratic model, and whether there is one in the box.
func (d *descent) newtonPoint(s sample) (x []float64, inBox bool) {
	step, solved := solveDefinite(s.Hessian, s.Slope)
	if !solved {
		return nil, false
	}
	x = slices.Clone(s.x)
	for axis := range x {
		x[axis] -= step[axis]
		if !(d.low[axis] <= x[axis] && x[axis] <= d.high[axis]) {
			return nil, false
		}
	}
	return x, true
}

// solveDefinite solves A·x = b by Cholesky's method, and reports false unless A is positive definite. It reads A's lower
// triangle, row by row in a square, and overwrites it with the factor L.
func solveDefinite(matrix, b []float64) (x []float64, solved bool) {
	n := len(b)
	x = slices.Clone(b)
	for i := range n {
		row := matrix[i*n:][:i+1]
		for j := range i {
			earlier := matrix[j*n:]
			row[j] = (row[j] - cutting.Dot(row[:j], earlier)) / earlier[j]
		}
		square := row[i] - cutting.Dot(row[:i], row)
		if !(square > 0) {
			return nil, false
		}
		row[i] = math.Sqrt(square)
		x[i] = (x[i] - cutting.Dot(row[:i], x)) / row[i]
	}
	for i := n - 1; i >= 0; i-- {
		x[i] /= matrix[i*n+i]
		for j, entry := range matrix[i*n:][:i] {
			x[j] -= entry * x[i]
		}
	}
	return x, true
}
