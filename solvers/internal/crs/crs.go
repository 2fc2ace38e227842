// Package crs converts between coordinate reference systems and WGS 84 degrees.
//
// A conversion has two steps. A projection maps the plane to longitude and latitude on the system's own datum, and
// a Helmert transformation moves those to WGS 84. Heights are taken to be zero, and no correction grids are used.
package crs

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

const (
	degree = math.Pi / 180 // radians

	// Metres in a unit of length.
	metre      = 1.0
	foot       = 0.3048
	surveyFoot = 1200.0 / 3937

	// angleTolerance ends an iteration on an angle in radians. It is 0.006 mm on the ground.
	angleTolerance = 1e-12
	// maxIterations bounds every iteration. Each gains at least two digits in a step.
	maxIterations = 20
	// edgeTolerance is how far in radians (6 cm) rounded coordinates may lie beyond the edge of a map.
	edgeTolerance = 1e-8
	// parameterTolerance is the relative difference up to which two parameters are the same one, printed with
	// more or fewer digits.
	parameterTolerance = 1e-9
)

// System is a coordinate reference system. It is immutable, and safe for concurrent use.
type System struct {
	name       string
	definition string
	parameters parameters
	projection projection // nil if the system is geographic
}

// Degrees is WGS 84 longitude and latitude.
var Degrees = &System{name: "EPSG:4326", definition: "EPSG:4326", parameters: geographic(wgs84)}

// Name returns a short name for messages: the code where it is known, otherwise the name in the definition.
func (s *System) Name() string { return s.name }

// Definition returns the code or the original text, from which Parse makes an equal system.
func (s *System) Definition() string { return s.definition }

// Geographic reports whether the coordinates are longitude and latitude.
func (s *System) Geographic() bool { return s.projection == nil }

// Equal reports whether two systems have the same datum shift, projection, parameters and unit.
func (s *System) Equal(o *System) bool {
	if s == nil || o == nil {
		return s == o
	}
	return s.parameters.equal(o.parameters)
}

// Unit returns the unit of the coordinates: "metres", "feet", "US survey feet" or "degrees", and its length in
// metres. A degree has no fixed length, and is given 0.
func (s *System) Unit() (name string, metres float64) {
	switch {
	case s.Geographic():
		return "degrees", 0
	case s.parameters.unit == foot:
		return "feet", foot
	case s.parameters.unit == surveyFoot:
		return "US survey feet", surveyFoot
	}
	return "metres", metre
}

// TrueToScale is false for Web Mercator, Mercator and plate carrée, whose metres are not metres on the ground.
func (s *System) TrueToScale() bool {
	method := s.parameters.method
	return method != webMercator && method != mercator && method != plateCarree
}

// ToDegrees converts an easting and a northing, or a longitude and a latitude, to WGS 84 degrees. It returns NaN
// for a place outside the projection's domain.
func (s *System) ToDegrees(x, y float64) (lon, lat float64) {
	p := &s.parameters
	if s.Geographic() {
		if !onGlobe(x, y) {
			return outside()
		}
		return p.datum.toWGS84(wrapDegrees(x+p.datum.meridian), y)
	}
	lambda, phi := s.projection.inverse(x*p.unit-p.falseEasting, y*p.unit-p.falseNorthing)
	if !(math.Abs(lambda) <= math.Pi+edgeTolerance && math.Abs(phi) <= math.Pi/2+edgeTolerance) {
		return outside()
	}
	lon = wrapDegrees(clamp(lambda/degree, 180) + p.longitude + p.datum.meridian)
	return p.datum.toWGS84(lon, clamp(phi/degree, 90))
}

// FromDegrees converts WGS 84 degrees to an easting and a northing, or a longitude and a latitude. It returns NaN
// for a place outside the projection's domain.
func (s *System) FromDegrees(lon, lat float64) (x, y float64) {
	if !onGlobe(lon, lat) {
		return outside()
	}
	p := &s.parameters
	lon, lat = p.datum.fromWGS84(lon, lat)
	lon = wrapDegrees(lon - p.datum.meridian - p.longitude)
	if s.Geographic() {
		return lon, lat
	}
	x, y = s.projection.forward(lon*degree, lat*degree)
	if !rounding.IsFinite(x) || !rounding.IsFinite(y) {
		return outside()
	}
	return (x + p.falseEasting) / p.unit, (y + p.falseNorthing) / p.unit
}

func outside() (float64, float64) { return math.NaN(), math.NaN() }

// onGlobe allows longitudes up to 360, as maps of the Pacific use them.
func onGlobe(lon, lat float64) bool { return math.Abs(lon) <= 360 && math.Abs(lat) <= 90 }

// wrapDegrees brings a longitude into [-180, 180], and leaves one that is there unchanged.
func wrapDegrees(lon float64) float64 { return math.Remainder(lon, 360) }

func clamp(v, limit float64) float64 { return max(-limit, min(limit, v)) }

// same reports whether two parameters agree to parameterTolerance.
func same(a, b float64) bool {
	return math.Abs(a-b) <= parameterTolerance*max(1, math.Abs(a), math.Abs(b))
}
