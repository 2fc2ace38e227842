package metric

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// kernelAxes is the dimension in which the kernels work. A plane is a space whose third axis is switched off.
const kernelAxes = 3

// kernelRows returns how many of the first of some rows the kernels can take, as seen from x.
func (m *Norm) kernelRows(x []float64, count int) int {
	if count < kernel.Lanes || len(x) < kernelAxes-1 || len(x) > kernelAxes || !m.squaresAreSafe(x) {
		return 0
	}
	return kernel.Rows(count)
}

// runKernel runs a kernel in this norm over some rows, as seen from x. The caller has set the other columns and scalars.
func (m *Norm) runKernel(
	k kernel.Kernel, x []float64, from, to int, columns *kernel.Columns, scalars *kernel.Scalars, sums *kernel.Sums,
) {
	last := len(x) - 1
	columns[kernel.X] = m.Coords[0][from:to]
	columns[kernel.Y] = m.Coords[1][from:to]
	columns[kernel.Z] = m.Coords[last][from:to]
	columns[kernel.Weight] = m.Weights[from:to]
	scalars[kernel.AtX] = x[0]
	scalars[kernel.AtY] = x[1]
	scalars[kernel.AtZ] = x[last]
	scalars[kernel.AxisX] = m.Scale[0]
	scalars[kernel.AxisY] = m.Scale[1]
	scalars[kernel.AxisZ] = m.Scale[last] * float64(last-1)
	switch {
	case m.p == 2:
		k += kernel.Euclidean
	case m.p == 1:
		k += kernel.Manhattan
	case math.IsInf(m.p, 1):
		k += kernel.Chebyshev
	default:
		k += kernel.Minkowski
		scalars[kernel.Exponent] = m.p
		scalars[kernel.PerExponent] = 1 / m.p
	}
	k.Run(columns, scalars, sums, 0, to-from)
}

// vectorValues writes some values, and reports whether the kernels could. The last few rows are taken together with
// some before them.
func (m *Norm) vectorValues(x []float64, from int, values []float64) bool {
	rows := m.kernelRows(x, len(values))
	if rows == 0 {
		return false
	}
	columns := kernel.Columns{kernel.Out: values}
	var scalars kernel.Scalars
	var sums kernel.Sums
	m.runKernel(kernel.Distances, x, from, from+rows, &columns, &scalars, &sums)
	if rows < len(values) {
		last := len(values) - kernel.Lanes
		columns[kernel.Out] = values[last:]
		m.runKernel(kernel.Distances, x, from+last, from+len(values), &columns, &scalars, &sums)
	}
	return true
}

// vectorSum is AddRows by the kernels, and reports whether they could. The last few rows are taken together with some
// before them, whose factors are then 0.
func (m *Norm) vectorSum(x []float64, from int, factors, scratch []float64, into *Sum) bool {
	rows := m.kernelRows(x, len(factors))
	if rows == 0 {
		return false
	}
	if m.needsPowers() && isSparse(factors) {
		m.gatheredSum(x, from, factors, scratch, into)
		return true
	}
	m.addTangents(x, from, factors[:rows], scratch, into)
	if rest := factors[rows:]; len(rest) > 0 {
		var last [kernel.Lanes]float64
		copy(last[len(last)-len(rest):], rest)
		m.addTangents(x, from+len(factors)-len(last), last[:], scratch, into)
	}
	return true
}

// addTangents is vectorSum for a multiple of kernel.Lanes rows.
func (m *Norm) addTangents(x []float64, from int, factors, scratch []float64, into *Sum) {
	rows := len(factors)
	scalars := kernel.Scalars{
		kernel.WithNearest: float64(kernel.Bit(scratch != nil)),
		kernel.WithHessian: float64(kernel.Bit(into.Hessian != nil)),
	}
	sums := kernel.Sums{kernel.Nearness: math.Inf(-1)}
	m.runKernel(kernel.Tangents, x, from, from+rows, &kernel.Columns{kernel.Factor: factors, kernel.Out: scratch}, &scalars, &sums)
	into.Value += sums[kernel.TangentValue]
	into.WeightHere += sums[kernel.WeightHere]
	into.WeightElsewhere += sums[kernel.WeightElsewhere]
	for axis, scale := range m.Scale {
		into.Slope[axis] += scale * sums[kernel.TangentSlope+axis]
	}
	if distance := -sums[kernel.Nearness]; distance < into.Nearest.Distance {
		i := slices.Index(scratch[:rows], distance)
		into.Nearest = NearRow{Number: from + i, Distance: distance, Weight: factors[i] * m.Weights[from+i]}
	}
	if into.Hessian != nil {
		outer := sums[kernel.Outer:]
		for row := range x {
			into.Hessian[row*len(x)+row] += sums[kernel.Curvature]
			for column := range row + 1 {
				into.Hessian[row*len(x)+column] -= outer[column]
			}
			outer = outer[row+1:]
		}
	}
}
