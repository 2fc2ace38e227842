package capture

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// Market is the problem's, for drawing catchments.
func (p *problem) Market() *market.Spec { return p.spec }

// Assume implements core.Teller.
func (p *problem) Assume(t *story.Teller) {
	p.spec.Assume(t)
	t.AssumeCandidates()
	if quality := t.Problem.Get("quality"); quality.Given() {
		t.Assumef("Size of a new store", "%s, unless its site has its own.", story.Exact(story.Given(quality, 0)))
	}
	if p.separation > 0 {
		t.Assumef("Separation", "New stores are at least %s apart.", t.Length.Word(p.separation))
	}
	if len(p.closable) > 0 {
		t.Assumef("Closing", "%s of yours may close, for what that saves.", story.Count(len(p.closable), "store"))
	}
	market.AssumeMargin(t, p.margin)
	hasCosts := len(p.closable) > 0 || slices.ContainsFunc(p.candidates.Cost, func(cost float64) bool { return cost != 0 })
	market.NameTakings(t, p.margin, hasCosts)
}

// Tell implements core.Teller.
func (p *problem) Tell(t *story.Teller, solution []byte) error {
	var s Solution
	if err := json.Unmarshal(solution, &s); err != nil {
		return err
	}
	opened := tellSites(t, s)
	var closed []string
	var effects []market.Effect
	for _, f := range s.Facilities {
		effects = append(effects, market.Effect{Row: f.Row, Name: f.Name, Chain: f.Chain, Before: f.Before, After: f.After})
		if !f.Open {
			closed = append(closed, story.Named(f.Name, "store", f.Row))
			t.MarkClosed(f.Row, f.Name)
		}
	}
	plan := "Open " + t.WordSites("store", opened)
	if closed != nil {
		plan += ", and close " + story.List(closed)
	}
	c := s.Captured
	captured := market.Capture{New: c.Sites, Chain: c.Chain, ChainBefore: c.ChainBefore, Market: c.Market, MarketBefore: c.MarketBefore}
	sells := "The new stores sell"
	if len(opened) == 1 {
		sells = "It sells"
	}
	t.Headlinef("%s. %s", plan, captured.Tell(t, sells))
	if t.IsProfit {
		t.Figure(t.Objective.Title, t.Money, s.Profit)
	}
	market.TellEffects(t, effects)
	scenarios := t.Table("Under each scenario", story.Text("Scenario"), story.Number("Probability", story.Percent), t.Objective)
	for k, scenario := range s.Scenarios {
		scenarios.Add(fmt.Sprint(k+1), 100*scenario.Probability, scenario.Profit)
	}
	return nil
}

// tellSites adds the tables of the sites and the runners-up, and returns the sites' names.
func tellSites(t *story.Teller, s Solution) (opened []string) {
	sites := t.Places("Sites to open", "site", story.Number("Size", t.Quality), story.Number("Sales", t.Demand),
		story.Number("From own stores", t.Demand), story.Number("Adds", t.Money))
	names := map[int]string{}
	for _, site := range s.Sites {
		names[site.Row] = story.Named(site.Name, "candidate", site.Row)
		opened = append(opened, site.Name)
		sites.Add(site.Row, site.Name, site.Location, site.Quality, site.Captured, site.Cannibalised, site.Contribution)
	}
	others := t.Places("Runners-up", "runner_up", story.Text("In place of"), story.Number("Gives up", t.Money))
	for _, other := range s.RunnersUp {
		replaced := ""
		if other.Replaces != nil {
			replaced = names[*other.Replaces]
		}
		others.Add(other.Row, other.Name, other.Location, replaced, other.Loss)
	}
	return opened
}
