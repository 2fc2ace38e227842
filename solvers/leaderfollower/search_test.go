package leaderfollower_test

import (
	"encoding/json"
	"fmt"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func TestUnitsDoNotChangeTheAnswer(t *testing.T) {
	methods := []object{
		{"method": "auto"},
		{"method": "tluego", "parameters": object{"max_species": 5, "levels": 3}},
		{"method": "multistart", "parameters": object{"starts": 5}},
		{"method": "grid", "parameters": object{"step": 5}},
	}
	for seed, options := range methods {
		profit := func(t *testing.T, units markettest.Units) float64 {
			problem, err := markettest.RandomGame(uint64(seed), 4).InUnits(units)
			if err != nil {
				t.Fatal(err)
			}
			return *solvetest.Solve(t, "leader-follower", problem, options).Objective / units.Money
		}
		want := profit(t, markettest.Units{Length: 1, Money: 1})
		for _, units := range []markettest.Units{{Length: 1e9, Money: 1e-9}, {Length: 1e-9, Money: 1e9}} {
			t.Run(fmt.Sprint(options["method"], units), func(t *testing.T) {
				solvetest.Near(t, "the profit", profit(t, units), want, 1e-4)
			})
		}
	}
}

// In this game the best plan deters the follower, and plans a little way off earn much less.
func TestAutoFindsANarrowOptimum(t *testing.T) {
	text, err := solvers.Generate("leader-follower", 20, 72)
	if err != nil {
		t.Fatal(err)
	}
	var submission struct{ Problem object }
	if err := json.Unmarshal(text, &submission); err != nil {
		t.Fatal(err)
	}
	known := evaluate(t, submission.Problem, object{"location": []float64{2.0460, 4.5525}, "quality": 2.28}).Leader.Profit
	got := *solvetest.Solve(t, "leader-follower", submission.Problem, nil).Objective
	if got < known {
		t.Errorf("auto finds %v, but a plan earns %v", got, known)
	}
}

// Both players stand on the town. Against a follower of quality 3, the leader earns 100α/(α + 3) − 3α, which is
// greatest at α = 7.
func TestALeaderOnARowChoosesItsQuality(t *testing.T) {
	problem := openTown(1, nil)
	problem["follower"].(object)["quality"] = object{"min": 3, "max": 3}
	leader := problem["new_facility"].(object)
	leader["quality"] = object{"min": 1, "max": 50}
	leader["operating_cost"] = 3
	solvetest.Near(t, "the leader's profit", *solvetest.Solve(t, "leader-follower", problem, nil).Objective, 49, 1e-6)
}
