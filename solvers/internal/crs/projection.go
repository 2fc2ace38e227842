package crs

// projection maps radians on an ellipsoid, with λ counted from the central meridian, to metres from the origin.
// Outside its domain it returns numbers that are not finite, or angles that are not on the globe.
type projection interface {
	forward(lambda, phi float64) (x, y float64)
	inverse(x, y float64) (lambda, phi float64)
}

type method int

const (
	unprojected method = iota
	transverseMercator
	webMercator
	mercator
	plateCarree
)

type parameters struct {
	datum                       datum
	method                      method
	latitude, longitude, scale  float64
	falseEasting, falseNorthing float64
	unit                        float64
}

func geographic(d datum) parameters { return parameters{datum: d, scale: 1, unit: metre} }

func (p parameters) equal(o parameters) bool { return p == o }
