package crs

import (
	"errors"
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// projection maps radians on an ellipsoid, with λ counted from the central meridian, to metres from the origin.
// Outside its domain it returns numbers that are not finite, or angles that are not on the globe.
type projection interface {
	forward(lambda, phi float64) (x, y float64)
	inverse(x, y float64) (lambda, phi float64)
}

// method is a kind of projection.
type method int

const (
	unprojected method = iota
	transverseMercator
	webMercator
	mercator
	plateCarree
	lambertConic
	albers
	lambertAzimuthal
	obliqueStereographic
	swissMercator
)

const (
	// originTolerance is the distance in metres up to which two false origins are the same one, rounded in feet and
	// in metres.
	originTolerance = 0.005

	// An ellipsoid within these bounds can be the Earth's.
	minAxis       = 6.3e6
	maxAxis       = 6.5e6
	maxFlattening = 0.01

	// Parameters beyond these bounds are mistakes.
	minScale       = 0.01
	maxScale       = 2
	maxFalseOrigin = 1e9 // metres
	maxShift       = 1e4 // metres, arc seconds or parts per million
)

// parameters define a system. Every way of writing a system leads to the same parameters. Angles are in degrees.
type parameters struct {
	datum         datum
	method        method
	latitude      float64    // of the origin
	longitude     float64    // of the origin, from the datum's prime meridian
	parallels     [2]float64 // a cone's standard parallels, from south to north; twice the same if there is only one
	scale         float64    // at the origin, or on the standard parallels
	falseEasting  float64    // metres
	falseNorthing float64    // metres
	unit          float64    // metres in a unit of the coordinates
}

func geographic(d datum) parameters { return parameters{datum: d, scale: 1, unit: metre} }

func (p parameters) equal(o parameters) bool { return p.datum.equal(o.datum) && p.sameProjection(o) }

// sameProjection compares all but the datum.
func (p parameters) sameProjection(o parameters) bool {
	return p.method == o.method && p.unit == o.unit && same(p.scale, o.scale) &&
		same(p.latitude, o.latitude) && same(p.longitude, o.longitude) &&
		same(p.parallels[0], o.parallels[0]) && same(p.parallels[1], o.parallels[1]) &&
		math.Abs(p.falseEasting-o.falseEasting) <= originTolerance &&
		math.Abs(p.falseNorthing-o.falseNorthing) <= originTolerance
}

// projection returns nil for a geographic system.
func (p parameters) projection() projection {
	el := p.datum.ellipsoid
	switch p.method {
	case transverseMercator:
		return newKrueger(p)
	case webMercator:
		return normalMercator{ellipsoid: ellipsoid{a: el.a}, radius: p.scale * el.a}
	case mercator:
		return normalMercator{ellipsoid: el, radius: p.scale * el.a}
	case plateCarree:
		return equirectangular{a: el.a, scale: p.scale, origin: p.latitude * degree}
	case lambertConic:
		return newConformalConic(p)
	case albers:
		return newEqualAreaConic(p)
	case lambertAzimuthal:
		return newEqualAreaAzimuthal(p)
	case obliqueStereographic:
		return doubleStereographic{newGaussSphere(p)}
	case swissMercator:
		return swissCylinder{newGaussSphere(p)}
	}
	return nil
}

// check refuses parameters that describe no map of the Earth.
func (p parameters) check() error {
	el := p.datum.ellipsoid
	switch {
	case !between(el.a, minAxis, maxAxis) || !between(el.f, 0, maxFlattening):
		return errors.New("the ellipsoid is not the Earth's")
	case !atMost(maxShift, p.datum.shift[:]...):
		return errors.New("the shift to WGS 84 is too large")
	case !atMost(90, p.latitude, p.parallels[0], p.parallels[1]):
		return errors.New("a latitude is beyond 90 degrees")
	case !atMost(360, p.longitude, p.datum.meridian):
		return errors.New("a meridian is beyond 360 degrees")
	case !between(p.scale, minScale, maxScale):
		return errors.New("the scale factor is out of range")
	case !atMost(maxFalseOrigin, p.falseEasting, p.falseNorthing):
		return errors.New("the false easting or northing is too large")
	case (p.method == lambertConic || p.method == albers) && same(p.parallels[0], -p.parallels[1]):
		return errors.New("the standard parallels are missing, or define no cone")
	case p.method == unprojected:
		return nil
	}
	projection := p.projection()
	lambda, phi := projection.inverse(projection.forward(0, p.latitude*degree))
	if !rounding.IsFinite(lambda) || !rounding.IsFinite(phi) {
		return errors.New("the projection cannot show its own origin")
	}
	return nil
}

func between(v, low, high float64) bool { return v >= low && v <= high }

// atMost reports whether no value is NaN, or greater than limit in magnitude.
func atMost(limit float64, values ...float64) bool {
	for _, v := range values {
		if !between(v, -limit, limit) {
			return false
		}
	}
	return true
}
