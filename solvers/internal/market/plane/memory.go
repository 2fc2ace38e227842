package plane

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market"
)

const (
	// indexBytes is what a geo.Index takes for an item: its number, its sort key, its box and a seventh of a parent's.
	indexBytes = 4 + 8 + 32 + 5
	// nearestBytes is what nearestPlaces holds for a row: a slot in a map that may be half empty, its number,
	// its stretched place, its entry in an index and its result by place and by row.
	nearestBytes = 58 + 8 + 16 + indexBytes + 2*8
	// cornerBytes covers a polygon's corner in a geo.Area: its edge, as given, united and projected, in lists that may
	// be half empty, and in an index for each step.
	cornerBytes = 512
	// placeBytes is the size of a geo.Point.
	placeBytes = 2 * market.NumberBytes
)

// Memory estimates from above the bytes of Build on that many threads, and of a FeasibleSet for each entrant.
// The search for the nearest places is over before the index and the shares are made, so only the larger counts.
func Memory(spec *market.Spec, threads int) float64 {
	rows := float64(spec.Rows())
	bytes := spec.ColumnsMemory(1) + placeBytes*float64(len(spec.Facilities))
	if spec.Projection != nil {
		bytes += placeBytes * rows
	}
	if spec.Spread != nil {
		bytes += spec.ColumnsMemory(1)
	}
	model := indexBytes*rows + spec.SharesMemory(threads)
	if needsNearest(spec) {
		model = max(model, nearestBytes*rows)
	}
	for _, e := range spec.Entrants {
		for _, region := range slices.Concat([]geo.Region{e.Region}, e.Exclude) {
			for _, polygon := range polygonsOf(region) {
				bytes += polygonMemory(polygon, e.Region.Bounds(), spec.Projection != nil)
			}
		}
	}
	return bytes + model
}

func polygonsOf(region geo.Region) []geo.Polygon {
	if !region.IsBox() {
		return region.Polygons
	}
	corners := region.Bounds().Corners()
	return []geo.Polygon{{corners[:]}}
}

// pieceBytes covers a piece of a side that is straight in degrees: a geo.Segment in a list that is being grown, and its
// entry in an index.
const pieceBytes = 2*32 + indexBytes

// polygonMemory is what a polygon of a region or of its exclusions takes in a geo.Area.
//
// On the unit sphere, a side of θ radians strays from its chord by up to θ²/4. Halving it until that is within a
// tolerance τ gives at most θ/√τ pieces.
func polygonMemory(polygon geo.Polygon, region geo.Box, projected bool) float64 {
	const radians = math.Pi / 180
	var corners, perimeter float64
	bounds := geo.EmptyBox()
	for _, ring := range polygon {
		for k, corner := range ring {
			corners++
			perimeter += corner.Sub(ring[(k+1)%len(ring)]).Length()
			bounds = bounds.Union(geo.BoxAt(corner))
		}
	}
	if !projected || perimeter == 0 {
		return cornerBytes * corners
	}
	extent := func(b geo.Box) float64 {
		return radians * max(b.Size().Y, b.Size().X*math.Cos(radians*b.Centre().Y))
	}
	tolerance := geo.TraceTolerance * max(extent(region), extent(bounds))
	return cornerBytes*corners + pieceBytes*min(radians*perimeter/math.Sqrt(tolerance), geo.MostTracedPieces)
}
