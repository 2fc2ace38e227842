// Package uncapacitated opens some of a list of sites so that serving each row from its cheapest open site costs least,
// and proves the choice. The p-median, fixed-charge and covering problems are all of this form.
// docs/methods/allocation.md derives the bound.
package uncapacitated

import (
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// Problem minimises Constant + Σ over open sites of Opening + Σ over rows of their cost. Row i costs
// Weightᵢ·travel to its nearest open site within Radius, or Penaltyᵢ if that is less or there is no such site.
// Apart from Constant, nothing is negative.
type Problem struct {
	Travel travel.Costs
	Radius float64
	// A Penalty of 0 is for a row that needs no service, and +Inf for one that must have it.
	Weight, Penalty []float64
	Opening         []float64
	// Slack is how much too high the Constant may be. It lowers every bound.
	Constant, Slack float64

	// Required sites are in every plan. They are in rising order, and within the limits.
	Required []int
	// Count is the most sites to open.
	Count int
	// Price is nil, or has each site's part of the Budget.
	Price  []float64
	Budget float64

	// Maximised is true if the objective is reported with the other sign.
	Maximised bool
}

// MustServe returns the penalties that demand service for just the rows with a weight.
func MustServe(weights []float64) []float64 {
	penalties := make([]float64, len(weights))
	for row, weight := range weights {
		if weight > 0 {
			penalties[row] = math.Inf(1)
		}
	}
	return penalties
}

// Plan is the open sites, in rising order.
type Plan []int

func (p *Problem) rows() int  { return len(p.Weight) }
func (p *Problem) sites() int { return len(p.Opening) }

// onlyCovers reports whether all that matters to a row is to have a site within the radius.
func (p *Problem) onlyCovers() bool { return slices.Max(p.Weight) == 0 }

func (p *Problem) price(site int) float64 {
	if p.Price == nil {
		return 0
	}
	return p.Price[site]
}

// rowCost is what a row costs if its nearest open site is that far.
func (p *Problem) rowCost(row int, distance float64) float64 {
	if distance > p.Radius || math.IsInf(distance, 1) {
		return p.Penalty[row]
	}
	return min(p.Weight[row]*distance, p.Penalty[row])
}

func (p *Problem) openingCost(plan Plan) float64 {
	cost := 0.0
	for _, site := range plan {
		cost += p.Opening[site]
	}
	return cost
}

// Cost is a plan's objective without the Constant. It is +Inf if the plan leaves out a row that must be served.
func (p *Problem) Cost(plan Plan) float64 {
	nearest := travel.Nearest(p.Travel, plan, 1)
	cost := p.openingCost(plan)
	for row := range p.rows() {
		cost += p.rowCost(row, nearest.Cost(row, 0))
	}
	return cost
}

// room is what some sites leave of the count and the budget.
type room struct {
	count  int
	budget float64
}

func (p *Problem) roomAfter(sites []int) room {
	left := room{count: p.Count - len(sites), budget: p.Budget}
	for _, site := range sites {
		left.budget -= p.price(site)
	}
	return left
}

func (r room) holds(price float64) bool { return r.count > 0 && price <= r.budget }

func (r room) overdrawn() bool { return r.count < 0 || r.budget < 0 }

func (r *room) take(price float64) {
	r.count--
	r.budget -= price
}

func (r *room) giveBack(price float64) {
	r.count++
	r.budget += price
}

// optionalSites lists those that are not required, and fit beside those that are.
func (p *Problem) optionalSites() []int {
	left := p.roomAfter(p.Required)
	var sites []int
	for site := range p.sites() {
		_, required := slices.BinarySearch(p.Required, site)
		if !required && left.holds(p.price(site)) {
			sites = append(sites, site)
		}
	}
	return sites
}

// granule is that of the plans' costs.
func (p *Problem) granule() rounding.Granule {
	if !p.onlyCovers() && !p.Travel.Whole() {
		return 0
	}
	return rounding.GranuleOf(p.Opening, p.Weight, p.Penalty)
}
