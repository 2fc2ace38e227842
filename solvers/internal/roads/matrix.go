package roads

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// Trips are the journeys between each of some rows and each of some sites.
type Trips struct {
	Network *Network
	Profile
	Rows, Sites []Point
	// FromSites is true if the journeys start at the sites. Otherwise they end there.
	FromSites bool
}

// Routes are the costs of some trips. They are shared, and must not be changed.
type Routes struct {
	// Costs has, for each site, a cost for each row. +Inf is no way.
	Costs       [][]float64
	Rows, Sites []Joint
}

// stop is a place with the states through which a journey leaves it, or else reaches it.
type stop struct {
	*Joint
	ports []port
}

// router measures between the stops of two sides, by a search from each stop of the first.
type router struct {
	*graph
	profile *Profile
	// reversed is true if the journeys end at the first side.
	reversed bool
	weighted *weighted
}

func (t *Trips) router(reversed bool) *router {
	g := t.Network.graphOf(t.Mode)
	return &router{graph: g, profile: &t.Profile, reversed: reversed, weighted: g.weigh(&t.Profile, reversed)}
}

// joinAll leaves the rest unjoined if ctx ends.
func (t *Trips) joinAll(ctx context.Context, pool *parallel.Pool, places []Point) []Joint {
	const block = 256
	joints := make([]Joint, len(places))
	pool.Blocks(len(places), block, func(_, from, to int) {
		for k := from; k < to && ctx.Err() == nil; k++ {
			joints[k] = Join(t.Network, t.Mode, places[k])
		}
	})
	return joints
}

// toEnd is the cost from a joint to the end of its link, in an arc's direction. fromStart is that of the other part.
func (r *router) toEnd(j *Joint, a arc) float64 {
	kilometres := j.along
	if a.direction() == forward {
		kilometres = r.links[j.link].length - j.along
	}
	return kilometres * r.profile.rate(r.way(a), a.direction())
}

func (r *router) fromStart(j *Joint, a arc) float64 {
	return max(r.cost(r.profile, a)-r.toEnd(j, a), 0)
}

// departures gives each joint the states in which a journey from it reaches its first junction.
func (r *router) departures(joints []Joint) []stop {
	stops := make([]stop, len(joints))
	for k := range joints {
		s := &stops[k]
		s.Joint = &joints[k]
		switch {
		case !s.Joined():
		case s.junction >= 0:
			s.ports = []port{{state: s.junction}}
		default:
			for _, a := range []arc{arcOf(s.link, forward), arcOf(s.link, backward)} {
				for _, m := range r.movesOf(r.tail(a)) {
					if m.arc == a {
						s.ports = append(s.ports, port{m.to, r.toEnd(s.Joint, a)})
					}
				}
			}
		}
	}
	return stops
}

// arrivals gives each joint the states from which a journey can end at it.
func (r *router) arrivals(joints []Joint) []stop {
	further := map[int32][]int32{}
	for k, junction := range r.junctionOf {
		further[junction] = append(further[junction], r.junctions+int32(k))
	}
	statesAt := func(junction int32) []int32 { return append([]int32{junction}, further[junction]...) }
	stops := make([]stop, len(joints))
	for k := range joints {
		s := &stops[k]
		s.Joint = &joints[k]
		switch {
		case !s.Joined():
		case s.junction >= 0:
			for _, state := range statesAt(s.junction) {
				s.ports = append(s.ports, port{state: state})
			}
		default:
			for _, a := range []arc{arcOf(s.link, forward), arcOf(s.link, backward)} {
				for _, state := range statesAt(r.tail(a)) {
					for _, m := range r.movesOf(state) {
						if m.arc == a {
							s.ports = append(s.ports, port{state, r.fromStart(s.Joint, a)})
						}
					}
				}
			}
		}
	}
	return stops
}

// stops returns those of the side that is searched from, and of the other.
func (r *router) stops(first, second []Joint) (sources, targets []stop) {
	if r.reversed {
		return r.arrivals(first), r.departures(second)
	}
	return r.departures(first), r.arrivals(second)
}

// between is the cost between the source of a search and a target.
func (r *router) between(s *search, source, target stop) float64 {
	switch {
	case !source.Joined() || !target.Joined():
		return math.Inf(1)
	case source.Place == target.Place:
		return 0
	}
	cost := s.through(target.ports)
	if source.link >= 0 && source.link == target.link {
		cost = min(cost, r.withinLink(source.Joint, target.Joint))
	}
	return cost + (source.Access+target.Access)*r.profile.accessRate()
}

// withinLink is the cost between two joints of one link, past no junction.
func (r *router) withinLink(source, target *Joint) float64 {
	ahead := target.along - source.along
	a := arcOf(source.link, forward)
	if (ahead < 0) != r.reversed {
		a = a.reversed()
	}
	if math.Abs(ahead) > atTheJunction && !r.open(a) {
		return math.Inf(1)
	}
	return math.Abs(ahead) * r.profile.rate(r.way(a), a.direction())
}

// route searches from the smaller side. It tells progress what share is done, and returns nil if ctx ends first.
func (t *Trips) route(ctx context.Context, pool *parallel.Pool, progress func(float64)) *Routes {
	routes := &Routes{Rows: t.joinAll(ctx, pool, t.Rows), Sites: t.joinAll(ctx, pool, t.Sites)}
	if ctx.Err() != nil {
		return nil
	}
	routes.Costs = make([][]float64, len(t.Sites))
	for site := range routes.Costs {
		routes.Costs[site] = make([]float64, len(t.Rows))
	}
	bySite := len(t.Sites) <= len(t.Rows)
	first, second := routes.Rows, routes.Sites
	if bySite {
		first, second = second, first
	}
	r := t.router(bySite != t.FromSites)
	sources, targets := r.stops(first, second)
	searches := make([]*search, pool.Threads())
	searchFrom := func(thread, k int) {
		if searches[thread] == nil {
			searches[thread] = newSearch(r.weighted)
		}
		s := searches[thread]
		s.reset()
		s.run(sources[k].ports)
		for other, target := range targets {
			if cost := r.between(s, sources[k], target); bySite {
				routes.Costs[k][other] = cost
			} else {
				routes.Costs[other][k] = cost
			}
		}
	}
	const searchesAReport = 8
	batch := searchesAReport * pool.Threads()
	for from := 0; from < len(sources); from += batch {
		to := min(from+batch, len(sources))
		pool.Each(to-from, func(thread, k int) {
			if ctx.Err() == nil {
				searchFrom(thread, from+k)
			}
		})
		if ctx.Err() != nil {
			return nil
		}
		progress(float64(to) / float64(len(sources)))
	}
	return routes
}

// Memory estimates from above the bytes that Routes needs, with the mode's graph.
func (t *Trips) Memory(threads int) float64 {
	const (
		costBytes, placeBytes = 8, 300
		// pointBytes covers a link and a segment for each point of a way, with the moves and their costs.
		pointBytes = 160
		// searchBytes covers the cost and the entries of a state for each point of a way.
		searchBytes = 40
		// restrictionBytes covers the states around one, in the graph.
		restrictionBytes = 4000
	)
	rows, sites := float64(len(t.Rows)), float64(len(t.Sites))
	points := float64(len(t.Network.wayNodes))
	return costBytes*rows*sites + placeBytes*(rows+sites) + points*(pointBytes+searchBytes*float64(threads)) +
		restrictionBytes*float64(len(t.Network.restrictions))
}
