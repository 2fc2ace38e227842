package huff

import "github.com/locus-solver/locus/solvers/model"

// Problem asks for the most profitable place and quality of one new facility in a market.
type Problem struct {
	model.Market
}

// ProblemType names the type and its solution, for solvers.New.
func (Problem) ProblemType() model.Type[Solution] { return "huff" }
