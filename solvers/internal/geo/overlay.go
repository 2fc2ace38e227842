package geo

import (
	"cmp"
	"slices"
)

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
	corners := o.snapCorners()
	o.cutAtCorners(corners)
	o.cancelOpposites()
	o.cutSides(indexSides(o.sides), o.crossingOf)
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

// snapCorners moves corners that are within the tolerance of one another to the first of them. For each corner that
// remains, it returns one side that starts there.
func (o *overlay) snapCorners() (distinct []int) {
	corners := NewIndex(len(o.sides), func(i int) Box { return BoxAt(o.sides[i].A) })
	settled := make([]bool, len(o.sides))
	moved := map[Point]Point{}
	for i, side := range o.sides {
		if settled[i] {
			continue
		}
		distinct = append(distinct, i)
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
	return distinct
}

// cutAtCorners cuts each side at the corners that lie on it. A corner is given as a side that starts there.
func (o *overlay) cutAtCorners(corners []int) {
	index := NewIndex(len(corners), func(k int) Box { return BoxAt(o.sides[corners[k]].A) })
	o.cutSides(index, func(i, k int) (Point, bool) { return o.cornerOn(i, corners[k]) })
}

// cutSides cuts each side at the points that cutBy finds between it and each item of the index that is near it.
func (o *overlay) cutSides(index *Index, cutBy func(side, item int) (at Point, found bool)) {
	sides := make([]Segment, 0, len(o.sides))
	owner := make([]int, 0, len(o.sides))
	var cuts []Point
	for i, side := range o.sides {
		cuts = cuts[:0]
		index.searchAlong(side, 2*o.tolerance, func(item int) {
			if at, found := cutBy(i, item); found {
				cuts = append(cuts, at)
			}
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

// cornerOn returns the start of side j, if it lies on side i between the ends. Their polygons are then joined.
func (o *overlay) cornerOn(i, j int) (Point, bool) {
	side := o.sides[i]
	corner := o.sides[j].A
	t := side.fraction(corner)
	if t == 0 || t == 1 || corner == side.B {
		return corner, false
	}
	if side.squaredDistance(corner) > o.tolerance*o.tolerance {
		return corner, false
	}
	o.join(i, j)
	return corner, true
}

// crossingOf returns the point where two sides cross, if they do, and then joins their polygons. It is the same point
// whichever of them comes first.
func (o *overlay) crossingOf(i, j int) (Point, bool) {
	first := o.sides[min(i, j)]
	second := o.sides[max(i, j)]
	if !first.separates(second) || !second.separates(first) {
		return Point{}, false
	}
	o.join(i, j)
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
