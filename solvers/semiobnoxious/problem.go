package semiobnoxious

import "github.com/locus-solver/locus/solvers/model"

// Problem asks for the places that are near some points and far from others.
type Problem struct {
	Attract model.Table `json:"attract"`
	Repel   model.Table `json:"repel,omitzero"`
	// Region is an optional box.
	Region model.Region `json:"region,omitzero"`
}

// ProblemType names the type and its solution, for solvers.New.
func (Problem) ProblemType() model.Type[Solution] { return "semi-obnoxious" }
