package bnb

import "slices"

// Hull is a box in any dimension.
type Hull struct{ Low, High []float64 }

func hullOf(boxes []Hull) Hull {
	h := Hull{slices.Clone(boxes[0].Low), slices.Clone(boxes[0].High)}
	for _, b := range boxes[1:] {
		for axis := range h.Low {
			h.Low[axis] = min(h.Low[axis], b.Low[axis])
			h.High[axis] = max(h.High[axis], b.High[axis])
		}
	}
	return h
}

// position is twice the box's centre on an axis.
func (h Hull) position(axis int) float64 { return h.Low[axis] + h.High[axis] }

// group is boxes that become one.
type group struct {
	members []Hull
	// spread is the range of the members' positions on the axis where that is widest, relative to the whole's width.
	// middle is the middle of that range.
	axis           int
	spread, middle float64
}

func newGroup(members []Hull, whole Hull) group {
	g := group{members: members}
	for axis := range whole.Low {
		least := 2 * whole.High[axis]
		most := 2 * whole.Low[axis]
		for _, b := range members {
			least = min(least, b.position(axis))
			most = max(most, b.position(axis))
		}
		spread := (most - least) / (whole.High[axis] - whole.Low[axis])
		middle := (least + most) / 2
		if spread > g.spread && least < middle {
			g = group{members: members, axis: axis, spread: spread, middle: middle}
		}
	}
	return g
}

// halve reorders the members, and returns those below the middle and the others.
func (g group) halve() (below, above []Hull) {
	count := 0
	for k, b := range g.members {
		if b.position(g.axis) < g.middle {
			g.members[k], g.members[count] = g.members[count], b
			count++
		}
	}
	return g.members[:count], g.members[count:]
}

// Merge returns at most limit boxes that together hold all the given ones, which it reorders. It keeps halving the
// group whose members are furthest apart, relative to the size of the whole.
func Merge(boxes []Hull, limit int) []Hull {
	if len(boxes) <= limit {
		return boxes
	}
	whole := hullOf(boxes)
	groups := []group{newGroup(boxes, whole)}
	for len(groups) < limit {
		widest := 0
		for k, g := range groups {
			if g.spread > groups[widest].spread {
				widest = k
			}
		}
		if groups[widest].spread == 0 {
			break
		}
		below, above := groups[widest].halve()
		groups[widest] = newGroup(below, whole)
		groups = append(groups, newGroup(above, whole))
	}
	merged := make([]Hull, len(groups))
	for k, g := range groups {
		merged[k] = hullOf(g.members)
	}
	return merged
}
