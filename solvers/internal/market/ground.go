package market

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Ground is where an entrant may stand: its region, less its exclusions and the demand rows' forbidden circles.
type Ground struct {
	market  *Market
	entrant *Entrant
	area    *geo.Area
}

// Ground lays out an entrant's region.
func (m *Market) Ground(e *Entrant) *Ground {
	return &Ground{m, e, geo.NewArea(e.region, e.exclude, m.projection)}
}

// clip cuts a cell so that it still holds every allowed point of its box.
//
// About the cell's centre, a row's D is linear plus b₁x² + b₂y². Putting the largest value of those squares in their
// place turns "outside the circle" into a half-plane, with an error of the second order. That cuts something only if
// the circle holds a corner.
func (g *Ground) clip(c *geo.Cell) {
	m := g.market
	g.area.Clip(c)
	squares := m.axis.X*c.Half.X*c.Half.X + m.axis.Y*c.Half.Y*c.Half.Y
	for _, corner := range c.Box.Corners() {
		m.circles.Search(geo.BoxAt(corner), func(i int) bool {
			if m.squaredDistance(i, corner) < m.floorSquared[i] {
				reach := m.squaredDistance(i, c.Centre) + squares
				c.Cut(geo.HalfPlane{
					Normal: geo.Point{X: 2 * m.axis.X * (c.Centre.X - m.x[i]), Y: 2 * m.axis.Y * (c.Centre.Y - m.y[i])},
					Offset: m.floorSquared[i]*(1-16*geo.Unit) - reach*(1+16*geo.Unit),
				})
			}
			return !c.Empty()
		})
	}
}

// escape is the ground's geo.Obstacle. It leaves a circle along the tangent that is straight out from its centre.
func (g *Ground) escape(p geo.Point) (way geo.HalfPlane, blocked bool) {
	m := g.market
	m.circles.Search(geo.BoxAt(p), func(i int) bool {
		squared := m.squaredDistance(i, p)
		if blocked = squared < m.floorSquared[i]; !blocked {
			return true
		}
		out := p.Sub(m.place(i))
		direction := out
		if squared == 0 {
			direction, squared = geo.Point{X: 1}, m.axis.X
		}
		rim := direction.Scale(math.Sqrt(m.floorSquared[i] / squared))
		normal := geo.Point{X: m.axis.X * direction.X, Y: m.axis.Y * direction.Y}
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
func (g *Ground) Repair(p geo.Point) (geo.Point, bool) {
	return g.area.Repair(g.area.Bounds.Clamp(p), g.escape)
}

// Location turns a point of the plane into the user's coordinates.
func (g *Ground) Location(z geo.Point) []float64 {
	m := g.market
	if m.projection == nil {
		return []float64{z.X, z.Y}
	}
	bounds, p := g.entrant.region.Bounds(), m.projection.Inverse(z)
	p.X = geo.WrapLongitude(p.X, bounds.Centre().X)
	if near := bounds.Clamp(p); g.entrant.region.IsBox() && !g.outside(z) {
		p = near
	}
	return []float64{geo.WrapLongitude(p.X, geo.HomeMeridian(m.demandAt[0])), p.Y}
}

// Warnings says what a planner should know about the map that the problem was solved on.
func (g *Ground) Warnings() []string {
	m := g.market
	if m.projection == nil {
		return nil
	}
	radius := g.area.Radius()
	for i := range m.x {
		radius = max(radius, m.place(i).Length())
	}
	for j := range m.stores {
		radius = max(radius, m.stores[j].at.Length())
	}
	return geo.DistortionWarnings(geo.Distortion(radius))
}

// Attractors returns the places of up to n demand rows, the heaviest first. Sharp optima lie on their rims.
func (g *Ground) Attractors(n int) (places []geo.Point) {
	m, rows := g.market, make([]int, len(g.market.x))
	for i := range rows {
		rows[i] = i
	}
	slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(m.weight[b], m.weight[a]) })
	for _, row := range rows[:min(n, len(rows))] {
		places = append(places, m.place(row))
	}
	return places
}
