package expansion

import (
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// plan is a decision for every facility of the chain.
type plan struct {
	// at is where the new facility stands, if it opens.
	at geo.Point
	// quality is 0 for a facility that is closed or not opened. The last is the new facility's.
	quality []float64
}

// candidate is a plan with its profit.
type candidate = bnb.Candidate[plan]

func (p plan) clone() plan { return plan{p.at, slices.Clone(p.quality)} }

// with returns a copy of the plan in which one facility has another quality.
func (p plan) with(j int, quality float64) plan {
	p = p.clone()
	p.quality[j] = quality
	return p
}

// site is the new facility's part of the plan.
func (p plan) site() plane.Plan { return plane.Plan{At: p.at, Quality: p.quality[len(p.quality)-1]} }

// opens reports whether the plan opens the new facility.
func (p plan) opens() bool { return p.site().Quality > 0 }

// present is the plan that changes nothing.
func (p *problem) present() plan {
	quality := make([]float64, len(p.facilities))
	for j := range quality {
		quality[j] = p.facilities[j].present
	}
	return plan{quality: quality}
}

// cheapest is the plan of least cost.
func (p *problem) cheapest() plan {
	quality := make([]float64, len(p.facilities))
	for j := range quality {
		f := &p.facilities[j]
		quality[j] = f.cheapestOf(f.possible(), f.least).quality
	}
	return plan{quality: quality}
}

// cheapened returns a plan with each facility at the cheapest quality of its regime.
func (p *problem) cheapened(given plan) plan {
	cheap := given.clone()
	for j, quality := range given.quality {
		f := &p.facilities[j]
		cheap.quality[j] = f.cheapestOf(only(f.regimeOf(quality)), quality).quality
	}
	return cheap
}

// costOf is the cost of some qualities, which leaves out the site cost.
func (p *problem) costOf(qualities []float64) (cost float64) {
	for j, quality := range qualities {
		cost += p.facilities[j].cost(quality)
	}
	return cost
}
