package capacitated

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// cluster is a set of sites, of which from least to most open. Two clusters are apart, or one holds the other. The first
// has all sites, and each comes after its parent.
type cluster struct{ parent, least, most int32 }

// state says what a node has decided of a site.
type state int8

const (
	free state = iota
	open
	closed
)

// selector chooses the sites of least total value within the clusters' limits. Nested limits make a matroid, so it may
// choose greedily, from the innermost clusters out.
type selector struct {
	// chosen lists the sites to open, those that the node has opened too.
	chosen []int32
	// thresholds has a value for each cluster. A free site of it is chosen if it is below, and not if above. To reverse
	// that raises the total by at least the difference.
	thresholds []float64
	// waiting has each cluster's sites that may or may not be chosen, and counts how many must be.
	waiting [][]int32
	counts  []int32
	// A cluster's threshold lies between the value of its last forced site and that of its first excluded one.
	low, high []float64
}

// choose reports whether the limits can be met.
func (s *selector) choose(n *node, sites []int32, values []float64) bool {
	clusters := len(n.clusters)
	s.thresholds = scratch.Resized(s.thresholds, clusters)
	s.low = scratch.Resized(s.low, clusters)
	s.high = scratch.Resized(s.high, clusters)
	s.counts = scratch.Resized(s.counts, clusters)
	clear(s.counts)
	for len(s.waiting) < clusters {
		s.waiting = append(s.waiting, nil)
	}
	for r := range clusters {
		s.waiting[r] = s.waiting[r][:0]
	}
	s.chosen = s.chosen[:0]
	for _, site := range sites {
		r := n.clusterOf[site]
		if n.states[site] == open {
			s.chosen = append(s.chosen, site)
			s.counts[r]++
		} else {
			s.waiting[r] = append(s.waiting[r], site)
		}
	}
	for r := clusters - 1; r >= 0; r-- {
		if !s.limit(r, n.clusters[r], values) {
			return false
		}
	}
	for r, one := range n.clusters {
		outer := 0.0
		if r > 0 {
			outer = s.thresholds[one.parent]
		}
		s.thresholds[r] = min(max(outer, s.low[r]), s.high[r])
	}
	return true
}

// limit chooses the sites that a cluster must open, and passes those that it may open on to its parent.
func (s *selector) limit(r int, one cluster, values []float64) bool {
	waiting := s.waiting[r]
	forced := int(max(one.least-s.counts[r], 0))
	allowed := int(one.most - s.counts[r])
	if forced > min(len(waiting), allowed) {
		return false
	}
	waiting = lowest(waiting, allowed+1, values)
	s.low[r], s.high[r] = math.Inf(-1), math.Inf(1)
	if forced > 0 {
		s.low[r] = values[waiting[forced-1]]
	}
	if allowed < len(waiting) {
		s.high[r] = values[waiting[allowed]]
		waiting = waiting[:allowed]
	}
	s.chosen = append(s.chosen, waiting[:forced]...)
	if r > 0 {
		s.counts[one.parent] += s.counts[r] + int32(forced)
		s.waiting[one.parent] = append(s.waiting[one.parent], waiting[forced:]...)
		return true
	}
	for _, site := range waiting[forced:] {
		if values[site] < 0 {
			s.chosen = append(s.chosen, site)
		}
	}
	return true
}

// lowest returns that many sites of a list with the lowest values, in rising order. It overwrites the list.
func lowest(sites []int32, count int, values []float64) []int32 {
	const mostInserted = 32 // Up to here, to insert the few that belong is quicker than to sort all.
	if count > mostInserted {
		slices.SortFunc(sites, func(a, b int32) int {
			if values[a] != values[b] {
				return int(math.Copysign(1, values[a]-values[b]))
			}
			return int(a - b)
		})
		return sites[:min(count, len(sites))]
	}
	kept := 0
	for _, site := range sites {
		if kept == count && values[site] >= values[sites[kept-1]] {
			continue
		}
		kept = min(kept+1, count)
		k := kept - 1
		for ; k > 0 && values[sites[k-1]] > values[site]; k-- {
			sites[k] = sites[k-1]
		}
		sites[k] = site
	}
	return sites[:kept]
}
