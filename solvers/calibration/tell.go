package calibration

import (
	"encoding/json"
	"maps"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// Assume implements core.Teller.
func (p *problem) Assume(t *story.Teller) {
	t.Objective = story.Number("Misfit", story.Plain)
	if p.flows != nil {
		t.Assumef("Evidence", "Where customers went, for %s of an origin and a store.", story.Count(len(p.flows), "pair"))
	} else {
		t.Assumef("Evidence", "The stores' sales, where they are known.")
	}
	t.AssumeTravel()
	p.spec.AssumeRows(t)
	t.Caveat("The best fit of a rule is no proof that the rule is right. The error of the forecasts shows how well it does.")
}

var (
	parameterTitles = map[string]string{decayRate: "Decay rate", qualityExponent: "Size exponent", demandScale: "Scale of demand"}
	statusWords     = map[Status]string{
		Estimated: "estimated", AtLimit: "at its limit", Undetermined: "the data cannot tell", NotFitted: "not fitted",
	}
)

// Tell implements core.Teller.
func (p *problem) Tell(t *story.Teller, solution []byte) error {
	var s Solution
	if err := json.Unmarshal(solution, &s); err != nil {
		return err
	}
	t.Headline = headline(t, s)
	parameters := t.Table("The fit", story.Text("Setting"), story.Text("Value"), story.Text("95 % interval"), story.Text("Status"))
	for _, name := range slices.Sorted(maps.Keys(s.Parameters)) {
		parameter := s.Parameters[name]
		title, isMain := parameterTitles[name]
		if isMain {
			t.Figure(title, story.Plain, parameter.Value)
		} else {
			title = "Pull of " + strings.TrimPrefix(name, chainEffects+".")
		}
		interval := ""
		if ends := parameter.Interval; ends != nil {
			interval = story.Round(ends[0]) + " to " + story.Round(ends[1])
		}
		parameters.Add(title, story.Round(parameter.Value), interval, statusWords[parameter.Status])
	}
	if s.Forecast != nil {
		t.Figure("Mean error of a forecast", story.Percent, s.Forecast.MeanError)
	}

	amount := map[string]string{"flows": "customers", "sales": "sales"}[s.Observation]
	t.Chart = &story.Chart{Title: "Observed against predicted", X: "Predicted " + amount, Y: "Observed " + amount, Diagonal: true}
	stores := t.Table("Stores", story.Text("Store"), story.Text("Chain"), story.Number("Observed", story.Plain),
		story.Number("Predicted", story.Plain), story.Number("Forecast without it", story.Plain))
	for _, f := range s.Facilities {
		if f.Observed != nil {
			name := story.Named(f.Name, "store", f.Row)
			stores.Add(name, f.Chain, f.Observed, f.Predicted, f.Forecast)
			t.Chart.Points = append(t.Chart.Points, story.Point{Name: name, X: f.Predicted, Y: *f.Observed})
		}
	}
	return nil
}

// headline says what is estimated, and of the rest, that it is not.
func headline(t *story.Teller, s Solution) string {
	var sentences []string
	tell := func(name, finding string) {
		parameter, isFree := s.Parameters[name]
		switch {
		case !isFree:
		case parameter.Status == NotFitted || (parameter.Status == Estimated && parameter.Interval[0] > 0):
			sentences = append(sentences, finding)
		default:
			sentences = append(sentences, "The "+s.Observation+" cannot tell the "+strings.ToLower(parameterTitles[name])+".")
		}
	}
	tell(decayRate, market.WordDecay(t, s.Attraction.Decay == exponential, s.Attraction.DecayRate))
	if exponent := s.Attraction.QualityExponent; exponent != nil {
		tell(qualityExponent, market.WordExponent(*exponent))
	}
	if s.Forecast != nil {
		sentences = append(sentences, "Expect a new store's forecast to be off by about "+story.Percent.Word(s.Forecast.MeanError)+".")
	}
	return strings.Join(sentences, " ")
}
