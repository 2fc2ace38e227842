package crs

const (
	arcSecond  = degree / 3600 // radians
	perMillion = 1e-6
)

// datum ties longitude and latitude to the Earth.
type datum struct {
	code      int // of the datum's geographic system in EPSG, or 0 if it has none
	ellipsoid ellipsoid
	shift     helmert // to WGS 84
	meridian  float64 // the prime meridian, in degrees east of Greenwich
}

func (d datum) equal(o datum) bool {
	return d.ellipsoid.equal(o.ellipsoid) && d.shift.equal(o.shift) && same(d.meridian, o.meridian)
}

func (d *datum) coincidesWithWGS84() bool {
	return d.shift == helmert{} && d.ellipsoid.equal(wgs84Ellipsoid)
}

// toWGS84 takes degrees from Greenwich, whatever the datum's prime meridian.
func (d *datum) toWGS84(lon, lat float64) (float64, float64) {
	if d.coincidesWithWGS84() {
		return lon, lat
	}
	return wgs84Ellipsoid.geodetic(d.shift.forward(d.ellipsoid.geocentric(lon, lat)))
}

func (d *datum) fromWGS84(lon, lat float64) (float64, float64) {
	if d.coincidesWithWGS84() {
		return lon, lat
	}
	return d.ellipsoid.geodetic(d.shift.inverse(wgs84Ellipsoid.geocentric(lon, lat)))
}

// helmert is a similarity of geocentric coordinates in the position vector convention (EPSG method 9606), in the
// order of TOWGS84: a translation t in metres, a small rotation r in arc seconds, and a change of scale s in parts
// per million.
type helmert [7]float64

// shiftTolerance allows for shifts printed with six digits. In any of the three units it is at most 3 cm.
const shiftTolerance = 1e-3

func (h helmert) equal(o helmert) bool {
	for i := range h {
		if max(h[i]-o[i], o[i]-h[i]) > shiftTolerance {
			return false
		}
	}
	return true
}

// forward returns t + (1 + s)(v + r × v).
func (h *helmert) forward(x, y, z float64) (float64, float64, float64) {
	scale := 1 + h[6]*perMillion
	x, y, z = h.rotate(x, y, z, arcSecond)
	return h[0] + scale*x, h[1] + scale*y, h[2] + scale*z
}

// inverse undoes forward, up to the square of the rotation, which is millimetres.
func (h *helmert) inverse(x, y, z float64) (float64, float64, float64) {
	scale := 1 + h[6]*perMillion
	return h.rotate((x-h[0])/scale, (y-h[1])/scale, (z-h[2])/scale, -arcSecond)
}

// rotate returns v + unit (r × v).
func (h *helmert) rotate(x, y, z, unit float64) (float64, float64, float64) {
	return x + unit*(h[4]*z-h[5]*y), y + unit*(h[5]*x-h[3]*z), z + unit*(h[3]*y-h[4]*x)
}
