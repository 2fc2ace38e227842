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

// overlay is the sides of several polygons, laid over one another.
type overlay struct {
	sides []Segment
	// owner is each side's polygon.
	owner []int
	// parent is a disjoint-set forest of the polygons that touch.
	parent    []int
	tolerance float64
}

// newOverlay takes each polygon's sides, and first cuts them wherever a corner lies on them. A shared stretch is then
// the same segment twice, in opposite directions, and cancels. What remains is cut where it crosses, so that each piece
// is all border or all covered.
func newOverlay(outlines [][]Segment, tolerance float64) *overlay {
	o := &overlay{tolerance: tolerance}
	for k, outline := range outlines {
		o.parent = append(o.parent, k)
		for _, side := range outline {
			o.sides = append(o.sides, side)
			o.owner = append(o.owner, k)
		}
	}
	o.snapCorners()
	o.cutSides(o.cornersOn)
	o.cancelOpposites()
	o.cutSides(o.crossingOf)
	return o
}

func (o *overlay) root(polygon int) int {
	for o.parent[polygon] != polygon {
		o.parent[polygon] = o.parent[o.parent[polygon]]
		polygon = o.parent[polygon]
	}
	return polygon
}

// join puts the owners of two sides into one component.
func (o *overlay) join(i, j int) { o.parent[o.root(o.owner[i])] = o.root(o.owner[j]) }

func (o *overlay) near(box Box) Box { return box.Grow(Point{o.tolerance, o.tolerance}) }

// snapCorners moves corners that are within the tolerance of one another to the first of them.
func (o *overlay) snapCorners() {
	corners := NewIndex(len(o.sides), func(i int) Box { return BoxAt(o.sides[i].A) })
	settled := make([]bool, len(o.sides))
	moved := map[Point]Point{}
	for i, side := range o.sides {
		if settled[i] {
			continue
		}
		corners.Search(o.near(BoxAt(side.A)), func(j int) bool {
			o.join(i, j)
			if !settled[j] && o.sides[j].A != side.A {
				moved[o.sides[j].A] = side.A
			}
			settled[j] = true
			return true
		})
	}
	for i, side := range o.sides {
		if to, found := moved[side.A]; found {
			o.sides[i].A = to
		}
		if to, found := moved[side.B]; found {
			o.sides[i].B = to
		}
	}
}

// cutSides cuts each side at the points that cutBy finds between it and each side near it.
func (o *overlay) cutSides(cutBy func(i, j int) (at Point, found bool)) {
	index := indexSides(o.sides)
	sides := make([]Segment, 0, len(o.sides))
	owner := make([]int, 0, len(o.sides))
	var cuts []Point
	for i, side := range o.sides {
		cuts = cuts[:0]
		index.Search(o.near(side.Bounds()), func(j int) bool {
			if at, found := cutBy(i, j); found {
				cuts = append(cuts, at)
				o.join(i, j)
			}
			return true
		})
		slices.SortFunc(cuts, func(p, q Point) int { return cmp.Compare(side.fraction(p), side.fraction(q)) })
		from := side.A
		cuts = append(cuts, side.B)
		for _, to := range cuts {
			if to != from {
				sides = append(sides, Segment{from, to})
				owner = append(owner, o.owner[i])
			}
			from = to
		}
	}
	o.sides = sides
	o.owner = owner
}

// cornersOn returns the start of side j, if it lies on side i between the ends.
func (o *overlay) cornersOn(i, j int) (Point, bool) {
	side := o.sides[i]
	corner := o.sides[j].A
	t := side.fraction(corner)
	if t == 0 || t == 1 || corner == side.B {
		return corner, false
	}
	return corner, side.squaredDistance(corner) <= o.tolerance*o.tolerance
}

// crossingOf returns the point where two sides cross. It is the same point whichever of them comes first.
func (o *overlay) crossingOf(i, j int) (Point, bool) {
	first := o.sides[min(i, j)]
	second := o.sides[max(i, j)]
	if !first.separates(second) || !second.separates(first) {
		return Point{}, false
	}
	start := second.leftOf(first.A)
	end := second.leftOf(first.B)
	return first.A.Towards(first.B, start/(start-end)), true
}

// separates reports whether the other segment's ends are to either side of this one's line, and neither is shared.
func (s Segment) separates(other Segment) bool {
	if s.A == other.A || s.A == other.B || s.B == other.A || s.B == other.B {
		return false
	}
	start := s.leftOf(other.A)
	end := s.leftOf(other.B)
	return (start < 0 && end > 0) || (start > 0 && end < 0)
}

// cancelOpposites removes sides in opposite pairs, which leaves every winding number as it was.
func (o *overlay) cancelOpposites() {
	surplus := make(map[Segment]int, 2*len(o.sides))
	for _, side := range o.sides {
		surplus[side]++
		surplus[Segment{side.B, side.A}]--
	}
	kept := 0
	for i, side := range o.sides {
		if surplus[side] > 0 {
			surplus[side]--
			o.sides[kept] = side
			o.owner[kept] = o.owner[i]
			kept++
		}
	}
	o.sides = o.sides[:kept]
	o.owner = o.owner[:kept]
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
