package orderedrational

import "github.com/locus-solver/locus/solvers/internal/story"

// Assume implements core.Teller.
func (p *problem) Assume(t *story.Teller) {
	t.Objective = story.Number("Objective", story.Plain)
	t.Assumef("Aim", "The least ordered sum of %s.", story.Count(t.Problem.Get("functions").Len(), "given function"))
	t.AssumeArea(t.Problem, "")
}

// Tell implements core.Teller.
func (p *problem) Tell(t *story.Teller, solution []byte) error { return t.TellPlace(solution) }
