// Package leaderfollower places one new facility for the most profit after a rival has answered with its own best one.
// This is the centroid problem of Arrondo (2013), chapter 3, which is "the thesis" here.
// Solve it through package solvers; this package names its solution.
package leaderfollower

import (
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// Solution is the leader's best plan found, and the follower's proven reply to it.
type Solution struct {
	Leader Move `json:"leader"`
	// Follower is nil if the follower has no place to go.
	Follower *Reply `json:"follower"`
	// WithoutForesight is the plan of a leader who ignores the reply.
	WithoutForesight Naive `json:"without_foresight"`
	// ValueOfForesight is how much more the leader earns than with that plan.
	ValueOfForesight float64 `json:"value_of_foresight"`
}

// Move is a new facility, and its chain's profit once both new facilities have opened.
type Move struct {
	// Location is in the coordinates of the demand, longitude first.
	Location []float64 `json:"location"`
	Quality  float64   `json:"quality"`
	Profit   float64   `json:"profit"`
}

// Reply is the follower's move.
type Reply struct {
	Move
	// Bound is a profit that no other reply to the same leader exceeds.
	Bound float64 `json:"bound"`
}

// Naive is the leader's optimal move if the follower did not answer.
type Naive struct {
	Move
	// ExpectedProfit is what the leader would earn without the reply.
	ExpectedProfit float64 `json:"expected_profit"`
}

const (
	// poolMethod is the name under which auto reports its search.
	poolMethod       = "reply-pool"
	searchMethod     = "branch-and-bound"
	tluegoMethod     = "tluego"
	multistartMethod = "multistart"
	gridMethod       = "grid"
	// masterWorker is the choice of the parameter "parallel" by which the workers share one search.
	masterWorker = "master-worker"
)

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	return core.Type{
		Name:         "leader-follower",
		Description:  "Place one new facility for the most profit after a rival has answered with its own best one.",
		Question:     "Where should one new store go, if a rival will answer with its own?",
		Sense:        core.Maximise,
		Tables:       market.Tables(),
		Presentation: presentation,
		Methods:      methods(),
		Divided:      []string{tluegoMethod, multistartMethod, gridMethod},
		Read: func(v input.Value, _ core.Options) core.Problem {
			return problem{spec: market.Read(v, market.Variant{Follower: true})}
		},
		Generate: func(size int, seed uint64) any { return market.Generate(size, seed, true) },
	}
}

func methods() []core.Method {
	follower := core.Choice("follower",
		"How the search finds the follower's reply. The reported reply is proven either way.",
		"branch-and-bound", "uego")
	fusion := core.Amount("fusion",
		"New species fuse within this many radii. The thesis tries 2, 1, 0.5 and 0.", 2, 0, 2)
	parallel := core.Choice("parallel", "How several workers share the search.", "islands", masterWorker)
	starts := core.Count("starts", "How many random plans.", 200, 1, 1e7)
	step := core.Amount("step",
		"The first grid's step, where the region is 10 wide. The thesis has 0.1.", 0.5, 0.01, 10)
	return []core.Method{
		{
			Name:        core.Auto,
			Description: "Two proofs where the game splits in two; otherwise a pool of replies, and a short search for a bound.",
			Parameters:  []core.Parameter{follower},
		},
		{
			Name:        searchMethod,
			Description: "Proves the leader's plan, over boxes of both players' plans.",
			Exact:       true,
		},
		{
			Name:        tluegoMethod,
			Description: "The two-level evolutionary search, with the local search SASS+WLMv.",
			Parameters:  slices.Concat(uego.Parameters, []core.Parameter{follower, fusion, parallel}),
		},
		{
			Name:        multistartMethod,
			Description: "SASS+WLMv from random plans.",
			Parameters:  []core.Parameter{follower, starts},
		},
		{
			Name:        gridMethod,
			Description: "A grid of plans, and then one five times as fine about the best.",
			Parameters:  []core.Parameter{follower, step},
		},
	}
}
