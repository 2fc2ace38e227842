package anywhere

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

const (
	// A hunt first divides the area into up to so many boxes, which the threads then search depth first, each by itself.
	// The result therefore does not depend on the threads.
	seedBoxes = 8
	// mostDepth limits the halvings of a seed, which come to a box's resolution sooner in all but extreme data.
	mostDepth = 96
	// looseShare is how far a bound may be above a find, as a share of the find's excess, in a hunt for many.
	looseShare = 0.5
	// mostFinds ends a seed's list of finds. The bound does not depend on it.
	mostFinds = 4096
)

// A hunt looks for allowed sites whose gain is above a threshold, by branch and bound.
type hunt struct {
	gain                 Gain
	threshold, tolerance float64
	// many asks for sites in all the places where the gain is well above the threshold, not for the best alone.
	many bool
	// others are the sites to keep the separation from.
	others Plan
}

type find struct {
	site Site
	gain float64
}

// catch is the result of a hunt, or of a part of it.
type catch struct {
	// bound is −Inf if no site is allowed, and +Inf if the hunt was interrupted.
	bound float64
	finds []find
	nodes int64
}

// node is a bounded box, with the rows that matter in it.
type node struct {
	box   geo.Box
	rows  []int32
	bound float64
	trial geo.Point
}

// hunter is one thread's part of a hunt.
type hunter struct {
	*Problem
	hunt
	catch
	done <-chan struct{}
	cell geo.Cell
	// lists holds the rows of the nodes on the way down.
	lists []int32
}

func (s *search) hunt(ctx context.Context, h hunt) catch {
	if s.Separation == 0 {
		h.others = nil
	}
	seeds := s.seeds()
	parts := make([]catch, len(seeds))
	s.run.Pool.Each(len(seeds), func(thread, k int) {
		hunter := &s.hunters[thread]
		hunter.hunt = h
		hunter.catch = catch{bound: math.Inf(-1)}
		hunter.done = ctx.Done()
		hunter.lists = hunter.lists[:0]
		hunter.descend(hunter.open(seeds[k], s.allRows, math.Inf(1)), 0)
		parts[k] = hunter.catch
	})
	whole := catch{bound: math.Inf(-1)}
	for _, part := range parts {
		whole.bound = max(whole.bound, part.bound)
		whole.finds = append(whole.finds, part.finds...)
		s.nodes += part.nodes
	}
	slices.SortStableFunc(whole.finds, func(a, b find) int { return cmp.Compare(b.gain, a.gain) })
	return whole
}

func (g *Ground) seeds() []geo.Box {
	boxes := []geo.Box{g.area.Bounds}
	for len(boxes) < seedBoxes {
		parts, split := g.halves(boxes[0])
		if !split {
			break
		}
		boxes = append(boxes[1:], parts[:]...)
	}
	return boxes
}

// open bounds a box within another, whose rows and bound are given.
func (h *hunter) open(box geo.Box, rows []int32, inherited float64) node {
	h.nodes++
	n := node{box: box, bound: math.Inf(-1)}
	h.cell.Reset(box)
	h.area.Clip(&h.cell)
	for k := range h.others { // The map is nowhere shorter than the globe, so all of a circle on it is too near.
		if at := h.others[k].At; !h.cell.Empty() && box.Clamp(at).Sub(at).Length() < h.Separation {
			h.cell.CutCircle(at, geo.EvenAxes, h.Separation*h.Separation)
		}
	}
	if h.cell.Empty() || h.crowded(box) {
		return n
	}
	first := len(h.lists)
	n.bound, n.trial, h.lists = h.Problem.bound(h.gain, &h.cell, rows, h.lists)
	n.rows = h.lists[first:]
	if len(n.rows) == len(rows) { // The outer box's list serves.
		n.rows = rows
		h.lists = h.lists[:first]
	}
	if !(n.bound <= inherited) {
		n.bound = inherited
	}
	return n
}

// crowded reports whether all of a box is too near to one of the other sites on the globe, where the map's circles
// leave a rim.
func (h *hunter) crowded(box geo.Box) bool {
	if len(h.others) == 0 || h.projection == nil {
		return false
	}
	centre := h.siteAt(box.Centre())
	radius := box.Size().Length() / 2
	return slices.ContainsFunc(h.others, func(other Site) bool { return h.between(&centre, &other)+radius < h.Separation })
}

func (h *hunter) descend(n node, depth int) {
	select {
	case <-h.done:
		h.catch.bound = math.Inf(1)
		return
	default:
	}
	parts, split := h.halves(n.box)
	if n.bound <= h.threshold+h.tolerance || h.settles(&n) || !split || depth == mostDepth {
		h.catch.bound = max(h.catch.bound, n.bound)
		return
	}
	kept := len(h.lists)
	first, second := h.open(parts[0], n.rows, n.bound), h.open(parts[1], n.rows, n.bound)
	if second.bound > first.bound {
		first, second = second, first
	}
	h.descend(first, depth+1)
	h.descend(second, depth+1)
	h.lists = h.lists[:kept]
}

// settles tries a node's site, and reports whether the node's bound is then close enough.
func (h *hunter) settles(n *node) bool {
	site, allowed := h.allow(n.trial, h.others)
	if !allowed {
		return false
	}
	// If the site has left the box, further rows may add to its gain.
	gain := h.gainAt(h.gain, &site, n.rows)
	if gain <= h.threshold {
		return false
	}
	if !h.many {
		h.threshold = gain
		h.finds = append(h.finds[:0], find{site, gain})
		return n.bound <= gain+h.tolerance
	}
	settled := n.bound <= gain+h.tolerance+looseShare*(gain-h.threshold)
	if settled && len(h.finds) < mostFinds {
		h.finds = append(h.finds, find{site, gain})
	}
	return settled
}

// gainAt is a site's gain from some rows.
func (g *Ground) gainAt(gain Gain, site *Site, rows []int32) (sum float64) {
	for _, row := range rows {
		sum += gain.Term(int(row), g.distance(int(row), site))
	}
	return sum
}
