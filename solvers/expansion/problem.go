package expansion

import "github.com/locus-solver/locus/solvers/model"

// Problem asks what a chain should open, regrade and close. The costs of its own facilities are Other columns of the
// market's Facilities.
type Problem struct {
	model.Market
	// Budget is the most that the plan may cost, or nil for no limit.
	Budget *float64 `json:"budget,omitzero"`
}

// ProblemType names the type and its solution, for solvers.New.
func (Problem) ProblemType() model.Type[Solution] { return "expansion" }
