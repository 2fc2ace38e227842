package leaderfollower

import (
	"encoding/json"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/story"
)

// Market is the problem's, for drawing catchments.
func (p problem) Market() *market.Spec { return p.spec }

// Assume implements core.Teller.
func (p problem) Assume(t *story.Teller) {
	p.spec.Assume(t)
	market.AssumeEntrant(t, t.Problem.Get("new_facility"))
	rival := p.spec.Follower
	owner := "All other stores belong to one rival, which"
	if rival.Chain != "" {
		owner = rival.Chain
	}
	t.Assumef("The rival", "%s answers with its own best new store, of a size up to %s.", owner, story.Exact(rival.MaxQuality))
	t.Caveat("The rival is taken to know the market as you do, and to open exactly one store.")
}

// Tell implements core.Teller.
func (p problem) Tell(t *story.Teller, solution []byte) error {
	var s Solution
	if err := json.Unmarshal(solution, &s); err != nil {
		return err
	}
	size := story.Number("Size", t.Quality)
	t.Places("The site", "site", size).Add(-1, "", s.Leader.Location, s.Leader.Quality)
	reply := "The rival has nowhere to answer"
	if s.Follower != nil {
		reply = "The rival's best answer is " + t.Where(s.Follower.Location)
		t.Places("The rival's reply", "follower", size).Add(-1, "Rival's reply", s.Follower.Location, s.Follower.Quality)
	}
	t.Headlinef("Open a store %s. %s, which leaves the %s at %s.",
		t.Where(s.Leader.Location), reply, strings.ToLower(t.Objective.Title), t.Money.Word(s.Leader.Profit))
	t.Figure(t.Objective.Title+" after the reply", t.Money, s.Leader.Profit)
	t.Figure("Gained by foreseeing the reply", t.Money, s.ValueOfForesight)
	if naive := s.WithoutForesight; s.ValueOfForesight > 0 {
		t.Places("If the reply were ignored", "runner_up", size, story.Number("Expected", t.Money),
			story.Number("After the reply", t.Money)).Add(-1, "", naive.Location, naive.Quality, naive.ExpectedProfit, naive.Profit)
	}
	return nil
}
