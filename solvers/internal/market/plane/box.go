package plane

import (
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// Box is a set of plans: a box of places, and the qualities from Low to High.
type Box struct {
	Place     geo.Box
	Low, High float64
}

const (
	// leastQualityWidth is the relative width below which the middle of a range of qualities is mostly rounding.
	leastQualityWidth = 16 * rounding.Unit
	// leastSide is the length, in the set's Resolution, below which a side is not halved.
	leastSide = 4
	// A side is left whole if the square of the other is more than elongation times its own, so that boxes stay
	// nearly square. A bound's error grows with the diagonal.
	elongation = 2
)

// Whole is the box of all the entrant's plans.
func (f *FeasibleSet) Whole() Box {
	return Box{Place: f.area.Bounds, Low: f.Entrant.MinQuality, High: f.Entrant.MaxQuality}
}

// SplitQuality appends the two halves of a box's qualities, or nothing if they are too close.
func (b Box) SplitQuality(parts []Box) []Box {
	if b.High-b.Low <= leastQualityWidth*b.High {
		return parts
	}
	middle := 0.5 * (b.Low + b.High)
	return append(parts, Box{Place: b.Place, Low: b.Low, High: middle}, Box{Place: b.Place, Low: middle, High: b.High})
}

// SplitPlace appends the halves or quarters of a box's place, or nothing if it is too small. A side is halved unless it
// is much the shorter one, as the model measures distance.
func (f *FeasibleSet) SplitPlace(b Box, parts []Box) []Box {
	size := b.Place.Size()
	least := leastSide * f.area.Resolution
	canX, canY := size.X > least, size.Y > least
	if !canX && !canY {
		return parts
	}
	axis := f.Market.Axis
	squareX, squareY := axis.X*size.X*size.X, axis.Y*size.Y*size.Y
	centre := b.Place.Centre()
	first := len(parts)
	parts = append(parts, b)
	if canX && (elongation*squareX >= squareY || !canY) {
		parts = append(parts, b)
		parts[first].Place.High.X = centre.X
		parts[first+1].Place.Low.X = centre.X
	}
	if canY && (elongation*squareY >= squareX || !canX) {
		for k, upper := range parts[first:] {
			parts[first+k].Place.High.Y = centre.Y
			upper.Place.Low.Y = centre.Y
			parts = append(parts, upper)
		}
	}
	return parts
}

// Split appends the parts of a box along the quality or the place, or along the other if that cannot split.
func (f *FeasibleSet) Split(b Box, quality bool, parts []Box) []Box {
	first := len(parts)
	if quality {
		parts = b.SplitQuality(parts)
	}
	if len(parts) == first {
		parts = f.SplitPlace(b, parts)
	}
	if len(parts) == first {
		parts = b.SplitQuality(parts)
	}
	return parts
}
