package huff

import "github.com/locus-solver/locus/solvers/model"

// Problem asks for the most profitable place and quality of one new facility in a market.
type Problem struct {
	model.Market
	RunnersUp RunnersUp `json:"runners_up,omitzero"`
}

// RunnersUp asks for the next best sites.
type RunnersUp struct {
	// Count is how many are wanted, up to 20.
	Count int `json:"count"`
	// Distance is the least straight distance of each from the best site and from all better runners-up.
	Distance float64 `json:"distance"`
}

// ProblemType names the type and its solution, for solvers.New.
func (Problem) ProblemType() model.Type[Solution] { return "huff" }
