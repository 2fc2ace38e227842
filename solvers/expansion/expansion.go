// Package expansion lets a chain open one facility or none, and keep, upgrade, downgrade or close each that it has, for
// the most profit within a budget (G.-Tóth, Anton-Sanchez and Fernández, 2023). Solve it through package solvers; this
// package names its solution.
package expansion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
)

// Solution is a plan for the whole chain.
type Solution struct {
	// NewFacility is nil if none opens.
	NewFacility *NewFacility `json:"new_facility"`
	// Facilities are the chain's existing ones.
	Facilities []Facility `json:"facilities"`
	Totals
	// DoNothing is the chain as it is, and Gain how much more the plan earns.
	DoNothing Baseline `json:"do_nothing"`
	Gain      float64  `json:"gain"`
	// Enclosure holds every optimal plan. It is there only on request.
	Enclosure []Box `json:"enclosure,omitempty"`
}

// Totals are a plan's figures for the whole chain.
type Totals struct {
	Cost   float64 `json:"cost"`
	Profit float64 `json:"profit"`
	// Captured is demand, in the units of the weights.
	Captured float64 `json:"captured"`
}

// Baseline is the chain with no change.
type Baseline struct {
	Totals
	WithinBudget bool `json:"within_budget"`
}

// NewFacility is the facility that opens.
type NewFacility struct {
	// Location is in the coordinates of the demand, longitude first.
	Location []float64 `json:"location"`
	Quality  float64   `json:"quality"`
	Cost     float64   `json:"cost"`
	Captured float64   `json:"captured"`
}

// Facility is what becomes of an existing facility.
type Facility struct {
	Row  int    `json:"row"`
	Name string `json:"name"`
	Open bool   `json:"open"`
	// Quality is nil for a closed facility.
	Quality *float64 `json:"quality"`
	// Action is "keep", "upgrade", "downgrade" or "close".
	Action         string  `json:"action"`
	Cost           float64 `json:"cost"`
	Captured       float64 `json:"captured"`
	CapturedBefore float64 `json:"captured_before"`
}

// Box is a set of plans. A quality's range starts at 0 if the facility may be closed, or not opened.
type Box struct {
	// Location is the low and the high corner for the new facility.
	Location [2][]float64 `json:"location"`
	Quality  [2]float64   `json:"quality"`
	// Qualities are those of the existing facilities, in the solution's order.
	Qualities [][2]float64 `json:"qualities"`
}

const intervalMethod = "branch-and-bound"

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	tests := core.Choice("tests", "The discarding tests; each choice adds to basic, mono, newton and nonconc before it.", "nonconc", "basic", "mono", "newton")
	starts := core.Count("starts", "How many starting plans.", 100, 1, 1e6)
	return core.Type{
		Name:         "expansion",
		Description:  "Within a budget, open one facility or none, and keep, upgrade, downgrade or close each existing one.",
		Sense:        core.Maximise,
		Tables:       market.Tables(),
		Presentation: presentation,
		Methods: []core.Method{
			{Name: core.Auto, Exact: true, Description: "A decomposition by facility; branch-and-bound if the quality exponent is above 1."},
			{Name: intervalMethod, Exact: true, Description: "The paper's interval method.", Parameters: []core.Parameter{
				tests, core.Count("boxes", "Return at most this many boxes that hold every optimal plan.", 0, 0, 10000),
			}},
			{Name: "heuristic", Description: "The paper's multistart heuristic, by profitability ranking.", Parameters: []core.Parameter{starts}},
			{Name: "hybrid", Description: "A short interval search, and then the heuristic in its promising boxes.", Parameters: []core.Parameter{
				starts, core.Count("nodes", "The boxes that the interval search may examine.", 3000, 1, 1e9),
				core.Amount("promise", "The least index of a box that is kept: the share of its range of profit that is above the best plan.", 0.1, 0, 1),
			}},
		},
		Divided:  []string{core.Auto, intervalMethod, "heuristic", "hybrid"},
		Read:     read,
		Generate: generate,
	}
}

func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	method := run.Options.Method
	m := plane.Build(ctx, run.Pool, p.spec)
	if method == core.Auto {
		if method = "decomposition"; p.spec.QualityExponent > 1 {
			method = intervalMethod
		}
	}
	if m == nil {
		return core.Answer{Standing: core.Nothing(), Method: method, StoppedBy: core.Interrupted(ctx)}
	}
	c := newChain(p, m, run.Pool)
	run.Plan = core.PlanOf(c.asGiven)
	var answer core.Answer
	var boxes []Box
	switch {
	case c.leastCost() > c.limit:
		answer = core.Answer{Standing: core.Nothing(), StoppedBy: core.StopConverged, Proven: core.Infeasible}
		answer.Warnings = []string{"the budget is less than the cheapest way to keep or close the existing facilities"}
	case method == intervalMethod:
		answer, boxes = c.searchIntervals(ctx, run)
	case method == "heuristic":
		answer = c.multistart(ctx, run, []cube{c.wholeCube()}, nil)
	case method == "hybrid":
		answer = c.hybrid(ctx, run)
	default:
		answer = c.decompose(ctx, run)
	}
	answer.Method, answer.Warnings = method, append(answer.Warnings, c.ground.Warnings()...)
	if best, found := answer.Solution.(plan); found {
		if spared := c.newDesk().keepUnchanged(candidate{Solution: best, Value: answer.Objective, Parts: answer.Parts}); !slices.Equal(spared.Solution.quality, best.quality) {
			best, answer.Objective = spared.Solution, spared.Value
		}
		solution := c.describe(m, best)
		if answer.Solution, solution.Enclosure = solution, boxes; best.quality[c.entrant] > 0 {
			answer.Warnings = append(answer.Warnings, c.ground.RegionWarnings(c.newDesk().hill(best, 1), core.Answer{Solution: best.site()}, "new_facility")...)
		}
	}
	return answer
}

func (c *chain) describe(m *plane.Market, best plan) *Solution {
	d := c.newDesk()
	totals := func(p plan) (Totals, []float64) {
		value, cost := d.evaluate(p)
		captured := c.Captured(p.quality, p.at)
		return Totals{cost, value.Value, floats.Sum(captured)}, captured
	}
	before, capturedBefore := totals(c.present())
	after, captured := totals(best)
	s := &Solution{Totals: after, Facilities: []Facility{}, DoNothing: Baseline{before, before.Cost <= c.limit}, Gain: after.Profit - before.Profit}
	s.Cost = math.Min(s.Cost, c.budget) // Any excess is the rounding of the sum.
	for j, row := range c.Own {
		quality, f := best.quality[j], &c.facilities[j]
		action := [...]string{closed: "close", lowered: "downgrade", kept: "keep", raised: "upgrade"}[f.regimeOf(quality)]
		s.Facilities = append(s.Facilities, Facility{row, m.Facilities[row].Name, quality > 0, nil, action, f.cost(quality), captured[j], capturedBefore[j]})
		if quality > 0 {
			s.Facilities[j].Quality = &quality
		}
	}
	if quality := best.quality[c.entrant]; quality > 0 {
		s.NewFacility = &NewFacility{c.ground.Location(best.at), quality, d.site + c.facilities[c.entrant].cost(quality), captured[c.entrant]}
	}
	return s
}
