// Package expansion lets a chain open one facility or none, and keep, upgrade, downgrade or close each that it has, for
// the most profit within a budget (G.-Tóth, Anton-Sanchez and Fernández 2023, "the paper" below). Solve it through
// package solvers; this package names its solution.
//
// A facility's appeal is its quality raised to the quality exponent. Its reach for a demand row is its attraction for a
// unit of appeal, divided by the rivals' attraction. With A the sum of appeal times reach over the chain's facilities,
// the chain's sales from the row are worth·A/(A + 1), where the worth is the margin on all the row's demand.
package expansion

import (
	"context"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
)

const (
	// decompositionMethod is what auto reports where it runs the Lagrangian decomposition.
	decompositionMethod = "decomposition"
	intervalMethod      = "branch-and-bound"
	heuristicMethod     = "heuristic"
	hybridMethod        = "hybrid"
)

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	return core.Type{
		Name: "expansion",
		Description: "Within a budget, open one facility or none, " +
			"and keep, upgrade, downgrade or close each existing one.",
		Question:     "Should the chain open a store, and which should it resize or close?",
		Sense:        core.Maximise,
		Tables:       market.Tables(),
		Presentation: presentation,
		Methods:      methods(),
		Divided:      []string{core.Auto, intervalMethod, heuristicMethod, hybridMethod},
		Read:         read,
		Generate:     generate,
	}
}

func methods() []core.Method {
	tests := core.Choice("tests",
		"The discarding tests; each choice adds to basic, mono, newton and nonconc before it.",
		"nonconc", "basic", "mono", "newton")
	boxes := core.Count("boxes", "Return at most this many boxes that hold every optimal plan.", 0, 0, 10000)
	starts := core.Count("starts", "How many starting plans.", 100, 1, 1e6)
	nodes := core.Count("nodes", "The boxes that the interval search may examine.", 3000, 1, 1e9)
	promise := core.Amount("promise",
		"The least index of a box that is kept: the share of its range of profit that is above the best plan.",
		0.1, 0, 1)
	return []core.Method{
		{
			Name:        core.Auto,
			Exact:       true,
			Description: "A decomposition by facility; branch-and-bound if the quality exponent is above 1.",
		},
		{
			Name:        intervalMethod,
			Exact:       true,
			Description: "The paper's interval method.",
			Parameters:  []core.Parameter{tests, boxes},
		},
		{
			Name:        heuristicMethod,
			Description: "The paper's multistart heuristic, by profitability ranking.",
			Parameters:  []core.Parameter{starts},
		},
		{
			Name:        hybridMethod,
			Description: "A short interval search, and then the heuristic in its promising boxes.",
			Parameters:  []core.Parameter{starts, nodes, promise},
		},
	}
}

// method resolves auto. The decomposition needs appeals that are concave in the qualities.
func (p *problem) method(options core.Options) string {
	switch {
	case options.Method != core.Auto:
		return options.Method
	case p.spec.QualityExponent > 1:
		return intervalMethod
	}
	return decompositionMethod
}

func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	answer := p.solve(ctx, run)
	answer.Method = p.method(run.Options)
	return answer
}

func (p *problem) solve(ctx context.Context, run *core.Run) core.Answer {
	l := newLayout(ctx, run.Pool, p)
	if l == nil {
		return core.NoAnswer(ctx)
	}
	run.Plan = core.PlanOf(l.asGiven)
	if p.costOf(p.cheapest().quality) > l.costLimit {
		const reason = "the budget is less than the cheapest way to keep or close the existing facilities"
		return core.Answer{
			Standing:  core.Nothing(),
			StoppedBy: core.StopConverged,
			Proven:    core.Infeasible,
			Warnings:  append([]string{reason}, l.mapWarnings()...),
		}
	}
	// The chain as it is comes before the search, so that the time limit covers it.
	before := l.presentAccounts(ctx, run.Pool)
	c := newChain(ctx, run.Pool, l)
	if c == nil {
		return core.NoAnswer(ctx)
	}

	answer, enclosure := c.search(ctx, run)
	answer.Warnings = append(answer.Warnings, l.mapWarnings()...)
	found, isPlan := answer.Solution.(plan)
	if !isPlan {
		return answer
	}
	w := c.newWorkspace()
	best := w.keepUnchanged(candidate{Solution: found, Value: answer.Objective, Parts: answer.Parts})
	after := l.accountsOf(best.Solution, w.captured(ctx, run.Pool, best.Solution))
	after.Profit = best.Value
	solution := l.describe(before, after)
	solution.Enclosure = enclosure
	answer.Objective = best.Value
	answer.Solution = solution
	if after.opens() {
		objective := w.siteObjective(after.plan, 1)
		warnings := l.feasible.RegionWarnings(objective, core.Answer{Solution: after.site()}, "new_facility")
		answer.Warnings = append(answer.Warnings, warnings...)
		answer.Warnings = append(answer.Warnings, w.leaningWarnings(run.Pool, after.plan)...)
	}
	return answer
}

// search runs the method. The answer's Solution is a plan, or nil.
func (c *chain) search(ctx context.Context, run *core.Run) (_ core.Answer, enclosure []Box) {
	switch c.method(run.Options) {
	case intervalMethod:
		return c.searchIntervals(ctx, run)
	case heuristicMethod:
		return c.multistart(ctx, run, []intervalBox{c.wholeBox()}, c.cheapestCandidate()), nil
	case hybridMethod:
		return c.hybrid(ctx, run), nil
	}
	return c.decompose(ctx, run), nil
}
