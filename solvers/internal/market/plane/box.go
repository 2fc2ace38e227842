package plane

import (
	"github.com/locus-solver/locus/solvers/internal/geo"
)

// Box is a set of plans: a place, and the qualities from Low to High.
type Box struct {
	Place     geo.Box
	Low, High float64
}

// Whole is the box of all the entrant's plans.
func (g *FeasibleSet) Whole() Box {
	return Box{g.area.Bounds, g.Entrant.MinQuality, g.Entrant.MaxQuality}
}

// SplitQuality appends the two halves of a box's qualities, or nothing if they are too close.
func (b Box) SplitQuality(parts []Box) []Box {
	if middle := 0.5 * (b.Low + b.High); b.High-b.Low > 16*geo.Unit*b.High {
		return append(parts, Box{b.Place, b.Low, middle}, Box{b.Place, middle, b.High})
	}
	return parts
}

// SplitPlace appends the halves or quarters of a box's place, or nothing if it is too small. A side is halved unless it
// is much the shorter one, as the model measures distance.
func (g *FeasibleSet) SplitPlace(b Box, parts []Box) []Box {
	size, least, axis, centre := b.Place.Size(), 4*g.area.Resolution, g.Market.Axis, b.Place.Centre()
	canX, canY, squareX, squareY := size.X > least, size.Y > least, axis.X*size.X*size.X, axis.Y*size.Y*size.Y
	if !canX && !canY {
		return parts
	}
	first := len(parts)
	parts = append(parts, b)
	if canX && (2*squareX >= squareY || !canY) {
		parts = append(parts, b)
		parts[first].Place.High.X, parts[first+1].Place.Low.X = centre.X, centre.X
	}
	if canY && (2*squareY >= squareX || !canX) {
		for k, part := range parts[first:] {
			parts[first+k].Place.High.Y, part.Place.Low.Y = centre.Y, centre.Y
			parts = append(parts, part)
		}
	}
	return parts
}

// Split appends the parts of a box along the quality or the place, or along the other if that cannot split.
func (g *FeasibleSet) Split(b Box, quality bool, parts []Box) []Box {
	first := len(parts)
	if quality {
		parts = b.SplitQuality(parts)
	}
	if len(parts) == first {
		parts = g.SplitPlace(b, parts)
	}
	if len(parts) == first {
		parts = b.SplitQuality(parts)
	}
	return parts
}

// Extent returns the low and high corner of a place in the user's coordinates. In degrees, it holds the place's corners
// and the middles of its sides, and runs on past 180 across the antimeridian.
func (g *FeasibleSet) Extent(place geo.Box) (low, high geo.Point) {
	projection, extent := g.Market.Projection, geo.EmptyBox()
	if projection == nil {
		return place.Low, place.High
	}
	corners, middle := place.Corners(), g.Entrant.Region.Bounds().Centre().X
	for k, corner := range corners {
		for _, z := range []geo.Point{corner, corner.Towards(corners[(k+1)%4], 0.5)} {
			p := projection.Inverse(z)
			extent = extent.Union(geo.BoxAt(geo.Point{X: geo.WrapLongitude(p.X, middle), Y: p.Y}))
		}
	}
	return extent.Low, extent.High
}
