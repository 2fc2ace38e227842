package huff_test

import (
	"fmt"
	"math"
	"reflect"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/huff"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/model"
)

type withRunnersUp struct {
	*markettest.Market
	RunnersUp huff.RunnersUp `json:"runners_up"`
}

// nearest is the straight distance from a plan to the nearest of some places.
func nearest(plan markettest.Plan, places [][]float64) float64 {
	least := math.Inf(1)
	for _, place := range places {
		least = min(least, math.Hypot(plan.X-place[0], plan.Y-place[1]))
	}
	return least
}

func TestRunnersUpAgainstBruteForce(t *testing.T) {
	short := 0
	for seed := range uint64(30) {
		wanted := huff.RunnersUp{Count: 4, Distance: []float64{0.3, 2, 5}[seed%3]}
		problem := withRunnersUp{Market: markettest.Random(seed, 3+int(seed%8)), RunnersUp: wanted}
		_, solution := prove(t, problem)
		t.Run(fmt.Sprint(seed), func(t *testing.T) { checkRunnersUp(t, problem, solution) })
		if len(solution.RunnersUp) < wanted.Count {
			short++
		}
		_, alone := prove(t, problem.Market)
		solution.RunnersUp = nil
		if !reflect.DeepEqual(solution, alone) {
			t.Errorf("seed %d: with runners-up the solution is %+v, and without %+v", seed, solution, alone)
		}
	}
	if short == 0 {
		t.Error("no market runs out of places")
	}
}

func checkRunnersUp(t *testing.T, problem withRunnersUp, solution *huff.Solution) {
	plain := problem.Plain()
	e := &problem.NewFacility
	better := [][]float64{solution.Location}
	search := func() (markettest.Plan, float64) {
		return plain.Search(e, 600, func(p markettest.Plan) float64 {
			if nearest(p, better) < problem.RunnersUp.Distance {
				return math.Inf(-1)
			}
			return plain.Profit(p).Float()
		})
	}
	for k, next := range solution.RunnersUp {
		plan := markettest.Plan{X: next.Location[0], Y: next.Location[1], Quality: next.Quality}
		slack := 1e-14 * (10 + math.Abs(plan.X))
		if !plain.Allows(e, plan, slack) {
			t.Errorf("runner-up %d, %v, is not allowed", k, plan)
		}
		if distance := nearest(plan, better); distance < problem.RunnersUp.Distance-slack {
			t.Errorf("runner-up %d is only %v from a better site", k, distance)
		}
		solvetest.Near(t, "the profit", next.Profit, plain.Profit(plan).Float(), 1e-10)
		solvetest.Near(t, "the loss", next.Loss, solution.Profit-next.Profit, 1e-12)
		solvetest.Near(t, "the bound", next.Bound, next.Profit, 1e-4)
		if best, value := search(); value > next.Bound {
			t.Errorf("runner-up %d has the bound %v, but %v earns %v", k, next.Bound, best, value)
		}
		better = append(better, next.Location)
	}
	if len(solution.RunnersUp) < problem.RunnersUp.Count {
		if left, value := search(); !math.IsInf(value, -1) {
			t.Errorf("the list ends after %d, but %v is left", len(solution.RunnersUp), left)
		}
	}
}

// On a street that leads away from the only town, each runner-up is one distance further out.
func TestTypedRunnersUpAlongAStreet(t *testing.T) {
	problem := huff.Problem{
		Market: model.Market{
			Demand:     model.Table{X: []float64{0}, Y: []float64{0}, Weight: []float64{100}},
			Facilities: model.Table{X: []float64{0}, Y: []float64{4}, Quality: []float64{1}, Chain: []string{"Blue"}},
			Attraction: model.Attraction{Spread: model.Spread{Distance: 3}, ChainEffects: &model.ChainEffects{"Blue": 2}},
			NewFacility: model.Entrant{
				Quality: model.Range{Min: 1, Max: 1},
				Region:  model.Box([]float64{1, 0}, []float64{8, 0}),
			},
		},
		RunnersUp: huff.RunnersUp{Count: 5, Distance: 3},
	}
	result, solution := prove(t, problem)
	if len(solution.RunnersUp) != 2 {
		t.Fatalf("the runners-up are %+v, want two", solution.RunnersUp)
	}
	for k, x := range []float64{4, 7} {
		solvetest.Near(t, "the place", solution.RunnersUp[k].Location[0], x, 1e-5)
		solvetest.Near(t, "the profit", solution.RunnersUp[k].Profit, 100/(1+2*(x*x+9)/25), 1e-5)
	}
	if len(result.Warnings) > 0 {
		t.Errorf("unexpected warnings: %q", result.Warnings)
	}
}

// A resumed solve returns the kept plan if its own is worse, as the leader of a team does with a helper's.
func TestRunnersUpFollowAKeptPlan(t *testing.T) {
	hasty := solvetest.Object{
		"method":     "uegof",
		"parameters": solvetest.Object{"max_evaluations": 100, "max_species": 1, "levels": 2},
	}
	for seed := range uint64(10) {
		problem := withRunnersUp{Market: markettest.Random(seed, 10), RunnersUp: huff.RunnersUp{Count: 2, Distance: 1}}
		var kept *solvers.Incumbent
		keeping := solvers.Settings{OnIncumbent: func(better *solvers.Incumbent) { kept = better }}
		_, err := solvetest.Decode(t, solvetest.Submission(t, "huff", problem, nil)).Solve(t.Context(), keeping)
		if err != nil {
			t.Fatal(err)
		}
		resumed := solvetest.Decode(t, solvetest.Submission(t, "huff", problem, hasty))
		result, err := resumed.Solve(t.Context(), solvers.Settings{Incumbent: kept})
		if err != nil {
			t.Fatal(err)
		}
		t.Run(fmt.Sprint(seed), func(t *testing.T) { checkRunnersUp(t, problem, result.Solution.(*huff.Solution)) })
	}
}

func TestRunnersUpFaults(t *testing.T) {
	for wanted, faults := range map[string]map[string]string{
		`{"count": 21, "distance": 1}`: {"/problem/runners_up/count": "20"},
		`{"count": 2, "distance": 0}`:  {"/problem/runners_up/distance": "0"},
		`{"count": 2}`:                 {"/problem/runners_up/distance": "required"},
	} {
		problem := oneTown(`"quality": {"min": 1, "max": 1}`)
		problem = `{"runners_up": ` + wanted + `, ` + problem[1:]
		solvetest.Refused(t, solvetest.Submission(t, "huff", problem, nil), faults)
	}
}
