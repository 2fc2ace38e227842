// Package covering solves the problems that ask which rows lie within a radius of an open site: set covering, maximal
// covering and the p-center. It makes them small, and leaves their proofs to package uncapacitated.
package covering

import (
	"context"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/travel"
	"github.com/locus-solver/locus/solvers/internal/uncapacitated"
)

// Plan is the open sites, in rising order. It is the Solution of this package's answers.
type Plan = uncapacitated.Plan

// Problem has what the three problems need. Each ignores the fields that it does not name.
type Problem struct {
	Travel travel.Costs
	// Weight is 0 for a row that needs no service.
	Weight []float64
	// Required sites are in every plan. They are in rising order, and within the limits.
	Required []int

	Radius float64
	Cost   []float64
	Count  int
	Budget float64

	// Guess asks for a first plan alone, with no bound.
	Guess bool
}

// incidence returns which sites cover the rows that need service and that no required site covers. It returns nil if
// ctx ends first, or if that would take more than a share of the run's memory.
func (p *Problem) incidence(ctx context.Context, run *core.Run) *incidence {
	// The bits are kept both ways, and beside them what is left of them as lists.
	const mostBits, bytesForABit = 1 << 30, 1
	rows, sites := len(p.Weight), p.Travel.Destinations()
	if int64(rows)*int64(sites) > min(mostBits, run.MemoryLimit/bytesForABit) {
		return nil
	}
	reach := make([]float64, rows)
	for row, weight := range p.Weight {
		reach[row] = p.Radius
		if weight == 0 {
			reach[row] = -1
		}
	}
	find := p.Travel.Within(reach)
	m := newIncidence(rows, sites)
	scratch := make([]travel.Column, run.Pool.Threads())
	run.Pool.Each(sites, func(thread, site int) {
		if ctx.Err() != nil {
			return
		}
		find(site, &scratch[thread])
		for _, row := range scratch[thread].Origins {
			m.rowsOf[site].add(int(row))
		}
	})
	transpose(ctx, m.rowsOf, m.sitesOf)
	if ctx.Err() != nil {
		return nil
	}
	m.start(p.Required)
	return m
}

// timeForReductions ends them after a part of the time limit, which leaves time for a plan. What they have done by then holds.
func timeForReductions(ctx context.Context, run *core.Run) (context.Context, context.CancelFunc) {
	const partsOfTheTime = 4
	return context.WithTimeout(ctx, core.TimeLimit(run.Options)/partsOfTheTime)
}

// relabel makes a run keep the plans of a smaller problem as those of the whole, until the returned function is called.
func relabel(run *core.Run, whole func(Plan) Plan) (undo func()) {
	plain := run.Plan
	if plain != nil {
		run.Plan = core.PlanOf(func(plan Plan) any { return plain(whole(plan)) })
	}
	return func() { run.Plan = plain }
}
