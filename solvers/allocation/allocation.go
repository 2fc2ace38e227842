// Package allocation chooses sites from a list, and sends each row of demand to one of them: the p-median with fixed
// charges and capacities, the p-center, maximal covering and set covering. Solve them through package solvers; this
// package names their problems and their solution.
package allocation

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
)

// kind is one of the four problem types, by its name.
type kind string

const (
	median          kind = "p-median"
	center          kind = "p-center"
	maximalCovering kind = "maximal-covering"
	setCovering     kind = "set-covering"
)

var questions = map[kind]string{
	median:          "Which sites give the least travel in all?",
	center:          "Which sites make the longest trip shortest?",
	maximalCovering: "Which sites have the most demand within reach?",
	setCovering:     "How few sites have everyone within reach?",
}

func (k kind) hasRadius() bool { return k == maximalCovering || k == setCovering }

const (
	searchMethod    = "branch-and-bound"
	heuristicMethod = "heuristic"
)

// MedianType is the p-median's entry in the registry of package solvers.
func MedianType() core.Type {
	t := median.describe(core.Minimise,
		"Choose sites from a list, with costs and capacities, or anywhere, so that the total travel is least.",
		"Parallel branch and bound, with a Lagrangian multiplier for each row.")
	t.Areas = []core.Path{{}}
	return t
}

// CenterType is the p-center's entry.
func CenterType() core.Type {
	t := center.describe(core.Minimise,
		"Choose sites from a list so that the longest travel is shortest.",
		"A search over the radius, with a set cover of the rows that matter at each step.")
	t.Divided = nil
	return t
}

// MaximalCoveringType is maximal covering's entry.
func MaximalCoveringType() core.Type {
	return maximalCovering.describe(core.Maximise,
		"Choose sites from a list so that the most demand is within a radius.",
		"Reductions, and then parallel branch and bound with a Lagrangian multiplier for each row.")
}

// SetCoveringType is set covering's entry.
func SetCoveringType() core.Type {
	return setCovering.describe(core.Minimise,
		"Choose the fewest or cheapest sites from a list that have all demand within a radius.",
		"Reductions, and then parallel branch and bound on each independent part.")
}

func (k kind) describe(sense core.Sense, description, search string) core.Type {
	return core.Type{
		Name:        string(k),
		Description: description,
		Question:    questions[k],
		Sense:       sense,
		Tables: []core.Table{
			{Name: "demand", Role: core.WeightedPlaces, PlaceOptional: true},
			{Name: "candidates", Role: core.Candidates, PlaceOptional: true},
			{Name: "travel/table", Role: core.Pairs},
		},
		Presentation: k.presentation(),
		Methods: []core.Method{
			{Name: core.Auto, Exact: true, Description: "The fastest exact method, which is branch-and-bound."},
			{Name: searchMethod, Exact: true, Description: search},
			{Name: heuristicMethod, Description: "The first plan alone, after a local search."},
		},
		Divided:  []string{core.Auto, searchMethod},
		Read:     func(v input.Value, _ core.Options) core.Problem { return k.read(v) },
		Generate: k.generate,
	}
}

func (k kind) presentation() core.Presentation {
	figures := []core.Figure{
		{Label: "Sites", Unit: core.Sites, At: core.Path{"count"}},
		{Label: "Mean travel", Unit: core.Travel, At: core.Path{"travel", "mean"}},
		{Label: "Longest travel", Unit: core.Travel, At: core.Path{"travel", "longest"}},
	}
	if k.hasRadius() {
		figures = append(figures, core.Figure{Label: "Share covered", Unit: core.Percent, At: core.Path{"covered", "percent"}})
	}
	return core.Presentation{
		Features: []core.Feature{
			{Role: "site", At: core.Path{"sites"}, Site: true, Groups: map[string]string{"labels": "label_"}},
		},
		Figures: figures,
		Assignment: &core.Assignment{
			Table:  "demand",
			Sites:  core.Path{"sites"},
			Rows:   core.Path{"assignment"},
			Travel: core.Path{"travel", "by_row"},
		},
	}
}
