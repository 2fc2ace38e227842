package capture

import (
	"context"
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// plan is the rows of the candidates that open and of the facilities that close, each in rising order.
type plan struct{ sites, closed []int }

// asGiven is a plan in the form that Score reads.
func (chosen plan) asGiven() core.Object {
	return core.Object{"sites": candidates.AsGiven(chosen.sites), "closed": chosen.closed}
}

func (p *problem) Score(ctx context.Context, run *core.Run, v input.Value) core.Score {
	// "closed" is optional, so a misspelt one would pass for closing nothing.
	v.Fields("sites", "closed", "profit", "cost", "saving", "captured", "market_share",
		"facilities", "runners_up", "scenarios")
	if p.anywhere != nil {
		return p.scoreAnywhere(ctx, run, v)
	}
	chosen := p.readPlan(v)
	if v.FaultCount() > 0 {
		return core.Score{}
	}
	m := p.layOut(ctx, run)
	if m == nil {
		return core.Score{}
	}
	solution, _ := m.describe(ctx, chosen)
	if solution == nil {
		return core.Score{}
	}
	return core.Score{Standing: core.Guess(solution.Profit), Violations: p.violations(chosen), Solution: solution}
}

func (p *problem) readPlan(v input.Value) plan {
	chosen := plan{sites: p.candidates.ReadChosen(v.Get("sites"))}
	if closed := v.Get("closed"); closed.Given() && closed.Is(input.Array) {
		chosen.closed = candidates.ReadRows(closed, func(row input.Value) int {
			return candidates.ReadRow(row, len(p.spec.Facilities), "facilities")
		})
	}
	return chosen
}

// mostPairsNamed keeps a plan that breaks a rule many times from giving a violation for each.
const mostPairsNamed = 10

// violations names the rules that a plan breaks.
func (p *problem) violations(chosen plan) []string {
	broken := p.candidates.Violations(chosen.sites, p.count)
	for _, row := range chosen.closed {
		if math.IsNaN(p.saving[row]) {
			broken = append(broken, fmt.Sprintf("facility %d is no own store with a saving, so it must stay", row))
		}
	}
	s := p.outline(chosen)
	kept := p.savingOf(p.closable) - s.Saving
	// The search adds the same costs in another order, so it gets the slack once more.
	if s.Cost+kept > p.allowedCost()+candidates.BudgetSlack*(s.Cost+kept+s.Saving) {
		broken = append(broken,
			fmt.Sprintf("the costs less the savings, %.9g, are over the budget of %v", s.Cost-s.Saving, p.budget))
	}
	return append(broken, p.conflicts(chosen.sites)...)
}

// conflicts names pairs of sites that exclude each other.
func (p *problem) conflicts(sites []int) []string {
	var named []string
	offers := market.NewPlaces(p.candidates.Coords, p.candidates.Geographic)
	for k, first := range sites {
		for _, second := range sites[k+1:] {
			switch {
			case len(named) == mostPairsNamed:
				return named
			case p.formats[first].plot == p.formats[second].plot:
				named = append(named, fmt.Sprintf("candidates %d and %d are formats of one site", first, second))
			case p.separation > 0 && offers.Between(first, second) < p.separation:
				named = append(named, fmt.Sprintf("candidates %d and %d are %.6g apart, less than the separation of %v",
					first, second, offers.Between(first, second), p.separation))
			}
		}
	}
	return named
}
