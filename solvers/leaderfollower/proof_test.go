package leaderfollower_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

// enumerate is nested brute force: the leader's best profit after the follower's best reply.
func enumerate(problem *markettest.Market) float64 {
	model := problem.Plain()
	after := func(leader markettest.Plan, samples int) float64 {
		reply, _ := model.Search(problem.Follower, samples, func(p markettest.Plan) float64 {
			_, profit := model.Game(leader, p)
			return profit.Float()
		})
		profit, _ := model.Game(leader, reply)
		return profit.Float()
	}
	best, _ := model.Search(&problem.NewFacility, 100, func(p markettest.Plan) float64 { return after(p, 50) })
	return after(best, 5000) // The search favours plans whose best reply the quick look has missed.
}

func checkProof(t *testing.T, problem *markettest.Market, gap float64) *solvers.Result {
	t.Helper()
	result, _ := play(t, problem, object{"method": "branch-and-bound", "gap": gap})
	if result.Outcome != solvers.Optimal || result.Method != "branch-and-bound" {
		t.Fatalf("%s ends as %s", result.Method, result.Outcome)
	}
	// Brute force's reply is only nearly the best.
	if found := enumerate(problem); found > *result.Bound+1e-4*math.Abs(found) {
		t.Errorf("brute force earns %v, above the bound %v", found, *result.Bound)
	}
	return result
}

func TestTheLeadersBoundHoldsAgainstNestedEnumeration(t *testing.T) {
	for seed := range uint64(8) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			checkProof(t, markettest.RandomGame(seed, 3), 0.03)
		})
	}
}

func zeroSumGame(seed uint64, rows int) *markettest.Market {
	problem := markettest.Random(seed, rows)
	follower := markettest.Random(seed, rows).NewFacility
	follower.SiteCost.Scale = 0
	follower.Quality.Min = follower.Quality.Max
	problem.Follower = &follower
	problem.Spending.Model, problem.Spending.Rate, problem.Spending.Shift = "fixed", 0, 0
	for i := range problem.Demand {
		problem.Demand[i].WeightMin, problem.Demand[i].WeightMax = 0, 0
	}
	return problem
}

func TestAZeroSumGameIsProvenByDefault(t *testing.T) {
	for seed := range uint64(4) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			problem := zeroSumGame(seed, 4)
			proven := checkProof(t, problem, 1e-5)
			auto, _ := play(t, problem, nil)
			solvetest.Near(t, "auto's profit", *auto.Objective, *proven.Objective, 2e-5)
			solvetest.Near(t, "auto's bound", *auto.Bound, *proven.Objective, 1e-4)
		})
	}
}

func TestTheProofDoesNotDependOnTheThreads(t *testing.T) {
	problem := markettest.RandomGame(0, 3)
	one, _ := play(t, problem, object{"method": "branch-and-bound", "gap": 0.03, "threads": 1})
	two, _ := play(t, problem, object{"method": "branch-and-bound", "gap": 0.03, "threads": 2})
	if *one.Bound != *two.Bound || *one.Objective != *two.Objective {
		t.Errorf("one thread proves %v to %v, and two %v to %v", *one.Objective, *one.Bound, *two.Objective, *two.Bound)
	}
}

func TestAFollowerWithNothingToGainMayGiveAnyReply(t *testing.T) {
	result := solvetest.Solve(t, "leader-follower", `{
		"demand": [{"x": 0, "y": 0, "weight": 10}], "facilities": [{"x": 50, "y": 0, "quality": 1}], "min_distance": 1,
		"new_facility": {"quality": {"min": 1, "max": 1}, "region": {"box": [[1, 0], [1, 0]]}},
		"follower": {"quality": {"min": 1, "max": 1}, "margin": 0, "region": {"box": [[1, 0], [9, 0]]}}
	}`, nil)
	if kindest := 10 / (1 + 1.0/81 + 1.0/2500); *result.Bound < kindest {
		t.Errorf("the bound is %v, but the reply at (9, 0) leaves %v", *result.Bound, kindest)
	}
}
