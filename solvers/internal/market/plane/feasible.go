package plane

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// FeasibleSet is the plans that an entrant may carry out. Their places are its region, less its exclusions and the
// demand rows' forbidden circles. It is safe for concurrent use.
type FeasibleSet struct {
	Market  *Market
	Entrant *market.Entrant
	// area is the region less the exclusions.
	area *geo.Area
	// apart are further forbidden circles, around the places that the set keeps its distance from.
	apart []circle
}

// FeasibleSet lays out an entrant's region.
func (m *Market) FeasibleSet(e *market.Entrant) *FeasibleSet {
	return &FeasibleSet{Market: m, Entrant: e, area: geo.NewArea(e.Region, e.Exclude, m.Projection)}
}

// ApartFrom returns the set without the places that are less than a distance from one. That distance is a straight
// line, whatever the axis weights.
func (f *FeasibleSet) ApartFrom(place geo.Point, distance float64) *FeasibleSet {
	around := circle{centre: place, axis: geo.EvenAxes, squaredRadius: distance * distance}
	rest := *f
	rest.apart = append(slices.Clone(f.apart), around)
	return &rest
}

// Bounds holds all the allowed places.
func (f *FeasibleSet) Bounds() geo.Box { return f.area.Bounds }

// Resolution is the length below which places cannot be told apart.
func (f *FeasibleSet) Resolution() float64 { return f.area.Resolution }

// Clear reports whether no circle or border comes near a box of places.
func (f *FeasibleSet) Clear(place geo.Box) bool {
	noCircle := f.Market.Circles.Search(place, func(int) bool { return false })
	meets := func(c circle) bool { return c.holds(place.Clamp(c.centre)) }
	return noCircle && !slices.ContainsFunc(f.apart, meets) && f.area.Clear(place)
}

// Repair returns an allowed point at or near p, if it finds one.
func (f *FeasibleSet) Repair(p geo.Point) (geo.Point, bool) {
	return f.area.Repair(f.area.Bounds.Clamp(p), f.Escape)
}

// Escape is the set's geo.Obstacle. If p is not allowed, it returns a half-plane, relative to p, that leads out of a
// circle or over a border.
func (f *FeasibleSet) Escape(p geo.Point) (way geo.HalfPlane, blocked bool) {
	for _, c := range f.apart {
		if c.holds(p) {
			return c.leave(p), true
		}
	}
	row := f.Market.circleHolding(p, 1)
	if row < 0 {
		return f.area.Escape(p)
	}
	return f.Market.circle(row).leave(p), true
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
