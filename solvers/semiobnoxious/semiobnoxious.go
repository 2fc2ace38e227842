// Package semiobnoxious places one facility near some points and far from others, by Manhattan distances. The
// objective is a sum over the axes, and on each it is piecewise linear, so a sort and a scan find every optimum.
// Solve it through package solvers; this package names its solution.
//
// The source is Wagner 2019, on locating a semi-obnoxious facility with Manhattan distances, and the numbers of
// equations and algorithms are that paper's. On one axis the objective is g − h, where g(x) = Σ w·|x − a| over the
// attracting points a with weights w, and h is the same sum over the repelling points. In the error terms, u is the
// unit round-off, n the number of points of both kinds and W the sum of their weights.
package semiobnoxious

import "github.com/locus-solver/locus/solvers/internal/core"

// Interval is a closed range of coordinates, low end first. A nil end is infinite.
type Interval [2]*float64

// Solution is an optimal place, and all the others.
type Solution struct {
	// Location is in the coordinates of the points, longitude first.
	Location []float64 `json:"location"`
	// OptimalSet has the maximal intervals of optimal coordinates for each axis, in rising order.
	// Every combination of them is optimal.
	OptimalSet [][]Interval `json:"optimal_set"`
	// Dual is an optimal point of the Toland–Singer dual, and nil if the problem has a region.
	Dual []float64 `json:"dual"`
}

// The methods besides core.Auto.
const (
	primalMethod = "primal"
	dualMethod   = "dual"
	mergedMethod = "merged"
)

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	return core.Type{
		Name:        "semi-obnoxious",
		Description: "Place one facility near some points and far from others, by Manhattan distances.",
		Question:    "Which place is near some places and far from others?",
		Sense:       core.Minimise,
		Tables: []core.Table{
			{Name: "attract", Role: core.WeightedPlaces},
			{Name: "repel", Role: core.WeightedPlaces},
		},
		Presentation: core.OneSite(),
		Methods: []core.Method{
			{
				Name:        core.Auto,
				Exact:       true,
				Description: "merged, on the part of each axis that a histogram cannot rule out.",
			},
			{Name: primalMethod, Exact: true, Description: "Scans the attracting points' coordinates."},
			{Name: dualMethod, Exact: true, Description: "Scans the slopes of the repelling part, in the dual problem."},
			{Name: mergedMethod, Exact: true, Description: "Scans all coordinates, with signed weights."},
		},
		Read:     read,
		Generate: generate,
	}
}
