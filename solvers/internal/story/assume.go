package story

import (
	"cmp"
	"encoding/json"
	"math"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// Given reads an optional number of a valid problem.
func Given(v input.Value, fallback float64) float64 { return v.FloatOr(fallback, input.Any) }

// AssumeTravel says how distances are measured.
func (t *Teller) AssumeTravel() {
	const label = "Travel"
	travel := t.Problem.Get("travel")
	switch {
	case travel.Get("network").Given():
		way := map[string]string{"car": "By car", "bike": "By bicycle", "foot": "On foot"}
		route := "quickest"
		if travel.Get("measure").Equals("km") {
			route = "shortest"
		}
		t.Assumef(label, "%s, along the %s route on the uploaded roads.",
			way[cmp.Or(travel.Get("mode").Label(), "car")], route)
		t.Caveat("Routes have no traffic, and are only as complete as the map of roads.")
	case travel.Given():
		t.Assumef(label, "By the costs of travel that you gave. A pair with no cost has no way.")
	default:
		t.Assumef(label, "In a straight line.")
		t.Caveat("Distances are straight lines. Rivers, railways and the road network are not seen.")
	}
	if offset := Given(travel.Get("offset"), 0); offset > 0 {
		t.Assumef("Added to every trip", "%s, as for parking.", t.Travel.Word(offset))
	}
}

// AssumeArea says where the owner of a "region" and an "exclude" may go. Without a region, that is the fallback.
func (t *Teller) AssumeArea(owner input.Value, fallback string) {
	area := fallback
	if owner.Get("region").Given() {
		area = "Anywhere in the given region"
	}
	if excluded := owner.Get("exclude").Len(); excluded > 0 {
		area += ", outside " + Count(excluded, "excluded area")
	}
	t.Assumef("Allowed places", "%s.", area)
	t.Caveat("Whether land is free at a place is not known, beyond the allowed area.")
}

// AssumeCandidates says from what a choice of sites is made, and within which limits.
func (t *Teller) AssumeCandidates() {
	if t.Problem.Get("anywhere").BoolOr(false) {
		t.AssumeArea(t.Problem, "Anywhere in the rectangle round the demand")
		t.AssumeLimits()
		return
	}
	if t.Problem.Get("candidates").Given() {
		t.Assumef("Possible sites", "Those of the list of candidates.")
	} else {
		t.Assumef("Possible sites", "The place of every row of demand.")
	}
	t.Caveat("Only the possible sites were considered. A place that is not among them may be better.")
	t.AssumeLimits()
}

// AssumeLimits gives the count and the budget, where the problem has them.
func (t *Teller) AssumeLimits() {
	if count := t.Problem.Get("count"); count.Given() {
		t.Assumef("Sites to open", "At most %s.", Exact(Given(count, 0)))
	}
	if budget := Given(t.Problem.Get("budget"), math.NaN()); !math.IsNaN(budget) {
		t.Assumef("Budget", "The plan may cost at most %s.", Exact(budget))
	}
}

// TellPlace tells a solution that is one location, under the objective that has been named.
func (t *Teller) TellPlace(solution []byte) error {
	var s struct{ Location []float64 }
	if err := json.Unmarshal(solution, &s); err != nil {
		return err
	}
	t.Headlinef("Put it %s. %s: %s.", t.Where(s.Location), t.Objective.Title, t.Objective.Unit.Word(t.Value))
	t.Places("The site", "site").Add(-1, "", s.Location)
	t.Figure(t.Objective.Title, t.Objective.Unit, t.Value)
	return nil
}
