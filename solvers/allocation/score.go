package allocation

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/capacitated"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// plan is the rows of the candidates that open, in rising order. With capacities it also has each demand row's
// candidate, or −1. Otherwise a row goes to its nearest.
type plan struct {
	sites      []int
	assignment []int32
}

// asGiven is a plan in the form that Score reads.
func (chosen plan) asGiven() core.Object {
	given := core.Object{"sites": candidates.AsGiven(chosen.sites)}
	if chosen.assignment != nil {
		rows := make(Assignment, len(chosen.assignment))
		for row, site := range chosen.assignment {
			rows[row] = int(site)
		}
		given["assignment"] = rows
	}
	return given
}

func (p *problem) Score(ctx context.Context, run *core.Run, v input.Value) core.Score {
	// "assignment" is optional, so a misspelt one would pass for none.
	v.Fields("sites", "assignment", "count", "cost", "travel", "covered")
	if p.anywhere != nil {
		return p.scoreAnywhere(v)
	}
	chosen := p.readPlan(v)
	if v.FaultCount() > 0 {
		return core.Score{}
	}
	costs, _ := p.costs(ctx, run)
	if costs == nil {
		return core.Score{}
	}
	in := instance{p, costs}
	if p.capacity != nil && chosen.assignment == nil {
		chosen.assignment = in.assign(ctx, run, chosen.sites)
		if ctx.Err() != nil {
			return core.Score{}
		}
	}
	solution := in.describe(chosen)
	objective := in.objective(solution)
	violations := append(p.limitViolations(chosen.sites), in.serviceViolations(chosen, solution)...)
	return core.Score{Standing: core.Guess(objective), Violations: violations, Solution: solution}
}

func (p *problem) readPlan(v input.Value) plan {
	chosen := plan{sites: p.candidates.ReadChosen(v.Get("sites"))}
	given := v.Get("assignment")
	if p.capacity == nil || !given.Given() || !given.Is(input.Array) {
		return chosen
	}
	if given.Len() != len(p.weight) {
		given.Faultf("has %d entries, but needs %d: a candidate's row or null for each demand row", given.Len(), len(p.weight))
		return chosen
	}
	chosen.assignment = slices.Repeat([]int32{-1}, len(p.weight))
	for row, site := range given.Elements() {
		if site.Given() {
			chosen.assignment[row] = int32(candidates.ReadRow(site, p.candidates.Len(), "candidates"))
		}
	}
	return chosen
}

// assign returns the best assignment to some sites that a short search finds, or nil if it finds none within capacity.
func (in instance) assign(ctx context.Context, run *core.Run, sites []int) []int32 {
	const mostNodes = 2000
	fixed := in.asCapacitated()
	fixed.Required = sites
	fixed.Count = len(sites)
	if len(sites) == 0 {
		return nil
	}
	return planOf(fixed.Minimise(ctx, run, sites, capacitated.Goal{MostNodes: mostNodes}).Solution).assignment
}

// limitViolations names the rules on the choice of sites that some break.
func (p *problem) limitViolations(sites []int) []string {
	broken := p.candidates.Violations(sites, p.count)
	// A search adds the same costs in another order, so it gets the slack once more.
	if cost := p.candidates.CostOf(sites); cost > p.allowedCost()*(1+candidates.BudgetSlack) {
		broken = append(broken, fmt.Sprintf("the costs, %.9g, are over the budget of %v", cost, p.budget))
	}
	return broken
}

// serviceViolations names the rows that a plan must serve and does not, and the sites that it overloads.
func (in instance) serviceViolations(chosen plan, s *Solution) []string {
	if in.kind == maximalCovering {
		return nil
	}
	if chosen.assignment == nil {
		return append(in.unserved("no open site", travel.Nearest(in.travel, chosen.sites, 1)), overloads(s)...)
	}
	var unserved []int
	for row, site := range s.Assignment {
		if site < 0 && in.weight[row] > 0 {
			unserved = append(unserved, row)
		}
	}
	if len(unserved) == 0 {
		return overloads(s)
	}
	return append(overloads(s), "the assignment gives no open site within reach to "+in.nameRows(unserved))
}

func overloads(s *Solution) []string {
	var broken []string
	for _, site := range s.Sites {
		if site.Capacity != nil && !capacitated.Holds(*site.Capacity, site.Load) {
			broken = append(broken, fmt.Sprintf("candidate %d has a load of %.9g, over its capacity of %v",
				site.Row, site.Load, *site.Capacity))
		}
	}
	return broken
}

// objective is +Inf for a p-median or a p-center that leaves a row without a site.
func (p *problem) objective(s *Solution) float64 {
	if p.kind == maximalCovering {
		return s.Covered.Weight
	}
	if p.kind == setCovering {
		return s.Cost
	}
	for row, site := range s.Assignment {
		if site < 0 && p.weight[row] > 0 {
			return math.Inf(1)
		}
	}
	if p.kind == center {
		return s.Travel.Longest
	}
	return s.Travel.Total + s.Cost
}
