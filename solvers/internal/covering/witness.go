package covering

import (
	"context"
	"math"
	"slices"
)

// witness is a row with some sites, and the cost of travel to each.
type witness struct {
	sites []int32
	costs []float64
}

func (c *center) addWitnesses(ctx context.Context, rows []int) {
	for _, row := range rows {
		if ctx.Err() != nil {
			return
		}
		c.costsOfWitness = c.Travel.From(row, c.costsOfWitness)
		c.bound = max(c.bound, slices.Min(c.costsOfWitness))
		var w witness
		for site, cost := range c.costsOfWitness {
			if cost < c.radius {
				w.sites = append(w.sites, int32(site))
				w.costs = append(w.costs, cost)
			}
		}
		c.witnesses = append(c.witnesses, w)
		c.pairs += int64(len(w.sites))
	}
}

// nextAbove returns the least cost of a witness above a radius, or the best plan's radius if that is less.
func (c *center) nextAbove(radius float64) float64 {
	next := c.radius
	for _, w := range c.witnesses {
		for _, cost := range w.costs {
			if cost > radius && cost < next {
				next = cost
			}
		}
	}
	return next
}

// coverWitnesses first tries to mend the latest plan, which covers all but the newest witnesses.
func (c *center) coverWitnesses(ctx context.Context, radius float64, nodes int64) (Plan, verdict) {
	c.covers++
	m := c.incidenceAt(radius)
	left := c.Count - len(c.Required)
	if c.latest != nil && m.liveRows.any() {
		all := m.partOf(m.liveRows, m.liveSites)
		var start Plan
		for _, site := range c.latest {
			if k, optional := slices.BinarySearch(all.sites, site); optional {
				start = append(start, k)
			}
		}
		mended := all.cheapCover(ctx, c.units, start, len(all.rows)/2, float64(left))
		if len(mended) <= left {
			return sorted(c.Required, all.inWhole(mended)), possible
		}
	}
	m.reduceCover(ctx, c.units)
	cover := newCover(ctx, m, c.units)
	result := cover.decide(ctx, c.aside, float64(c.Count), nodes)
	c.nodes += cover.nodes
	return cover.plan(), result
}

// recentred moves each site of a plan that is not required to where the furthest of its witnesses is nearest. A cover
// has no reason to leave them any margin, and without one it misses many other rows.
func (c *center) recentred(plan Plan) Plan {
	slotOf := slices.Repeat([]int{-1}, len(c.units))
	for slot, site := range plan {
		slotOf[site] = slot
	}
	members := make([][]*witness, len(plan))
	for k := range c.witnesses {
		w := &c.witnesses[k]
		nearest, least := -1, math.Inf(1)
		for i, site := range w.sites {
			if slotOf[site] >= 0 && w.costs[i] < least {
				nearest, least = slotOf[site], w.costs[i]
			}
		}
		members[nearest] = append(members[nearest], w)
	}
	moved := slices.Clone(plan)
	longest := make([]float64, len(c.units))
	reached := make([]int, len(c.units))
	for slot, group := range members {
		if len(group) == 0 || slices.Contains(c.Required, plan[slot]) {
			continue
		}
		for _, site := range group[0].sites {
			longest[site], reached[site] = 0, 0
		}
		for _, w := range group {
			for i, site := range w.sites {
				longest[site] = max(longest[site], w.costs[i])
				reached[site]++
			}
		}
		for _, site := range group[0].sites {
			if reached[site] == len(group) && longest[site] < longest[moved[slot]] {
				moved[slot] = int(site)
			}
		}
	}
	return slices.Compact(sorted(moved))
}

// incidenceAt says which sites are within a radius of the witnesses. The bound must not be above it, so that each has one.
func (c *center) incidenceAt(radius float64) *incidence {
	m := newIncidence(len(c.witnesses), len(c.units))
	for row, w := range c.witnesses {
		for k, site := range w.sites {
			if w.costs[k] <= radius {
				m.sitesOf[row].add(int(site))
				m.rowsOf[site].add(row)
			}
		}
	}
	m.start(c.Required)
	return m
}
