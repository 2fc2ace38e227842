package allocation

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/anywhere"
	"github.com/locus-solver/locus/solvers/internal/candidates"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

type problem struct {
	kind kind
	// demandAt has a slice for each axis, and is nil if the rows have no places. names is nil if they have none.
	demandAt     [][]float64
	names        []string
	weight, load []float64

	// anywhere is nil unless it takes the place of the candidates, which are then none.
	anywhere   *anywhere.Rules
	candidates *candidates.List
	// capacity is nil unless some candidate has one. Any other then has +Inf.
	capacity []float64
	// given is nil for straight lines.
	given *travel.Given

	count int
	// radius and budget are +Inf if there is none.
	radius, budget float64
}

func (k kind) fields() []string {
	common := []string{"demand", "candidates", "travel"}
	switch k {
	case median:
		return slices.Concat(common, []string{"count", "separation"}, anywhere.Fields)
	case maximalCovering:
		return append(common, "count", "radius", "budget")
	case setCovering:
		return append(common, "radius")
	}
	return append(common, "count")
}

func (k kind) read(v input.Value) *problem {
	p := &problem{kind: k, count: math.MaxInt32, radius: math.Inf(1), budget: math.Inf(1)}
	if !v.Fields(k.fields()...) {
		return p
	}
	if k == median && anywhere.Asked(v, "separation") {
		p.readAnywhere(v)
		return p
	}
	p.readLimits(v)
	faults := v.FaultCount()
	demand := p.readDemand(v)
	sites := p.readCandidates(v, demand)
	if v.FaultCount() > faults || v.Full() {
		return p
	}
	if given := v.Get("travel"); given.Given() {
		p.given = travel.Read(given, travel.Ends{Origins: demand, Destinations: []*table.Table{sites}})
	}
	p.warnOfIdleColumns(v, demand)
	p.count = min(p.count, p.candidates.Len())
	return p
}

func (p *problem) readLimits(v input.Value) {
	count := v.Get("count")
	switch p.kind {
	case median:
		p.count = int(count.IntOr(math.MaxInt32, 1, math.MaxInt32))
	case center:
		p.count = int(count.Int(1, math.MaxInt32))
	case maximalCovering:
		p.count = int(count.IntOr(math.MaxInt32, 0, math.MaxInt32))
		p.budget = v.Get("budget").FloatOr(math.Inf(1), input.NonNegative)
		if count.Kind() == input.Absent && v.Get("budget").Kind() == input.Absent {
			count.Faultf(`is required unless there is a "budget"; for the fewest sites that cover all, use set-covering`)
		}
	case setCovering:
	}
	if p.kind.hasRadius() {
		p.radius = v.Get("radius").Float(input.NonNegative)
	}
}

func (p *problem) readDemand(v input.Value) *table.Table {
	t := table.Read(v.Get("demand"), table.Schema{
		Title:         "demand",
		Numbers:       []table.Number{table.Weight, {Name: "load", Range: input.NonNegative, MayBeBlank: true}},
		Values:        []string{"name"},
		PlaceOptional: v.Get("travel").Given(),
	})
	if !t.Valid {
		return t
	}
	p.demandAt = t.Coords
	p.weight = t.Weights()
	t.RequireWeight(p.weight)
	p.load = p.weight
	if t.Has("load") {
		p.load = slices.Clone(t.Numbers("load", math.NaN()))
		for row, load := range p.load {
			if math.IsNaN(load) {
				p.load[row] = p.weight[row]
			}
		}
	}
	if t.Has("name") {
		p.names = t.Names()
	}
	return t
}

// readCandidates returns their table, which by default is the demand's.
func (p *problem) readCandidates(v input.Value, demand *table.Table) *table.Table {
	columns := candidates.Columns{Numbers: []table.Number{{Name: "capacity", Range: input.NonNegative, MayBeBlank: true}}}
	if p.kind == setCovering {
		columns.DefaultCost = 1
	}
	var t *table.Table
	p.candidates, t = candidates.Read(v, demand, columns)
	if t == demand || !t.Valid || !t.Has("capacity") {
		return t
	}
	capacity := t.Numbers("capacity", math.Inf(1))
	switch {
	case math.IsInf(slices.Min(capacity), 1):
	case p.kind == median:
		p.capacity = capacity
	default:
		v.Warnf("candidates: only p-median keeps to a capacity, so that column has no effect")
	}
	return t
}

// warnOfIdleColumns names what the user has given or left out, and may not have meant to.
func (p *problem) warnOfIdleColumns(v input.Value, demand *table.Table) {
	hasCosts := slices.Max(p.candidates.Cost) > 0
	hasBudget := !math.IsInf(p.budget, 1)
	switch {
	case p.kind == median && !hasCosts && p.count == math.MaxInt32:
		v.Warnf(`there is no "count", and no candidate has a cost, so every row gets its nearest candidate`)
	case p.kind == center && hasCosts, p.kind == maximalCovering && hasCosts && !hasBudget:
		v.Warnf("candidates: their cost limits nothing here, and is only added up")
	case hasBudget && !hasCosts:
		v.Warnf("budget: no candidate has a cost, so it limits nothing")
	}
	if p.kind == median && p.capacity == nil && demand.Has("load") {
		v.Warnf("demand: no candidate has a capacity, so the load limits nothing")
	}
}

// costs are those of travel from the rows to the candidates. They are nil if ctx ends first.
func (p *problem) costs(ctx context.Context, run *core.Run) (costs travel.Costs, warnings []string) {
	if p.given == nil {
		return travel.NewStraight(p.demandAt, p.candidates.Coords, p.candidates.Geographic), nil
	}
	matrix, warnings := p.given.Matrix(ctx, run)
	if matrix == nil {
		return nil, warnings
	}
	return matrix, warnings
}

// Roads is nil unless the problem travels on a network.
func (p *problem) Roads() *travel.Roads { return p.given.Roads() }

// allowedCost is the most that a plan's sites may cost.
func (p *problem) allowedCost() float64 { return p.budget * (1 + candidates.BudgetSlack) }
