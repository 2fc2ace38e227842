package allocation_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/allocation"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func rowsOf(s *allocation.Solution) (rows []int) {
	for _, site := range s.Sites {
		rows = append(rows, site.Row)
	}
	return rows
}

// check holds the results of a problem against enumeration, and reports whether one of them needed a split.
func check(t *testing.T, in instance, seed uint64) (split bool) {
	t.Helper()
	want := in.leastLoss()
	sign := 1.0
	if in.kind == "maximal-covering" {
		sign = -1
	}
	// A wide gap leaves the bound to do more than repeat the incumbent.
	for _, options := range []object{{"gap": 1e-9}, {"gap": 0.1}, {"method": "heuristic"}} {
		what := fmt.Sprint("seed ", seed, " with ", options)
		submission := solvetest.Decode(t, solvetest.Submission(t, in.kind, in.problem(), options))
		result, err := submission.Solve(t.Context(), solvers.Settings{})
		if err != nil {
			t.Fatalf("%s: %v", what, err)
		}
		exact := options["method"] == nil
		if result.Solution == nil {
			proven := result.Outcome == solvers.Infeasible
			if proven != math.IsInf(want, 1) && (exact || proven) || (proven && len(result.Warnings) == len(submission.Warnings)) {
				t.Fatalf("%s is %s with %q, and the optimum is %v", what, result.Outcome, result.Warnings, want)
			}
			continue
		}
		s := result.Solution.(*allocation.Solution)
		got := sign * *result.Objective
		if loss := in.loss(rowsOf(s)); got < loss-1e-9 || (in.capacity == nil && got > loss+1e-9) {
			t.Fatalf("%s has %v, and its sites %v have %v", what, got, rowsOf(s), loss)
		}
		checkEvaluation(t, submission, result, what)
		if !exact {
			continue
		}
		if result.Outcome != solvers.Optimal {
			t.Fatalf("%s is %s, stopped by %s at the gap %v", what, result.Outcome, result.StoppedBy, *result.Gap)
		}
		if sign**result.Bound > want+1e-13*math.Abs(want) {
			t.Fatalf("%s has the bound %v, beyond the optimum %v", what, *result.Bound, want)
		}
		split = split || result.Metrics.Nodes > 1
	}
	return split
}

func checkEvaluation(t *testing.T, submission *solvers.Submission, result *solvers.Result, what string) {
	t.Helper()
	plan, err := json.Marshal(result.Solution)
	if err != nil {
		t.Fatal(err)
	}
	evaluation, err := submission.Evaluate(t.Context(), plan, solvers.Settings{})
	if err != nil || !evaluation.Feasible || *evaluation.Objective != *result.Objective {
		t.Fatalf("%s: its own plan is scored as %+v, %v", what, evaluation, err)
	}
}

func TestAgainstEnumeration(t *testing.T) {
	for _, kind := range kinds {
		t.Run(kind, func(t *testing.T) {
			t.Parallel()
			splits := 0
			for seed := range uint64(400) {
				rows, sites := 1+int(seed%7)*9, 1+int(seed%5)*3
				if check(t, randomInstance(kind, seed, rows, sites), seed) {
					splits++
				}
			}
			if splits < 3 {
				t.Errorf("only %d problems needed a split", splits)
			}
		})
	}
}

func TestCapacitiesAgainstEnumeration(t *testing.T) {
	t.Parallel()
	splits := 0
	for seed := range uint64(600) {
		rows, sites := 2+int(seed%7), 2+int(seed%4)
		if check(t, randomInstance("p-median", seed, rows, sites).withCapacities(seed), seed) {
			splits++
		}
	}
	if splits < 10 {
		t.Errorf("only %d problems needed a split", splits)
	}
}

// With this many pairs, the search starts from a sample of the sites. Two of them can still be enumerated.
func TestManySitesAgainstEnumeration(t *testing.T) {
	t.Parallel()
	const rows, sites = 900, 250
	for seed := range uint64(4) {
		rng := rand.New(rand.NewPCG(seed, 20))
		x, y, weight := draw(rng, rows, 10, false), draw(rng, rows, 10, false), draw(rng, rows, 5, false)
		cost := draw(rng, sites, 100*float64(seed%2), false)
		costs := make([][]float64, sites)
		for site := range costs {
			for row := range rows {
				costs[site] = append(costs[site], weight[row]*math.Hypot(x[row]-x[site], y[row]-y[site]))
			}
		}
		want := math.Inf(1)
		for first := range sites {
			for second := range first {
				total := cost[first] + cost[second]
				for row, one := range costs[first] {
					total += min(one, costs[second][row])
				}
				want = min(want, total)
			}
		}
		result, _ := solvetest.Prove[allocation.Solution](t, "p-median", object{
			"demand":     object{"x": x, "y": y, "weight": weight},
			"candidates": object{"x": x[:sites], "y": y[:sites], "cost": cost},
			"count":      2,
		}, nil)
		solvetest.Near(t, "the objective", *result.Objective, want, 1e-6)
		if *result.Bound > want {
			t.Errorf("the bound %v is above the optimum %v", *result.Bound, want)
		}
	}
}

// With little memory, the covering problems are not reduced, and the lists of near sites are short.
func TestLittleMemoryKeepsTheBoundTrue(t *testing.T) {
	t.Parallel()
	for _, kind := range kinds {
		data, err := solvers.Generate(kind, 300, 2)
		if err != nil {
			t.Fatal(err)
		}
		submission := solvetest.Decode(t, data)
		want, err := submission.Solve(t.Context(), solvers.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		need, _ := submission.MemoryNeed(1)
		var stops []solvers.Stop
		for spare := int64(1); spare < 1e8; spare *= 3 {
			got, err := submission.Solve(t.Context(), solvers.Settings{Threads: 1, MemoryLimit: need + spare})
			if err != nil || got.Solution == nil {
				t.Fatalf("%s with %d bytes to spare: %+v, %v", kind, spare, got, err)
			}
			if (*got.Bound-*want.Objective)*(*got.Objective-*want.Objective) > 1e-9 {
				t.Errorf("%s with %d bytes to spare has %v to %v, and the optimum is %v",
					kind, spare, *got.Bound, *got.Objective, *want.Objective)
			}
			stops = append(stops, got.StoppedBy)
		}
		if got := slices.Compact(stops); !slices.Equal(got, []solvers.Stop{solvers.StopMemoryLimit, solvers.StopGap}) {
			t.Errorf("%s stops by %v as the memory grows", kind, got)
		}
	}
}

// Three sites that cost 0.1 each add up to a little more than 0.3, which must not be taken for a bound of 0.4.
func TestEqualCostsThatAreNotWhole(t *testing.T) {
	t.Parallel()
	const rows, sites = 14, 15
	matrix := [][]float64{
		{5, 3, 7, 6, 6, 5, 9, 6, 0, 1, 3, 5, 1, 3, 0}, {6, 0, 5, 0, 9, 1, 5, 4, 0, 6, 0, 7, 0, 0, 1},
		{8, 6, 2, 4, 7, 6, 1, 1, 2, 4, 0, 2, 9, 5, 4}, {3, 1, 0, 5, 3, 7, 0, 3, 4, 8, 6, 6, 4, 9, 8},
		{1, 4, 8, 6, 9, 6, 6, 2, 0, 6, 8, 2, 3, 2, 8}, {2, 7, 2, 8, 4, 4, 2, 9, 9, 6, 8, 5, 6, 8, 8},
		{7, 9, 7, 0, 3, 7, 5, 6, 8, 4, 6, 0, 4, 6, 7}, {5, 8, 6, 9, 9, 5, 0, 8, 3, 4, 3, 9, 8, 9, 3},
		{9, 7, 2, 9, 7, 3, 5, 7, 3, 6, 8, 6, 9, 3, 3}, {3, 1, 8, 1, 8, 7, 0, 0, 8, 1, 7, 3, 4, 5, 8},
		{5, 6, 3, 4, 1, 2, 6, 4, 8, 3, 7, 4, 0, 9, 2}, {9, 1, 4, 0, 0, 3, 7, 5, 9, 2, 6, 4, 3, 1, 7},
		{5, 1, 9, 7, 6, 5, 7, 5, 8, 4, 8, 1, 1, 0, 2}, {4, 5, 0, 7, 0, 0, 8, 9, 2, 1, 1, 3, 1, 0, 6},
	}
	result, _ := solvetest.Prove[allocation.Solution](t, "set-covering", object{
		"demand":     object{"weight": slices.Repeat([]float64{1}, rows)},
		"candidates": object{"cost": slices.Repeat([]float64{0.1}, sites)},
		"travel":     object{"matrix": matrix},
		"radius":     3,
	}, nil)
	solvetest.Near(t, "the objective", *result.Objective, 0.3, 1e-9)
}

// No plan exists, so the local search raises its prices until their rounding is more than any cost of travel.
func TestRowsThatCannotBePackedAreProvenInfeasible(t *testing.T) {
	t.Parallel()
	result := solvetest.Solve(t, "p-median", `{
		"demand": {"load": [8, 7, 4, 4, 7, 0]},
		"candidates": {"capacity": [10, 10, 10]},
		"travel": {"matrix": [[5, 7, 6], [1, 1, 4], [9, 8, 3], [3, 0, 5], [6, 4, 7], [2, 9, 2]]},
		"count": 3}`, object{"time_limit_s": 5})
	if result.Outcome != solvers.Infeasible {
		t.Errorf("it is %s, stopped by %s", result.Outcome, result.StoppedBy)
	}
}

// BenchmarkManyPairs reports by how much a solve overruns a short limit. To visit each pair of a row and a site before
// the search would take many seconds.
func BenchmarkManyPairs(b *testing.B) {
	const rows, sites, limit = 50_000, 10_000, 0.2
	for column, values := range map[string]any{
		"required": slices.Repeat([]bool{true}, sites),
		"capacity": append(slices.Repeat([]float64{rows}, sites-1), 0),
	} {
		b.Run(column, func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 21))
			result := solvetest.Solve(b, "p-median", object{
				"demand":     object{"lon": draw(rng, rows, 10, false), "lat": draw(rng, rows, 10, false)},
				"candidates": object{"lon": draw(rng, sites, 10, false), "lat": draw(rng, sites, 10, false), column: values},
			}, object{"time_limit_s": limit})
			b.ReportMetric(result.Metrics.Solve-limit, "s-over")
		})
	}
}
