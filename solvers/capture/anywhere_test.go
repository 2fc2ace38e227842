package capture_test

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/capture"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

const siteQuality = 2

// freeInstance returns a market, and its problem with sites anywhere in the square.
func freeInstance(seed uint64) (*instance, object) {
	in := randomInstance(seed, 0)
	in.costs = nil
	in.budget = math.Inf(1)
	in.count = 1 + int(seed%3)
	if in.spending == "logistic" {
		in.spending = "fixed"
	}
	for j := range in.facilities {
		in.facilities[j].saving = math.NaN()
	}
	problem := in.problem()
	delete(problem, "candidates")
	problem["anywhere"] = true
	problem["quality"] = siteQuality
	low, high := []float64{0, 0}, []float64{10, 10}
	if in.degrees {
		low[0], low[1] = lonLat(place{0, 0})
		high[0], high[1] = lonLat(place{10, 10})
	}
	problem["region"] = object{"box": [][]float64{low, high}}
	return in, problem
}

func (in *instance) offer(places []place) judge {
	in.candidates = nil
	for _, at := range places {
		in.candidates = append(in.candidates, store{place: at, quality: siteQuality, chain: "ours"})
	}
	return newJudge(in)
}

// bestOf is the best plan of up to three of some places, by enumeration.
func bestOf(j judge, sites []int) float64 {
	best := j.profit(sites, nil)
	first := 0
	if len(sites) > 0 {
		first = sites[len(sites)-1]
	}
	for next := first; next < len(j.candidates) && len(sites) < j.count; next++ {
		if more := append(slices.Clone(sites), next); !slices.Contains(sites, next) && j.allows(more, nil) {
			best = max(best, bestOf(j, more))
		}
	}
	return best
}

func TestSitesAnywhereBeatAListAndStayBelowTheirBound(t *testing.T) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			in, problem := freeInstance(seed)
			result := solvetest.Solve(t, kind, problem, object{"gap": 1e-4})
			solution, _ := result.Solution.(*capture.Solution)
			var places []place
			var chosen []int
			for k, site := range solution.Sites {
				at := place{site.Location[0], site.Location[1]}
				if in.degrees {
					at = place{(at.x - 10) * 55, (at.y - 60) * 111}
				}
				places = append(places, at)
				chosen = append(chosen, k)
			}
			solvetest.Near(t, "the profit", *result.Objective, in.offer(places).profit(chosen, nil), 1e-9)
			if in.count == 1 && result.Outcome != solvers.Optimal {
				t.Errorf("one site is %s, with the gap %v", result.Outcome, *result.Gap)
			}
			for _, row := range in.demand[:min(len(in.demand), 20)] {
				places = append(places, row.place)
			}
			listed := bestOf(in.offer(places), nil)
			if listed > *result.Bound*(1+1e-12) || listed > *result.Objective*1.01 {
				t.Errorf("a list gives %v, against %v with the bound %v", listed, *result.Objective, *result.Bound)
			}

			plan, _ := json.Marshal(solution)
			scored, err := solvetest.Decode(t, solvetest.Submission(t, kind, problem, nil)).Evaluate(t.Context(), plan, solvers.Settings{})
			if err != nil || !scored.Feasible {
				t.Fatalf("the solution is scored as %+v, %v", scored, err)
			}
			solvetest.Near(t, "the score", *scored.Objective, *result.Objective, 1e-9)
			if sites, _ := json.Marshal(solution.Sites); strings.Contains(string(sites), `"row"`) {
				t.Errorf("%s has a row", sites)
			}
		})
	}
}

func TestWhatSitesAnywhereCannotDo(t *testing.T) {
	solvetest.Refused(t, solvetest.Submission(t, kind, `{
		"demand": [{"x": 0, "y": 0}, {"x": 4, "y": 3}], "chain": "ours", "anywhere": true, "count": 2, "budget": 5,
		"facilities": [{"x": 1, "y": 1, "quality": 1, "chain": "ours", "saving": 2}], "spending": {"model": "logistic", "rate": 1}
	}`, nil), map[string]string{
		"/problem/quality":             "is required",
		"/problem/budget":              "have no cost",
		"/problem/facilities/0/saving": "no store can close",
		"/problem/spending/model":      "no bound",
	})
}

func TestAFaintRowIsNotCountedForASiteThatItDoesNotFeel(t *testing.T) {
	result := solvetest.Solve(t, kind, `{
		"demand": [{"x": 0, "y": 0, "weight_min": 10, "weight_max": 20}], "facilities": [{"x": 300, "y": 0, "quality": 1}],
		"attraction": {"decay": "exponential", "decay_rate": 1}, "spending": {"model": "exponential", "rate": 1},
		"anywhere": true, "count": 1, "quality": 1, "region": {"box": [[400, 0], [500, 1]]}
	}`, nil)
	solvetest.Near(t, "the profit", *result.Objective, 0, 1e-9)
}
