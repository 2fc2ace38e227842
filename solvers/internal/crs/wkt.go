package crs

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// Keywords of WKT 1 and WKT 2.
var (
	geographicKeywords = []string{
		"GEOGCS", "GEOGCRS", "GEOGRAPHICCRS", "GEODCRS", "GEODETICCRS", "BASEGEOGCRS", "BASEGEODCRS",
	}
	projectedKeywords = []string{"PROJCS", "PROJCRS", "PROJECTEDCRS"}
	unitKeywords      = []string{"UNIT", "LENGTHUNIT", "ANGLEUNIT", "SCALEUNIT"}
)

// wktMethods and wktRoles hold the names of ESRI, GDAL and EPSG, as simplify leaves them.
var wktMethods = map[string]method{
	"transversemercator": transverseMercator, "gausskruger": transverseMercator,

	"mercator": mercator, "mercator1sp": mercator, "mercator2sp": mercator,
	"mercatorvarianta": mercator, "mercatorvariantb": mercator,
	"mercatorauxiliarysphere": webMercator, "popularvisualisationpseudomercator": webMercator,

	"platecarree": plateCarree, "equirectangular": plateCarree, "equidistantcylindrical": plateCarree,
	"equidistantcylindricalspherical": plateCarree,

	"lambertconformalconic": lambertConic, "lambertconformalconic1sp": lambertConic,
	"lambertconformalconic2sp": lambertConic, "lambertconicconformal1sp": lambertConic,
	"lambertconicconformal2sp": lambertConic,

	"albers": albers, "albersconicequalarea": albers, "albersequalarea": albers,
	"lambertazimuthalequalarea": lambertAzimuthal,
	"doublestereographic":       obliqueStereographic, "obliquestereographic": obliqueStereographic,

	"hotineobliquemercatorazimuthcenter": swissMercator, "hotineobliquemercatorvariantb": swissMercator,
}

var wktRoles = map[string]role{
	"latitudeoforigin": originLatitude, "latitudeofcenter": originLatitude,
	"latitudeofnaturalorigin": originLatitude, "latitudeoffalseorigin": originLatitude,
	"latitudeofprojectioncentre": originLatitude,

	"centralmeridian": originLongitude, "longitudeoforigin": originLongitude, "longitudeofcenter": originLongitude,
	"longitudeofnaturalorigin": originLongitude, "longitudeoffalseorigin": originLongitude,
	"longitudeofprojectioncentre": originLongitude,

	"standardparallel1": firstParallel, "latitudeof1ststandardparallel": firstParallel,
	"standardparallel2": secondParallel, "latitudeof2ndstandardparallel": secondParallel,

	"scalefactor": scaleFactor, "scalefactoratnaturalorigin": scaleFactor,
	"scalefactoroninitialline": scaleFactor, "scalefactoratprojectioncentre": scaleFactor,

	"falseeasting": falseEasting, "eastingatfalseorigin": falseEasting, "eastingatprojectioncentre": falseEasting,
	"falsenorthing": falseNorthing, "northingatfalseorigin": falseNorthing,
	"northingatprojectioncentre": falseNorthing,

	"azimuth": azimuth, "azimuthofinitialline": azimuth, "azimuthatprojectioncentre": azimuth,
	"rectifiedgridangle": gridAngle, "anglefromrectifiedtoskewgrid": gridAngle,
	"auxiliaryspheretype": sphereType,
}

// webMercatorNames are the names of systems whose WKT 1 calls Web Mercator just Mercator.
var webMercatorNames = []string{
	"wgs84pseudomercator", "wgs1984webmercator", "wgs1984webmercatorauxiliarysphere",
	"popularvisualisationcrsmercator", "googlemapsglobalmercator",
}

// webSphere is the sphere from which Web Mercator projects.
var webSphere = ellipsoid{a: wgs84Ellipsoid.a}

func readWKT(text string) (description, error) {
	root, err := scanWKT(text)
	if err != nil {
		return description{}, err
	}
	return readSystem(root, nil)
}

// readSystem takes the shift to WGS 84 that an enclosing BOUNDCRS states, or nil.
func readSystem(e *element, shift *helmert) (description, error) {
	switch {
	case e.keyword == "BOUNDCRS":
		return readBound(e)
	case (e.keyword == "COMPD_CS" || e.keyword == "COMPOUNDCRS") && len(e.children) > 0:
		return readSystem(e.children[0], shift) // the horizontal part
	case slices.Contains(projectedKeywords, e.keyword):
		return readProjected(e, shift)
	case slices.Contains(geographicKeywords, e.keyword):
		return readGeographic(e, shift)
	}
	return description{}, fmt.Errorf("%s %s is neither a geographic nor a projected system",
		shorten(e.keyword), quote(e.name()))
}

func readGeographic(e *element, shift *helmert) (description, error) {
	if e.child("DERIVINGCONVERSION") != nil || strings.EqualFold(e.child("CS").name(), "Cartesian") {
		return description{}, fmt.Errorf("%s is a derived or a geocentric system", quote(e.name()))
	}
	err := checkAxes(e)
	if err != nil {
		return description{}, err
	}
	angle, err := angleUnit(axisUnit(e), 1)
	if err != nil {
		return description{}, err
	}
	if angle != 1 {
		return description{}, fmt.Errorf("the unit %s is not degrees", quote(axisUnit(e).name()))
	}
	d, shifted, err := readDatum(e, shift)
	return description{parameters: geographic(d), name: e.name(), code: statedCode(e), shifted: shifted}, err
}

func readProjected(e *element, shift *helmert) (description, error) {
	result := description{name: e.name(), code: statedCode(e)}
	base := e.child(geographicKeywords...)
	conversion := e.child("CONVERSION")
	if conversion == nil { // WKT 1
		conversion = e
	}
	name := conversion.child("PROJECTION", "METHOD").name()
	m, supported := wktMethods[simplify(name)]
	if !supported {
		return result, fmt.Errorf("the projection %s is not supported", quote(name))
	}
	err := checkAxes(e)
	if err != nil {
		return result, err
	}
	unit, err := readLengthUnit(e)
	if err != nil {
		return result, err
	}
	angle, err := angleUnit(axisUnit(base), 1)
	if err != nil {
		return result, err
	}
	s, err := readSettings(conversion, angle, unit)
	if err != nil {
		return result, err
	}
	d := wgs84
	if m == mercator && meansWebMercator(e) {
		m = webMercator
	} else {
		d, result.shifted, err = readDatum(base, shift)
		if err != nil {
			return result, err
		}
	}
	result.parameters, err = s.parameters(m, d, unit)
	return result, err
}

// meansWebMercator reports whether a Mercator system is Web Mercator by its code, its name or GDAL's extension.
func meansWebMercator(e *element) bool {
	if known().systems[statedCode(e)].method == webMercator || slices.Contains(webMercatorNames, simplify(e.name())) {
		return true
	}
	extension, err := readPROJ(e.child("EXTENSION").value(1))
	return err == nil && extension.parameters.method == webMercator
}

// readSettings takes the units of parameters that state none: the degrees in an angle, and the metres in a length.
func readSettings(conversion *element, angle, length float64) (settings, error) {
	s := settings{}
	for _, parameter := range conversion.all("PARAMETER") {
		r, supported := wktRoles[simplify(parameter.name())]
		if !supported {
			return nil, fmt.Errorf("the parameter %s is not supported", quote(parameter.name()))
		}
		v, err := parameter.number(1)
		if err != nil {
			return nil, err
		}
		unit := parameter.child(unitKeywords...)
		var size float64
		switch r {
		case falseEasting, falseNorthing:
			size, err = unitSize(unit, length)
		case scaleFactor, sphereType:
			size, err = unitSize(unit, 1)
		default:
			size, err = angleUnit(unit, angle)
		}
		if err == nil {
			err = s.set(r, v*size)
		}
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

// axisUnit returns the unit of a system's coordinates, which WKT 2 may state on each axis, or nil.
func axisUnit(system *element) *element {
	unit := system.child(unitKeywords...)
	if unit == nil {
		return system.child("AXIS").child(unitKeywords...)
	}
	return unit
}

func readLengthUnit(system *element) (float64, error) {
	unit := axisUnit(system)
	if unit == nil {
		return 0, errors.New("the unit of the coordinates is missing")
	}
	metres, err := unit.number(1)
	if err != nil {
		return 0, err
	}
	return lengthUnit(unit.name(), metres)
}

// unitSize returns a unit's factor to the SI unit, or the fallback for nil.
func unitSize(unit *element, fallback float64) (float64, error) {
	if unit == nil {
		return fallback, nil
	}
	size, err := unit.number(1)
	if err == nil && size <= 0 {
		return 0, fmt.Errorf("the unit %s has no size", quote(unit.name()))
	}
	return size, err
}

// angleUnit returns the degrees in a unit, or the fallback for nil.
func angleUnit(unit *element, fallback float64) (float64, error) {
	radians, err := unitSize(unit, fallback*degree)
	if sameUnit(radians, degree) {
		return 1, err
	}
	return radians / degree, err
}

// checkAxes admits any order of the axes, since files hold the easting first whatever their system says.
func checkAxes(system *element) error {
	for _, axis := range system.all("AXIS") {
		if !slices.Contains([]string{"east", "north", "up"}, strings.ToLower(axis.value(1))) {
			return fmt.Errorf("an axis that points %s is not supported", quote(axis.value(1)))
		}
	}
	return nil
}

// statedCode returns an element's code in EPSG or ESRI, or 0.
func statedCode(e *element) int {
	id := e.child("AUTHORITY", "ID")
	code, err := strconv.Atoi(id.value(1))
	if err != nil || !strings.EqualFold(id.name(), epsg) && !strings.EqualFold(id.name(), esri) {
		return 0
	}
	return code
}
