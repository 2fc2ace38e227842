package huff

import "github.com/locus-solver/locus/solvers/internal/core"

var presentation = core.Presentation{
	Areas: []core.Path{{"new_facility"}},
	Features: []core.Feature{
		{Role: "new_facility", Site: true, Groups: map[string]string{"captured": "captured_"}},
		{Role: "alternative", At: core.Path{"alternatives"}},
		{Role: "runner_up", At: core.Path{"runners_up"}},
		{
			Role:   "facility",
			At:     core.Path{"facilities"},
			Table:  "facilities",
			Groups: map[string]string{"labels": "label_"},
		},
	},
	Figures: []core.Figure{
		{Label: "Quality", Unit: core.Quality, At: core.Path{"quality"}},
		{Label: "New store's demand", Unit: core.Demand, At: core.Path{"captured", "new_facility"}},
		{
			Label: "Chain's gain in demand",
			Unit:  core.Demand,
			At:    core.Path{"captured", "chain"},
			Less:  core.Path{"captured", "chain_before"},
		},
	},
}
