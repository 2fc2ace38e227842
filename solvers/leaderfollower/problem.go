package leaderfollower

import "github.com/locus-solver/locus/solvers/model"

// Problem asks for the most profitable new facility in a market, if a rival then opens its own best one.
type Problem struct {
	model.Market
	Follower Follower `json:"follower"`
}

// Follower is the rival's new facility.
type Follower struct {
	model.Entrant
	// Chain names the rival's facilities. Without it, the rival owns all that are not the user's.
	Chain string `json:"chain,omitzero"`
}

// ProblemType names the type and its solution, for solvers.New.
func (Problem) ProblemType() model.Type[Solution] { return "leader-follower" }
