package franchise

import (
	"encoding/json"
	"errors"
	"fmt"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// Assume implements core.Teller.
func (p *problem) Assume(t *story.Teller) {
	p.spec.Assume(t)
	market.AssumeEntrant(t, t.Problem.Get("new_facility"))
	t.Objective = story.Number("Area under the trade-off", story.Plain)
	t.Caveat("Every plan on the curve is a fair answer. The one shown is where the curve bends most; the choice is yours.")
}

// Tell implements core.Teller.
func (p *problem) Tell(t *story.Teller, solution []byte) error {
	var s Solution
	if err := json.Unmarshal(solution, &s); err != nil {
		return err
	}
	if s.Knee < 0 || s.Knee >= len(s.Front) {
		return errors.New("the knee is not on the front")
	}
	takings := "sales"
	if t.IsProfit {
		takings = "profit"
	}
	chain, franchisee := story.Number("Chain's sales", t.Demand), story.Number("Franchisee's "+takings, t.Money)
	knee := s.Front[s.Knee]
	t.Headlinef("The best compromise is %s. There the chain sells %s, and the franchisee has %s of %s.",
		t.Where(knee.Location), t.Demand.Word(knee.Objectives[0]), takings, t.Money.Word(knee.Objectives[franchiseeProfit]))
	t.Figure(chain.Title, chain.Unit, knee.Objectives[0])
	t.Figure(franchisee.Title, franchisee.Unit, knee.Objectives[franchiseeProfit])
	t.Figure("Sales of the new store", t.Demand, knee.Captured)
	t.Figure("Taken from own stores", t.Demand, knee.Cannibalised)

	columns := []story.Column{story.Number("Size", t.Quality), chain, franchisee}
	t.Places("The compromise", "site", columns...).Add(-1, "", knee.Location, knee.Quality, knee.Objectives[0], knee.Objectives[1])
	front := t.Places("All plans on the curve", "front", columns...)
	t.Chart = &story.Chart{Title: "The trade-off", X: chain.Title, Y: franchisee.Title}
	for k, point := range s.Front {
		front.Add(-1, "", point.Location, point.Quality, point.Objectives[0], point.Objectives[1])
		t.Chart.Points = append(t.Chart.Points,
			story.Point{Name: fmt.Sprint("Plan ", k+1), X: point.Objectives[0], Y: point.Objectives[1]})
	}
	return nil
}
