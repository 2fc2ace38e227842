package siting

import (
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Quadratic is a sum of functions that are each linear in one row's squared distance D. At an offset z from a cell's
// centre, with the axis weights b, it is
//
//	Constant + 2b₁·X·z.X + 2b₂·Y·z.Y + Curve·(b₁z.X² + b₂z.Y²).
type Quadratic struct{ Constant, X, Y, Curve float64 }

// plusLine adds a line in D with that value at the cell's centre, which lies at (dx, dy) from the row.
func (q Quadratic) plusLine(value, slope, dx, dy float64) Quadratic {
	return Quadratic{Constant: q.Constant + value, X: q.X + slope*dx, Y: q.Y + slope*dy, Curve: q.Curve + slope}
}

// Plus returns q + k·o.
func (q Quadratic) Plus(k float64, o Quadratic) Quadratic {
	return Quadratic{Constant: q.Constant + k*o.Constant, X: q.X + k*o.X, Y: q.Y + k*o.Y, Curve: q.Curve + k*o.Curve}
}

// At is the value at an offset from the centre.
func (q Quadratic) At(z, axis geo.Point) float64 {
	return q.Constant + axis.X*z.X*(2*q.X+q.Curve*z.X) + axis.Y*z.Y*(2*q.Y+q.Curve*z.Y)
}

// moved is the same function about a centre at that offset.
func (q Quadratic) moved(offset, axis geo.Point) Quadratic {
	return Quadratic{
		Constant: q.At(offset, axis),
		X:        q.X + q.Curve*offset.X,
		Y:        q.Y + q.Curve*offset.Y,
		Curve:    q.Curve,
	}
}

// Maximise returns the highest value over a cell, and its offset from the centre.
func (q Quadratic) Maximise(c *geo.Cell, axis geo.Point) (float64, geo.Point) {
	value, at := c.Maximise(geo.Point{X: 2 * axis.X * q.X, Y: 2 * axis.Y * q.Y}, axis.Scale(q.Curve))
	return q.Constant + value, at
}
