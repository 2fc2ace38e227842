package plane

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// circle is the places whose squared distance D from a centre, with some axis weights, is below a limit.
type circle struct {
	centre, axis  geo.Point
	squaredRadius float64
}

// circle is a row's forbidden circle.
func (m *Market) circle(row int) circle {
	return circle{centre: m.Place(row), axis: m.Axis, squaredRadius: m.FloorSquared[row]}
}

// squared is D at an offset from the centre.
func (c circle) squared(offset geo.Point) float64 {
	return c.axis.X*offset.X*offset.X + c.axis.Y*offset.Y*offset.Y
}

func (c circle) holds(p geo.Point) bool { return c.squared(p.Sub(c.centre)) < c.squaredRadius }

// cutMargin moves a circle's half-plane outwards by more than the relative error of the two values of D in it.
const cutMargin = 16 * rounding.Unit

// cut cuts a cell by a half-plane that holds all its points outside the circle.
//
// At an offset z from the cell's centre c, a circle around p with the axis weights b has
//
//	D = D(c) + 2b₁(c − p).X·z.X + 2b₂(c − p).Y·z.Y + b₁z.X² + b₂z.Y².
//
// Putting the largest value of the two squares in their place turns D ≥ radius² into a half-plane, with an error of the
// second order.
func (c circle) cut(cell *geo.Cell) {
	away := cell.Centre.Sub(c.centre)
	constant := c.squared(away) + c.squared(cell.Half)
	cell.Cut(geo.HalfPlane{
		Normal: geo.Point{X: 2 * c.axis.X * away.X, Y: 2 * c.axis.Y * away.Y},
		Offset: c.squaredRadius*(1-cutMargin) - constant*(1+cutMargin),
	})
}

// A step out of a circle is lengthened by these fractions of the coordinates and of the radius, so that rounding does
// not leave its end inside.
const (
	placeMargin  = 2 * rounding.Unit
	radiusMargin = 8 * rounding.Unit
)

// leave returns the far side of the tangent at the point straight out from the centre through p, relative to p.
func (c circle) leave(p geo.Point) geo.HalfPlane {
	out := p.Sub(c.centre)
	direction := out
	squared := c.squared(out)
	if squared == 0 { // Any direction will do.
		direction = geo.Point{X: 1}
		squared = c.axis.X
	}
	rim := direction.Scale(math.Sqrt(c.squaredRadius / squared))
	normal := geo.Point{X: c.axis.X * direction.X, Y: c.axis.Y * direction.Y}
	normal = normal.Scale(1 / normal.Length())
	return geo.HalfPlane{
		Normal: normal,
		Offset: normal.Dot(rim.Sub(out)) + placeMargin*p.Magnitude() + radiusMargin*rim.Magnitude(),
	}
}
