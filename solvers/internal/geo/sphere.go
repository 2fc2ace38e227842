package geo

import (
	"fmt"
	"math"
	"slices"
)

// EarthRadius is the radius of the sphere, in kilometres.
const EarthRadius = 6371.0088

const radiansPerDegree = math.Pi / 180

// Vector is a vector in space; on the unit sphere it is a place.
type Vector [3]float64

// OnSphere returns the unit vector of a longitude and latitude.
func OnSphere(p Point) Vector {
	sinLon, cosLon := math.Sincos(p.X * radiansPerDegree)
	sinLat, cosLat := math.Sincos(p.Y * radiansPerDegree)
	return Vector{cosLat * cosLon, cosLat * sinLon, sinLat}
}

// Degrees returns the longitude and latitude that v points to.
func (v Vector) Degrees() Point {
	longitude := math.Atan2(v[1], v[0])
	latitude := math.Atan2(v[2], math.Hypot(v[0], v[1]))
	return Point{longitude, latitude}.Scale(1 / radiansPerDegree)
}

// Dot returns the inner product.
func (v Vector) Dot(w Vector) float64 { return v[0]*w[0] + v[1]*w[1] + v[2]*w[2] }

// AddScaled returns v + k·w.
func (v Vector) AddScaled(k float64, w Vector) Vector {
	return Vector{v[0] + k*w[0], v[1] + k*w[1], v[2] + k*w[2]}
}

// WrapLongitude returns the longitude that equals lon on the globe and is within 180° of near.
func WrapLongitude(lon, near float64) float64 { return lon - 360*math.RoundToEven((lon-near)/360) }

// LongitudeSpan returns the shortest arc from west to east that holds all the longitudes. East may exceed 180.
func LongitudeSpan(longitudes []float64) (west, east float64) {
	west, east = slices.Min(longitudes), slices.Max(longitudes)
	if east-west <= 180 {
		return west, east
	}
	sorted := make([]float64, len(longitudes))
	for i, lon := range longitudes {
		sorted[i] = WrapLongitude(lon, 0)
	}
	slices.Sort(sorted)
	// The shortest arc leaves out the widest gap between neighbours.
	west, east = sorted[0], sorted[len(sorted)-1]
	for i, lon := range sorted[1:] {
		if sorted[i]+360-lon < east-west {
			west, east = lon, sorted[i]+360
		}
	}
	return west, east
}

// Projection is the azimuthal equidistant map about one place, in kilometres east and north of it.
// A nil *Projection leaves plane coordinates as they are.
type Projection struct{ up, east, north Vector }

// NewProjection centres a projection on the mean direction of some places.
func NewProjection(longitudes, latitudes []float64) *Projection {
	var sum Vector
	for i, lon := range longitudes {
		sum = sum.AddScaled(1, OnSphere(Point{lon, latitudes[i]}))
	}
	centre := sum.Degrees()
	return &Projection{
		up:    OnSphere(centre),
		east:  OnSphere(Point{centre.X + 90, 0}),
		north: OnSphere(Point{centre.X, centre.Y + 90}),
	}
}

// Antipode is the place opposite the centre, where the projection tears.
func (p *Projection) Antipode() Point { return Vector{}.AddScaled(-1, p.up).Degrees() }

// Forward maps degrees to the plane.
func (p *Projection) Forward(place Point) Point {
	if p == nil {
		return place
	}
	v := OnSphere(place)
	flat := Point{v.Dot(p.east), v.Dot(p.north)}
	sine := flat.Length()
	distance := EarthRadius * math.Atan2(sine, v.Dot(p.up))
	if sine == 0 {
		return Point{distance, 0}
	}
	return flat.Scale(distance / sine)
}

// Inverse maps the plane to degrees.
func (p *Projection) Inverse(z Point) Point {
	if p == nil {
		return z
	}
	distance := z.Length()
	if distance == 0 {
		return p.up.Degrees()
	}
	sine, cosine := math.Sincos(distance / EarthRadius)
	v := Vector{}.AddScaled(cosine, p.up)
	v = v.AddScaled(sine*z.X/distance, p.east)
	v = v.AddScaled(sine*z.Y/distance, p.north)
	return v.Degrees()
}

// Distortion is the largest relative error of a distance within that many kilometres of a projection's centre.
// At an angle c from the centre the map is true along the radius and c/sin c too long across it, so it is c/sin c − 1.
func Distortion(radius float64) float64 {
	if radius == 0 {
		return 0
	}
	angle := min(radius/EarthRadius, math.Pi)
	return angle/math.Sin(angle) - 1
}

const (
	// TraceTolerance is how far a projected outline may stray from the true curve, as a fraction of its extent.
	TraceTolerance = 1e-9
	// projectionNoise is the rounding error of Forward, in kilometres, with a margin.
	projectionNoise = 1e-10
	// traceBudget is the pieces that the sides of one outline share. Each side may take an equal share, or one in
	// proportion to its length if that is more, so the outline has at most twice as many.
	traceBudget = 1 << 19
	// MostTracedPieces is the most pieces of one projected outline.
	MostTracedPieces = 2 * traceBudget
)

// trace projects sides that are straight in degrees, as chains of short segments. The tolerance is relative to their
// own extent, or to the one given if that is larger.
func (p *Projection) trace(edges []Segment, extent float64) []Segment {
	if p == nil {
		return edges
	}
	bounds := EmptyBox()
	perimeter := 0.0
	for _, edge := range edges {
		bounds = bounds.Union(BoxAt(p.Forward(edge.A)))
		perimeter += edge.length()
	}
	tolerance := max(TraceTolerance*max(extent, bounds.Size().Magnitude()), projectionNoise)
	var pieces []Segment
	// follow halves an edge until its chord on the map, flat, is close to it. Mapped is where its middle is on the map.
	// The point at a quarter catches a curve that crosses its chord in the middle.
	var follow func(edge, flat Segment, mapped Point, budget int)
	follow = func(edge, flat Segment, mapped Point, budget int) {
		middle := edge.middle()
		first, second := Segment{edge.A, middle}, Segment{middle, edge.B}
		quarter := p.Forward(first.middle())
		squaredMiss := max(flat.squaredDistance(mapped), flat.squaredDistance(quarter))
		if budget < 2 || squaredMiss <= tolerance*tolerance {
			pieces = append(pieces, flat)
			return
		}
		follow(first, Segment{flat.A, mapped}, quarter, budget/2)
		follow(second, Segment{mapped, flat.B}, p.Forward(second.middle()), budget/2)
	}
	for _, edge := range edges {
		budget := traceBudget / len(edges)
		if perimeter > 0 {
			budget = max(budget, int(traceBudget*edge.length()/perimeter))
		}
		follow(edge, Segment{p.Forward(edge.A), p.Forward(edge.B)}, p.Forward(edge.middle()), budget)
	}
	return pieces
}

// Grid is the equidistant cylindrical map, on which each axis is a multiple of one of the degrees. It suits distances
// that run along parallels and meridians.
type Grid struct {
	// Scale is the kilometres in a degree of longitude and of latitude.
	Scale []float64
	// Distortion is the largest relative error of a distance.
	Distortion float64
}

// NewGrid returns the map for the latitudes from south to north. It is true at the middle latitude m, so at a latitude
// φ an east-west distance is off by the factor cos m / cos φ.
func NewGrid(south, north float64) Grid {
	cos := func(latitude float64) float64 { return math.Cos(latitude * radiansPerDegree) }
	const degree = EarthRadius * radiansPerDegree
	middle := cos((south + north) / 2)
	widest := cos(min(max(0, south), north))
	narrowest := min(cos(south), cos(north))
	return Grid{
		Scale:      []float64{degree * middle, degree},
		Distortion: max(1-middle/widest, middle/narrowest-1),
	}
}

const (
	// toleratedDistortion is the relative error of a distance that earns no warning. Taking the Earth for a sphere
	// costs about as much.
	toleratedDistortion = 0.005
	// largestPercentage keeps a warning's figure to three digits, without an exponent.
	largestPercentage = 999
)

// DistortionWarnings words the warning that a result gets when its map distorts distances by more than 0.5 %.
func DistortionWarnings(distortion float64) []string {
	if distortion <= toleratedDistortion {
		return nil
	}
	return []string{fmt.Sprintf("the places are so far apart that the flat projection which the problem is solved on "+
		"distorts distances by up to %.3g %%", min(100*distortion, largestPercentage))}
}

// LongWayWarnings words the warning for a location on a Grid that is more than half a turn from one of the points.
func LongWayWarnings(longitude float64, points ...[]float64) []string {
	const longest = 180 * (1 + toleratedDistortion/2) // The other way is then 0.5 % shorter.
	for _, longitudes := range points {
		if longitude-slices.Min(longitudes) > longest || slices.Max(longitudes)-longitude > longest {
			return []string{"the location is more than 180° of longitude from some points, so the flat projection " +
				"which the problem is solved on measures those distances the long way round the globe"}
		}
	}
	return nil
}

// Unwrap rewrites longitudes so that they do not jump at the antimeridian, and returns the middle of them.
func Unwrap(columns ...[]float64) (middle float64) {
	all := columns[0]
	if len(columns) > 1 {
		all = slices.Concat(columns...)
	}
	west, east := LongitudeSpan(all)
	middle = (west + east) / 2
	for _, longitudes := range columns {
		for i, lon := range longitudes {
			longitudes[i] = WrapLongitude(lon, middle)
		}
	}
	return middle
}

// HomeMeridian is the middle of the range in which the user counts longitude: 180 if any is above that, and else 0.
func HomeMeridian(longitudes []float64) float64 {
	if len(longitudes) > 0 && slices.Max(longitudes) > 180 {
		return 180
	}
	return 0
}

// GreatCircle is the distance in kilometres between the ends of a chord of the unit sphere: 2R·asin(chord/2).
func GreatCircle(chord float64) float64 {
	// Below this sine, about 640 km, the series of asin is exact to a round-off after six terms, and far quicker.
	const shortArc = 0.05
	sine := chord / 2
	if sine >= shortArc {
		return 2 * EarthRadius * math.Asin(min(sine, 1))
	}
	s := sine * sine
	return EarthRadius * chord * (1 + s*(1.0/6+s*(3.0/40+s*(5.0/112+s*(35.0/1152+s*63.0/2816)))))
}
