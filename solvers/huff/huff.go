// Package huff places one new facility in a competitive market, and chooses its quality, for the most profit to its
// chain. Solve it through package solvers; this package names the parts of its solution.
package huff

import (
	"encoding/json"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// Solution is the best plan found, and what it does to the market.
type Solution struct {
	// Location is in the coordinates of the demand, longitude first.
	Location []float64 `json:"location"`
	Quality  float64   `json:"quality"`
	// Profit is the objective: the margin on all that the chain captures, less Cost.
	Profit float64 `json:"profit"`
	// Cost is the new facility's site, quality and operating cost.
	Cost     float64  `json:"cost"`
	Captured Captured `json:"captured"`
	// Facilities has every existing facility, the rivals' too, in the order given. It is empty, with a warning,
	// if a time limit or a cancel left no time to divide the demand of a large market.
	Facilities []Facility `json:"facilities"`
	// Alternatives are the next best local optima at other places. Only uego and uegof find them.
	Alternatives []Alternative `json:"alternatives,omitempty"`
	// RunnersUp are there only on request, best first. There are fewer than asked for if no place is left, or with
	// a warning, if a limit or a cancel came before their proof.
	RunnersUp []RunnerUp `json:"runners_up,omitzero"`
}

// RunnerUp is the best plan among those far enough from the solution's place and from all earlier runners-up.
type RunnerUp struct {
	Location []float64 `json:"location"`
	Quality  float64   `json:"quality"`
	Profit   float64   `json:"profit"`
	// Bound is a profit that none of those plans exceeds.
	Bound float64 `json:"bound"`
	// Loss is the solution's profit less this one.
	Loss float64 `json:"loss"`
}

// Alternative is a plan that no small change improves.
type Alternative struct {
	Location []float64 `json:"location"`
	Quality  float64   `json:"quality"`
	Profit   float64   `json:"profit"`
}

// Captured is demand, in the units of the weights.
type Captured struct {
	NewFacility float64 `json:"new_facility"`
	// Chain includes the new facility.
	Chain       float64 `json:"chain"`
	ChainBefore float64 `json:"chain_before"`
	// Market is what all facilities capture together.
	Market float64 `json:"market"`
}

// Facility is the demand that an existing facility captures before and after the new one opens.
type Facility struct {
	Row   int    `json:"row"`
	Name  string `json:"name"`
	Chain string `json:"chain"`
	// Own is true for a facility of the user's chain.
	Own    bool    `json:"own"`
	Before float64 `json:"before"`
	After  float64 `json:"after"`
	// Change is After less Before.
	Change float64 `json:"change"`
	// Labels are the row's extra columns.
	Labels map[string]json.RawMessage `json:"labels,omitempty"`
}

// The methods besides core.Auto.
const (
	methodBranchAndBound = "branch-and-bound"
	methodUEGO           = "uego"
	methodUEGOf          = "uegof"
)

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	evolution := slices.Concat(uego.Parameters, localsearch.WeiszfeldParameters)
	return core.Type{
		Name: "huff",
		Description: "Place one new facility in a competitive market, and choose its quality, " +
			"for the most profit to the chain.",
		Question:     "Where should one new store go?",
		Sense:        core.Maximise,
		Tables:       market.Tables(),
		Presentation: presentation,
		Methods: []core.Method{
			{Name: core.Auto, Exact: true, Description: "The fastest exact method, which is branch-and-bound."},
			{
				Name:        methodBranchAndBound,
				Exact:       true,
				Description: "Parallel branch and bound with second-order bounds that allow for rounding.",
			},
			{
				Name: methodUEGO,
				Description: "The evolutionary search UEGO, with a Weiszfeld-like local search. " +
					"It lists alternative sites.",
				Parameters: evolution,
			},
			{
				Name:        methodUEGOf,
				Description: "uego, with a local search that stops at its first loss.",
				Parameters:  evolution,
			},
		},
		Divided: []string{core.Auto, methodBranchAndBound, methodUEGO, methodUEGOf},
		Read: func(v input.Value, _ core.Options) core.Problem {
			return problem{
				spec:      market.Read(v, market.Variant{Fields: []string{"runners_up"}}),
				runnersUp: readRunnersUp(v.Get("runners_up")),
			}
		},
		Generate: func(size int, seed uint64) any { return market.Generate(size, seed, false) },
	}
}
