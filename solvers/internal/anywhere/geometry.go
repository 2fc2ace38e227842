package anywhere

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Geometry is the rules laid out. Sites are sought on a flat map, but distances are those between points in space: in the
// plane, or on the unit sphere for places in degrees. D is the square of such a straight distance.
//
// The rows are the demand's places once for each pair of axis weights, of which a market has one for each scenario.
type Geometry struct {
	*Rules
	area   *geo.Area
	places int
	points []vector
	axes   []geo.Point
}

// Site is a place on the map, in the user's coordinates, and in space.
type Site struct {
	At, Given geo.Point
	Point     vector
}

// vector is a point in space. Unlike an array, it stays in registers.
type vector struct{ X, Y, Z float64 }

func (v vector) minus(o vector) vector { return vector{v.X - o.X, v.Y - o.Y, v.Z - o.Z} }

func (v vector) dot(o vector) float64 { return v.X*o.X + v.Y*o.Y + v.Z*o.Z }

func onSphere(degrees geo.Point) vector {
	v := geo.OnSphere(degrees)
	return vector{v[0], v[1], v[2]}
}

// LayOut makes the geometry. With no axis weights, each place is one row with even ones.
func (r *Rules) LayOut(axes ...geo.Point) *Geometry {
	g := &Geometry{Rules: r, area: geo.NewArea(r.Region, r.Exclude, r.projection), places: len(r.demandAt[0]), axes: axes}
	if len(axes) == 0 {
		g.axes = []geo.Point{geo.EvenAxes}
	}
	g.points = make([]vector, g.places)
	for row := range g.points {
		g.points[row] = g.siteOfPlace(row).Point
	}
	return g
}

// Rows counts them.
func (g *Geometry) Rows() int { return g.places * len(g.axes) }

func (g *Geometry) siteOfPlace(place int) Site {
	return g.siteGiven(geo.Point{X: g.demandAt[0][place], Y: g.demandAt[1][place]})
}

func (g *Geometry) siteGiven(given geo.Point) Site {
	if g.projection == nil {
		return g.siteAt(given)
	}
	return Site{At: g.projection.Forward(given), Given: given, Point: onSphere(given)}
}

func (g *Geometry) siteAt(at geo.Point) Site {
	if g.projection == nil {
		return Site{At: at, Given: at, Point: vector{X: at.X, Y: at.Y}}
	}
	given := g.projection.Inverse(at)
	return Site{At: at, Given: given, Point: onSphere(given)}
}

// tidy writes a site's degrees as the user counts them, and within a box that only rounding has let it leave.
func (g *Geometry) tidy(site Site) Site {
	if g.projection == nil {
		return site
	}
	bounds := g.Region.Bounds()
	site.Given.X = geo.WrapLongitude(site.Given.X, bounds.Centre().X)
	if g.Region.IsBox() {
		site.Given = bounds.Clamp(site.Given)
	}
	site.Given.X = geo.WrapLongitude(site.Given.X, geo.HomeMeridian(g.demandAt[0]))
	return site
}

// offset leads from a row to a point in space. It also returns the row's axis weights.
func (g *Geometry) offset(row int, point *vector) (vector, geo.Point) {
	group := 0
	if row >= g.places {
		group = row / g.places
	}
	return point.minus(g.points[row-group*g.places]), g.axes[group]
}

func squared(v vector, axis geo.Point) float64 {
	return axis.X*v.X*v.X + axis.Y*v.Y*v.Y + v.Z*v.Z
}

// length is the distance between the ends of a chord: the chord itself, or the great circle in kilometres.
func (g *Geometry) length(chord float64) float64 {
	if g.projection == nil {
		return chord
	}
	return geo.GreatCircle(chord)
}

// squaredChord is D at a distance.
func (g *Geometry) squaredChord(distance float64) float64 {
	if g.projection != nil {
		distance = 2 * math.Sin(min(distance/geo.EarthRadius, math.Pi)/2)
	}
	return distance * distance
}

func (g *Geometry) distance(row int, site *Site) float64 {
	return g.length(math.Sqrt(squared(g.offset(row, &site.Point))))
}

// between is the plain distance between two sites.
func (g *Geometry) between(a, b *Site) float64 {
	apart := a.Point.minus(b.Point)
	return g.length(math.Sqrt(squared(apart, geo.EvenAxes)))
}

// allow moves a place to an allowed site nearby, which keeps the separation from some others, if it finds one.
func (g *Geometry) allow(at geo.Point, others Plan) (Site, bool) {
	// A step out of a circle is lengthened by this share of the radius and the coordinates, against rounding.
	const margin = 1e3 * rounding.Unit
	at, allowed := g.area.Repair(g.area.Bounds.Clamp(at), func(p geo.Point) (geo.HalfPlane, bool) {
		if len(others) == 0 {
			return g.area.Escape(p)
		}
		site := g.siteAt(p)
		for k := range others {
			if apart := g.between(&site, &others[k]); apart < g.Separation {
				out := geo.Point{X: 1} // Any direction will do from the very place.
				if away := p.Sub(others[k].At); away.Length() > 0 {
					out = away.Scale(1 / away.Length())
				}
				return geo.HalfPlane{Normal: out, Offset: g.Separation - apart + margin*(g.Separation+g.magnitude())}, true
			}
		}
		return g.area.Escape(p)
	})
	return g.siteAt(at), allowed
}

// magnitude sets the size of a rounding error in a length.
func (g *Geometry) magnitude() float64 {
	if g.projection != nil {
		return geo.EarthRadius
	}
	return g.area.Bounds.Magnitude()
}
