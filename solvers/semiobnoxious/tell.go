package semiobnoxious

import "github.com/locus-solver/locus/solvers/internal/story"

// Assume implements core.Teller.
func (p *problem) Assume(t *story.Teller) {
	t.Objective = story.Number("Balance of the distances", story.Plain)
	t.Assumef("Aim", "The least weighted distance to the places to be near, less that to the places to be far from.")
	t.Assumef("Travel", "Along a street grid that runs east to west and north to south.")
	t.AssumeArea(t.Problem, "Anywhere")
}

// Tell implements core.Teller.
func (p *problem) Tell(t *story.Teller, solution []byte) error { return t.TellPlace(solution) }
