package calibration

import "github.com/locus-solver/locus/solvers/model"

// Problem asks which attraction explains what customers did. It needs Flows, or the sales of some facilities.
type Problem struct {
	// Demand and Facilities need no places if there is Travel. The facilities' sales are one of their Other columns,
	// with NaN where they are unknown.
	Demand     model.Table `json:"demand"`
	Facilities model.Table `json:"facilities"`
	Flows      []Flow      `json:"flows,omitzero"`
	// Fit lists what is free: "decay_rate" and "quality_exponent", which are the default, "chain_effects", and for
	// sales, "demand_scale".
	Fit []string `json:"fit,omitzero"`
	// Chain names the user's own facilities, against which the other chains' effects are measured.
	Chain string `json:"chain,omitzero"`

	MinDistance *float64 `json:"min_distance,omitzero"`
	DemandScale float64  `json:"demand_scale,omitzero"`
	// Attraction has what is not fitted. Without a Decay, both are tried.
	Attraction model.Attraction `json:"attraction,omitzero"`
	Travel     model.Travel     `json:"travel,omitzero"`
}

// Flow is how many customers go from a demand row to a facility, both by name.
type Flow struct {
	Origin      string  `json:"origin"`
	Destination string  `json:"destination"`
	Count       float64 `json:"count"`
}

// ProblemType names the type and its solution, for solvers.New.
func (Problem) ProblemType() model.Type[Solution] { return "calibration" }
