// Package capacitated opens some of a list of sites and sends each row whole to one of them, within their capacities, at
// the least cost, and proves the plan. docs/methods/allocation.md derives the bound.
package capacitated

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// Problem minimises Σ over open sites of Opening + Σ over rows of Weight·travel to the row's site. Nothing is negative.
type Problem struct {
	Travel travel.Costs
	// A row of Weight 0 needs no service. Any other uses its Load of its site's Capacity, which may be +Inf.
	Weight, Load      []float64
	Capacity, Opening []float64
	// Required sites are in every plan. They are in rising order, and at most Count.
	Required []int
	Count    int
}

// Plan is the open sites in rising order, and each row's site. That is −1 for a row that needs none.
type Plan struct {
	Sites      []int
	Assignment []int32
}

// capacitySlack is the share by which a site may be overloaded, so that 0.1 + 0.2 fits in 0.3.
const capacitySlack = 1e-10

// Holds reports whether a load is within a capacity.
func Holds(capacity, load float64) bool { return load <= capacity*(1+capacitySlack) }

// Cost is a plan's objective.
func (p *Problem) Cost(plan Plan) float64 {
	cost := 0.0
	for _, site := range plan.Sites {
		cost += p.Opening[site]
	}
	for row, site := range plan.Assignment {
		if site >= 0 {
			cost += p.Weight[row] * p.Travel.Between(row, int(site))
		}
	}
	return cost
}

// offer is a site that may serve a row, with the cost of that.
type offer struct {
	cost float64
	site int32
}

const offerBytes = 16

// model is a problem with only the rows that need service, which it numbers afresh.
type model struct {
	*Problem
	// rows has their numbers in the problem, and loads their loads.
	rows      []int
	loads     []float64
	totalLoad float64
	// offers has each row's cheapest sites that can hold it, the cheapest first. Any other costs at least its cap, which
	// is +Inf if there is no other.
	offers [][]offer
	caps   []float64
	// room is each site's capacity with the slack, and no more than whole loads can fill.
	room []float64
	// worst is a cost that no plan exceeds.
	worst   float64
	granule rounding.Granule
}

// newModel keeps at most that many offers for a row. It returns nil if ctx ends first.
func (p *Problem) newModel(ctx context.Context, pool *parallel.Pool, mostOffers int) *model {
	m := &model{Problem: p}
	for row, weight := range p.Weight {
		if weight > 0 {
			m.rows = append(m.rows, row)
			m.loads = append(m.loads, p.Load[row])
			m.totalLoad += p.Load[row]
		}
	}
	m.setRoom()
	m.offers = make([][]offer, len(m.rows))
	m.caps = make([]float64, len(m.rows))
	dearest := make([]float64, len(m.rows))
	distances := make([][]float64, pool.Threads())
	lists := make([][]offer, pool.Threads())
	pool.Each(len(m.rows), func(thread, row int) {
		if ctx.Err() != nil {
			return
		}
		distances[thread] = p.Travel.From(m.rows[row], distances[thread])
		list := lists[thread][:0]
		for site, distance := range distances[thread] {
			if !math.IsInf(distance, 1) && m.loads[row] <= m.room[site] {
				list = append(list, offer{p.Weight[m.rows[row]] * distance, int32(site)})
				dearest[row] = max(dearest[row], list[len(list)-1].cost)
			}
		}
		lists[thread] = list
		m.offers[row], m.caps[row] = cheapest(list, mostOffers)
	})
	if ctx.Err() != nil {
		return nil
	}
	for _, cost := range slices.Concat(dearest, p.Opening) {
		m.worst += cost
	}
	if p.Travel.Whole() {
		m.granule = rounding.GranuleOf(p.Weight, p.Opening)
	}
	if m.worst > rounding.MostWhole*float64(m.granule) {
		m.granule = 0
	}
	return m
}

func (m *model) setRoom() {
	unit := float64(rounding.GranuleOf(m.loads))
	for _, capacity := range m.Capacity {
		room := min(capacity, m.totalLoad) * (1 + capacitySlack)
		if unit > 0 {
			room = min(room, unit*math.Floor(room/unit)*(1+capacitySlack))
		}
		m.room = append(m.room, room)
	}
}

func byCost(a, b offer) int {
	switch {
	case a.cost < b.cost:
		return -1
	case a.cost > b.cost:
		return 1
	}
	return int(a.site - b.site)
}

// cheapest returns a sorted copy of that many of a list's offers, and the least cost among the others. It reorders the list.
func cheapest(list []offer, most int) (kept []offer, next float64) {
	// Only the part of the list that may hold the boundary is divided further, as in a quickselect.
	for from, to := 0, len(list); to > most+1 && to-from > 1; {
		pivot, split := list[(from+to)/2], from
		list[(from+to)/2], list[to-1] = list[to-1], pivot
		for k := from; k < to-1; k++ {
			if byCost(list[k], pivot) < 0 {
				list[k], list[split] = list[split], list[k]
				split++
			}
		}
		list[split], list[to-1] = pivot, list[split]
		if split > most {
			to = split
		} else {
			from = split + 1
		}
		if from > most {
			break
		}
	}
	list = list[:min(most+1, len(list))]
	slices.SortFunc(list, byCost)
	if len(list) <= most {
		return slices.Clone(list), math.Inf(1)
	}
	return slices.Clone(list[:most]), list[most].cost
}

func (m *model) siteCount() int { return len(m.Opening) }

// cost is that of serving one of the model's rows from a site.
func (m *model) cost(row int, site int32) float64 {
	return m.Weight[m.rows[row]] * m.Travel.Between(m.rows[row], int(site))
}

// belowRounding lowers a plan's cost by the rounding of its sum, which the granule would otherwise lift to the next cost.
func (m *model) belowRounding(cost float64) float64 {
	if m.granule == 0 {
		return cost
	}
	return cost * (1 - 2*rounding.Unit*float64(len(m.Weight)+m.siteCount()+1))
}

// fewestSites is how many of the largest sites hold all loads, or more than there are.
func (m *model) fewestSites() int {
	rooms := slices.Sorted(slices.Values(m.room))
	left := m.totalLoad * (1 - capacitySlack)
	count := 0
	for ; left > 0 && count < len(rooms); count++ {
		left -= rooms[len(rooms)-1-count]
	}
	if left > 0 {
		return len(rooms) + 1
	}
	return count
}

// planOf turns an assignment of the model's rows into a plan. It opens only sites that are used or required.
func (m *model) planOf(assignment []int32) Plan {
	plan := Plan{Sites: slices.Clone(m.Required), Assignment: slices.Repeat([]int32{-1}, len(m.Weight))}
	for row, site := range assignment {
		plan.Assignment[m.rows[row]] = site
		plan.Sites = append(plan.Sites, int(site))
	}
	slices.Sort(plan.Sites)
	plan.Sites = slices.Clone(slices.Compact(plan.Sites))
	return plan
}
