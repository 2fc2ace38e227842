package uncapacitated

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// Seed returns a quick plan within the limits, which may leave out rows that must be served. As k-means++ does, it
// draws a row in proportion to its present cost, and opens the site that serves it most cheaply.
func (p *Problem) Seed(ctx context.Context, seed int64) Plan {
	// mostMisses is how many sites in a row may fail to pay for themselves before no more are tried.
	const mostMisses = 8
	s := seeding{Problem: p, plan: slices.Clone(p.Required), left: p.roomAfter(p.Required), costs: make([]float64, p.rows())}
	nearest := travel.Nearest(p.Travel, p.Required, 1)
	for row := range s.costs {
		s.costs[row] = p.rowCost(row, nearest.Cost(row, 0))
	}
	rng := random.Stream(seed, 0, 0)
	for misses := 0; s.left.count > 0 && misses < mostMisses && ctx.Err() == nil; {
		row := s.drawRow(rng)
		if row < 0 {
			break
		}
		misses++
		site := s.bestSiteFor(row)
		if site < 0 {
			continue
		}
		s.distances = p.Travel.To(site, s.distances)
		if s.gain() > p.Opening[site] {
			s.open(site)
			misses = 0
		}
	}
	slices.Sort(s.plan)
	return s.plan
}

// seeding is a plan that is being seeded.
type seeding struct {
	*Problem
	plan Plan
	left room
	// costs has each row's under the plan.
	costs []float64
	// distances are those to the site at hand, and offers those from the row at hand.
	distances, offers []float64
}

// drawRow returns −1 if no row costs anything. Rows that must be served and are not come first.
func (s *seeding) drawRow(rng *rand.Rand) int {
	unserved := slices.Contains(s.costs, math.Inf(1))
	chance := func(cost float64) float64 {
		switch {
		case !unserved:
			return cost
		case math.IsInf(cost, 1):
			return 1
		}
		return 0
	}
	total := 0.0
	for _, cost := range s.costs {
		total += chance(cost)
	}
	drawn := total * rng.Float64()
	for row, cost := range s.costs {
		drawn -= chance(cost)
		if drawn < 0 {
			return row
		}
	}
	return -1
}

// bestSiteFor returns the affordable site that is cheapest for a row, with an even share of its opening, or −1.
func (s *seeding) bestSiteFor(row int) int {
	s.offers = s.Travel.From(row, s.offers)
	share := float64(len(s.plan)+1) / float64(s.rows())
	best, least := -1, math.Inf(1)
	for site, distance := range s.offers {
		cost := s.rowCost(row, distance)
		if cost >= s.costs[row] || !s.left.holds(s.price(site)) {
			continue
		}
		cost += share * s.Opening[site]
		if cost < least || (cost == least && distance < s.offers[best]) {
			best, least = site, cost
		}
	}
	return best
}

// gain is what the site at hand would save the rows.
func (s *seeding) gain() float64 {
	gain := 0.0
	for row, distance := range s.distances {
		if cost := s.rowCost(row, distance); cost < s.costs[row] {
			gain += s.costs[row] - cost
		}
	}
	return gain
}

// open adds the site at hand to the plan.
func (s *seeding) open(site int) {
	s.plan = append(s.plan, site)
	s.left.take(s.price(site))
	for row, distance := range s.distances {
		s.costs[row] = min(s.costs[row], s.rowCost(row, distance))
	}
}
