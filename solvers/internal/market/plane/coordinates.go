package plane

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Location turns a point of the plane into the user's coordinates.
func (f *FeasibleSet) Location(z geo.Point) []float64 {
	m := f.Market
	if m.Projection == nil {
		return []float64{z.X, z.Y}
	}
	p := f.unproject(z)
	if f.Entrant.Region.IsBox() && !f.outside(z) { // Rounding must not put a place on the border just outside it.
		p = f.Entrant.Region.Bounds().Clamp(p)
	}
	return []float64{geo.WrapLongitude(p.X, geo.HomeMeridian(m.DemandAt[0])), p.Y}
}

// unproject turns a point of the plane into the coordinates of the region, whose longitudes may run on past 180.
func (f *FeasibleSet) unproject(z geo.Point) geo.Point {
	if f.Market.Projection == nil {
		return z
	}
	p := f.Market.Projection.Inverse(z)
	p.X = geo.WrapLongitude(p.X, f.Entrant.Region.Bounds().Centre().X)
	return p
}

// Site is a plan as the user would give it.
func (f *FeasibleSet) Site(plan Plan) core.Site {
	return core.Site{Location: f.Location(plan.At), Quality: plan.Quality}
}

// Extent returns the low and high corner of a box of places in the user's coordinates. In degrees, it holds the box's
// corners and the middles of its sides, and runs on past 180 across the antimeridian.
func (f *FeasibleSet) Extent(place geo.Box) (low, high geo.Point) {
	projection := f.Market.Projection
	if projection == nil {
		return place.Low, place.High
	}
	extent := geo.EmptyBox()
	meridian := f.Entrant.Region.Bounds().Centre().X
	corners := place.Corners()
	for k, corner := range corners {
		middle := corner.Towards(corners[(k+1)%len(corners)], 0.5)
		for _, z := range []geo.Point{corner, middle} {
			p := projection.Inverse(z)
			p.X = geo.WrapLongitude(p.X, meridian)
			extent = extent.Union(geo.BoxAt(p))
		}
	}
	return extent.Low, extent.High
}

// mapError is the distance, in kilometres, by which a place may move when it is turned into degrees and back.
const mapError = 1e-9

// ontoRow undoes the map's rounding for a place that was given in degrees: it returns the place of the demand row
// that it was meant to be, if that row has no forbidden circle. Who gets a row can turn on the last digit.
func (m *Market) ontoRow(at geo.Point) geo.Point {
	if m.Projection == nil {
		return at
	}
	meant := at
	nearest := math.Inf(1)
	m.Circles.Search(geo.BoxAt(at).Grow(geo.Point{X: mapError, Y: mapError}), func(row int) bool {
		squared := m.SquaredDistance(row, at)
		if m.FloorSquared[row] == 0 && squared < nearest {
			meant = m.Place(row)
			nearest = squared
		}
		return true
	})
	return meant
}
