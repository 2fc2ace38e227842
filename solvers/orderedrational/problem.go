package orderedrational

import "github.com/locus-solver/locus/solvers/model"

// Problem asks for the place with the least ordered sum of some rational functions.
type Problem struct {
	// Functions are expressions in the coordinates x1, x2 and so on, and in the distances d1, d2 and so on to the
	// Points.
	Functions []string        `json:"functions"`
	Points    model.Table     `json:"points,omitzero"`
	Norm      model.Norm      `json:"norm,omitzero"`
	Objective model.Objective `json:"objective,omitzero"`
	Region    model.Region    `json:"region"`
	Exclude   []model.Region  `json:"exclude,omitzero"`
	// Constraints are polynomial comparisons such as "x1^2 + x2^2 <= 4".
	Constraints []string `json:"constraints,omitzero"`
}

// ProblemType names the type and its solution, for solvers.New.
func (Problem) ProblemType() model.Type[Solution] { return "ordered-rational" }
