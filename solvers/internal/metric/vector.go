package metric

import (
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// vectorRows lays out the first of some rows for the kernels of the 2-norm, as seen from x, and returns how many those
// are. A plane is a space whose third axis is switched off.
func (m *Norm) vectorRows(x []float64, from, to int, columns *kernel.Columns, scalars *kernel.Scalars) int {
	last := len(x) - 1
	if m.p != 2 || last < 1 || last > 2 {
		return 0
	}
	columns[kernel.X] = m.Coords[0][from:to]
	columns[kernel.Y] = m.Coords[1][from:to]
	columns[kernel.Z] = m.Coords[last][from:to]
	columns[kernel.Weight] = m.Weights[from:to]
	scalars[kernel.AtX] = x[0]
	scalars[kernel.AtY] = x[1]
	scalars[kernel.AtZ] = x[last]
	scalars[kernel.AxisZ] = float64(last - 1)
	return kernel.Rows(to - from)
}

// vectorValues writes the first of some values, and returns how many.
func (m *Norm) vectorValues(x []float64, from int, values []float64) int {
	if len(values) < kernel.Lanes {
		return 0
	}
	columns := kernel.Columns{kernel.Out: values}
	var scalars kernel.Scalars
	rows := m.vectorRows(x, from, from+len(values), &columns, &scalars)
	if rows > 0 {
		kernel.Distances.Run(&columns, &scalars, &kernel.Sums{}, 0, rows)
	}
	return rows
}

// vectorSift is scalarSift for the first of some rows, and returns how many those are.
func (m *euclidean) vectorSift(c *ordered.Cell, from, to int, r sieveRanges, sieve *ordered.Sieve) (sifted, int) {
	columns := kernel.Columns{kernel.Out: m.open[:]}
	scalars := kernel.Scalars{
		kernel.Radius:  r.radius,
		kernel.Shorter: r.shorter,
		kernel.Longer:  r.longer,
		kernel.Near:    r.near,
	}
	rows := m.vectorRows(c.Centre, from, to, &columns, &scalars)
	if rows == 0 {
		return sifted{}, 0
	}
	copy(scalars[kernel.Below:], sieve.Below[:])
	copy(scalars[kernel.Above:], sieve.Above[:])
	copy(scalars[kernel.Levels:], sieve.Levels[:])
	var sums kernel.Sums
	kernel.Sift.Run(&columns, &scalars, &sums, 0, rows)
	copy(sieve.Slope, sums[kernel.SiftedSlope:])
	for run := range sieve.Counts {
		sieve.Counts[run] = int(sums[kernel.SiftedCounts+run])
	}
	return sifted{
		value:             sums[kernel.SiftedValue],
		weight:            sums[kernel.SiftedPull],
		negativeValue:     sums[kernel.SiftedPushed],
		negativeWeight:    sums[kernel.SiftedPush],
		negativeCurvature: sums[kernel.SiftedBend],
	}, rows
}
