// Package franchise finds the trade-off between a chain, which wants the most demand in all, and the owner of its new
// outlet, who wants the most profit. The model is that of Arrondo (2013), chapter 4, which is "the thesis" here.
// Solve it through package solvers; this package names its solution.
package franchise

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// Solution is a set of plans of which none is better than another for both parties.
type Solution struct {
	// Front is in rising order of the chain's demand.
	Front []Point `json:"front"`
	// Reference is the pair that the hypervolume is measured from.
	Reference [2]float64 `json:"reference"`
	// Knee is the index in Front of the natural compromise: the point furthest above the line between the ends.
	Knee int `json:"knee"`
	// Enclosure holds every efficient plan. It is there only on request.
	Enclosure []Box `json:"enclosure,omitempty"`
}

// Point is one plan of the front.
type Point struct {
	// Location is in the coordinates of the demand, longitude first.
	Location []float64 `json:"location"`
	Quality  float64   `json:"quality"`
	// Objectives are the demand that the whole chain captures, and the franchisee's profit.
	Objectives [2]float64 `json:"objectives"`
	// Captured is the new facility's demand, and Cannibalised what the chain's existing facilities lose.
	Captured     float64 `json:"captured"`
	Cannibalised float64 `json:"cannibalised"`
	Knee         bool    `json:"knee"`
}

// Box is a set of plans.
type Box struct {
	// Location is the low and the high corner, and Quality the range.
	Location [2][]float64 `json:"location"`
	Quality  [2]float64   `json:"quality"`
	// Bounds are values that no efficient plan in the box exceeds.
	Bounds [2]float64 `json:"bounds"`
}

const (
	// defaultSize is the number of points wanted unless the problem says. It leaves out about half the default gap.
	defaultSize = 200
	// largestSize is the most points of a front, solved or scored.
	largestSize = 100000
	// defaultGap is wide, because a front of n points leaves out about 1/n of the hypervolume.
	defaultGap = 0.01

	enclosureMethod = "branch-and-bound"
	femoeaMethod    = "femoea"
)

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	return core.Type{
		Name:            "franchise",
		Description:     "Find the Pareto front between a chain's total demand and the profit of its new franchisee.",
		Question:        "Where should a franchise go, for the chain and for the franchisee?",
		Sense:           core.Maximise,
		Tables:          market.Tables(),
		Presentation:    presentation,
		ObjectiveBeside: hypervolumeBeside,
		DefaultGap:      defaultGap,
		Methods:         methods(),
		Divided:         []string{core.Auto, femoeaMethod, enclosureMethod},
		Read:            read,
		Generate: func(size int, seed uint64) any {
			return market.Generate(size, seed, false)
		},
	}
}

func methods() []core.Method {
	boxes := core.Count("boxes", "Return the enclosure, merged to at most this many boxes.", 0, 0, 10000)
	return []core.Method{
		{
			Name:        core.Auto,
			Exact:       true,
			Description: "branch-and-bound, with a local search that moves the points onto the true front.",
			Parameters:  []core.Parameter{boxes},
		},
		{
			Name:        femoeaMethod,
			Description: "The evolutionary search FEMOEA, with gradient-based improving directions.",
			Parameters:  femoeaParameters,
		},
		{
			Name:        enclosureMethod,
			Exact:       true,
			Description: "An enclosure of the true front, which bounds its hypervolume.",
			Parameters:  []core.Parameter{boxes},
		},
	}
}

// problem is a submission that has been read.
type problem struct {
	spec *market.Spec
	// size is the number of points wanted.
	size int
	// reference is the point that the hypervolume is measured from, or nil for the front's worst values.
	reference []float64
}

func read(v input.Value, _ core.Options) core.Problem {
	p := &problem{spec: market.Read(v, market.Variant{Fields: []string{"front_size", "reference"}})}
	p.size = int(v.Get("front_size").IntOr(defaultSize, 2, largestSize))
	if v.Get("reference").Given() {
		p.reference = v.Get("reference").Floats(2, input.Any)
	}
	return p
}
