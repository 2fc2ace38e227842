package crs

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
)

// role is the meaning of a projection's parameter, whatever its name in a dialect.
type role string

const (
	originLatitude  role = "latitude of origin"
	originLongitude role = "central meridian"
	firstParallel   role = "first standard parallel"
	secondParallel  role = "second standard parallel"
	scaleFactor     role = "scale factor"
	falseEasting    role = "false easting"
	falseNorthing   role = "false northing"
	azimuth         role = "azimuth"
	gridAngle       role = "rectified grid angle"
	sphereType      role = "auxiliary sphere type"
)

// dueEast is the azimuth, in degrees, of the central line of the Swiss projection.
const dueEast = 90

// settings are a projection's parameters as a text states them, in degrees and metres.
type settings map[role]float64

func (s settings) set(r role, v float64) error {
	old, stated := s[r]
	if stated && old != v {
		return fmt.Errorf("the %s has two values", r)
	}
	s[r] = v
	return nil
}

// take removes a setting and returns it, or the fallback if it is not stated.
func (s settings) take(r role, fallback float64) float64 {
	v, stated := s[r]
	if !stated {
		return fallback
	}
	delete(s, r)
	return v
}

// parameters uses the settings up. One that the method has no use for is an error, unless it is zero.
func (s settings) parameters(m method, d datum, unit float64) (parameters, error) {
	p := parameters{datum: d, method: m, unit: unit}
	p.longitude = s.take(originLongitude, 0)
	p.scale = s.take(scaleFactor, 1)
	p.falseEasting = s.take(falseEasting, 0)
	p.falseNorthing = s.take(falseNorthing, 0)
	if m != mercator && m != webMercator {
		p.latitude = s.take(originLatitude, 0)
	}
	switch m {
	case lambertConic, albers:
		first := s.take(firstParallel, p.latitude)
		second := s.take(secondParallel, first)
		p.parallels = [2]float64{min(first, second), max(first, second)}
	case mercator:
		p.scale *= d.ellipsoid.parallelRadius(s.take(firstParallel, 0)*degree) / d.ellipsoid.a
	case plateCarree:
		p.scale *= math.Cos(s.take(firstParallel, 0) * degree)
	case swissMercator:
		if !same(s.take(azimuth, 0), dueEast) || !same(s.take(gridAngle, dueEast), dueEast) {
			return p, errors.New("the oblique Mercator projection is supported only with an azimuth of 90 degrees")
		}
	}
	if (m == albers || m == lambertAzimuthal) && p.scale != 1 {
		return p, errors.New("an equal-area projection cannot have a scale factor")
	}
	for _, r := range slices.Sorted(maps.Keys(s)) {
		if s[r] != 0 {
			return p, fmt.Errorf("the projection is not supported with %g as its %s", s[r], r)
		}
	}
	return p, nil
}
