package capture

import "github.com/locus-solver/locus/solvers/model"

// Problem asks which candidates a chain should open, and which of its stores it should close.
type Problem struct {
	// Demand and Facilities need no places if there is Travel. A facility's saving is one of its Other columns,
	// with NaN for one that cannot close.
	Demand     model.Table `json:"demand"`
	Facilities model.Table `json:"facilities"`
	// Candidates default to the demand's places. Their costs are one of their Other columns.
	Candidates model.Table `json:"candidates,omitzero"`
	model.FreeSites
	// Chain names the user's own facilities. Without it the user is a newcomer.
	Chain string `json:"chain,omitzero"`
	// Quality is that of the candidates, unless they have their own.
	Quality float64  `json:"quality,omitzero"`
	Margin  *float64 `json:"margin,omitzero"`

	// Count is the most sites to open, and Budget the most for their costs less the savings. Nil is no limit.
	Count  *int     `json:"count,omitzero"`
	Budget *float64 `json:"budget,omitzero"`
	// Separation is the least straight distance between two new sites.
	Separation float64 `json:"separation,omitzero"`

	MinDistance *float64         `json:"min_distance,omitzero"`
	DemandScale float64          `json:"demand_scale,omitzero"`
	Attraction  model.Attraction `json:"attraction,omitzero"`
	Scenarios   []Scenario       `json:"attraction_scenarios,omitzero"`
	Spending    model.Spending   `json:"spending,omitzero"`
	Travel      model.Travel     `json:"travel,omitzero"`
}

// Scenario is one possible attraction, which is merged over the problem's.
type Scenario struct {
	Probability float64          `json:"probability"`
	Attraction  model.Attraction `json:"attraction"`
}

// ProblemType names the type and its solution, for solvers.New.
func (Problem) ProblemType() model.Type[Solution] { return "maximum-capture" }
