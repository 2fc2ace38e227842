package localsearch

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// cubeQuality is the range of the qualities in the thesis's experiments, from 0.5 to 5.
const cubeQuality = 4.5

// Cube maps an entrant's plans to the box of the thesis's experiments, so that its parameters fit any units.
// A point of the cube has the two coordinates of a place, and then a quality.
type Cube struct {
	// Size is the cube's far corner; its near one is the origin.
	Size [3]float64

	feasible *plane.FeasibleSet
	// length and quality are the user's units in one of the cube's.
	length, quality float64
}

// NewCube returns the cube in which the longer side of a set's bounds has that width.
func NewCube(feasible *plane.FeasibleSet, width float64) Cube {
	size := feasible.Bounds().Size()
	qualities := feasible.Entrant.MaxQuality - feasible.Entrant.MinQuality
	c := Cube{
		feasible: feasible,
		length:   max(size.Magnitude(), market.Tiny) / width,
		quality:  max(qualities, market.Tiny) / cubeQuality,
	}
	c.Size = [3]float64{size.X / c.length, size.Y / c.length, qualities / c.quality}
	return c
}

// Point returns where a plan is in the cube.
func (c Cube) Point(plan plane.Plan) [3]float64 {
	return c.pointAt(plan.At, (plan.Quality-c.feasible.Entrant.MinQuality)/c.quality)
}

func (c Cube) pointAt(place geo.Point, height float64) [3]float64 {
	offset := place.Sub(c.feasible.Bounds().Low)
	return [3]float64{offset.X / c.length, offset.Y / c.length, height}
}

func (c Cube) placeOf(point [3]float64) geo.Point {
	return c.feasible.Bounds().Low.Add(geo.Point{X: point[0], Y: point[1]}.Scale(c.length))
}

// Plan returns an allowed plan at or near a point, if it finds one.
func (c Cube) Plan(point [3]float64) (plane.Plan, bool) {
	at, allowed := c.feasible.Repair(c.placeOf(point))
	return plane.Plan{At: at, Quality: c.Quality(point[2])}, allowed
}

// Quality returns the allowed quality at or nearest to a height in the cube.
func (c Cube) Quality(height float64) float64 {
	e := c.feasible.Entrant
	return e.ClampQuality(e.MinQuality + height*c.quality)
}

// Rim moves a point onto the forbidden circle of the nearest demand row.
func (c Cube) Rim(point [3]float64) [3]float64 {
	m := c.feasible.Market
	at := c.placeOf(point)
	row, _ := m.Circles.Nearest(at, func(row int) float64 {
		away := at.Sub(m.Place(row))
		return away.Dot(away)
	})
	if squared := m.SquaredDistance(row, at); squared > 0 {
		at = m.Place(row).Towards(at, math.Sqrt(m.FloorSquared[row]/squared))
	}
	return c.pointAt(at, point[2])
}

// Gradient returns a profit's gradient in the cube's coordinates.
func (c Cube) Gradient(e plane.Evaluation) [3]float64 {
	g := gradient(e, c.feasible.Market.Axis)
	return [3]float64{g[0] * c.length, g[1] * c.length, g[2] * c.quality}
}
