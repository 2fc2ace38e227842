package crs

import "math"

// ellipsoid is an ellipsoid of revolution, or a sphere if its flattening is 0.
type ellipsoid struct {
	a float64 // semi-major axis in metres
	f float64 // flattening, (a - b) / a
}

var (
	airy1830          = ellipsoid{6377563.396, 1 / 299.3249646}
	airyModified      = ellipsoid{6377340.189, 1 / 299.3249646}
	bessel1841        = ellipsoid{6377397.155, 1 / 299.1528128}
	clarke1880IGN     = ellipsoid{6378249.2, 1 / 293.466021293627}
	grs80             = ellipsoid{6378137, 1 / 298.257222101}
	international1924 = ellipsoid{6378388, 1.0 / 297}
	wgs84Ellipsoid    = ellipsoid{6378137, 1 / 298.257223563}
)

// equal takes GRS 80 and WGS 84, whose polar radii differ by 0.1 mm, for the same ellipsoid.
func (el ellipsoid) equal(o ellipsoid) bool { return same(el.a, o.a) && same(el.f, o.f) }

// e2 is the square of the eccentricity e.
func (el ellipsoid) e2() float64 { return el.f * (2 - el.f) }

// normalRadius is the radius of curvature in the prime vertical, ν = a / √(1 - e² sin²φ).
func (el ellipsoid) normalRadius(phi float64) float64 {
	sin := math.Sin(phi)
	return el.a / math.Sqrt(1-el.e2()*sin*sin)
}

// parallelRadius is the radius of the circle of latitude φ, ν cos φ.
func (el ellipsoid) parallelRadius(phi float64) float64 { return el.normalRadius(phi) * math.Cos(phi) }

// isometric returns the isometric latitude ψ = asinh(tan φ) - e atanh(e sin φ). A conformal projection is an
// analytic function of ψ + iλ.
func (el ellipsoid) isometric(phi float64) float64 {
	if math.Abs(phi) >= math.Pi/2 {
		return math.Copysign(math.Inf(1), phi)
	}
	e := math.Sqrt(el.e2())
	return math.Asinh(math.Tan(phi)) - e*math.Atanh(e*math.Sin(phi))
}

// fromIsometric inverts isometric, as the fixed point of sin φ = tanh(ψ + e atanh(e sin φ)).
func (el ellipsoid) fromIsometric(psi float64) float64 {
	e := math.Sqrt(el.e2())
	spherical := psi
	for range maxIterations {
		previous := spherical
		spherical = psi + e*math.Atanh(e*math.Tanh(spherical))
		if math.Abs(spherical-previous) < angleTolerance {
			break
		}
	}
	return gudermannian(spherical)
}

// gudermannian returns the latitude on a sphere whose isometric latitude is ψ.
func gudermannian(psi float64) float64 { return math.Atan(math.Sinh(psi)) }

// authalic returns q = (1 - e²)(s / (1 - e² s²) + atanh(e s) / e) for s = sin φ. The area between the equator and
// the latitude φ is π a² q.
func (el ellipsoid) authalic(sin float64) float64 {
	if el.f == 0 {
		return 2 * sin
	}
	e2 := el.e2()
	e := math.Sqrt(e2)
	return (1 - e2) * (sin/(1-e2*sin*sin) + math.Atanh(e*sin)/e)
}

// fromAuthalic returns the latitude of q, by Newton's method with dq/ds = 2 (1 - e²) / (1 - e² s²)². It returns NaN
// beyond the poles.
func (el ellipsoid) fromAuthalic(q float64) float64 {
	e2 := el.e2()
	sin := q / el.authalic(1)
	if math.Abs(sin) > 1+edgeTolerance {
		return math.NaN()
	}
	for range maxIterations {
		w := 1 - e2*sin*sin
		step := (q - el.authalic(sin)) * w * w / (2 * (1 - e2))
		sin += step
		if math.Abs(step) < angleTolerance {
			break
		}
	}
	return math.Asin(clamp(sin, 1))
}

// geocentric returns the Cartesian coordinates of a place on the surface:
// (ν cos φ cos λ, ν cos φ sin λ, ν (1 - e²) sin φ).
func (el ellipsoid) geocentric(lon, lat float64) (x, y, z float64) {
	nu := el.normalRadius(lat * degree)
	sinPhi, cosPhi := math.Sincos(lat * degree)
	sinLambda, cosLambda := math.Sincos(lon * degree)
	return nu * cosPhi * cosLambda, nu * cosPhi * sinLambda, nu * (1 - el.e2()) * sinPhi
}

// geodetic inverts geocentric by Bowring's formula, which is exact to micrometres near the surface:
// tan φ = (z + e² a² sin³θ / b) / (p - e² a cos³θ), where p = √(x² + y²) and tan θ = z a / (p b).
func (el ellipsoid) geodetic(x, y, z float64) (lon, lat float64) {
	b := el.a * (1 - el.f)
	p := math.Hypot(x, y)
	sin, cos := math.Sincos(math.Atan2(z*el.a, p*b))
	phi := math.Atan2(z+el.e2()*el.a*el.a/b*sin*sin*sin, p-el.e2()*el.a*cos*cos*cos)
	return math.Atan2(y, x) / degree, clamp(phi/degree, 90)
}
