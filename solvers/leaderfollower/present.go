package leaderfollower

import "github.com/locus-solver/locus/solvers/internal/core"

var presentation = core.Presentation{
	Areas:        []core.Path{{"new_facility"}},
	UndrawnAreas: []core.Path{{"follower"}},
	Features: []core.Feature{
		{Role: "leader", At: core.Path{"leader"}, Site: true},
		{Role: "follower", At: core.Path{"follower"}},
	},
	Figures: []core.Figure{
		{Label: "Quality", Unit: core.Quality, At: core.Path{"leader", "quality"}},
		{Label: "Value of foresight", Unit: core.Money, At: core.Path{"value_of_foresight"}},
	},
}
