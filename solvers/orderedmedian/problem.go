package orderedmedian

import "github.com/locus-solver/locus/solvers/model"

// Problem asks for the place with the least ordered sum of weighted distances to some points.
type Problem struct {
	Points    model.Table     `json:"points"`
	Norm      model.Norm      `json:"norm,omitzero"`
	Objective model.Objective `json:"objective,omitzero"`
	Region    model.Region    `json:"region,omitzero"`
	Exclude   []model.Region  `json:"exclude,omitzero"`
	// Constraints are polynomial comparisons such as "x1^2 + x2^2 <= 4".
	Constraints []string `json:"constraints,omitzero"`
}

// ProblemType names the type and its solution, for solvers.New.
func (Problem) ProblemType() model.Type[Solution] { return "ordered-median" }
