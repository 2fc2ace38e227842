package crs

import "math"

// The projections of this file map the ellipsoid to a sphere, and turn the sphere so that the origin is on top.

// direction is a unit vector in the frame of the origin.
type direction struct{ east, north, up float64 }

// aspect holds the sine and cosine of the origin's latitude on the sphere.
type aspect struct{ sin, cos float64 }

func newAspect(phi float64) aspect { return aspect{math.Sin(phi), math.Cos(phi)} }

func (a aspect) turn(lambda, phi float64) direction {
	sinPhi, cosPhi := math.Sincos(phi)
	sinLambda, cosLambda := math.Sincos(lambda)
	return direction{
		east:  cosPhi * sinLambda,
		north: a.cos*sinPhi - a.sin*cosPhi*cosLambda,
		up:    a.sin*sinPhi + a.cos*cosPhi*cosLambda,
	}
}

func (a aspect) turnBack(d direction) (lambda, phi float64) {
	equatorial := a.cos*d.up - a.sin*d.north
	polar := a.sin*d.up + a.cos*d.north
	return math.Atan2(d.east, equatorial), math.Atan2(polar, math.Hypot(d.east, equatorial))
}

// nearAntipode reports whether d is opposite the origin, which an azimuthal projection cannot show.
func (d direction) nearAntipode() bool { return 1+d.up < angleTolerance }

// equalAreaAzimuthal is Lambert's azimuthal equal-area projection (EPSG method 9820). The sphere has the ellipsoid's
// area, so R = a √(q(90°) / 2), and its latitudes are sin β = q / q(90°). Then
//
//	(x / D, y D) = R √(2 / (1 + up)) (east, north),
//
// where D = ν₀ cos φ₀ / (R cos β₀) makes the scale at the origin true in all directions.
type equalAreaAzimuthal struct {
	aspect
	ellipsoid ellipsoid
	pole      float64 // q(90°)
	radius    float64 // R
	stretch   float64 // D
}

func newEqualAreaAzimuthal(p parameters) projection {
	el := p.datum.ellipsoid
	phi0 := p.latitude * degree
	z := equalAreaAzimuthal{ellipsoid: el, pole: el.authalic(1), stretch: 1}
	z.radius = el.a * math.Sqrt(z.pole/2)
	z.aspect = newAspect(z.beta(phi0))
	if z.cos > edgeTolerance {
		z.stretch = el.parallelRadius(phi0) / (z.radius * z.cos)
	}
	return z
}

func (z equalAreaAzimuthal) beta(phi float64) float64 {
	return math.Asin(clamp(z.ellipsoid.authalic(math.Sin(phi))/z.pole, 1))
}

func (z equalAreaAzimuthal) forward(lambda, phi float64) (x, y float64) {
	d := z.turn(lambda, z.beta(phi))
	if d.nearAntipode() {
		return outside()
	}
	k := z.radius * math.Sqrt(2/(1+d.up))
	return k * d.east * z.stretch, k * d.north / z.stretch
}

func (z equalAreaAzimuthal) inverse(x, y float64) (lambda, phi float64) {
	u := x / (z.radius * z.stretch)
	v := y * z.stretch / z.radius
	chord2 := u*u + v*v
	k := math.Sqrt(1 - chord2/4) // NaN outside the map's disc
	lambda, beta := z.turnBack(direction{k * u, k * v, 1 - chord2/2})
	return lambda, z.ellipsoid.fromAuthalic(z.pole * math.Sin(beta))
}

// gaussSphere is the conformal sphere that fits the ellipsoid best at the origin. Its longitudes are c λ and its
// isometric latitudes c ψ + K, where c² = 1 + e² cos⁴φ₀ / (1 - e²), and K puts the origin at sin χ₀ = sin φ₀ / c.
// Its radius is R = ν₀² √(1 - e²) / a.
type gaussSphere struct {
	aspect
	ellipsoid ellipsoid
	c         float64
	offset    float64 // K
	radius    float64 // k R
}

func newGaussSphere(p parameters) gaussSphere {
	el := p.datum.ellipsoid
	phi0 := p.latitude * degree
	c := math.Sqrt(1 + el.e2()*math.Pow(math.Cos(phi0), 4)/(1-el.e2()))
	chi0 := math.Asin(math.Sin(phi0) / c)
	nu := el.normalRadius(phi0)
	return gaussSphere{
		aspect:    newAspect(chi0),
		ellipsoid: el,
		c:         c,
		offset:    math.Asinh(math.Tan(chi0)) - c*el.isometric(phi0),
		radius:    p.scale * nu * nu * (1 - el.f) / el.a,
	}
}

func (g gaussSphere) toSphere(lambda, phi float64) direction {
	if math.Abs(g.c*lambda) > math.Pi { // the sphere would be covered twice
		return direction{math.NaN(), math.NaN(), math.NaN()}
	}
	return g.turn(g.c*lambda, gudermannian(g.c*g.ellipsoid.isometric(phi)+g.offset))
}

func (g gaussSphere) fromSphere(d direction) (lambda, phi float64) {
	lambda, chi := g.turnBack(d)
	return lambda / g.c, g.ellipsoid.fromIsometric((math.Asinh(math.Tan(chi)) - g.offset) / g.c)
}

// doubleStereographic is the oblique stereographic projection (EPSG method 9809):
// (x, y) = 2 k R (east, north) / (1 + up).
type doubleStereographic struct{ gaussSphere }

func (s doubleStereographic) forward(lambda, phi float64) (x, y float64) {
	d := s.toSphere(lambda, phi)
	if d.nearAntipode() {
		return outside()
	}
	k := 2 * s.radius / (1 + d.up)
	return k * d.east, k * d.north
}

func (s doubleStereographic) inverse(x, y float64) (lambda, phi float64) {
	u := x / (2 * s.radius)
	v := y / (2 * s.radius)
	k := 2 / (1 + u*u + v*v)
	d := direction{k * u, k * v, k - 1}
	if d.nearAntipode() {
		return outside()
	}
	return s.fromSphere(d)
}

// swissCylinder is the oblique Mercator projection whose central line runs due east at the origin (EPSG method 9815
// with an azimuth of 90°): x = k R atan2(east, up) and y = k R atanh(north).
type swissCylinder struct{ gaussSphere }

func (s swissCylinder) forward(lambda, phi float64) (x, y float64) {
	d := s.toSphere(lambda, phi)
	return s.radius * math.Atan2(d.east, d.up), s.radius * math.Atanh(d.north)
}

func (s swissCylinder) inverse(x, y float64) (lambda, phi float64) {
	north := math.Tanh(y / s.radius)
	if math.Abs(x/s.radius) > math.Pi || math.Abs(north) == 1 {
		return outside()
	}
	sin, cos := math.Sincos(x / s.radius)
	cosh := math.Cosh(y / s.radius)
	return s.fromSphere(direction{sin / cosh, north, cos / cosh})
}
