package bnb

import "slices"

// Hull is a box in any dimension.
type Hull struct{ Low, High []float64 }

func hullOf(boxes []Hull) Hull {
	h := Hull{slices.Clone(boxes[0].Low), slices.Clone(boxes[0].High)}
	for _, b := range boxes[1:] {
		for axis := range h.Low {
			h.Low[axis], h.High[axis] = min(h.Low[axis], b.Low[axis]), max(h.High[axis], b.High[axis])
		}
	}
	return h
}

// Merge returns at most limit boxes that together hold all the given ones, which it reorders. It keeps halving the
// group whose members are furthest apart, relative to the size of the whole.
func Merge(boxes []Hull, limit int) []Hull {
	if len(boxes) <= limit {
		return boxes
	}
	type group struct {
		members        []Hull
		axis           int
		middle, spread float64
	}
	whole := hullOf(boxes)
	measure := func(members []Hull) group {
		g := group{members: members}
		for axis := range whole.Low {
			least, most := 2*whole.High[axis], 2*whole.Low[axis]
			for _, b := range members {
				least, most = min(least, b.Low[axis]+b.High[axis]), max(most, b.Low[axis]+b.High[axis])
			}
			if spread := (most - least) / (whole.High[axis] - whole.Low[axis]); spread > g.spread && least < (least+most)/2 {
				g.axis, g.middle, g.spread = axis, (least+most)/2, spread
			}
		}
		return g
	}
	groups := []group{measure(boxes)}
	for len(groups) < limit {
		widest := 0
		for k, g := range groups {
			if g.spread > groups[widest].spread {
				widest = k
			}
		}
		g, below := groups[widest], 0
		if g.spread == 0 {
			break
		}
		for k, b := range g.members {
			if b.Low[g.axis]+b.High[g.axis] < g.middle {
				g.members[k], g.members[below] = g.members[below], b
				below++
			}
		}
		groups = append(groups, measure(g.members[below:]))
		groups[widest] = measure(g.members[:below])
	}
	merged := make([]Hull, len(groups))
	for k, g := range groups {
		merged[k] = hullOf(g.members)
	}
	return merged
}
