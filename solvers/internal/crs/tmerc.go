package crs

import (
	"math"
	"math/cmplx"
)

// maxEta bounds the distance from the central meridian, in radii of the Earth: about 9,500 km on the map, or 65°
// of longitude on the equator. Beyond it the truncated series loses millimetres, and soon diverges.
const maxEta = 1.5

// krueger is the transverse Mercator projection (EPSG method 9807) by Krüger's series in the third flattening
// n = f / (2 - f), to the order n⁶. With ζ' = ξ' + iη' the projection of the conformal sphere,
//
//	(y + ix) / (k A) = ζ = ζ' + Σ αⱼ sin 2jζ'   and   ζ' = ζ - Σ βⱼ sin 2jζ,
//
// where 2πA is the length of a meridian.
type krueger struct {
	ellipsoid   ellipsoid
	radius      float64 // k A
	origin      float64 // the distance on the map from the equator to the latitude of origin
	alpha, beta [6]float64
}

func newKrueger(p parameters) projection {
	el := p.datum.ellipsoid
	n := el.f / (2 - el.f)
	t := &krueger{
		ellipsoid: el,
		radius:    p.scale * el.a / (1 + n) * polynomial(n*n, 1, 1./4, 1./64, 1./256),
		alpha: [6]float64{
			polynomial(n, 0, 1./2, -2./3, 5./16, 41./180, -127./288, 7891./37800),
			polynomial(n, 0, 0, 13./48, -3./5, 557./1440, 281./630, -1983433./1935360),
			polynomial(n, 0, 0, 0, 61./240, -103./140, 15061./26880, 167603./181440),
			polynomial(n, 0, 0, 0, 0, 49561./161280, -179./168, 6601661./7257600),
			polynomial(n, 0, 0, 0, 0, 0, 34729./80640, -3418889./1995840),
			polynomial(n, 0, 0, 0, 0, 0, 0, 212378941./319334400),
		},
		beta: [6]float64{
			polynomial(n, 0, 1./2, -2./3, 37./96, -1./360, -81./512, 96199./604800),
			polynomial(n, 0, 0, 1./48, 1./15, -437./1440, 46./105, -1118711./3870720),
			polynomial(n, 0, 0, 0, 17./480, -37./840, -209./4480, 5569./90720),
			polynomial(n, 0, 0, 0, 0, 4397./161280, -11./504, -830251./7257600),
			polynomial(n, 0, 0, 0, 0, 0, 4583./161280, -108847./3991680),
			polynomial(n, 0, 0, 0, 0, 0, 0, 20648693./638668800),
		},
	}
	_, t.origin = t.forward(0, p.latitude*degree)
	return t
}

// forward starts from tan ξ' = sinh ψ / cos λ and tanh η' = sin λ / cosh ψ.
func (t *krueger) forward(lambda, phi float64) (x, y float64) {
	psi := t.ellipsoid.isometric(phi)
	sin, cos := math.Sincos(lambda)
	sphere := complex(math.Atan2(math.Sinh(psi), cos), math.Atanh(sin/math.Cosh(psi)))
	if cos < 0 || math.Abs(imag(sphere)) > maxEta {
		return outside()
	}
	zeta := sphere + sineSeries(&t.alpha, sphere)
	return t.radius * imag(zeta), t.radius*real(zeta) - t.origin
}

func (t *krueger) inverse(x, y float64) (lambda, phi float64) {
	zeta := complex((y+t.origin)/t.radius, x/t.radius)
	// The series moves a place by less than a hundredth of the bound.
	if math.Abs(real(zeta)) > math.Pi/2+edgeTolerance || math.Abs(imag(zeta)) > 1.01*maxEta {
		return outside()
	}
	sphere := zeta - sineSeries(&t.beta, zeta)
	sin, cos := math.Sincos(clamp(real(sphere), math.Pi/2))
	sinh := math.Sinh(imag(sphere))
	psi := math.Asinh(sin / math.Hypot(sinh, cos))
	return math.Atan2(sinh, cos), t.ellipsoid.fromIsometric(psi)
}

// sineSeries returns Σ cⱼ sin 2jζ for j from 1, by Clenshaw's recurrence.
func sineSeries(c *[6]float64, zeta complex128) complex128 {
	twoCos := 2 * cmplx.Cos(2*zeta)
	var current, previous complex128
	for j := len(c) - 1; j >= 0; j-- {
		next := twoCos*current - previous + complex(c[j], 0)
		previous = current
		current = next
	}
	return current * cmplx.Sin(2*zeta)
}

// polynomial returns c₀ + c₁x + c₂x² + ...
func polynomial(x float64, c ...float64) float64 {
	sum := 0.0
	for i := len(c) - 1; i >= 0; i-- {
		sum = sum*x + c[i]
	}
	return sum
}
