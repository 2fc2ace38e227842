package franchise

import "github.com/locus-solver/locus/solvers/model"

// Problem asks for the trade-off between a chain's captured demand and its new franchisee's profit.
type Problem struct {
	model.Market
	// FrontSize is the number of points wanted.
	FrontSize int `json:"front_size,omitzero"`
	// Reference is the pair of objectives that the hypervolume is measured from.
	Reference *[2]float64 `json:"reference,omitzero"`
}

// ProblemType names the type and its solution, for solvers.New.
func (Problem) ProblemType() model.Type[Solution] { return "franchise" }
