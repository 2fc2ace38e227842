package metric

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/expr"
)

// Sum is Σ factor·distance over the rows whose factor is positive, at one point. A row's weight here is its own times
// its factor.
type Sum struct {
	Value float64
	// Slope is a subgradient. Hessian is nil unless it is wanted, which takes the 2-norm. Only its lower triangle is set.
	Slope, Hessian []float64
	// WeightHere is that of the rows at the point itself, and WeightElsewhere that of the others.
	WeightHere, WeightElsewhere float64
	// Nearest is the closest row that has any weight.
	Nearest NearRow
}

// NearRow is a row with its plain distance from a point, and its weight there.
type NearRow struct {
	Number           int
	Distance, Weight float64
}

// NewSum returns the sum of no rows.
func NewSum(dimension int, withHessian bool) Sum {
	s := Sum{Slope: make([]float64, dimension), Nearest: NearRow{Distance: math.Inf(1)}}
	if withHessian {
		s.Hessian = make([]float64, dimension*dimension)
	}
	return s
}

// AddRows adds the rows that start at from to a sum at x, each with its factor. The scratch memory is as long as the
// factors, or is nil if Nearest is of no interest.
func (m *Norm) AddRows(x []float64, from int, factors, scratch []float64, into *Sum) {
	if m.vectorSum(x, from, factors, scratch, into) {
		return
	}
	var room [kernelAxes]float64
	slope := append(room[:0], x...)
	for i, factor := range factors {
		row := from + i
		ownWeight := m.Weights[row]
		weight := factor * ownWeight
		if !(weight > 0) {
			continue
		}
		distance := m.Tangent(row, x, slope)
		if distance < into.Nearest.Distance*ownWeight {
			into.Nearest = NearRow{Number: row, Distance: distance / ownWeight, Weight: weight}
		}
		if distance == 0 {
			into.WeightHere += weight
			continue
		}
		into.Value += factor * distance
		into.WeightElsewhere += weight
		for axis, s := range slope {
			into.Slope[axis] += factor * s
		}
		// A distance that has lost digits to underflow would give a wrong curvature.
		if into.Hessian != nil && distance >= expr.Tiny*max(ownWeight, 1) {
			addCurvature(into.Hessian, slope, ownWeight, weight*ownWeight/distance)
		}
	}
}

// addCurvature adds curvature·(I − u·uᵀ) to a lower triangle, for the unit vector u = slope/length. With the curvature
// 1/r, that is the Hessian of the 2-norm at the distance r.
func addCurvature(hessian, slope []float64, length, curvature float64) {
	perSquare := curvature / length / length
	for row, s := range slope {
		lower := hessian[row*len(slope):][:row+1]
		scaled := perSquare * s
		for column, other := range slope[:row+1] {
			lower[column] -= scaled * other
		}
		lower[row] += curvature
	}
}

// SumTangents implements ordered.Norms.
func (m *Norm) SumTangents(x []float64, from int, factors, slope []float64) (value, weight float64) {
	sum := Sum{Slope: slope}
	m.AddRows(x, from, factors, nil, &sum)
	return sum.Value, sum.WeightHere + sum.WeightElsewhere
}
