package crs

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
)

var (
	projMethods = map[string]method{
		"longlat": unprojected, "latlong": unprojected, "lonlat": unprojected, "latlon": unprojected,
		"tmerc": transverseMercator, "etmerc": transverseMercator, "utm": transverseMercator,
		"merc": mercator, "webmerc": webMercator, "eqc": plateCarree,
		"lcc": lambertConic, "aea": albers, "laea": lambertAzimuthal,
		"sterea": obliqueStereographic, "somerc": swissMercator,
	}
	projRoles = map[string]role{
		"lat_0": originLatitude, "lon_0": originLongitude,
		"lat_1": firstParallel, "lat_ts": firstParallel, "lat_2": secondParallel,
		"k": scaleFactor, "k_0": scaleFactor, "x_0": falseEasting, "y_0": falseNorthing,
	}
	projEllipsoids = map[string]ellipsoid{
		"WGS84": wgs84Ellipsoid, "GRS80": grs80, "airy": airy1830, "mod_airy": airyModified, "bessel": bessel1841,
		"intl": international1924, "clrk80ign": clarke1880IGN, "clrk66": {6378206.4, 1 / 294.978698213898},
		"krass": {6378245, 1 / 298.3}, "GRS67": {6378160, 1 / 298.247167427}, "aust_SA": {6378160, 1 / 298.25},
	}
	projMeridians = map[string]float64{
		"greenwich": 0, "paris": parisMeridian, "ferro": -dms(17, 40, 0), "rome": dms(12, 27, 8.4),
	}
	projUnits = map[string]float64{"m": metre, "ft": foot, "us-ft": surveyFoot}
)

// projOptions are the keys and values of a PROJ string. Reading an option removes it.
type projOptions map[string]string

func (o projOptions) take(key string) (string, bool) {
	value, stated := o[key]
	delete(o, key)
	return value, stated
}

// readPROJ reads a string such as "+proj=utm +zone=32 +datum=WGS84".
func readPROJ(text string) (description, error) {
	options := projOptions{}
	for _, field := range strings.Fields(text) {
		key, value, _ := strings.Cut(strings.TrimPrefix(field, "+"), "=")
		_, repeated := options[key]
		if repeated {
			return description{}, fmt.Errorf("the option %s is repeated", quote(key))
		}
		options[key] = value
	}
	name, _ := options.take("proj")
	m, supported := projMethods[name]
	if !supported {
		return description{}, fmt.Errorf("the projection %s is not supported", quote("+proj="+name))
	}
	_, shifted := options["towgs84"]
	d, m, err := options.datum(m)
	if err != nil {
		return description{}, err
	}
	p := geographic(d)
	if m != unprojected {
		p, err = options.projected(name, m, d)
		if err != nil {
			return description{}, err
		}
	}
	for _, key := range slices.Sorted(maps.Keys(options)) {
		harmless := key == "no_defs" || key == "wktext" || key == "type" || key == "axis" && options[key] == "enu"
		if !harmless {
			return description{}, fmt.Errorf("the option %s is not supported", quote("+"+key))
		}
	}
	return description{parameters: p, name: text, shifted: shifted}, nil
}

// datum also returns the method, since Web Mercator is written as Mercator on a sphere with +nadgrids=@null.
func (o projOptions) datum(m method) (datum, method, error) {
	var d datum
	name, named := o.take("datum")
	if named {
		d, named = datumByName(name)
		if !named {
			return d, m, fmt.Errorf("the datum %s is not known", quote(name))
		}
	}
	el, err := o.ellipsoid(d.ellipsoid)
	if err != nil {
		return d, m, err
	}
	if m == mercator && el == webSphere && o["nadgrids"] == "@null" {
		delete(o, "nadgrids")
		return wgs84, webMercator, nil
	}
	shift, shifted := o.take("towgs84")
	switch {
	case shifted:
		d.shift, err = readShift(strings.Split(shift, ","))
	case named && !el.equal(d.ellipsoid):
		err = fmt.Errorf("the ellipsoid is not that of the datum %s", quote(name))
	case !named && !el.equal(wgs84Ellipsoid):
		err = errors.New("neither +datum nor +towgs84 ties the ellipsoid to WGS 84")
	}
	if err != nil {
		return d, m, err
	}
	d.ellipsoid = el
	meridian, stated := o.take("pm")
	d.meridian, named = projMeridians[meridian]
	if stated && !named {
		d.meridian, err = number(meridian)
	}
	return d, m, err
}

// ellipsoid reads +ellps, +R, or +a with +b or +rf. Without them it returns the datum's ellipsoid.
func (o projOptions) ellipsoid(el ellipsoid) (ellipsoid, error) {
	name, stated := o.take("ellps")
	if stated {
		el, stated = projEllipsoids[name]
		if !stated {
			return el, fmt.Errorf("the ellipsoid %s is not known", quote(name))
		}
	}
	for _, key := range []string{"a", "b", "rf", "R"} {
		text, stated := o.take(key)
		if !stated {
			continue
		}
		v, err := number(text)
		if err != nil {
			return el, fmt.Errorf("in +%s, %w", key, err)
		}
		switch key {
		case "a":
			el.a = v
		case "b":
			el.f = 1 - v/el.a
		case "rf":
			el.f = 1 / v
		case "R":
			el = ellipsoid{a: v}
		}
	}
	return el, nil
}

func (o projOptions) projected(name string, m method, d datum) (parameters, error) {
	unit, err := o.unit()
	if err != nil {
		return parameters{}, err
	}
	if name == "utm" {
		return o.utm(d, unit)
	}
	s := settings{}
	switch m { // what PROJ assumes, where that is not what WKT does
	case swissMercator:
		s[azimuth] = dueEast
	case albers:
		o.assume("lat_1", "0")
		o.assume("lat_2", "0")
	case lambertConic:
		o.assume("lat_1", "0")
	}
	for _, key := range slices.Sorted(maps.Keys(projRoles)) {
		text, stated := o.take(key)
		if !stated {
			continue
		}
		v, err := number(text)
		if err == nil {
			err = s.set(projRoles[key], v)
		}
		if err != nil {
			return parameters{}, fmt.Errorf("in +%s, %w", key, err)
		}
	}
	_, secant := s[secondParallel]
	if m == lambertConic && !secant && s[originLatitude] != s[firstParallel] {
		// What PROJ makes of this depends on how it is called.
		return parameters{}, errors.New("+proj=lcc needs +lat_2, or the same +lat_0 and +lat_1")
	}
	return s.parameters(m, d, unit)
}

func (o projOptions) assume(key, value string) {
	_, stated := o[key]
	if !stated {
		o[key] = value
	}
}

func (o projOptions) utm(d datum, unit float64) (parameters, error) {
	text, _ := o.take("zone")
	zone, err := strconv.Atoi(text)
	if err != nil || zone < 1 || zone > utmZones {
		return parameters{}, fmt.Errorf("the UTM zone %s is not a number from 1 to %d", quote(text), utmZones)
	}
	p := utm(zone, northern)
	_, south := o.take("south")
	if south {
		p = utm(zone, southern)
	}
	p.datum = d
	p.unit = unit
	return p, nil
}

func (o projOptions) unit() (float64, error) {
	name, stated := o.take("units")
	if stated {
		return lengthUnit(name, projUnits[name])
	}
	text, stated := o.take("to_meter")
	if !stated {
		return metre, nil
	}
	metres, err := number(text)
	if err != nil {
		return 0, fmt.Errorf("in +to_meter, %w", err)
	}
	return lengthUnit("+to_meter="+text, metres)
}
