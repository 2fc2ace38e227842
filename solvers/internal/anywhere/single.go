package anywhere

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/geo"
)

const (
	// A single-site search first divides the area into up to so many boxes, which the threads then search depth first,
	// each by itself. The result therefore does not depend on the threads.
	seedBoxes = 8
	// mostDepth limits the halvings of a seed, which come to a box's resolution sooner in all but extreme data.
	mostDepth = 96
	// looseShare is how far a bound may be above a site's gain, as a share of its excess, in a query for many.
	looseShare = 0.5
	// mostFound ends a seed's list of sites. The bound does not depend on it.
	mostFound = 4096
)

// query asks for allowed sites whose gain is above a threshold.
type query struct {
	gain                 Gain
	threshold, tolerance float64
	// many asks for sites in all the places where the gain is well above the threshold, not for the best alone.
	many bool
	// others are the sites to keep the separation from.
	others Plan
}

type ratedSite struct {
	site Site
	gain float64
}

// findings are the result of a single-site search, or of a part of it.
type findings struct {
	// bound is −Inf if no site is allowed, and +Inf if the search was interrupted.
	bound float64
	sites []ratedSite
	nodes int64
}

// node is a bounded box, with the rows that matter in it.
type node struct {
	box   geo.Box
	rows  []int32
	bound float64
	trial geo.Point
}

// explorer is one thread's part of a single-site search.
type explorer struct {
	*Problem
	query
	findings
	done <-chan struct{}
	cell geo.Cell
	// lists holds the rows of the nodes on the way down.
	lists []int32
}

// searchSingle is the single-site search: it answers a query by branch and bound, with the best site first.
func (s *search) searchSingle(ctx context.Context, q query) findings {
	if s.Separation == 0 {
		q.others = nil
	}
	seeds := s.seeds()
	parts := make([]findings, len(seeds))
	s.run.Pool.Each(len(seeds), func(thread, k int) {
		e := &s.explorers[thread]
		e.query = q
		e.findings = findings{bound: math.Inf(-1)}
		e.done = ctx.Done()
		e.lists = e.lists[:0]
		e.descend(e.open(seeds[k], s.allRows, math.Inf(1)), 0)
		parts[k] = e.findings
	})
	whole := findings{bound: math.Inf(-1)}
	for _, part := range parts {
		whole.bound = max(whole.bound, part.bound)
		whole.sites = append(whole.sites, part.sites...)
		s.nodes += part.nodes
	}
	slices.SortStableFunc(whole.sites, func(a, b ratedSite) int { return cmp.Compare(b.gain, a.gain) })
	return whole
}

func (g *Geometry) seeds() []geo.Box {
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
func (e *explorer) open(box geo.Box, rows []int32, inherited float64) node {
	e.nodes++
	n := node{box: box, bound: math.Inf(-1)}
	e.cell.Reset(box)
	e.area.Clip(&e.cell)
	for k := range e.others { // The map is nowhere shorter than the globe, so all of a circle on it is too near.
		if at := e.others[k].At; !e.cell.Empty() && box.Clamp(at).Sub(at).Length() < e.Separation {
			e.cell.CutCircle(at, geo.EvenAxes, e.Separation*e.Separation)
		}
	}
	if e.cell.Empty() || e.crowded(box) {
		return n
	}
	first := len(e.lists)
	n.bound, n.trial, e.lists = e.Problem.bound(e.gain, &e.cell, rows, e.lists)
	n.rows = e.lists[first:]
	if len(n.rows) == len(rows) { // The outer box's list serves.
		n.rows = rows
		e.lists = e.lists[:first]
	}
	if !(n.bound <= inherited) {
		n.bound = inherited
	}
	return n
}

// crowded reports whether all of a box is too near to one of the other sites on the globe, where the map's circles
// leave a rim.
func (e *explorer) crowded(box geo.Box) bool {
	if len(e.others) == 0 || e.projection == nil {
		return false
	}
	centre := e.siteAt(box.Centre())
	radius := box.Size().Length() / 2
	return slices.ContainsFunc(e.others, func(other Site) bool { return e.between(&centre, &other)+radius < e.Separation })
}

func (e *explorer) descend(n node, depth int) {
	select {
	case <-e.done:
		e.findings.bound = math.Inf(1)
		return
	default:
	}
	parts, split := e.halves(n.box)
	if n.bound <= e.threshold+e.tolerance || e.settles(&n) || !split || depth == mostDepth {
		e.findings.bound = max(e.findings.bound, n.bound)
		return
	}
	kept := len(e.lists)
	first, second := e.open(parts[0], n.rows, n.bound), e.open(parts[1], n.rows, n.bound)
	if second.bound > first.bound {
		first, second = second, first
	}
	e.descend(first, depth+1)
	e.descend(second, depth+1)
	e.lists = e.lists[:kept]
}

// settles tries a node's site, and reports whether the node's bound is then close enough.
func (e *explorer) settles(n *node) bool {
	site, allowed := e.allow(n.trial, e.others)
	if !allowed {
		return false
	}
	// If the site has left the box, further rows may add to its gain.
	gain := e.gainAt(e.gain, &site, n.rows)
	if gain <= e.threshold {
		return false
	}
	if !e.many {
		e.threshold = gain
		e.sites = append(e.sites[:0], ratedSite{site, gain})
		return n.bound <= gain+e.tolerance
	}
	settled := n.bound <= gain+e.tolerance+looseShare*(gain-e.threshold)
	if settled && len(e.sites) < mostFound {
		e.sites = append(e.sites, ratedSite{site, gain})
	}
	return settled
}

// gainAt is a site's gain from some rows.
func (g *Geometry) gainAt(gain Gain, site *Site, rows []int32) (sum float64) {
	for _, row := range rows {
		sum += gain.Term(int(row), g.distance(int(row), site))
	}
	return sum
}
