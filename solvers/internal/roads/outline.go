package roads

import (
	"iter"
	"slices"
)

type cell struct{ column, row int }

func (c cell) plus(other cell) cell { return cell{c.column + other.column, c.row + other.row} }

// headings are east, north, west and south: each is a left turn from the one before.
var headings = [4]cell{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}

// side is that of a cell, travelled with the cell on the left. Heading east, it is the southern one.
type side struct {
	cell
	heading int
}

func (s side) rightward() int { return (s.heading + 3) % 4 }

// end is the corner that a side leads to.
func (s side) end() cell { return s.plus([4]cell{{1, 0}, {1, 1}, {0, 1}, {0, 0}}[s.heading]) }

// outlines yields a polygon for each patch of cells that have one owner and hang together by their sides. An owner of −1
// is none.
func (g grid) outlines(owners []int) iter.Seq2[int, [][]Point] {
	return func(yield func(int, [][]Point) bool) {
		owners = slices.Clone(owners)
		for k := range owners {
			owner := owners[k]
			if owner >= 0 && !yield(owner, g.rings(g.takePatch(owners, k))) {
				return
			}
		}
	}
}

// takePatch lists the cells of a patch, from that first one, and leaves them without an owner.
func (g grid) takePatch(owners []int, first int) []cell {
	owner := owners[first]
	owners[first] = -1
	patch := []cell{{first % g.columns, first / g.columns}}
	for k := 0; k < len(patch); k++ {
		for _, heading := range headings {
			c := patch[k].plus(heading)
			inGrid := 0 <= c.column && c.column < g.columns && 0 <= c.row && c.row < g.rows
			if inGrid && owners[c.row*g.columns+c.column] == owner {
				owners[c.row*g.columns+c.column] = -1
				patch = append(patch, c)
			}
		}
	}
	return patch
}

// rings traces a patch whose first cell is in its lowest row, so that the first ring is the outer one. Where two cells
// touch at a corner it turns right, so no ring touches itself.
func (g grid) rings(patch []cell) [][]Point {
	inside := map[cell]bool{}
	for _, c := range patch {
		inside[c] = true
	}
	traced := map[side]bool{}
	trace := func(s side) []Point {
		var ring []Point
		for !traced[s] {
			traced[s] = true
			ahead := s.plus(headings[s.heading])
			next := side{s.cell, (s.heading + 1) % 4}
			if aheadRight := ahead.plus(headings[s.rightward()]); inside[aheadRight] {
				next = side{aheadRight, s.rightward()}
			} else if inside[ahead] {
				next = side{ahead, s.heading}
			}
			if next.heading != s.heading {
				ring = append(ring, g.point(float64(s.end().column), float64(s.end().row)))
			}
			s = next
		}
		return append(ring, ring[0])
	}
	var rings [][]Point
	for _, c := range patch {
		for heading := range headings {
			s := side{c, heading}
			if !inside[c.plus(headings[s.rightward()])] && !traced[s] {
				rings = append(rings, trace(s))
			}
		}
	}
	return rings
}
