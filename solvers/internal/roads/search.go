package roads

import (
	"math"
	"slices"
)

// weighted is a graph's moves with their costs under a profile, as they are or all reversed.
type weighted struct {
	first []int32
	edges []edge
	// width is that of a search's buckets.
	width float64
}

// bucketsAnEdge is how many buckets an edge of the mean cost spans. So that many times the edges hold any route.
const bucketsAnEdge = 2

type edge struct {
	to   int32
	cost float64
}

func (g *graph) cost(p *Profile, a arc) float64 {
	return g.links[a.link()].length * p.rate(g.way(a), a.direction())
}

func (g *graph) weigh(p *Profile, reversed bool) *weighted {
	states := int32(len(g.firstMove) - 1)
	w := &weighted{first: g.firstMove, edges: make([]edge, len(g.moves))}
	var next []int32
	if reversed {
		w.first = make([]int32, states+1)
		for _, m := range g.moves {
			w.first[m.to+1]++
		}
		next = startsOf(w.first)
	}
	total := 0.0
	for state := range states {
		for k := g.firstMove[state]; k < g.firstMove[state+1]; k++ {
			m := g.moves[k]
			cost := g.cost(p, m.arc)
			total += cost
			if reversed {
				w.edges[next[m.to]] = edge{state, cost}
				next[m.to]++
			} else {
				w.edges[k] = edge{m.to, cost}
			}
		}
	}
	w.width = total / float64(bucketsAnEdge*len(w.edges))
	if !(w.width > 0) {
		w.width = 1
	}
	return w
}

// port is a state, with the cost between it and a place.
type port struct {
	state int32
	cost  float64
}

// search finds the least cost of each state, by Δ-stepping on one thread: it takes the states in buckets of rising cost,
// and goes through a bucket again until none of its costs falls. That needs no heap.
type search struct {
	*weighted
	costs []float64
	// buckets has the latest entry of each, or 0. Entry 0 is unused.
	buckets []int32
	entries []entry
}

type entry struct {
	state, earlier int32
	cost           float64
}

func newSearch(w *weighted) *search {
	s := &search{weighted: w, costs: make([]float64, len(w.first)-1)}
	s.reset()
	return s
}

func (s *search) reset() {
	for k := range s.costs {
		s.costs[k] = math.Inf(1)
	}
}

// run lowers the costs to those from some seeds. Without a reset, it visits only the states that they are nearer to.
func (s *search) run(seeds []port) {
	costs, first, edges := s.costs, s.first, s.edges
	buckets, entries := s.buckets, append(s.entries[:0], entry{})
	perCost := 1 / s.width
	lastBucket := float64(bucketsAnEdge * len(edges))
	lastUsed := -1
	lower := func(state int32, cost float64) {
		costs[state] = cost
		bucket := int(min(cost*perCost, lastBucket))
		if bucket > lastUsed {
			lastUsed = bucket
			if bucket >= len(buckets) {
				buckets = slices.Concat(buckets, make([]int32, bucket+1))
			}
		}
		entries = append(entries, entry{state, buckets[bucket], cost})
		buckets[bucket] = int32(len(entries) - 1)
	}
	for _, seed := range seeds {
		if seed.cost < costs[seed.state] {
			lower(seed.state, seed.cost)
		}
	}
	for bucket := 0; bucket <= lastUsed; {
		next := buckets[bucket]
		if next == 0 {
			bucket++
			continue
		}
		buckets[bucket] = 0
		for next != 0 {
			e := entries[next]
			next = e.earlier
			if e.cost > costs[e.state] {
				continue
			}
			for _, out := range edges[first[e.state]:first[e.state+1]] {
				if cost := e.cost + out.cost; cost < costs[out.to] {
					lower(out.to, cost)
				}
			}
		}
	}
	s.buckets, s.entries = buckets, entries
}

// through returns the least cost by way of some ports.
func (s *search) through(ports []port) float64 {
	least := math.Inf(1)
	for _, p := range ports {
		if cost := s.costs[p.state] + p.cost; cost < least {
			least = cost
		}
	}
	return least
}
