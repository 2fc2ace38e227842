package crs

import "math"

// normalMercator is the Mercator projection (EPSG methods 9804 and 9805): x = k a λ and y = k a ψ.
// Web Mercator (EPSG method 1024) takes ψ from a sphere, although the latitude is on the ellipsoid.
type normalMercator struct {
	ellipsoid ellipsoid
	radius    float64 // k a
}

func (m normalMercator) forward(lambda, phi float64) (x, y float64) {
	return m.radius * lambda, m.radius * m.ellipsoid.isometric(phi)
}

func (m normalMercator) inverse(x, y float64) (lambda, phi float64) {
	phi = m.ellipsoid.fromIsometric(y / m.radius)
	if math.Abs(phi) >= math.Pi/2 {
		return outside()
	}
	return x / m.radius, phi
}

// equirectangular is the plate carrée on a sphere (EPSG method 1029): x = k a λ and y = a (φ - φ₀), where k is the
// cosine of the standard parallel.
type equirectangular struct {
	a, scale, origin float64
}

func (e equirectangular) forward(lambda, phi float64) (x, y float64) {
	return e.scale * e.a * lambda, e.a * (phi - e.origin)
}

func (e equirectangular) inverse(x, y float64) (lambda, phi float64) {
	return x / (e.scale * e.a), y/e.a + e.origin
}
