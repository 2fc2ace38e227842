package expansion

import "github.com/locus-solver/locus/solvers/internal/core"

var presentation = core.Presentation{
	Areas: []core.Path{{"new_facility"}},
	Features: []core.Feature{
		{Role: "new_facility", At: core.Path{"new_facility"}, Site: true},
		{Role: "facility", At: core.Path{"facilities"}, Table: "facilities"},
	},
	Figures: []core.Figure{
		{Label: "Its quality", Unit: core.Quality, At: core.Path{"new_facility", "quality"}},
		{Label: "Cost", Unit: core.Money, At: core.Path{"cost"}},
		{Label: "Gain over doing nothing", Unit: core.Money, At: core.Path{"gain"}},
	},
}
