package plane

import (
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// A cell is not cut by circles if the square of its radius is more than wideCell times that of every one: each would
// only chip a corner.
const wideCell = 4

// Nearby lists all the rows whose forbidden circles may meet a box, which spares its parts a search of the index. The
// zero value does not know them.
type Nearby struct {
	rows  [4]int32
	count int8
	known bool
}

// NearbyOf lists a box's circles if they are few, and its quarters are narrow enough to be cut by them.
func (m *Market) NearbyOf(place geo.Box) (near Nearby) {
	if m.isWide(place.Size().Scale(1.0 / 4)) {
		return near
	}
	near.known = m.Circles.Search(place, func(row int) bool {
		if int(near.count) == len(near.rows) {
			return false
		}
		near.rows[near.count] = int32(row)
		near.count++
		return true
	})
	return near
}

// Known reports whether the list is complete.
func (n *Nearby) Known() bool { return n.known }

// isWide reports whether a cell with those half-widths is too wide to be cut by circles.
func (m *Market) isWide(half geo.Point) bool {
	return m.Axis.X*half.X*half.X+m.Axis.Y*half.Y*half.Y > wideCell*m.widestFloor
}

// Clip makes the cell hold every allowed point of a box of places, and reports whether there may be one.
func (f *FeasibleSet) Clip(place geo.Box, cell *geo.Cell) bool {
	return f.ClipNear(place, &Nearby{}, cell)
}

// ClipNear is Clip for a part of a box with that list.
func (f *FeasibleSet) ClipNear(place geo.Box, near *Nearby, cell *geo.Cell) bool {
	cell.Reset(place)
	f.area.Clip(cell)
	f.Market.cutCircles(near, cell)
	for _, c := range f.apart {
		c.cutIfAtCorner(cell)
	}
	return !cell.Empty()
}

// cutCircles cuts a cell by the rows' forbidden circles.
func (m *Market) cutCircles(near *Nearby, cell *geo.Cell) {
	switch {
	case m.isWide(cell.Half):
	case near.known:
		for _, row := range near.rows[:near.count] {
			m.circle(int(row)).cutIfAtCorner(cell)
		}
	default:
		m.Circles.SearchCorners(cell.Box, func(row int) bool {
			m.circle(row).cutIfAtCorner(cell)
			return !cell.Empty()
		})
	}
}

// cutIfAtCorner cuts a cell if the circle holds a corner of its box. Otherwise it would cut nothing off.
func (c circle) cutIfAtCorner(cell *geo.Cell) {
	low, high := cell.Box.Low, cell.Box.High
	nearest := geo.Point{X: nearer(low.X, high.X, c.centre.X), Y: nearer(low.Y, high.Y, c.centre.Y)}
	if c.holds(nearest) && !cell.Empty() {
		c.cut(cell)
	}
}

// nearer is whichever of two ends is nearer to x.
func nearer(low, high, x float64) float64 {
	if x-low < high-x {
		return low
	}
	return high
}
