package capacitated

import (
	"cmp"
	"math"
	"slices"
)

// division is a number of open sites in a set: at most that many in one branch, and more in the other. The set is a
// cluster, or if there are sites, those of that cluster's own.
type division struct {
	cluster int32
	sites   []int32
	most    int32
	merit   float64
}

const (
	// leastDoubt is how far from a whole number a mean count must be to be worth a division.
	leastDoubt = 0.1
	// leastShare is what a site needs to count as one that the relaxation uses.
	leastShare = 0.03
	// nearlyNothing is the share of the diameter that is added to each isolation, so that equal sites can be divided too.
	nearlyNothing = 1e-6
)

// split returns the two halves of a node, or none if it leaves nothing to decide.
func (s *search) split(n *node) []node {
	if n.shares == nil {
		return nil
	}
	if d := s.bestDivision(n); d.merit > 0 {
		return n.divide(d)
	}
	if n.split.row < 0 {
		return nil
	}
	sent, barred := n.child(), n.child()
	sent.sent = append(slices.Clip(n.sent), n.split)
	sent.states = slices.Clone(n.states)
	sent.states[n.split.site] = open
	barred.barred = append(slices.Clip(n.barred), n.split)
	return []node{sent, barred}
}

func (n *node) child() node {
	child := *n
	child.bounded = false
	return child
}

func (n *node) divide(d division) []node {
	fewer, more := n.child(), n.child()
	for _, child := range []*node{&fewer, &more} {
		child.clusters = slices.Clone(n.clusters)
	}
	r := d.cluster
	if d.sites != nil {
		r = int32(len(n.clusters))
		clusterOf := slices.Clone(n.clusterOf)
		for _, site := range d.sites {
			clusterOf[site] = r
		}
		for _, child := range []*node{&fewer, &more} {
			child.clusterOf = clusterOf
			child.clusters = append(child.clusters, cluster{parent: d.cluster, most: n.clusters[d.cluster].most})
		}
	}
	fewer.clusters[r].most = d.most
	more.clusters[r].least = d.most + 1
	if len(d.sites) == 1 {
		more.states = slices.Clone(n.states)
		more.states[d.sites[0]] = open
	}
	if d.most == 0 {
		fewer.states = slices.Clone(n.states)
		for _, site := range d.sites {
			fewer.states[site] = closed
		}
	}
	return []node{fewer, more}
}

// bestDivision looks for a set of sites whose shares sum to far from a whole number, and which lies far from other sites
// with a share. Neither branch can then move the share to a neighbour.
func (s *search) bestDivision(n *node) division {
	own := make([][]int32, len(n.clusters))
	totals := make([]float64, len(n.clusters))
	for site, decided := range n.states {
		r := n.clusterOf[site]
		if decided == free {
			own[r] = append(own[r], int32(site))
		}
		if decided == open {
			totals[r]++
		} else {
			totals[r] += float64(n.shares[site])
		}
	}
	var best division
	for r := int32(len(n.clusters) - 1); r >= 0; r-- {
		one := n.clusters[r]
		if r > 0 {
			totals[one.parent] += totals[r]
		}
		most := int32(totals[r])
		if merit := doubt(totals[r]) * s.diameter; merit > best.merit && one.least <= most && most < one.most {
			best = division{cluster: r, most: most, merit: merit}
		}
		if d := s.bestNewCluster(n, own[r]); d.merit > best.merit && d.most < one.most {
			d.cluster = r
			best = d
		}
	}
	return best
}

// doubt is a count's distance from a whole number, or 0 if that is too little.
func doubt(count float64) float64 {
	if distance := math.Abs(count - math.Round(count)); distance >= leastDoubt {
		return distance
	}
	return 0
}

// bestNewCluster joins those of some sites that have a share by single linkage, and returns the best set on the way.
// Each other site goes with the nearest of those.
func (s *search) bestNewCluster(n *node, sites []int32) division {
	const mostSeeds = 200 // All pairs of them are sorted.
	var seeds []int32
	for _, site := range sites {
		if n.shares[site] >= leastShare {
			seeds = append(seeds, site)
		}
	}
	slices.SortStableFunc(seeds, func(a, b int32) int { return cmp.Compare(n.shares[b], n.shares[a]) })
	seeds = seeds[:min(len(seeds), mostSeeds)]
	if len(seeds) == 0 {
		return division{}
	}
	type linkage struct {
		sites []int32
		share float64
	}
	linkageOf := make([]*linkage, len(seeds))
	for k := range seeds {
		linkageOf[k] = &linkage{}
	}
	for _, site := range sites {
		nearest, least := 0, math.Inf(1)
		for k, seed := range seeds {
			if apart := s.apart(site, seed); apart < least || seed == site {
				nearest, least = k, apart
			}
		}
		linkageOf[nearest].sites = append(linkageOf[nearest].sites, site)
		linkageOf[nearest].share += float64(n.shares[site])
	}

	var best division
	consider := func(c *linkage, isolation float64) {
		if merit := doubt(c.share) * (isolation + nearlyNothing*s.diameter); merit > best.merit {
			best = division{sites: slices.Clone(c.sites), most: int32(c.share), merit: merit}
		}
	}
	for _, l := range s.links(seeds) {
		one, other := linkageOf[l.from], linkageOf[l.to]
		if one == other {
			continue
		}
		consider(one, l.length)
		consider(other, l.length)
		one.sites = append(one.sites, other.sites...)
		one.share += other.share
		for k, c := range linkageOf {
			if c == other {
				linkageOf[k] = one
			}
		}
	}
	consider(linkageOf[0], s.isolation(n, seeds))
	return best
}

// isolation is the distance from some sites of one cluster to the nearest site with a share that is open, or in another.
func (s *search) isolation(n *node, seeds []int32) float64 {
	least := s.diameter
	for site, share := range n.shares {
		if share >= leastShare && (n.states[site] == open || n.clusterOf[site] != n.clusterOf[seeds[0]]) {
			for _, seed := range seeds {
				least = min(least, s.apart(seed, int32(site)))
			}
		}
	}
	return least
}

// link joins two positions in a list of sites.
type link struct {
	from, to int
	length   float64
}

// links returns those between all of some sites, the shortest first.
func (s *search) links(sites []int32) []link {
	var links []link
	for from := range sites {
		for to := range from {
			links = append(links, link{from, to, s.apart(sites[from], sites[to])})
		}
	}
	slices.SortStableFunc(links, func(a, b link) int { return cmp.Compare(a.length, b.length) })
	return links
}

// landmarks is how many rows tell the sites apart. A matrix gives no distance between two sites, but the largest
// difference of their costs from many rows is about that.
const landmarks = 32

// setProfiles notes each site's travel from the landmarks. No way counts as twice the longest.
func (s *search) setProfiles() {
	s.profiles = make([][landmarks]float64, s.siteCount())
	var distances []float64
	for k := range landmarks {
		distances = s.Travel.From(s.rows[k*len(s.rows)/landmarks], distances)
		longest := 0.0
		for _, distance := range distances {
			if !math.IsInf(distance, 1) {
				longest = max(longest, distance)
			}
		}
		for site, distance := range distances {
			s.profiles[site][k] = min(distance, 2*longest)
		}
		s.diameter = max(s.diameter, longest)
	}
	s.diameter = cmp.Or(s.diameter, 1)
}

func (s *search) apart(a, b int32) float64 {
	most := 0.0
	for k, distance := range &s.profiles[a] {
		if difference := math.Abs(distance - s.profiles[b][k]); difference > most {
			most = difference
		}
	}
	return most
}
