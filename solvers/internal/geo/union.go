package geo

import (
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// seamRounding is the distance, as a share of the coordinates' magnitude, within which rounding may have separated
// two sides that are meant to coincide.
const seamRounding = 256 * rounding.Unit

// closedOutline is directed sides that form closed loops.
type closedOutline struct {
	sides []Segment
	index *Index
}

func newClosedOutline(sides []Segment) closedOutline { return closedOutline{sides, indexSides(sides)} }

func indexSides(sides []Segment) *Index {
	return NewIndex(len(sides), func(i int) Box { return sides[i].Bounds() })
}

// surrounds reports whether the outline's winding number about p is not zero.
func (o closedOutline) surrounds(p Point) bool { return o.winding(p) != 0 }

// winding counts the outline's anticlockwise turns about p, by the sides that cross a ray from p to the right.
func (o closedOutline) winding(p Point) int {
	winding := 0
	o.index.Search(Box{p, Point{math.Inf(1), p.Y}}, func(i int) bool {
		side := o.sides[i]
		left := side.leftOf(p)
		if side.A.Y <= p.Y && p.Y < side.B.Y && left > 0 {
			winding++
		} else if side.B.Y <= p.Y && p.Y < side.A.Y && left < 0 {
			winding--
		}
		return true
	})
	return winding
}

// leftOf is positive if p is to the left of the segment: the distance from its line, times its length.
func (s Segment) leftOf(p Point) float64 { return s.B.Sub(s.A).Cross(p.Sub(s.A)) }

// component is the union of some polygons that touch or cross one another.
type component struct {
	// border has the sides with the outside to their left or right, and covered those that lie inside another polygon.
	border, covered []Segment
}

// unite returns the union of polygons. Sides within the tolerance of each other, or within rounding, count as one, so
// the seam between two neighbouring parcels is inside the union.
//
// The union is where the sum of the polygons' winding numbers is not zero.
func unite(polygons []Polygon, tolerance float64) []component {
	if len(polygons) == 0 {
		return nil
	}
	tolerance = max(tolerance, seamRounding*boundsOf(polygons).Magnitude())
	outlines := make([][]Segment, len(polygons))
	for k, polygon := range polygons {
		outlines[k] = polygon.edges()
		if len(polygons) > 1 {
			outlines[k] = untwist(outlines[k], tolerance)
		}
	}
	o := newOverlay(outlines, tolerance)

	groups := make([][]Segment, len(polygons))
	for i, side := range o.sides {
		root := o.root(o.owner[i])
		groups[root] = append(groups[root], side)
	}
	var components []component
	for _, sides := range groups {
		if len(sides) > 0 {
			components = append(components, classify(sides, o.tolerance))
		}
	}
	return components
}

// untwist turns round the loops of one polygon that run clockwise because it crosses itself, as one half of a figure of
// eight does. Their winding number of −1 would cancel that of another polygon over them.
func untwist(sides []Segment, tolerance float64) []Segment {
	if len(sides) <= 3 {
		return sides
	}
	pieces := newOverlay([][]Segment{sides}, tolerance).sides
	outline := newClosedOutline(pieces)
	untwisted := make([]Segment, 0, len(pieces))
	twisted := false
	for chain := range chains(pieces) {
		left, right := beside(chain, tolerance)
		backwards := outline.winding(left)+outline.winding(right) < 0
		for _, side := range chain {
			if backwards {
				side = Segment{side.B, side.A}
				twisted = true
			}
			untwisted = append(untwisted, side)
		}
	}
	if twisted && formsLoops(untwisted) {
		return untwisted
	}
	return sides
}

// formsLoops reports whether as many sides arrive at each corner as leave it.
func formsLoops(sides []Segment) bool {
	surplus := make(map[Point]int, len(sides))
	for _, side := range sides {
		surplus[side.A]++
		surplus[side.B]--
	}
	for _, count := range surplus {
		if count != 0 {
			return false
		}
	}
	return true
}

// classify tells border from covered sides, none of which cross.
func classify(sides []Segment, tolerance float64) component {
	outline := newClosedOutline(sides)
	var c component
	for chain := range chains(sides) {
		left, right := beside(chain, tolerance)
		if outline.surrounds(left) && outline.surrounds(right) {
			c.covered = append(c.covered, chain...)
		} else {
			c.border = append(c.border, chain...)
		}
	}
	return c
}

// chains yields runs of sides that follow one another with no junction between them. If no sides cross, the winding
// number to the left of a chain is the same all along it, and so is that to the right.
func chains(sides []Segment) iter.Seq[[]Segment] {
	leaving := make(map[Point]int, len(sides))
	for _, side := range sides {
		leaving[side.A]++
	}
	return func(yield func([]Segment) bool) {
		start := 0
		for end := 1; end <= len(sides); end++ {
			continues := end < len(sides) && sides[end].A == sides[end-1].B && leaving[sides[end].A] == 1
			if continues {
				continue
			}
			if !yield(sides[start:end]) {
				return
			}
			start = end
		}
	}
}

// beside returns a point just to the left of the middle of a chain's longest side, and one just to the right.
func beside(chain []Segment, tolerance float64) (left, right Point) {
	longest := slices.MaxFunc(chain, func(a, b Segment) int {
		return cmp.Compare(a.B.Sub(a.A).Magnitude(), b.B.Sub(b.A).Magnitude())
	})
	along := longest.B.Sub(longest.A)
	middle := longest.A.Towards(longest.B, 0.5)
	// Another side that came this near the middle would have been merged with it.
	across := along.leftNormal().Scale(tolerance / 4 / along.Length())
	return middle.Add(across), middle.Sub(across)
}
