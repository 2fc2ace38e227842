package orderedmedian

import (
	"cmp"

	"github.com/locus-solver/locus/solvers/internal/story"
)

// aims and objectiveTitles word the kinds of objective.
var (
	aims = map[string]string{
		"weber": "sum", "center": "maximum", "k-centrum": "sum of the largest", "centdian": "blend of the maximum and the sum",
		"trimmed-mean": "sum, without the outliers,", "range": "range", "envy": "sum of the differences", "variance": "variance",
		"obnoxious": "sum of the inverse squares",
	}
	objectiveTitles = map[string]string{
		"center": "Largest weighted distance", "range": "Range of the weighted distances", "obnoxious": "Nuisance",
		"trimmed-mean": "Trimmed weighted distance", "envy": "Envy", "variance": "Variance",
	}
)

// Assume implements core.Teller.
func (p *problem) Assume(t *story.Teller) {
	objective := t.Problem.Get("objective")
	kind := cmp.Or(objective.Get("kind").Label(), "weber")
	t.Objective = story.Number(cmp.Or(objectiveTitles[kind], "Objective"), story.Plain)
	t.Assumef("Aim", "The least %s of the distances, each times its place's weight.", cmp.Or(aims[kind], "ordered sum"))
	if norm := t.Problem.Get("norm"); norm.Given() && string(norm.Raw()) != "2" {
		t.Assumef("Travel", "By the norm %s; 1 is a street grid.", norm.Label())
	} else {
		t.AssumeTravel()
	}
	if p.geographic {
		t.AssumeArea(t.Problem, "Anywhere round the places")
	} else {
		t.AssumeArea(t.Problem, "Anywhere in the rectangle round the places")
	}
	if count := t.Problem.Get("constraints").Len(); count > 0 {
		t.Assumef("Constraints", "The place keeps %s.", story.Count(count, "given formula"))
	}
	if weight := t.Weight; kind == "weber" && weight > 0 {
		mean := t.Travel
		mean.Factor = mean.Convert(1 / weight)
		t.Objective = story.Number("Mean distance", mean)
	}
}

// Tell implements core.Teller.
func (p *problem) Tell(t *story.Teller, solution []byte) error { return t.TellPlace(solution) }
