// Package capture chooses several new stores from a list of candidates, and own stores to close, so that a chain earns
// the most in a Huff market. Solve it through package solvers; this package names its problem and its solution.
package capture

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/anywhere"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/selection"
)

const (
	searchMethod    = "branch-and-bound"
	heuristicMethod = "heuristic"
)

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	return core.Type{
		Name:        "maximum-capture",
		Description: "Choose new stores from a list of sites or anywhere, and own stores to close, so that a chain earns the most.",
		Question:    "Which new stores should the chain open?",
		Sense:       core.Maximise,
		Tables: []core.Table{
			{Name: "demand", Role: core.WeightedPlaces, PlaceOptional: true},
			{Name: "facilities", Role: core.Facilities, PlaceOptional: true},
			{Name: "candidates", Role: core.Candidates, PlaceOptional: true},
			{Name: "travel/table", Role: core.Pairs},
		},
		Presentation: presentation,
		Methods: []core.Method{
			{Name: core.Auto, Exact: true, Description: "The fastest exact method, which is branch-and-bound."},
			{Name: searchMethod, Exact: true, Description: "Parallel branch and bound, with a tangent for each row."},
			{Name: heuristicMethod, Description: "The greedy plan, improved by exchanges."},
		},
		Divided:  []string{core.Auto, searchMethod},
		Read:     read,
		Generate: generate,
	}
}

var labels = map[string]string{"labels": "label_"}

var presentation = core.Presentation{
	Features: []core.Feature{
		{Role: "site", At: core.Path{"sites"}, Site: true, Groups: labels},
		{Role: "alternative", At: core.Path{"runners_up"}},
		{Role: "facility", At: core.Path{"facilities"}, Table: "facilities", Groups: labels},
	},
	Areas: []core.Path{{}},
	Figures: []core.Figure{
		{Label: "New stores' demand", Unit: core.Demand, At: core.Path{"captured", "sites"}},
		{
			Label: "Chain's gain in demand", Unit: core.Demand,
			At: core.Path{"captured", "chain"}, Less: core.Path{"captured", "chain_before"},
		},
		{Label: "Market share before", Unit: core.Percent, At: core.Path{"market_share", "before"}},
		{Label: "Market share after", Unit: core.Percent, At: core.Path{"market_share", "after"}},
		{Label: "Cost less savings", Unit: core.Money, At: core.Path{"cost"}, Less: core.Path{"saving"}},
	},
}

func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	answer := core.Answer{Standing: core.Nothing()}
	run.Report(answer.Standing)
	if p.anywhere != nil {
		return p.solveAnywhere(ctx, run)
	}
	run.Plan = core.PlanOf(func(items selection.Plan) core.Object { return p.planOf(items).asGiven() })
	var choice *selection.Problem
	m := p.layOut(ctx, run)
	if m != nil {
		choice = m.choice(ctx)
	}
	switch {
	case choice == nil:
		answer.StoppedBy = core.Interrupted(ctx)
	case run.Options.Method == heuristicMethod:
		answer = choice.Guess(ctx, run)
	default:
		answer = choice.Maximise(ctx, run)
	}
	answer.Method = run.Options.MethodOr(searchMethod)
	if answer.Proven == core.Infeasible {
		answer.Warnings = p.whyInfeasible()
	}
	if items, found := answer.Solution.(selection.Plan); found {
		answer.Solution, answer.Warnings = m.finish(ctx, choice, items, answer.Objective)
	}
	if m != nil {
		answer.Warnings = slices.Concat(m.warnings, answer.Warnings)
	}
	return answer
}

// whyInfeasible lists the rules that even the least plan breaks: the required sites, and all savings.
func (p *problem) whyInfeasible() []string {
	least := plan{sites: p.candidates.Required, closed: p.closable}
	var warnings []string
	for _, violation := range p.violations(least) {
		warnings = append(warnings, "with only the required sites, and all savings, "+violation)
	}
	return warnings
}

// Memory counts, for each row under each scenario, a pull of each item and the row's own columns; and for each thread,
// the attractions of a block of rows. Scoring holds no pulls.
func (p *problem) Memory(work core.Work) float64 {
	const (
		floatBytes = 8
		// rowBytes covers a row's columns, its calibrated spending, and the index that finds its nearest neighbour.
		rowBytes = 400
		// storeBytes covers a store in the solution, and its JSON in a kept plan.
		storeBytes = 400
	)
	rows := float64(p.spec.Rows() * len(p.scenarios))
	stores := float64(p.stores())
	if p.anywhere != nil {
		stores += float64(p.count)
	}
	need := rows*rowBytes + stores*storeBytes
	need += stores * floatBytes * (float64(work.Threads*blockRows) + figuresForAStore*sumParts)
	if p.travel != nil {
		need += floatBytes * stores * float64(p.spec.Rows())
		need += p.travel.Memory(work.Threads)
	}
	if work.Scoring {
		return need
	}
	if p.anywhere != nil {
		need += anywhere.Memory(rows, work.Threads)
	}
	items := float64(p.candidates.Len() + len(p.closable))
	return need + floatBytes*rows*items + selection.Memory(rows, items, work.Threads)
}
