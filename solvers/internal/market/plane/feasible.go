package plane

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// FeasibleSet is the plans that an entrant may carry out. Their places are its region, less its exclusions and the
// demand rows' forbidden circles. It is safe for concurrent use.
type FeasibleSet struct {
	Market  *Market
	Entrant *market.Entrant
	// area is the region less the exclusions.
	area *geo.Area
}

// FeasibleSet lays out an entrant's region.
func (m *Market) FeasibleSet(e *market.Entrant) *FeasibleSet {
	return &FeasibleSet{Market: m, Entrant: e, area: geo.NewArea(e.Region, e.Exclude, m.Projection)}
}

// Bounds holds all the allowed places.
func (f *FeasibleSet) Bounds() geo.Box { return f.area.Bounds }

// Resolution is the length below which places cannot be told apart.
func (f *FeasibleSet) Resolution() float64 { return f.area.Resolution }

// Clear reports whether no circle or border comes near a box of places.
func (f *FeasibleSet) Clear(place geo.Box) bool {
	noCircle := f.Market.Circles.Search(place, func(int) bool { return false })
	return noCircle && f.area.Clear(place)
}

// cutMargin moves a circle's half-plane outwards by more than the relative error of the two values of D in it.
const cutMargin = 16 * rounding.Unit

// Clip makes the cell hold every allowed point of a box of places, and reports whether there may be one.
//
// At an offset z from the box's centre c, a row at p has
//
//	D = D(c) + 2b₁(c − p).X·z.X + 2b₂(c − p).Y·z.Y + b₁z.X² + b₂z.Y².
//
// Putting the largest value of the two squares in their place turns D ≥ min_distance² into a half-plane, with an error
// of the second order. That cuts something off only if the circle holds a corner of the box.
func (f *FeasibleSet) Clip(place geo.Box, cell *geo.Cell) bool {
	m := f.Market
	cell.Reset(place)
	f.area.Clip(cell)
	centre, half := cell.Centre, cell.Half
	squares := m.Axis.X*half.X*half.X + m.Axis.Y*half.Y*half.Y
	for _, corner := range cell.Box.Corners() {
		m.Circles.Search(geo.BoxAt(corner), func(row int) bool {
			if m.SquaredDistance(row, corner) < m.FloorSquared[row] {
				away := centre.Sub(m.Place(row))
				constant := m.SquaredDistance(row, centre) + squares
				cell.Cut(geo.HalfPlane{
					Normal: geo.Point{X: 2 * m.Axis.X * away.X, Y: 2 * m.Axis.Y * away.Y},
					Offset: m.FloorSquared[row]*(1-cutMargin) - constant*(1+cutMargin),
				})
			}
			return !cell.Empty()
		})
	}
	return !cell.Empty()
}

// Repair returns an allowed point at or near p, if it finds one.
func (f *FeasibleSet) Repair(p geo.Point) (geo.Point, bool) {
	return f.area.Repair(f.area.Bounds.Clamp(p), f.Escape)
}

// Escape is the set's geo.Obstacle. If p is not allowed, it returns a half-plane, relative to p, that leads out of a
// circle or over a border.
func (f *FeasibleSet) Escape(p geo.Point) (way geo.HalfPlane, blocked bool) {
	row := f.Market.circleHolding(p, 1)
	if row < 0 {
		return f.area.Escape(p)
	}
	return f.Market.leaveCircle(row, p), true
}

// circleHolding returns a row from which p has a D below that fraction of min_distance², or −1.
func (m *Market) circleHolding(p geo.Point, fraction float64) int {
	holder := -1
	m.Circles.Search(geo.BoxAt(p), func(row int) bool {
		if m.SquaredDistance(row, p) < m.FloorSquared[row]*fraction {
			holder = row
		}
		return holder < 0
	})
	return holder
}

// A step out of a circle is lengthened by these fractions of the coordinates and of the radius, so that rounding does
// not leave its end inside.
const (
	placeMargin  = 2 * rounding.Unit
	radiusMargin = 8 * rounding.Unit
)

// leaveCircle returns the far side of the tangent to a row's circle at the point straight out from the row through p.
func (m *Market) leaveCircle(row int, p geo.Point) geo.HalfPlane {
	out := p.Sub(m.Place(row))
	direction := out
	squared := m.SquaredDistance(row, p)
	if squared == 0 { // Any direction will do.
		direction = geo.Point{X: 1}
		squared = m.Axis.X
	}
	rim := direction.Scale(math.Sqrt(m.FloorSquared[row] / squared))
	normal := geo.Point{X: m.Axis.X * direction.X, Y: m.Axis.Y * direction.Y}
	normal = normal.Scale(1 / normal.Length())
	return geo.HalfPlane{
		Normal: normal,
		Offset: normal.Dot(rim.Sub(out)) + placeMargin*p.Magnitude() + radiusMargin*rim.Magnitude(),
	}
}

// HeaviestPlaces returns the places of up to n demand rows: the heaviest first, and equal weights in the order of
// their rows. Sharp optima lie on their forbidden circles.
func (f *FeasibleSet) HeaviestPlaces(n int) (places []geo.Point) {
	for _, row := range heaviestRows(f.Market.Weight, n) {
		places = append(places, f.Market.Place(row))
	}
	return places
}

// heaviestRows selects in one pass. It gathers up to 2n rows, keeps the n heaviest, and then passes over every row that
// does not beat the lightest of those.
func heaviestRows(weights []float64, n int) []int {
	n = min(n, len(weights))
	if n == 0 {
		return nil
	}
	rows := make([]int, 0, 2*n)
	trim := func() {
		slices.SortFunc(rows, func(a, b int) int { return cmp.Or(cmp.Compare(weights[b], weights[a]), a-b) })
		rows = rows[:n]
	}
	threshold := math.Inf(-1)
	for row, weight := range weights {
		if weight > threshold {
			rows = append(rows, row)
		}
		if len(rows) == 2*n {
			trim()
			threshold = weights[rows[n-1]]
		}
	}
	trim()
	return rows
}
