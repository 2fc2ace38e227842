package leaderfollower_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/leaderfollower"
)

type object = solvetest.Object

func planOf(m leaderfollower.Move) markettest.Plan {
	return markettest.Plan{X: m.Location[0], Y: m.Location[1], Quality: m.Quality}
}

// play solves a game, and holds both profits against the plain model and the reply against brute force.
func play(t *testing.T, problem *markettest.Market, options object) (*solvers.Result, *leaderfollower.Solution) {
	t.Helper()
	result := solvetest.Solve(t, "leader-follower", problem, options)
	s, ok := result.Solution.(*leaderfollower.Solution)
	if !ok {
		t.Fatalf("no solution in %+v", result)
	}
	model := problem.Plain()
	leader, follower := planOf(s.Leader), planOf(s.Follower.Move)
	if !model.Allows(&problem.NewFacility, leader, 1e-8) {
		t.Errorf("the leader's plan %v is not allowed", leader)
	}
	if !model.Allows(problem.Follower, follower, 1e-8) {
		t.Errorf("the reply %v is not allowed", follower)
	}
	first, second := model.Game(leader, follower)
	solvetest.Near(t, "the leader's profit", *result.Objective, first.Float(), 1e-9)
	solvetest.Near(t, "the follower's profit", s.Follower.Profit, second.Float(), 1e-9)
	solvetest.Near(t, "the follower's bound", s.Follower.Bound, s.Follower.Profit, 2e-6)
	expected := model.Profit(planOf(s.WithoutForesight.Move)).Float()
	solvetest.Near(t, "the naive expectation", s.WithoutForesight.ExpectedProfit, expected, 1e-9)
	reply, earns := model.Search(problem.Follower, 1000, func(p markettest.Plan) float64 {
		_, profit := model.Game(leader, p)
		return profit.Float()
	})
	if earns > s.Follower.Bound {
		t.Errorf("the reply %v earns %v, above the bound %v", reply, earns, s.Follower.Bound)
	}
	if s.ValueOfForesight < 0 {
		t.Errorf("the value of foresight is %v", s.ValueOfForesight)
	}
	return result, s
}

func TestMethodsAgreeAndTheirRepliesAreProven(t *testing.T) {
	for seed := range uint64(6) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			problem := markettest.RandomGame(seed, 6)
			auto, _ := play(t, problem, nil)
			if auto.Bound == nil || *auto.Bound < *auto.Objective {
				t.Errorf("auto has no bound above %v", *auto.Objective)
			}
			for method, parameters := range map[string]object{
				"tluego":     {"max_species": 20, "levels": 8},
				"multistart": {"starts": 10},
				"grid":       {"step": 2.5},
			} {
				result, _ := play(t, problem, object{"method": method, "parameters": parameters})
				if *result.Objective > *auto.Objective+1e-3*math.Abs(*auto.Objective) {
					t.Errorf("%s finds %v, and auto only %v", method, *result.Objective, *auto.Objective)
				}
				if result.Outcome != solvers.Feasible {
					t.Errorf("%s is %s, want feasible", method, result.Outcome)
				}
				if result.Bound != nil {
					t.Errorf("%s claims the bound %v", method, *result.Bound)
				}
			}
		})
	}
}

func TestAReplyFoundByUEGOIsStillProven(t *testing.T) {
	result, _ := play(t, markettest.RandomGame(1, 4), object{"method": "multistart", "parameters": object{"starts": 2, "follower": "uego"}})
	if result.Metrics.Evaluations < 20*result.Metrics.Nodes {
		t.Errorf("%+v is not the work of UEGO", result.Metrics)
	}
}

func TestAGameThatSplitsIsProven(t *testing.T) {
	problem := markettest.RandomGame(3, 10)
	problem.Spending.Model, problem.Spending.Rate = "linear", 1e-12
	for i := range problem.Demand {
		problem.Demand[i].WeightMin, problem.Demand[i].WeightMax = 0, 1e12
	}
	result, s := play(t, problem, nil)
	if result.Outcome != solvers.Optimal {
		t.Errorf("the outcome is %s, want optimal", result.Outcome)
	}
	solvetest.Near(t, "the profit", s.Leader.Profit, s.WithoutForesight.ExpectedProfit, 1e-9)
}

const towns = `{"demand": {"x": [0, 6], "y": [0, 0]}, "facilities": [{"x": 2, "y": 1, "quality": 1, "chain": "ours"}],
	"min_distance": 1, "chain": "ours",
	"new_facility": {"quality": {"min": 1, "max": 1} %s}, "follower": {"quality": {"min": 1, "max": 1} %s}}`

func TestAPlayerWithNoPlace(t *testing.T) {
	const nowhere = `, "region": {"box": [[0, 0], [0.5, 0.5]]}`
	result, s := solvetest.Prove[leaderfollower.Solution](t, "leader-follower", fmt.Sprintf(towns, "", nowhere), nil)
	if s.Follower != nil {
		t.Errorf("a follower with no place replies with %+v", s.Follower)
	}
	if *result.Objective != 2 {
		t.Errorf("the leader earns %v, want the whole demand of 2", *result.Objective)
	}
	if !solvetest.Warns(result, "does not answer") {
		t.Errorf("the warnings are %q", result.Warnings)
	}
	if result := solvetest.Solve(t, "leader-follower", fmt.Sprintf(towns, nowhere, ""), nil); result.Outcome != solvers.Infeasible {
		t.Errorf("a leader with no place is %s, want infeasible", result.Outcome)
	}
}

func TestFaults(t *testing.T) {
	solvetest.Refused(t, solvetest.Submission(t, "leader-follower", fmt.Sprintf(towns, `, "chain": "x"`, `, "chain": "ours"`),
		object{"method": "tluego", "parameters": object{"follower": "ueg", "fusion": 3, "level": 2}}),
		map[string]string{
			"/problem/new_facility/chain":  "unknown field",
			"/problem/follower/chain":      "must differ",
			"/options/parameters/follower": `"uego"?`,
			"/options/parameters/fusion":   "from 0 to 2",
			"/options/parameters/level":    `"levels"?`,
		})
}
