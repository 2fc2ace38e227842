package metric

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

const (
	radians = math.Pi / 180
	// angleError bounds the rounding error of a computed angle, in radians.
	angleError = 64 * geo.Unit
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
	s := &Sphere{longitudes, latitudes, weights, make([]geo.Vector, len(weights))}
	for i := range s.places {
		s.places[i] = geo.OnSphere(geo.Point{X: longitudes[i], Y: latitudes[i]})
	}
	return s
}

// frame is a place with its directions.
type frame struct{ up, east, north geo.Vector }

func frameAt(x []float64) frame {
	sinLon, cosLon := math.Sincos(x[0] * radians)
	sinLat, cosLat := math.Sincos(x[1] * radians)
	return frame{geo.OnSphere(geo.Point{X: x[0], Y: x[1]}), geo.Vector{-sinLon, cosLon, 0}, geo.Vector{-sinLat * cosLon, -sinLat * sinLon, cosLat}}
}

// sight returns the angle to a place, and the way there as a vector whose length is the angle's sine.
func (f *frame) sight(place geo.Vector) (angle, sine, east, north float64) {
	chord := place.AddScaled(-1, f.up)
	east, north = chord.Dot(f.east), chord.Dot(f.north)
	sine = math.Sqrt(east*east + north*north)
	return math.Atan2(sine, place.Dot(f.up)), sine, east, north
}

// Values implements ordered.Terms.
func (s *Sphere) Values(x []float64, from int, values []float64) {
	f := frameAt(x)
	for i := range values {
		angle, _, _, _ := f.sight(s.places[from+i])
		values[i] = s.weights[from+i] * geo.EarthRadius * angle
	}
}

// widestParallel is the largest cosine of the latitudes from south to north.
func widestParallel(south, north float64) float64 {
	return math.Cos(min(max(0, south), north)*radians) + 2*geo.Unit
}

// Enclose implements ordered.Terms. Along a great circle, the angle θ to a place has a second derivative between 0
// and cot θ. A step in degrees differs from the great circle's by at most the bend of the grid.
func (s *Sphere) Enclose(c *ordered.Cell, rows []int, lines []ordered.Line, slopes []float64) {
	f, across, along := frameAt(c.Centre), c.Half[0]*radians, c.Half[1]*radians
	cosine, widest := math.Cos(c.Centre[1]*radians), widestParallel(c.Centre[1]-c.Half[1], c.Centre[1]+c.Half[1])
	radius := math.Hypot(widest*across, along) * (1 + 8*geo.Unit)
	sine := math.Sin(min(math.Abs(c.Centre[1])+c.Half[1], 90) * radians)
	bend := (widest*across*across+2*sine*across*along+along*along)/2 + radius*radius*radius/6
	for i, row := range rows {
		scale := s.weights[row] * geo.EarthRadius
		angle, sine, east, north := f.sight(s.places[row])
		near, far := angle-radius-angleError, angle+radius+angleError
		below, above, lean := radius, radius, 0.0
		if 0 < near && far < math.Pi && radius < widestCell {
			// A direction's error is that of an angle over the sine, and matters over the radius.
			below = bend + angleError*radius/sine
			above, lean = below+radius*radius/(2*near), -scale*radians/sine
			if far > math.Pi/2 {
				below += radius * radius / (2 * (math.Pi - far))
			}
		}
		if below > 2*radius || above > 2*radius {
			below, above, lean = radius, radius, 0
		}
		slopes[2*i], slopes[2*i+1] = lean*east*cosine, lean*north
		lines[i] = ordered.Line{
			Value: scale * angle, Below: scale * (below + angleError), Above: scale * (above + angleError),
			Low: scale * max(near, 0), High: scale * min(far, math.Pi+angleError), Size: scale * (far + 3*radius),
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
