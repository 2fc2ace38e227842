package huff

import (
	"context"
	"time"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// Dividing the demand among the existing facilities takes a pass over all pairs of a row and a facility, which in a
// large market is many seconds.
const (
	// impactGrace is how long that pass may go on after the time limit or a cancel.
	impactGrace = 400 * time.Millisecond
	// impactPerPairTime is a generous ratio of its time to that of the like pass that laid out the market.
	impactPerPairTime = 2
)

const noFacilitiesWarning = "the solve was stopped before it had the demand of each existing facility, so facilities " +
	"is empty; evaluate the plan to get it"

// searchContext ends early enough to leave time for the impact, unless that would take most of the search's time.
func searchContext(ctx context.Context, pairTime time.Duration) (context.Context, context.CancelFunc) {
	reserve := impactPerPairTime*pairTime - impactGrace
	deadline, limited := ctx.Deadline()
	if !limited || reserve <= 0 || 2*reserve > time.Until(deadline) {
		return ctx, func() {}
	}
	return context.WithDeadlineCause(ctx, deadline.Add(-reserve), core.ErrTimeLimit)
}

// describe gives a plan its figures. If ctx ends first, it leaves out the existing facilities and reports false.
func describe(
	ctx context.Context, run *core.Run, feasible *plane.FeasibleSet, plan plane.Plan, accounts plane.Accounts,
) (s *Solution, complete bool) {
	m := feasible.Market
	s = &Solution{
		Location:   feasible.Location(plan.At),
		Quality:    plan.Quality,
		Profit:     accounts.Profit(),
		Cost:       accounts.Site + accounts.Design,
		Facilities: []Facility{},
	}
	impact, complete := m.Impact(ctx, run.Pool, m.Newcomer(plan))
	if !complete {
		s.Captured = Captured(m.Totals(run.Pool, m.Newcomer(plan)))
		return s, false
	}
	s.Captured = Captured{NewFacility: impact.NewFacility, Chain: impact.NewFacility, Market: impact.NewFacility}
	s.Facilities = make([]Facility, 0, len(m.Facilities))
	for j, f := range m.Facilities {
		before := impact.Before[j]
		after := impact.After[j]
		s.Facilities = append(s.Facilities, Facility{
			Row:    j,
			Name:   f.Name,
			Chain:  f.Chain,
			Own:    f.Own,
			Before: before,
			After:  after,
			Change: after - before,
			Labels: f.Labels,
		})
		s.Captured.Market += after
		if f.Own {
			s.Captured.Chain += after
			s.Captured.ChainBefore += before
		}
	}
	return s, true
}
