package plane

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// FeasibleSet is where an entrant may stand: its region, less its exclusions and the demand rows' forbidden circles.
type FeasibleSet struct {
	Market  *Market
	Entrant *market.Entrant
	area    *geo.Area
}

// FeasibleSet lays out an entrant's region.
func (m *Market) FeasibleSet(e *market.Entrant) *FeasibleSet {
	return &FeasibleSet{m, e, geo.NewArea(e.Region, e.Exclude, m.Projection)}
}

// clip cuts a cell so that it still holds every allowed point of its box.
//
// About the cell's centre, a row's D is linear plus b₁x² + b₂y². Putting the largest value of those squares in their
// place turns "outside the circle" into a half-plane, with an error of the second order. That cuts something only if
// the circle holds a corner.
func (g *FeasibleSet) clip(c *geo.Cell) {
	m := g.Market
	g.area.Clip(c)
	squares := m.Axis.X*c.Half.X*c.Half.X + m.Axis.Y*c.Half.Y*c.Half.Y
	for _, corner := range c.Box.Corners() {
		m.Circles.Search(geo.BoxAt(corner), func(i int) bool {
			if m.SquaredDistance(i, corner) < m.FloorSquared[i] {
				reach := m.SquaredDistance(i, c.Centre) + squares
				c.Cut(geo.HalfPlane{
					Normal: geo.Point{X: 2 * m.Axis.X * (c.Centre.X - m.X[i]), Y: 2 * m.Axis.Y * (c.Centre.Y - m.Y[i])},
					Offset: m.FloorSquared[i]*(1-16*geo.Unit) - reach*(1+16*geo.Unit),
				})
			}
			return !c.Empty()
		})
	}
}

// Escape is the ground's geo.Obstacle. It leaves a circle along the tangent that is straight out from its centre.
func (g *FeasibleSet) Escape(p geo.Point) (way geo.HalfPlane, blocked bool) {
	m := g.Market
	m.Circles.Search(geo.BoxAt(p), func(i int) bool {
		squared := m.SquaredDistance(i, p)
		if blocked = squared < m.FloorSquared[i]; !blocked {
			return true
		}
		out := p.Sub(m.Place(i))
		direction := out
		if squared == 0 {
			direction, squared = geo.Point{X: 1}, m.Axis.X
		}
		rim := direction.Scale(math.Sqrt(m.FloorSquared[i] / squared))
		normal := geo.Point{X: m.Axis.X * direction.X, Y: m.Axis.Y * direction.Y}
		normal = normal.Scale(1 / normal.Length())
		way = geo.HalfPlane{Normal: normal, Offset: normal.Dot(rim.Sub(out)) + 2*geo.Unit*p.Magnitude() + 8*geo.Unit*rim.Magnitude()}
		return false
	})
	if blocked {
		return way, true
	}
	return g.area.Escape(p)
}

// Repair returns an allowed point at or near p, if it finds one.
func (g *FeasibleSet) Repair(p geo.Point) (geo.Point, bool) {
	return g.area.Repair(g.area.Bounds.Clamp(p), g.Escape)
}

// Location turns a point of the plane into the user's coordinates.
func (g *FeasibleSet) Location(z geo.Point) []float64 {
	m := g.Market
	if m.Projection == nil {
		return []float64{z.X, z.Y}
	}
	bounds, p := g.Entrant.Region.Bounds(), m.Projection.Inverse(z)
	p.X = geo.WrapLongitude(p.X, bounds.Centre().X)
	if near := bounds.Clamp(p); g.Entrant.Region.IsBox() && !g.outside(z) {
		p = near
	}
	return []float64{geo.WrapLongitude(p.X, geo.HomeMeridian(m.DemandAt[0])), p.Y}
}

// Warnings says what a planner should know about the map that the problem was solved on.
func (g *FeasibleSet) Warnings() []string {
	m := g.Market
	if m.Projection == nil {
		return nil
	}
	radius := g.area.Radius()
	for i := range m.X {
		radius = max(radius, m.Place(i).Length())
	}
	for j := range m.FacilityPlaces {
		radius = max(radius, m.FacilityPlaces[j].Length())
	}
	return geo.DistortionWarnings(geo.Distortion(radius))
}

// HeaviestPlaces returns the places of up to n demand rows, the heaviest first. Sharp optima lie on their rims.
func (g *FeasibleSet) HeaviestPlaces(n int) (places []geo.Point) {
	m, rows := g.Market, make([]int, len(g.Market.X))
	for i := range rows {
		rows[i] = i
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(m.Weight[b], m.Weight[a]) })
	for _, row := range rows[:min(n, len(rows))] {
		places = append(places, m.Place(row))
	}
	return places
}

// Clip makes the cell hold every allowed point of a place, and reports whether there may be one.
func (g *FeasibleSet) Clip(place geo.Box, cell *geo.Cell) bool {
	cell.Reset(place)
	g.clip(cell)
	return !cell.Empty()
}

// Clear reports whether no circle or border comes near a place.
func (g *FeasibleSet) Clear(place geo.Box) bool {
	return g.Market.Circles.Search(place, func(int) bool { return false }) && g.area.Clear(place)
}

// Bounds holds all the allowed places.
func (g *FeasibleSet) Bounds() geo.Box { return g.area.Bounds }

// Resolution is the length below which places cannot be told apart.
func (g *FeasibleSet) Resolution() float64 { return g.area.Resolution }
