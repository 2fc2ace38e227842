package allocation

import "github.com/locus-solver/locus/solvers/model"

// Places is what the four problems share.
type Places struct {
	// Demand needs no places if there is Travel. A row's load is one of its Other columns.
	Demand model.Table `json:"demand"`
	// Candidates default to the demand's places. Their cost and their capacity are among their Other columns.
	Candidates model.Table  `json:"candidates,omitzero"`
	Travel     model.Travel `json:"travel,omitzero"`
}

// Median asks for the least total of weight × travel and the open sites' costs.
type Median struct {
	Places
	// Count is the most sites to open. 0 is no limit.
	Count int `json:"count,omitzero"`
	model.FreeSites
	// Separation is the least distance between two sites anywhere.
	Separation float64 `json:"separation,omitzero"`
}

// ProblemType names the type and its solution, for solvers.New.
func (Median) ProblemType() model.Type[Solution] { return model.Type[Solution](median) }

// Center asks for the shortest longest travel to one of Count sites.
type Center struct {
	Places
	Count int `json:"count"`
}

// ProblemType names the type and its solution, for solvers.New.
func (Center) ProblemType() model.Type[Solution] { return model.Type[Solution](center) }

// MaximalCovering asks for the most weight within a Radius of a site.
type MaximalCovering struct {
	Places
	Radius float64 `json:"radius"`
	// Count is the most sites to open, and Budget the most for their costs. One of them may be nil.
	Count  *int     `json:"count,omitzero"`
	Budget *float64 `json:"budget,omitzero"`
}

// ProblemType names the type and its solution, for solvers.New.
func (MaximalCovering) ProblemType() model.Type[Solution] {
	return model.Type[Solution](maximalCovering)
}

// SetCovering asks for the cheapest sites that have all rows within a Radius. A site costs 1 by default.
type SetCovering struct {
	Places
	Radius float64 `json:"radius"`
}

// ProblemType names the type and its solution, for solvers.New.
func (SetCovering) ProblemType() model.Type[Solution] { return model.Type[Solution](setCovering) }
