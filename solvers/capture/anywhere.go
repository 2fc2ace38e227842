package capture

import (
	"context"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/anywhere"
	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/selection"
	"github.com/locus-solver/locus/solvers/internal/table"
)

func (p *problem) readAnywhere(v input.Value, demand, facilities *table.Table) {
	p.candidates = &candidates.List{Geographic: demand.Geographic}
	p.quality = v.Get("quality").Float(input.Positive)
	p.anywhere = anywhere.Read(v, demand)
	if budget := v.Get("budget"); budget.Given() {
		budget.Faultf(`cannot be given with "anywhere", whose sites have no cost; "count" limits them`)
	}
	if len(p.closable) > 0 {
		facilities.Cell(p.closable[0], "saving").Faultf(`no store can close with "anywhere"; give candidates instead`)
	}
	if p.spec.SpendingModel() == market.LogisticSpending {
		v.Get("spending").Get("model").Faultf(`"anywhere" has no bound for logistic spending; give candidates instead`)
	}
	if p.anywhere != nil {
		p.readScenarios(v, demand, facilities)
	}
}

// layOutGeometry gives the geometry the rows of each scenario in turn.
func (p *problem) layOutGeometry() *anywhere.Geometry {
	axes := make([]geo.Point, len(p.scenarios))
	for k, s := range p.scenarios {
		axes[k] = s.spec.Axis
	}
	return p.anywhere.LayOut(axes...)
}

// among is the layout with some sites for its candidates.
func (m *layout) among(sites anywhere.Plan) *layout {
	listed := *m.problem
	listed.candidates = m.anywhere.AsCandidates(sites)
	listed.count = min(m.count, len(sites))
	for row := range sites {
		listed.formats = append(listed.formats, format{quality: m.quality, plot: row})
	}
	among := *m
	among.problem = &listed
	among.offers = market.NewPlaces(listed.candidates.Coords, listed.candidates.Geographic)
	return &among
}

func (p *problem) solveAnywhere(ctx context.Context, run *core.Run) core.Answer {
	run.Plan = core.PlanOf(anywhere.Plan.AsGiven)
	answer := core.Answer{Standing: core.Nothing()}
	m := p.layOut(ctx, run)
	var rows *openMarket
	if m != nil {
		rows = m.newOpenMarket(ctx)
	}
	if ctx.Err() != nil {
		answer.StoppedBy = core.Interrupted(ctx)
	} else {
		free := anywhere.Problem{
			Geometry: m.geometry,
			Model:    anywhere.NewConcave(rows),
			Weight:   p.spec.Weight,
			Choose:   m.chooseAmong,
			Rounding: rows.rounding,
		}
		answer = free.Solve(ctx, run, run.Options.Method == heuristicMethod)
	}
	answer.Method = run.Options.MethodOr(searchMethod)
	if sites, found := answer.Solution.(anywhere.Plan); found {
		m.describeAnswer(ctx, run, sites, &answer)
	}
	return answer
}

// describeAnswer gives an answer its solution, and the profit that follows from the attractions themselves. The search's
// own is too high where it has given a faint row to any site.
func (m *layout) describeAnswer(ctx context.Context, run *core.Run, sites anywhere.Plan, answer *core.Answer) {
	solution, warnings := m.among(sites).describeInTime(ctx, plan{sites: candidates.First(len(sites))}, answer.Objective)
	answer.Solution = solution
	answer.Standing = run.Improved(answer.Standing, solution.Profit, solution.Profit)
	answer.Warnings = slices.Concat(answer.Warnings, warnings)
	if answer.StoppedBy == core.StopGap && answer.Gap() > run.Options.Gap {
		answer.StoppedBy = core.StopConverged
		answer.Warnings = append(answer.Warnings, "the decay is so steep that some rows feel next to no existing store, "+
			"and the search has counted them for any site; give candidates for a proof")
	}
}

// chooseAmong takes the best sites of a list greedily, and improves them by exchanges.
func (m *layout) chooseAmong(ctx context.Context, run *core.Run, list anywhere.Plan, _ int) []int {
	choice := m.among(list).choice(ctx)
	if choice == nil {
		return nil
	}
	items, _ := choice.Guess(ctx, run).Solution.(selection.Plan)
	return items
}

func (p *problem) scoreAnywhere(ctx context.Context, run *core.Run, v input.Value) core.Score {
	m := p.layOut(ctx, run)
	if m == nil {
		return core.Score{}
	}
	sites := m.geometry.ReadPlan(v.Get("sites"))
	if closed := v.Get("closed"); closed.Given() && closed.Is(input.Array) && closed.Len() > 0 {
		closed.Faultf(`must be empty, since no store can close with "anywhere"`)
	}
	if v.FaultCount() > 0 {
		return core.Score{}
	}
	solution, _ := m.among(sites).describe(ctx, plan{sites: candidates.First(len(sites))})
	if solution == nil {
		return core.Score{}
	}
	return core.Score{Standing: core.Guess(solution.Profit), Violations: m.geometry.Violations(sites), Solution: solution}
}
