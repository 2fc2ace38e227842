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

func (c circle) cut(cell *geo.Cell) { cell.CutCircle(c.centre, c.axis, c.squaredRadius) }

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
