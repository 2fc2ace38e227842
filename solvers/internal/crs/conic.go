package crs

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// cone places the parallels as arcs of radius r around an apex: x = r sin nλ and y = r₀ - r cos nλ. The radii have
// the sign of n, which is negative if the apex is in the south.
type cone struct {
	n      float64 // the cone constant
	origin float64 // r₀, the radius at the latitude of origin
}

func (c cone) cartesian(lambda, r float64) (x, y float64) {
	sin, cos := math.Sincos(c.n * lambda)
	return r * sin, c.origin - r*cos
}

func (c cone) polar(x, y float64) (lambda, r float64) {
	sign := math.Copysign(1, c.n)
	r = sign * math.Hypot(x, c.origin-y)
	if r == 0 {
		return 0, r
	}
	return math.Atan2(sign*x, sign*(c.origin-y)) / c.n, r
}

// conformalConic is Lambert's conformal conic projection (EPSG methods 9801 and 9802). With mᵢ the radius and ψᵢ the
// isometric latitude of a standard parallel,
//
//	r = (k m₁ / n) exp(n (ψ₁ - ψ))   and   n = ln(m₁ / m₂) / (ψ₂ - ψ₁), or sin φ₁ if there is only one.
type conformalConic struct {
	cone
	ellipsoid ellipsoid
	equator   float64 // r at ψ = 0
}

func newConformalConic(p parameters) projection {
	el := p.datum.ellipsoid
	phi1 := p.parallels[0] * degree
	phi2 := p.parallels[1] * degree
	c := conformalConic{ellipsoid: el}
	c.n = math.Sin(phi1)
	if !same(phi1, phi2) {
		c.n = math.Log(el.parallelRadius(phi1)/el.parallelRadius(phi2)) / (el.isometric(phi2) - el.isometric(phi1))
	}
	c.equator = p.scale * el.parallelRadius(phi1) / c.n * math.Exp(c.n*el.isometric(phi1))
	c.origin = c.radius(p.latitude * degree)
	return c
}

func (c conformalConic) radius(phi float64) float64 {
	return c.equator * math.Exp(-c.n*c.ellipsoid.isometric(phi))
}

func (c conformalConic) forward(lambda, phi float64) (x, y float64) {
	return c.cartesian(lambda, c.radius(phi))
}

func (c conformalConic) inverse(x, y float64) (lambda, phi float64) {
	lambda, r := c.polar(x, y)
	if !rounding.IsFinite(r) {
		return outside()
	}
	return lambda, c.ellipsoid.fromIsometric(math.Log(c.equator/r) / c.n)
}

// equalAreaConic is Albers's projection (EPSG method 9822). With a mᵢ the radius of a standard parallel, and q as in
// ellipsoid.authalic,
//
//	r = a √(C - n q) / n,   C = m₁² + n q₁   and   n = (m₁² - m₂²) / (q₂ - q₁), or sin φ₁ if there is only one.
type equalAreaConic struct {
	cone
	ellipsoid ellipsoid
	constant  float64 // C
}

func newEqualAreaConic(p parameters) projection {
	el := p.datum.ellipsoid
	phi1 := p.parallels[0] * degree
	phi2 := p.parallels[1] * degree
	m1 := el.parallelRadius(phi1) / el.a
	m2 := el.parallelRadius(phi2) / el.a
	q1 := el.authalic(math.Sin(phi1))
	q2 := el.authalic(math.Sin(phi2))
	c := equalAreaConic{ellipsoid: el}
	c.n = math.Sin(phi1)
	if !same(phi1, phi2) {
		c.n = (m1*m1 - m2*m2) / (q2 - q1)
	}
	c.constant = m1*m1 + c.n*q1
	c.origin = c.radius(p.latitude * degree)
	return c
}

func (c equalAreaConic) radius(phi float64) float64 {
	return c.ellipsoid.a * math.Sqrt(max(0, c.constant-c.n*c.ellipsoid.authalic(math.Sin(phi)))) / c.n
}

func (c equalAreaConic) forward(lambda, phi float64) (x, y float64) {
	return c.cartesian(lambda, c.radius(phi))
}

func (c equalAreaConic) inverse(x, y float64) (lambda, phi float64) {
	lambda, r := c.polar(x, y)
	root := r * c.n / c.ellipsoid.a
	return lambda, c.ellipsoid.fromAuthalic((c.constant - root*root) / c.n)
}
