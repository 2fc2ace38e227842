package capture_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/capture"
	"github.com/locus-solver/locus/solvers/export"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/model"
)

const kind = "maximum-capture"

func rowsOf(s *capture.Solution) (rows []int) {
	for _, site := range s.Sites {
		rows = append(rows, site.Row)
	}
	return rows
}

func without(rows []int, row int) []int {
	return slices.DeleteFunc(slices.Clone(rows), func(other int) bool { return other == row })
}

func TestAgainstEnumeration(t *testing.T) {
	searched := 0
	for seed := range uint64(300) {
		in := randomInstance(seed, 10)
		j := newJudge(in)
		want := j.optimum()
		kernel.EachLevel(func() {
			// A wide gap leaves the bound to do more than repeat the incumbent.
			for _, gap := range []float64{1e-9, 0.05} {
				result := solvetest.Solve(t, kind, in.problem(), object{"gap": gap})
				if math.IsInf(want, -1) {
					if result.Outcome != solvers.Infeasible || !solvetest.Warns(result, "with only the required sites") {
						t.Fatalf("seed %d is %s with %q, and has no plan", seed, result.Outcome, result.Warnings)
					}
					continue
				}
				if result.Outcome != solvers.Optimal {
					t.Fatalf("seed %d is %s, stopped by %s", seed, result.Outcome, result.StoppedBy)
				}
				s := result.Solution.(*capture.Solution)
				if !j.allows(rowsOf(s), s.Closed) {
					t.Errorf("seed %d: to open %v and close %v is not allowed", seed, rowsOf(s), s.Closed)
				}
				solvetest.Near(t, fmt.Sprint("the objective of seed ", seed), *result.Objective, j.profit(rowsOf(s), s.Closed), 1e-10)
				if *result.Bound < want-1e-11*math.Abs(want) {
					t.Errorf("seed %d: the bound %v is below the optimum %v", seed, *result.Bound, want)
				}
				if result.Metrics.Nodes > 1 {
					searched++
				}
			}
		})
	}
	if searched < 20 {
		t.Errorf("only %d solves needed a split", searched)
	}
}

func TestSpendingFollowsTheTrueAttractionWhereNoStoreCounts(t *testing.T) {
	for name, c := range map[string]struct {
		problem string
		want    float64
	}{
		"a rival that is very far": {`{"demand": [{"x": 0, "y": 0, "weight": 100, "weight_max": 100}],
			"facilities": [{"x": 300, "y": 0, "quality": 1}], "candidates": [{"x": 1, "y": 0, "cost": 1}], "quality": 1,
			"attraction": {"decay": "exponential", "decay_rate": 1}, "spending": {"model": "exponential", "rate": 1}}`,
			100*(1-math.Exp(-1/math.E)) - 1},
		"a dear site that is very near": {`{"demand": [{"weight": 100, "weight_max": 100}], "facilities": [{"quality": 1}],
			"candidates": [{"cost": 1000}, {"cost": 1}], "quality": 1, "travel": {"matrix": [[null, 1e-40, 100]]},
			"spending": {"model": "exponential", "rate": 1}}`, 0},
	} {
		result := solvetest.Solve(t, kind, json.RawMessage(c.problem), nil)
		solvetest.Near(t, name, *result.Objective, c.want, 1e-9)
	}
}

func TestTheFiguresOfASolution(t *testing.T) {
	for seed := range uint64(80) {
		in := randomInstance(seed, 8)
		s, found := solvetest.Solve(t, kind, in.problem(), nil).Solution.(*capture.Solution)
		if !found {
			continue
		}
		j, sites := newJudge(in), rowsOf(s)
		near := func(what string, got, want float64) {
			solvetest.Near(t, fmt.Sprintf("%s of seed %d", what, seed), got, want, 1e-9)
		}
		before, after := j.sales(j.open(nil, nil)), j.sales(j.open(sites, s.Closed))
		withoutSites := j.sales(j.open(nil, s.Closed))
		var lost, chainBefore, marketBefore float64
		for row, f := range s.Facilities {
			near("a store's demand before", f.Before, before[row])
			near("a store's demand after", f.After, after[row])
			marketBefore += before[row]
			if f.Own {
				lost += withoutSites[row] - after[row]
				chainBefore += before[row]
			}
		}
		near("the share before", s.MarketShare.Before, 100*chainBefore/marketBefore)
		cannibalised := 0.0
		for _, site := range s.Sites {
			near("a site's demand", site.Captured, after[len(in.facilities)+site.Row])
			near("a site's contribution", site.Contribution, s.Profit-j.profit(without(sites, site.Row), s.Closed))
			cannibalised += site.Cannibalised
		}
		if in.spending != "logistic" { // Under that, a new site can raise an own store's demand.
			near("the cannibalised demand", cannibalised, lost)
		}
		for _, other := range s.RunnersUp {
			moved := append(slices.Clone(sites), other.Row)
			if other.Replaces != nil {
				moved = without(moved, *other.Replaces)
			}
			if !j.allows(moved, s.Closed) {
				t.Errorf("seed %d: the runner-up %d gives a plan that is not allowed", seed, other.Row)
			}
			near("a runner-up's loss", other.Loss, s.Profit-j.profit(moved, s.Closed))
		}
		for k, scenario := range s.Scenarios {
			alone := *in
			alone.scenarios = []attraction{in.scenarios[k]}
			alone.scenarios[0].probability = 1
			near("a scenario's profit", scenario.Profit, newJudge(&alone).profit(sites, s.Closed))
		}
	}
}

func TestAnyPlanIsScored(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for seed := range uint64(60) {
		in := randomInstance(seed, 6)
		j := newJudge(in)
		submission := solvetest.Decode(t, solvetest.Submission(t, kind, in.problem(), nil))
		for range 6 {
			sites := members(rng.IntN(64) & rng.IntN(64))
			closed := slices.DeleteFunc(members(rng.IntN(4)), func(row int) bool { return math.IsNaN(in.facilities[row].saving) })
			named := []object{}
			for _, row := range sites {
				named = append(named, oneOf(rng, object{"row": row}, object{"name": fmt.Sprint("plot ", row)}))
			}
			plan, _ := json.Marshal(object{"sites": named, "closed": closed})
			got, err := submission.Evaluate(t.Context(), plan, solvers.Settings{})
			if err != nil {
				t.Fatal(err)
			}
			solvetest.Near(t, fmt.Sprintf("the profit of %s for seed %d", plan, seed), *got.Objective, j.profit(sites, closed), 1e-10)
			if got.Feasible != j.allows(sites, closed) {
				t.Errorf("seed %d: %s has the violations %q", seed, plan, got.Violations)
			}
		}
	}
}

func TestDefaultsComeFromTheNearestPlace(t *testing.T) {
	// The rows are 4 apart, so the default min_distance is 1 and the automatic spread is 2. The rival is 3 from each.
	const degree = 6371.0088 * math.Pi / 180
	problem := func(rule object, east, north string, unit float64) object {
		return object{
			"demand":     object{east: []float64{0, 4 / unit}, north: []float64{0, 0}, "weight": []float64{10, 1}},
			"facilities": []object{{east: 2 / unit, north: math.Sqrt(5) / unit, "quality": 1}},
			"quality":    1, "count": 1, "attraction": rule,
		}
	}
	share := func(squared, rival float64) float64 { return rival / (rival + squared) }
	for _, c := range []struct {
		rule object
		want float64
	}{{nil, 10*share(1, 9) + share(16, 9)}, {object{"spread": "auto"}, 10*share(4, 13) + share(20, 13)}} {
		flat := solvetest.Solve(t, kind, problem(c.rule, "x", "y", 1), nil)
		solvetest.Near(t, fmt.Sprint("in the plane, ", c.rule), *flat.Objective, c.want, 1e-12)
		round := solvetest.Solve(t, kind, problem(c.rule, "lon", "lat", degree), nil)
		solvetest.Near(t, fmt.Sprint("in degrees, ", c.rule), *round.Objective, c.want, 1e-6)
	}
}

const placeless = `"demand": [{"name": "A", "weight": 6}, {"name": "B", "weight": 2}, {"name": "Island"}],
	"facilities": [{"name": "Rival", "quality": 1}], "candidates": [{"name": "P"}, {"name": "Q"}], "quality": 1, "count": 1`

func TestTravelNeedsNoPlaces(t *testing.T) {
	data := solvetest.Submission(t, kind, `{`+placeless+`, "travel": {"offset": 1, "table": {
		"origin": ["A", "A", "B", "B"], "destination": ["Rival", "P", "Rival", "Q"], "cost": [1, 0, 1, 0]}}}`, nil)
	result, err := solvetest.Decode(t, data).Solve(t.Context(), solvers.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	solvetest.Near(t, "the captured demand", *result.Objective, 6*0.8, 1e-12)
	if !solvetest.Warns(result, "1 demand rows reach no store under this plan") {
		t.Errorf("the warnings are %q", result.Warnings)
	}
	encoded, _ := json.Marshal(result)
	for format, want := range map[string]string{"csv": "site,P,", "geojson": `"geometry":null`, "svg": "<svg"} {
		text, _, err := export.Write(t.Context(), format, data, solvers.Sources{}, encoded)
		if err != nil || !strings.Contains(string(text), want) {
			t.Errorf("the %s lacks %s: %.300s, %v", format, want, text, err)
		}
	}
}

func TestASiteThatLeansOnOneRowWarns(t *testing.T) {
	demand := make([]object, 100)
	for i := range demand {
		demand[i] = object{"x": i % 10, "y": i / 10}
	}
	rival := object{"x": 4.5, "y": 4.5, "quality": 1000}
	problem := object{"demand": demand, "facilities": []object{rival}, "quality": 0.1, "count": 1, "min_distance": 0.01}
	if result := solvetest.Solve(t, kind, problem, nil); !solvetest.Warns(result, `give "attraction": {"spread": "auto"}`) {
		t.Errorf("the warnings are %q", result.Warnings)
	}
	problem["attraction"] = object{"spread": "auto"}
	if result := solvetest.Solve(t, kind, problem, nil); len(result.Warnings) > 0 {
		t.Errorf("with a spread, the warnings are %q", result.Warnings)
	}
}

func TestFaults(t *testing.T) {
	const plane = `"demand": {"x": [0, 4], "y": [0, 0]}, "facilities": [{"x": 1, "y": 1, "quality": 1}]`
	const matrix = `"travel": {"matrix": [[1, 2, 3], [1, 2, 3], [1, 2, 3]]}`
	for text, want := range map[string]map[string]string{
		plane: {"/problem/quality": "candidate 0 has no quality"},
		plane + `, "quality": 1, "count": -1, "new_facility": {}`:                   {"/problem/count": "whole number", "/problem/new_facility": "unknown field"},
		plane + `, "quality": 1, "candidates": [{"x": 0, "y": 0, "cost": -1}]`:      {"/problem/candidates/0/cost": "0 or more"},
		plane + `, "quality": 1, "candidates": [{"x": 0, "y": 0, "required": "y"}]`: {"/problem/candidates/0/required": "true or false"},
		plane + `, "quality": 1, "candidates": [{"lon": 0, "lat": 0}]`:              {"/problem/candidates": "give both in the same way"},
		plane + `, "quality": 1, "attraction_scenarios": [{"probability": 0.6}]`:    {"/problem/attraction_scenarios": "must sum to 1"},
		plane + `, "quality": 1, "attraction_scenarios": [{"probability": 1, "attraction": {"decay_rate": 40}}]`: {
			"/problem/attraction_scenarios/0/attraction/decay_rate": "at most 32",
		},
		placeless + `, "separation": 1, ` + matrix:                              {"/problem/separation": "need places"},
		placeless + `, "attraction": {"spread": "auto"}, ` + matrix:             {"/problem/attraction/spread": "give a number"},
		placeless + `, "attraction": {"axis_weights": [1, 2]}, ` + matrix:       {"/problem/attraction/axis_weights": "only to straight lines"},
		placeless + `, "travel": {"matrix": [[1, 2, 3], [1, 0, 3], [1, 2, 3]]}`: {"/problem/travel/matrix/1/1": "offset"},
	} {
		solvetest.Refused(t, solvetest.Submission(t, kind, "{"+text+"}", nil), want)
	}
}

func TestThePeakIsWithinTheEstimate(t *testing.T) {
	data, err := solvers.Generate(kind, 5000, 1)
	if err != nil {
		t.Fatal(err)
	}
	submission := solvetest.Decode(t, data)
	submission.Options.Gap = 0.05
	need, err := submission.MemoryNeed(2)
	if err != nil {
		t.Fatal(err)
	}
	peak := solvetest.PeakHeap(func() { _, err = submission.Solve(t.Context(), solvers.Settings{Threads: 2}) })
	if err != nil || peak > need {
		t.Errorf("it holds %d bytes, and its estimate is %d (%v)", peak, need, err)
	}
}

func TestATypedProblem(t *testing.T) {
	problem, err := solvers.New(capture.Problem{
		Demand:     model.Table{Weight: []float64{6, 2}},
		Facilities: model.Table{Quality: []float64{1}},
		Candidates: model.Table{Name: []string{"P", "Q", "R"}, Site: []string{"", "", ""}, Required: []bool{false, false, true}},
		Quality:    1,
		Count:      new(2),
		Travel:     model.Travel{Matrix: [][]float64{{1, 0, math.Inf(1), math.Inf(1)}, {1, math.Inf(1), 0, 1}}, Offset: 1},
	})
	if err != nil {
		t.Fatal(err)
	}
	solution, _, err := problem.Solve(t.Context(), solvers.Settings{})
	if err != nil || !slices.Equal(rowsOf(solution), []int{0, 2}) {
		t.Fatalf("got %+v, %v", solution, err)
	}
	solvetest.Near(t, "the profit", solution.Profit, 6*0.8+2*0.5, 1e-12)
}

// BenchmarkLargeMarket takes 100,000 rows, 500 candidates and 10 sites to a gap of 1 %. A newcomer has no demand of its
// own to widen that gap.
func BenchmarkLargeMarket(b *testing.B) {
	data, err := solvers.Generate(kind, 100_000, 1)
	if err != nil {
		b.Fatal(err)
	}
	for name, text := range map[string]string{"chain": string(data), "newcomer": strings.Replace(string(data), `"chain":"ours",`, "", 1)} {
		b.Run(name, func(b *testing.B) {
			submission := solvetest.Decode(b, []byte(text))
			submission.Options.Gap = 0.01
			for b.Loop() {
				result, err := submission.Solve(b.Context(), solvers.Settings{})
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(*result.Gap, "gap")
			}
		})
	}
}
