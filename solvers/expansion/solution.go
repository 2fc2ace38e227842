package expansion

import (
	"context"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/parallel"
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

// actions names the regimes in a solution.
var actions = [...]string{closed: "close", lowered: "downgrade", kept: "keep", raised: "upgrade"}

// accounts are a plan's figures.
type accounts struct {
	plan
	Totals
	siteCost float64
	// demand is what each facility captures, the new one last.
	demand []float64
}

// accountsOf adds up the figures of a plan whose facilities capture that demand.
func (l *layout) accountsOf(p plan, demand []float64) accounts {
	a := accounts{plan: p, demand: demand}
	if p.opens() {
		a.siteCost = l.Open(p.at, make([]float64, len(l.Worth)))
	}
	a.Cost = a.siteCost + l.costOf(p.quality)
	a.Captured = floats.Sum(demand)
	a.Profit = l.spec.Entrant.Margin*a.Captured - a.Cost
	return a
}

// presentAccounts are those of the chain as it is. They are incomplete if ctx ends.
func (l *layout) presentAccounts(ctx context.Context, pool *parallel.Pool) accounts {
	present := l.present()
	return l.accountsOf(present, l.capture(ctx, pool, present, everyRow).demand)
}

// describe compares a plan with the chain as it is.
func (l *layout) describe(before, after accounts) *Solution {
	if slices.Equal(before.quality, after.quality) { // Doing nothing gains exactly 0, however each was rounded.
		before = after
	}
	s := &Solution{
		Facilities: make([]Facility, len(l.ownRows)),
		Totals:     after.Totals,
		DoNothing:  Baseline{Totals: before.Totals, WithinBudget: before.Cost <= l.costLimit},
		Gain:       after.Profit - before.Profit,
	}
	s.Cost = min(s.Cost, l.budget) // Any excess is the rounding of the sum.
	for j, row := range l.ownRows {
		f := &l.facilities[j]
		quality := after.quality[j]
		s.Facilities[j] = Facility{
			Row:            row,
			Name:           l.spec.Facilities[row].Name,
			Open:           quality > 0,
			Action:         actions[f.regimeOf(quality)],
			Cost:           f.cost(quality),
			Captured:       after.demand[j],
			CapturedBefore: before.demand[j],
		}
		if quality > 0 {
			s.Facilities[j].Quality = &quality
		}
	}
	if after.opens() {
		quality := after.quality[l.entrant]
		s.NewFacility = &NewFacility{
			Location: l.feasible.Location(after.at),
			Quality:  quality,
			Cost:     after.siteCost + l.facilities[l.entrant].cost(quality),
			Captured: after.demand[l.entrant],
		}
	}
	return s
}
