package semiobnoxious

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// partialSums is how many compensated sums a kernel adds to side by side. They stay in the fastest cache.
const partialSums = 256

// weightBetween is the weight of the points whose coordinate on an axis is strictly between two others.
func (s side) weightBetween(axis int, from, to float64) double {
	sum, done := s.vectorSum(kernel.AddBetween, axis, kernel.Scalars{kernel.AtX: from, kernel.AtY: to})
	for i := done; i < len(s.weights); i++ {
		x := s.coords[axis][i]
		counts := kernel.Bit(from < x) & kernel.Bit(x < to)
		sum = sum.plus(float64(counts) * s.weights[i])
	}
	return sum
}

// totalWeight is that of all the points.
func (s side) totalWeight() double { return s.weightBetween(0, math.Inf(-1), math.Inf(1)) }

// distanceSum is Σ weight·|at − x| along an axis.
func (s side) distanceSum(axis int, at float64) double {
	sum, done := s.vectorSum(kernel.AddGaps, axis, kernel.Scalars{kernel.AtX: at})
	for i := done; i < len(s.weights); i++ {
		sum = sum.plus(s.weights[i] * math.Abs(at-s.coords[axis][i]))
	}
	return sum
}

// vectorSum sums a kernel's terms over the first rows of a long table, and returns the row at which it has stopped.
func (s side) vectorSum(k kernel.Kernel, axis int, scalars kernel.Scalars) (sum double, done int) {
	rows := kernel.Rows(len(s.weights))
	if rows < 2*partialSums {
		return double{}, 0
	}
	var high, low [partialSums]float64
	columns := kernel.Columns{kernel.High: high[:], kernel.Low: low[:]}
	var unused kernel.Sums
	for from := 0; from < rows; from += partialSums {
		columns[kernel.X] = s.coords[axis][from:]
		columns[kernel.Weight] = s.weights[from:]
		k.Run(&columns, &scalars, &unused, 0, min(partialSums, rows-from))
	}
	for i := range high {
		sum = sum.plus(high[i])
		sum.low += low[i]
	}
	return sum, rows
}
