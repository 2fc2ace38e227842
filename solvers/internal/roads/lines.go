package roads

import (
	"cmp"
	"slices"
)

// Line is a road to draw.
type Line struct {
	Class  string
	Points []Point
}

// Lines returns the mode's roads around the trips' places, with at most about that many points. The lesser classes are
// left out first.
func (t *Trips) Lines(mostPoints int) []Line {
	n := t.Network
	g := gridAround(slices.Concat(t.Rows, t.Sites))
	far := g.point(float64(g.columns), float64(g.rows))
	shown := func(w way) bool {
		b := emptyBox
		for _, node := range n.wayNodes[w.First : w.Last+1] {
			b = b.with(boxOf(n.nodes[node]))
		}
		c := b.corners()
		return c[0] <= far.Lon && c[1] <= far.Lat && g.corner.Lon <= c[2] && g.corner.Lat <= c[3]
	}
	var ways []way
	for _, w := range n.ways {
		if w.serves(t.Mode) && shown(w) {
			ways = append(ways, w)
		}
	}
	slices.SortStableFunc(ways, func(a, b way) int { return cmp.Compare(a.Class, b.Class) })
	spacing := g.cell.Lat * degreeLength / 4 // A point nearer than that to the last one would not show.
	var lines []Line
	for _, w := range ways {
		points := []Point{n.at(w.First)}
		for k := w.First + 1; k <= w.Last; k++ {
			if k == w.Last || distance(points[len(points)-1], n.at(k)) >= spacing {
				points = append(points, n.at(k))
			}
		}
		if mostPoints -= len(points); mostPoints < 0 {
			break
		}
		lines = append(lines, Line{Class: classes[w.Class].name, Points: points})
	}
	return lines
}
