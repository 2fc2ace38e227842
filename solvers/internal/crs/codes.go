package crs

import (
	"strconv"
	"sync"
)

// Authorities that give codes to systems.
const (
	epsg = "EPSG"
	esri = "ESRI"
)

// firstESRICode is above the EPSG codes of all systems, so that a number alone says whose it is.
const firstESRICode = 100000

const (
	webMercatorCode = 3857
	googleCode      = 900913 // in no register, but written with EPSG
)

func authorityOf(code int) string {
	if code >= firstESRICode && code != googleCode {
		return esri
	}
	return epsg
}

func codeName(code int) string { return authorityOf(code) + ":" + strconv.Itoa(code) }

// catalog holds the systems that are known by a code.
type catalog struct {
	systems map[int]parameters
	order   []int // among equal systems, the usual code is the first
}

var known = sync.OnceValue(func() *catalog {
	c := &catalog{systems: map[int]parameters{}}
	for code := range datums {
		c.add(code, parameters{scale: 1, unit: metre}, code)
	}
	c.addWorld()
	c.addUTM()
	c.addEurope()
	c.addAsiaPacific()
	c.addNorthAmerica()
	c.addStatePlanes()
	return c
})

// add enters a projection on a datum under each of the codes.
func (c *catalog) add(datumCode int, p parameters, codes ...int) {
	meridian := p.datum.meridian
	p.datum, _ = datumByCode(datumCode)
	p.datum.meridian = meridian
	for _, code := range codes {
		c.systems[code] = p
		c.order = append(c.order, code)
	}
}

// reshift gives systems the shift for their region, in place of the shift for their whole datum.
func (c *catalog) reshift(shift helmert, codes ...int) {
	for _, code := range codes {
		p := c.systems[code]
		p.datum.shift = shift
		c.systems[code] = p
	}
}

// identify returns the code of the system that has p's datum, whatever its shift, and p's projection. It prefers
// the stated code, and returns 0 if there is none.
func (c *catalog) identify(p parameters, stated int) int {
	matches := func(code int) bool {
		o, ok := c.systems[code]
		return ok && o.datum.code == p.datum.code && o.datum.ellipsoid.equal(p.datum.ellipsoid) &&
			same(o.datum.meridian, p.datum.meridian) && o.sameProjection(p)
	}
	if matches(stated) {
		return stated
	}
	for _, code := range c.order {
		if matches(code) {
			return code
		}
	}
	return 0
}

// centered returns a projection in metres from its origin, its scale there, and its false easting and northing.
func centered(m method, lat, lon, scale, east, north float64) parameters {
	return parameters{
		method: m, latitude: lat, longitude: lon, scale: scale, falseEasting: east, falseNorthing: north, unit: metre,
	}
}

func tmerc(lat, lon, scale, east, north float64) parameters {
	return centered(transverseMercator, lat, lon, scale, east, north)
}

// conic returns a projection in metres from its origin, its standard parallels, and its false easting and northing.
func conic(m method, lat, lon, parallel1, parallel2, east, north float64) parameters {
	p := centered(m, lat, lon, 1, east, north)
	p.parallels = [2]float64{min(parallel1, parallel2), max(parallel1, parallel2)}
	return p
}

const (
	utmZones    = 60
	utmScale    = 0.9996
	zoneEasting = 500000 // the false easting of a UTM or Gauss-Krüger zone
	zonePrefix  = 1e6    // where eastings begin with the zone's number, its place value

	// The false northings of UTM.
	northern = 0
	southern = 1e7
)

func utm(zone int, hemisphere float64) parameters {
	return tmerc(0, float64(6*zone-183), utmScale, zoneEasting, hemisphere)
}

// prefixed puts the zone's number in front of the eastings.
func prefixed(zone int, p parameters) parameters {
	p.falseEasting += float64(zone) * zonePrefix
	return p
}

func gaussKrueger(lon int) parameters { return tmerc(0, float64(lon), 1, zoneEasting, 0) }

// dms returns an angle of positive degrees, minutes and seconds in degrees.
func dms(degrees, minutes, seconds float64) float64 { return degrees + minutes/60 + seconds/3600 }
