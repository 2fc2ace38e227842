package localsearch

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// cubeQuality is the range of the qualities in the thesis's experiments.
const cubeQuality = 4.5

// Cube maps an entrant's plans to the space of the thesis's experiments, so that its parameters fit any units.
type Cube struct {
	feasible *plane.FeasibleSet
	// length and quality are the user's units in one of the cube's.
	length, quality float64
	// Size is the cube's far corner; its near one is the origin.
	Size [3]float64
}

// NewCube returns the ground's cube of that width.
func NewCube(g *plane.FeasibleSet, width float64) Cube {
	size, span := g.Bounds().Size(), g.Entrant.MaxQuality-g.Entrant.MinQuality
	c := Cube{feasible: g, length: max(size.Magnitude(), market.Tiny) / width, quality: max(span, market.Tiny) / cubeQuality}
	c.Size = [3]float64{size.X / c.length, size.Y / c.length, span / c.quality}
	return c
}

// Point returns where a plan is in the cube.
func (c Cube) Point(plan plane.Plan) [3]float64 {
	at := plan.At.Sub(c.feasible.Bounds().Low)
	return [3]float64{at.X / c.length, at.Y / c.length, (plan.Quality - c.feasible.Entrant.MinQuality) / c.quality}
}

// Plan returns an allowed plan at or near a point, if it finds one.
func (c Cube) Plan(point [3]float64) (plane.Plan, bool) {
	at, allowed := c.feasible.Repair(c.feasible.Bounds().Low.Add(geo.Point{X: point[0], Y: point[1]}.Scale(c.length)))
	return plane.Plan{at, c.Quality(point[2])}, allowed
}

// Quality returns the allowed quality at or nearest to a height in the cube.
func (c Cube) Quality(height float64) float64 {
	e := c.feasible.Entrant
	return e.ClampQuality(e.MinQuality + height*c.quality)
}

// Rim moves a point onto the forbidden circle of the nearest demand row.
func (c Cube) Rim(point [3]float64) [3]float64 {
	m, low := c.feasible.Market, c.feasible.Bounds().Low
	at := low.Add(geo.Point{X: point[0], Y: point[1]}.Scale(c.length))
	row, _ := m.Circles.Nearest(at, func(i int) float64 { return at.Sub(m.Place(i)).Dot(at.Sub(m.Place(i))) })
	if squared := m.SquaredDistance(row, at); squared > 0 {
		at = m.Place(row).Towards(at, math.Sqrt(m.FloorSquared[row]/squared))
	}
	return [3]float64{(at.X - low.X) / c.length, (at.Y - low.Y) / c.length, point[2]}
}

// Gradient returns a profit's gradient in the cube's coordinates.
func (c Cube) Gradient(l plane.Evaluation) [3]float64 {
	axis := c.feasible.Market.Axis
	return [3]float64{2 * axis.X * l.PlaceSlope.X * c.length, 2 * axis.Y * l.PlaceSlope.Y * c.length, l.QualitySlope * c.quality}
}
