package expansion

import (
	"encoding/json"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// Market is the problem's, for drawing catchments.
func (p *problem) Market() *market.Spec { return p.spec }

// Assume implements core.Teller.
func (p *problem) Assume(t *story.Teller) {
	p.spec.Assume(t)
	market.AssumeEntrant(t, t.Problem.Get("new_facility"))
	t.Assumef("Your stores", "Each may close, stay, or change its size within that range, at the costs of its row.")
	t.AssumeLimits()
	if slices.ContainsFunc(p.facilities, func(f facility) bool { return f.fixed+f.closing+f.operating+f.change > 0 }) {
		market.NameTakings(t, p.spec.Entrant.Margin, true)
	}
}

// Tell implements core.Teller.
func (p *problem) Tell(t *story.Teller, solution []byte) error {
	var s Solution
	if err := json.Unmarshal(solution, &s); err != nil {
		return err
	}
	size := story.Number("Size", t.Quality)
	opening := "Open no new store"
	if opened := s.NewFacility; opened != nil {
		opening = "Open a store " + t.Where(opened.Location)
		t.Places("The new store", "site", size, story.Number("Sales", t.Demand), story.Number("Cost", t.Money)).
			Add(-1, "", opened.Location, opened.Quality, opened.Captured, opened.Cost)
	}
	table := t.Table("Effects on stores", story.Text("Store"), story.Text("Action"), story.Number("Size before", t.Quality), size,
		story.Number("Sales before", t.Demand), story.Number("Sales after", t.Demand), story.Number("Cost", t.Money))
	actions := map[string]int{}
	for _, f := range s.Facilities {
		name := story.Named(f.Name, "store", f.Row)
		table.Add(name, f.Action, p.spec.Facilities[f.Row].Quality, f.Quality, f.CapturedBefore, f.Captured, f.Cost)
		actions[f.Action]++
		if !f.Open {
			t.MarkClosed(f.Row, name)
		}
	}
	steps := []string{opening}
	for _, action := range []string{"upgrade", "downgrade", "close"} {
		if actions[action] > 0 {
			steps = append(steps, action+" "+story.Count(actions[action], "store"))
		}
	}
	t.Headlinef("%s. %s", story.List(steps), wordGain(t, s.Gain))

	whole := 0.0
	for _, weight := range p.spec.Weight {
		whole += weight
	}
	t.Figure("Market share before", story.Percent, story.Share(s.DoNothing.Captured, whole))
	t.Figure("Market share after", story.Percent, story.Share(s.Captured, whole))
	t.Figure(t.Objective.Title, t.Money, s.Profit)
	t.Figure("Gain over doing nothing", t.Money, s.Gain)
	t.Figure("Cost", t.Money, s.Cost)
	return nil
}

func wordGain(t *story.Teller, gain float64) string {
	takings := strings.ToLower(t.Objective.Title)
	if gain < 0 {
		return "That lowers the " + takings + " by " + t.Money.Word(-gain) +
			". Doing nothing would be better, if the budget and the range of sizes allow it."
	}
	return "That raises the " + takings + " by " + t.Money.Word(gain) + "."
}
