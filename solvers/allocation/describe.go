package allocation

import (
	"cmp"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/travel"
)

// describe works out a plan's figures from the costs of travel themselves.
func (in instance) describe(chosen plan) *Solution {
	s := &Solution{Sites: []Site{}, Count: len(chosen.sites), Cost: in.candidates.CostOf(chosen.sites)}
	for _, row := range chosen.sites {
		site := Site{
			Row:      row,
			Name:     in.candidates.Name[row],
			Location: in.candidates.Location(row),
			Cost:     in.candidates.Cost[row],
			Labels:   in.candidates.Labels[row],
		}
		if in.capacity != nil && !math.IsInf(in.capacity[row], 1) {
			site.Capacity = new(in.capacity[row])
		}
		s.Sites = append(s.Sites, site)
	}
	s.Assignment, s.Travel.ByRow = in.routes(chosen)
	in.sumUpSites(s, chosen.sites)
	in.sumUpTravel(&s.Travel)
	return s
}

// routes returns each row's site, and its travel there. A row beyond the radius has none, but the travel to its nearest.
// A row that needs no service is shown with its nearest site, unless it would add a load.
func (in instance) routes(chosen plan) (Assignment, Costs) {
	nearest := travel.Nearest(in.travel, chosen.sites, 1)
	sites := make(Assignment, len(in.weight))
	costs := make(Costs, len(in.weight))
	for row := range sites {
		site, cost := nearest.Destination(row), nearest.Cost(row, 0)
		switch {
		case in.weight[row] == 0 && in.capacity != nil && in.load[row] > 0:
			cost = math.Inf(1)
		case in.weight[row] > 0 && chosen.assignment != nil:
			site, cost = int(chosen.assignment[row]), math.Inf(1)
			if _, open := slices.BinarySearch(chosen.sites, site); open {
				cost = in.travel.Between(row, site)
			}
		}
		if cost > in.radius || math.IsInf(cost, 1) {
			site = -1
		}
		sites[row], costs[row] = site, cost
	}
	return sites, costs
}

// sumUpSites adds each assigned row with a weight to its site, and to what is covered.
func (in instance) sumUpSites(s *Solution, rows []int) {
	total := 0.0
	for row, weight := range in.weight {
		total += weight
		if weight == 0 || s.Assignment[row] < 0 {
			continue
		}
		k, _ := slices.BinarySearch(rows, s.Assignment[row])
		site := &s.Sites[k]
		site.Rows++
		site.Weight += weight
		site.Load += in.load[row]
		site.MeanTravel += weight * s.Travel.ByRow[row]
		site.LongestTravel = max(site.LongestTravel, s.Travel.ByRow[row])
		s.Covered.Rows++
		s.Covered.Weight += weight
	}
	s.Covered.Percent = 100 * (s.Covered.Weight / total)
	for k := range s.Sites {
		if site := &s.Sites[k]; site.Weight > 0 {
			site.MeanTravel /= site.Weight
		}
	}
}

// sumUpTravel takes all rows with a weight that have a way to a site.
func (in instance) sumUpTravel(t *Travel) {
	type trip struct{ cost, weight float64 }
	var trips []trip
	total := 0.0
	for row, cost := range t.ByRow {
		if weight := in.weight[row]; weight > 0 && !math.IsInf(cost, 1) {
			trips = append(trips, trip{cost, weight})
			t.Total += weight * cost
			total += weight
		}
	}
	if len(trips) == 0 {
		return
	}
	slices.SortFunc(trips, func(a, b trip) int { return cmp.Compare(a.cost, b.cost) })
	t.Mean = t.Total / total
	t.Longest = trips[len(trips)-1].cost
	percentile := func(percent float64) float64 {
		const slack = 1 - 1e-12 // A row that ends just at the percentile is not lost to rounding.
		below := 0.0
		for _, one := range trips {
			below += one.weight
			if below >= slack*total*percent/100 {
				return one.cost
			}
		}
		return t.Longest
	}
	t.Percentiles = Percentiles{
		P25: percentile(25), P50: percentile(50), P75: percentile(75),
		P90: percentile(90), P95: percentile(95), P99: percentile(99),
	}
}
