package crs

import (
	"errors"
	"fmt"
	"slices"
	"strings"
)

const (
	grad = 0.9 // degrees

	// axisTolerance in metres admits an ellipsoid whose numbers are rounded.
	axisTolerance = 0.05
)

// readDatum reads the datum of a geographic system, and reports whether its shift to WGS 84 is stated, by TOWGS84
// or by the caller. Otherwise the datum must be known, by its name or by the system's code.
func readDatum(system *element, shift *helmert) (d datum, shifted bool, err error) {
	e := system.child("DATUM", "GEODETICDATUM", "TRF", "ENSEMBLE")
	el, err := readEllipsoid(e.child("SPHEROID", "ELLIPSOID"))
	if err != nil {
		return d, false, err
	}
	d, named := datumByName(e.name())
	if !named {
		d, named = datumByCode(statedCode(system))
	}
	fits := named && atMost(axisTolerance, el.a-d.ellipsoid.a, el.a*(el.f-d.ellipsoid.f))
	if !fits {
		d = datum{ellipsoid: el}
	}
	toWGS84 := e.child("TOWGS84")
	switch {
	case shift != nil:
		d.shift = *shift
	case toWGS84 != nil:
		d.shift, err = readShift(toWGS84.values)
	case !named:
		err = fmt.Errorf("the datum %s is not known, and has no TOWGS84", quote(e.name()))
	case !fits:
		err = fmt.Errorf("the ellipsoid is not that of the datum %s", quote(e.name()))
	}
	if err != nil {
		return d, false, err
	}
	d.meridian, err = readMeridian(system)
	return d, shift != nil || toWGS84 != nil, err
}

func readEllipsoid(e *element) (ellipsoid, error) {
	if e == nil {
		return ellipsoid{}, errors.New("the datum or its ellipsoid is missing")
	}
	a, err := e.number(1)
	if err != nil {
		return ellipsoid{}, err
	}
	inverseFlattening, err := e.number(2)
	if err != nil {
		return ellipsoid{}, err
	}
	unit, err := unitSize(e.child(unitKeywords...), metre)
	el := ellipsoid{a: a * unit}
	if inverseFlattening != 0 { // 0 stands for a sphere
		el.f = 1 / inverseFlattening
	}
	return el, err
}

// readMeridian returns the prime meridian in degrees. The standard gives it in the system's unit, but ESRI and GDAL
// write degrees in WKT 1. The two differ in practice only for Paris, which is recognized in both.
func readMeridian(system *element) (float64, error) {
	e := system.child("PRIMEM", "PRIMEMERIDIAN")
	if e == nil {
		return 0, nil
	}
	v, err := e.number(1)
	if err != nil {
		return 0, err
	}
	if sameUnit(v, parisMeridian) || sameUnit(v*grad, parisMeridian) {
		return parisMeridian, nil
	}
	unit := e.child(unitKeywords...)
	if unit == nil && system.keyword != "GEOGCS" {
		unit = axisUnit(system)
	}
	size, err := angleUnit(unit, 1)
	return v * size, err
}

// readBound reads the BOUNDCRS of WKT 2, which takes the place of TOWGS84.
func readBound(e *element) (description, error) {
	source := e.child("SOURCECRS")
	target := e.child("TARGETCRS").child(geographicKeywords...)
	if source == nil || len(source.children) == 0 || target == nil {
		return description{}, errors.New("BOUNDCRS lacks its source or its target")
	}
	d, _, err := readDatum(target, nil)
	if err != nil || !d.equal(wgs84) {
		return description{}, fmt.Errorf("BOUNDCRS leads to %s, not to WGS 84", quote(target.name()))
	}
	shift, err := readTransformation(e.child("ABRIDGEDTRANSFORMATION"))
	if err != nil {
		return description{}, err
	}
	return readSystem(source.children[0], &shift)
}

// shiftParameters are in the order of helmert.
var shiftParameters = []string{
	"xaxistranslation", "yaxistranslation", "zaxistranslation", "xaxisrotation", "yaxisrotation", "zaxisrotation",
	"scaledifference",
}

// readTransformation reads an abridged transformation: metres, arc seconds, and the scale as a factor.
func readTransformation(e *element) (helmert, error) {
	var shift helmert
	name := simplify(e.child("METHOD").name())
	frame := strings.HasPrefix(name, "coordinateframerotation")
	if !frame && !strings.HasPrefix(name, "positionvector") && !strings.HasPrefix(name, "geocentrictranslations") {
		return shift, fmt.Errorf("the transformation %s is not supported", quote(e.child("METHOD").name()))
	}
	for _, parameter := range e.all("PARAMETER") {
		key := simplify(parameter.name())
		i := slices.Index(shiftParameters, key)
		if i < 0 {
			return shift, fmt.Errorf("the parameter %s is not supported", quote(parameter.name()))
		}
		v, err := parameter.number(1)
		if err != nil {
			return shift, err
		}
		switch {
		case key == "scaledifference":
			v = (v - 1) / perMillion
		case frame && strings.HasSuffix(key, "rotation"): // turning the frame turns the vector the other way
			v = -v
		}
		shift[i] = v
	}
	return shift, nil
}
