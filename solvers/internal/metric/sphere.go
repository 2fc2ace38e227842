package metric

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	radians = math.Pi / 180
	// angleError bounds the rounding error of a computed angle, in radians.
	angleError = 64 * rounding.Unit
	// widestCell is the radius, in radians, up to which a cell gets linear enclosures.
	widestCell = 1
)

// Sphere is weighted great-circle distances in kilometres, as functions of longitude and latitude in degrees.
type Sphere struct {
	longitudes, latitudes, weights []float64
	places                         []geo.Vector
}

// NewSphere returns the distances to some places.
func NewSphere(longitudes, latitudes, weights []float64) *Sphere {
	s := &Sphere{
		longitudes: longitudes,
		latitudes:  latitudes,
		weights:    weights,
		places:     make([]geo.Vector, len(weights)),
	}
	for i := range s.places {
		s.places[i] = geo.OnSphere(geo.Point{X: longitudes[i], Y: latitudes[i]})
	}
	return s
}

// frame is a place on the unit sphere, with the unit vectors that point east and north from it.
type frame struct{ up, east, north geo.Vector }

func frameAt(x []float64) frame {
	sinLon, cosLon := math.Sincos(x[0] * radians)
	sinLat, cosLat := math.Sincos(x[1] * radians)
	return frame{
		up:    geo.OnSphere(geo.Point{X: x[0], Y: x[1]}),
		east:  geo.Vector{-sinLon, cosLon, 0},
		north: geo.Vector{-sinLat * cosLon, -sinLat * sinLon, cosLat},
	}
}

// bearing returns the angle to a place, its sine, and the direction of the place as a vector whose length is that sine.
func (f *frame) bearing(place geo.Vector) (angle, sine, east, north float64) {
	chord := place.AddScaled(-1, f.up)
	east, north = chord.Dot(f.east), chord.Dot(f.north)
	sine = math.Sqrt(east*east + north*north)
	return math.Atan2(sine, place.Dot(f.up)), sine, east, north
}

// Values implements ordered.Terms.
func (s *Sphere) Values(x []float64, from int, values []float64) {
	f := frameAt(x)
	for i := range values {
		angle, _, _, _ := f.bearing(s.places[from+i])
		values[i] = s.weights[from+i] * geo.EarthRadius * angle
	}
}

// widestParallel is the largest cosine of the latitudes from south to north, rounded up.
func widestParallel(south, north float64) float64 {
	return math.Cos(min(max(0, south), north)*radians) + 2*rounding.Unit
}

// sphericalReach returns two angles for a cell. No point of it is further than radius from its centre. A step in
// degrees, taken as a vector in the tangent plane, differs from the great circle's by at most bend, because parallels
// curve and meridians converge.
func sphericalReach(c *ordered.Cell) (radius, bend float64) {
	const roundUp = 1 + 8*rounding.Unit // For the roundings of the radius.
	latitude := c.Centre[1]
	across, along := c.Half[0]*radians, c.Half[1]*radians
	cosine := widestParallel(latitude-c.Half[1], latitude+c.Half[1])
	sine := math.Sin(min(math.Abs(latitude)+c.Half[1], 90) * radians)
	radius = math.Hypot(cosine*across, along) * roundUp
	bend = (cosine*across*across+2*sine*across*along+along*along)/2 + radius*radius*radius/6
	return radius, bend
}

// Enclose implements ordered.Terms. Along a great circle, the angle θ to a place has a second derivative between 0
// and cot θ, which is at most 1/θ and at least −1/(π − θ). So within the radius r, θ is at most r²/(2θ) over its
// tangent and, beyond a right angle, r²/(2(π − θ)) under it. Where that is no use, the line is level, and θ is within r
// of it.
func (s *Sphere) Enclose(c *ordered.Cell, rows []int, lines []ordered.Line, slopes []float64) {
	f := frameAt(c.Centre)
	cosine := math.Cos(c.Centre[1] * radians)
	radius, bend := sphericalReach(c)
	for i, row := range rows {
		scale := s.weights[row] * geo.EarthRadius
		angle, sine, east, north := f.bearing(s.places[row])
		near := angle - radius - angleError
		far := angle + radius + angleError
		below, above := radius, radius
		// steepness turns the direction of the place into the slope.
		steepness := 0.0
		if 0 < near && far < math.Pi && radius < widestCell {
			// A direction's error is that of an angle over the sine, and matters over the radius.
			under := bend + angleError*radius/sine
			over := under + radius*radius/(2*near)
			if far > math.Pi/2 {
				under += radius * radius / (2 * (math.Pi - far))
			}
			if under <= 2*radius && over <= 2*radius {
				below, above = under, over
				steepness = -scale * radians / sine
			}
		}
		slopes[2*i] = steepness * east * cosine
		slopes[2*i+1] = steepness * north
		lines[i] = ordered.Line{
			Value: scale * angle,
			Below: scale * (below + angleError),
			Above: scale * (above + angleError),
			Low:   scale * max(near, 0),
			High:  scale * min(far, math.Pi+angleError),
			Size:  scale * (far + 3*radius),
		}
	}
}

// Width implements ordered.Terms. The error from longitude grows with the parallel's length times its square.
func (s *Sphere) Width(low, high []float64, axis int) float64 {
	if axis == 1 {
		return high[1] - low[1]
	}
	return (high[0] - low[0]) * math.Sqrt(widestParallel(low[1], high[1]))
}

// Place implements ordered.Distances.
func (s *Sphere) Place(row int, x []float64) { x[0], x[1] = s.longitudes[row], s.latitudes[row] }
