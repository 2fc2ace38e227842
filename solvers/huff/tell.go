package huff

import (
	"encoding/json"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// Market is the problem's, for drawing catchments.
func (p problem) Market() *market.Spec { return p.spec }

// Assume implements core.Teller.
func (p problem) Assume(t *story.Teller) {
	p.spec.Assume(t)
	market.AssumeEntrant(t, t.Problem.Get("new_facility"))
}

// Tell implements core.Teller.
func (p problem) Tell(t *story.Teller, solution []byte) error {
	var s Solution
	if err := json.Unmarshal(solution, &s); err != nil {
		return err
	}
	c := s.Captured
	capture := market.Capture{New: c.NewFacility, Chain: c.Chain, ChainBefore: c.ChainBefore, Market: c.Market}
	var effects []market.Effect
	for _, f := range s.Facilities {
		capture.MarketBefore += f.Before
		effects = append(effects, market.Effect{Row: f.Row, Name: f.Name, Chain: f.Chain, Before: f.Before, After: f.After})
	}
	t.Headlinef("Open a store %s. %s", t.Where(s.Location), capture.Tell(t, "It sells"))
	if t.IsProfit {
		t.Figure(t.Objective.Title, t.Money, s.Profit)
	}
	size := story.Number("Size", t.Quality)
	t.Places("The site", "site", size, story.Number("Sales", t.Demand)).Add(-1, "", s.Location, s.Quality, c.NewFacility)

	others := t.Places("Runners-up", "runner_up", size, story.Number("Gives up", t.Money))
	for _, other := range s.RunnersUp {
		others.Add(-1, "", other.Location, other.Quality, other.Loss)
	}
	for _, other := range s.Alternatives {
		others.Add(-1, "", other.Location, other.Quality, s.Profit-other.Profit)
	}
	market.TellEffects(t, effects)
	return nil
}
