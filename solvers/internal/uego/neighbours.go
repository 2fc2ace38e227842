package uego

import (
	"math"
	"slices"
)

const (
	// gridFrom is the number of centres from which looking in 27 cells is faster than looking at them all.
	gridFrom = 512
	// leastCell keeps the numbers of the cells within an integer.
	leastCell = 1e-9
	// cellMargin widens the cells, so that rounding cannot put two close centres two cells apart.
	cellMargin = 1.001
)

// neighbours is a list of centres that finds the first one closer than a distance to a point.
type neighbours struct {
	distance float64
	centres  []Point
	// cells lists the centres in each cube of a grid. It is nil while they are few.
	cells map[[3]int64][]int
}

func (n *neighbours) cell(at Point) (cell [3]int64) {
	width := cellMargin * max(n.distance, leastCell)
	for axis, x := range at {
		cell[axis] = int64(math.Floor(x / width))
	}
	return cell
}

func (n *neighbours) add(at Point) {
	n.centres = append(n.centres, at)
	if len(n.centres) < gridFrom {
		return
	}
	first := len(n.centres) - 1
	if n.cells == nil {
		n.cells = map[[3]int64][]int{}
		first = 0
	}
	for k := first; k < len(n.centres); k++ {
		cell := n.cell(n.centres[k])
		n.cells[cell] = append(n.cells[cell], k)
	}
}

// first returns the index of the first centre that is close to a point, or −1.
func (n *neighbours) first(at Point) int {
	isClose := func(centre Point) bool {
		x, y, z := centre[0]-at[0], centre[1]-at[1], centre[2]-at[2]
		return x*x+y*y+z*z < n.distance*n.distance
	}
	if n.cells == nil {
		return slices.IndexFunc(n.centres, isClose)
	}
	first := -1
	home := n.cell(at)
	for around := range int64(27) { // Its three digits in base 3 are the offsets of a cell from home, plus 1.
		cell := [3]int64{home[0] + around%3 - 1, home[1] + around/3%3 - 1, home[2] + around/9 - 1}
		for _, k := range n.cells[cell] {
			if (first < 0 || k < first) && isClose(n.centres[k]) {
				first = k
			}
		}
	}
	return first
}
