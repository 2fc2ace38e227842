package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// cubeQuality is the range of the qualities in the thesis's experiments.
const cubeQuality = 4.5

// Cube maps an entrant's plans to the space of the thesis's experiments, so that its parameters fit any units.
type Cube struct {
	ground *Ground
	// length and quality are the user's units in one of the cube's.
	length, quality float64
	// Size is the cube's far corner; its near one is the origin.
	Size [3]float64
}

// Cube returns the ground's cube of that width.
func (g *Ground) Cube(width float64) Cube {
	size, span := g.area.Bounds.Size(), g.entrant.MaxQuality-g.entrant.MinQuality
	c := Cube{ground: g, length: max(size.Magnitude(), leastSquare) / width, quality: max(span, leastSquare) / cubeQuality}
	c.Size = [3]float64{size.X / c.length, size.Y / c.length, span / c.quality}
	return c
}

// Point returns where a plan is in the cube.
func (c Cube) Point(plan Plan) [3]float64 {
	at := plan.At.Sub(c.ground.area.Bounds.Low)
	return [3]float64{at.X / c.length, at.Y / c.length, (plan.Quality - c.ground.entrant.MinQuality) / c.quality}
}

// Plan returns an allowed plan at or near a point, if it finds one.
func (c Cube) Plan(point [3]float64) (Plan, bool) {
	at, allowed := c.ground.Repair(c.ground.area.Bounds.Low.Add(geo.Point{X: point[0], Y: point[1]}.Scale(c.length)))
	return Plan{at, c.Quality(point[2])}, allowed
}

// Quality returns the allowed quality at or nearest to a height in the cube.
func (c Cube) Quality(height float64) float64 {
	e := c.ground.entrant
	return e.clamp(e.MinQuality + height*c.quality)
}

// Rim moves a point onto the forbidden circle of the nearest demand row.
func (c Cube) Rim(point [3]float64) [3]float64 {
	m, low := c.ground.market, c.ground.area.Bounds.Low
	at := low.Add(geo.Point{X: point[0], Y: point[1]}.Scale(c.length))
	row, _ := m.circles.Nearest(at, func(i int) float64 { return at.Sub(m.place(i)).Dot(at.Sub(m.place(i))) })
	if squared := m.squaredDistance(row, at); squared > 0 {
		at = m.place(row).Towards(at, math.Sqrt(m.floorSquared[row]/squared))
	}
	return [3]float64{(at.X - low.X) / c.length, (at.Y - low.Y) / c.length, point[2]}
}

// Gradient returns a profit's gradient in the cube's coordinates.
func (c Cube) Gradient(l Local) [3]float64 {
	axis := c.ground.market.axis
	return [3]float64{2 * axis.X * l.Pull.X * c.length, 2 * axis.Y * l.Pull.Y * c.length, l.Rise * c.quality}
}
