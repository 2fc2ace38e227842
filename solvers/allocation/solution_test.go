package allocation_test

import (
	"encoding/json"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/allocation"
	"github.com/locus-solver/locus/solvers/export"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/model"
)

// road has four towns on a line, the last of which needs no service.
const road = `"demand": {"name": ["Ash", "Elm", "Oak", "Yew"], "x": [0, 3, 10, 50], "y": [0, 0, 0, 0], "weight": [6, 3, 1, 0]}`

func TestTheFiguresOfASolution(t *testing.T) {
	_, s := solvetest.Prove[allocation.Solution](t, "maximal-covering", `{`+road+`, "radius": 3, "count": 1,
		"candidates": [{"name": "West", "x": 0, "y": 0, "owner": "us"}, {"x": 10, "y": 0}]}`, nil)
	want := &allocation.Solution{
		Sites: []allocation.Site{{
			Name: "West", Location: []float64{0, 0}, Rows: 2, Weight: 9, Load: 9, MeanTravel: 1, LongestTravel: 3,
			Labels: map[string]json.RawMessage{"owner": json.RawMessage(`"us"`)},
		}},
		Count:   1,
		Covered: allocation.Covered{Rows: 2, Weight: 9, Percent: 90},
		Travel: allocation.Travel{
			Total: 19, Mean: 1.9, Longest: 10, ByRow: allocation.Costs{0, 3, 10, 50},
			Percentiles: allocation.Percentiles{P75: 3, P90: 3, P95: 10, P99: 10},
		},
		Assignment: allocation.Assignment{0, 0, -1, -1},
	}
	text, _ := json.Marshal(s)
	var again allocation.Solution
	if err := json.Unmarshal(text, &again); err != nil || !reflect.DeepEqual(&again, want) {
		t.Errorf("got %s, %v", text, err)
	}
	if !strings.Contains(string(text), `"assignment":[0,0,null,null]`) {
		t.Errorf("a row with no site is not null in %s", text)
	}
}

func TestInfeasibleSaysWhy(t *testing.T) {
	for _, c := range []struct{ kind, problem, why string }{
		{"set-covering", road + `, "radius": 2, "candidates": [{"x": 0, "y": 0}]`,
			`2 demand rows: 1 ("Elm"), 2 ("Oak"); that would take a radius of 10`},
		{"p-center", `"demand": {"weight": [1, 1]}, "travel": {"matrix": [[1, 2], [null, null]]}, "count": 1`,
			"no candidate can be reached from demand row 1"},
		{"p-median", `"demand": {"weight": [1, 1]}, "travel": {"matrix": [[1, null], [null, 1]]}, "count": 1`,
			"no plan of 1 site reaches them all"},
		{"p-median", road + `, "count": 2, "candidates": {"x": [0, 1, 2], "y": [0, 0, 0], "capacity": [6, 1, 2]}`,
			"falls short by 2:"},
		{"p-median", road + `, "count": 3, "candidates": {"x": [0, 1, 2], "y": [0, 0, 0], "capacity": [5, 5, 5]}`,
			`the load of demand row 0 ("Ash")`},
		{"p-median", road + `, "count": 2, "candidates": {"x": [0, 1], "y": [0, 0], "capacity": [8, 2]}`, "each row whole"},
		{"maximal-covering", road + `, "radius": 1, "budget": 1, "candidates": [{"x": 0, "y": 0, "cost": 2, "required": true}]`,
			"over the budget"},
	} {
		result := solvetest.Solve(t, c.kind, "{"+c.problem+"}", nil)
		if result.Outcome != solvers.Infeasible || !solvetest.Warns(result, c.why) {
			t.Errorf("%s is %s with %q, want %q", c.kind, result.Outcome, result.Warnings, c.why)
		}
	}
}

func TestFaults(t *testing.T) {
	for kind, faults := range map[string]map[string]string{
		"p-center":         {"/problem/count": "is required"},
		"set-covering":     {"/problem/radius": "is required"},
		"maximal-covering": {"/problem/radius": "is required", "/problem/count": "budget"},
	} {
		solvetest.Refused(t, solvetest.Submission(t, kind, "{"+road+"}", nil), faults)
	}
	solvetest.Refused(t, solvetest.Submission(t, "set-covering", `{`+road+`, "radius": -1, "count": 2}`, nil),
		map[string]string{"/problem/count": "unknown field", "/problem/radius": "0 or more"})
}

func TestAPlanIsScoredWithItsOwnAssignmentOrTheBest(t *testing.T) {
	submission := solvetest.Decode(t, solvetest.Submission(t, "p-median",
		`{`+road+`, "count": 2, "candidates": {"name": ["West", "East"], "x": [0, 10], "y": [0, 0], "capacity": [7, 7]}}`, nil))
	for plan, want := range map[string]struct {
		objective float64
		violation string
	}{
		`{"sites": [{"name": "West"}, {"row": 1}]}`:                          {21, ""},
		`{"sites": [{"row": 0}, {"row": 1}], "assignment": [1, 0, 0, null]}`: {79, ""},
		`{"sites": [{"row": 0}, {"row": 1}], "assignment": [0, 0, 1, null]}`: {9, "load of 9, over its capacity of 7"},
		`{"sites": [{"row": 0}]}`:                                            {19, "load of 10"},
	} {
		got, err := submission.Evaluate(t.Context(), []byte(plan), solvers.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		violations := strings.Join(got.Violations, "; ")
		if *got.Objective != want.objective || got.Feasible != (want.violation == "") || !strings.Contains(violations, want.violation) {
			t.Errorf("%s has %v with %q", plan, *got.Objective, violations)
		}
	}
}

func TestExportsHaveEachRowWithItsSite(t *testing.T) {
	data := solvetest.Submission(t, "p-median",
		`{"demand": {"name": ["=Suva", "Apia"], "lon": [178, -172], "lat": [-18, -14], "weight": [2, 1]}, "count": 1}`, nil)
	result, err := solvetest.Decode(t, data).Solve(t.Context(), solvers.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	text, _ := json.Marshal(result)
	for format, want := range map[string]string{
		"csv":     "demand,Apia,-172,-14,",
		"geojson": `[[[-172,-14],[-180,-17.2]],[[180,-17.2],[178,-18]]]`,
		"svg":     "<svg",
	} {
		got, _, err := export.Write(t.Context(), format, data, solvers.Sources{}, text)
		if err != nil || !strings.Contains(string(got), want) {
			t.Errorf("%s lacks %s: %s, %v", format, want, got, err)
		}
	}
}

func TestASweepGivesAScenarioForEachValue(t *testing.T) {
	study := func(sweep string) (*solvers.Study, error) {
		text := `{"type": "set-covering", "problem": {` + road + `, "radius": 1}, "sweep": ` + sweep + `}`
		return solvers.DecodeStudy(t.Context(), []byte(text), solvers.Sources{})
	}
	s, err := study(`{"setting": "radius", "from": 0.1, "to": 0.3, "step": 0.1}`)
	if err != nil || len(s.Scenarios) != 3 || s.Scenarios[2].Name != "radius = 0.3" || string(s.Scenarios[2].Patch) != `{"radius":0.3}` {
		t.Fatalf("%+v, %v", s, err)
	}
	for sweep, want := range map[string]string{
		`{"setting": "radius", "values": [1, -2]}`:      "with radius = -2, /problem/radius: must be 0 or more",
		`{"setting": "radios", "values": [1]}`:          `did you mean "radius"?`,
		`{"setting": "radius", "from": 1, "to": 10000}`: "1 to 1000 values",
	} {
		if _, err := study(sweep); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want %q", sweep, err, want)
		}
	}
}

func TestTheTypedProblem(t *testing.T) {
	problem := allocation.Center{Count: 1}
	problem.Demand = model.Table{Weight: []float64{1, 1}}
	problem.Travel.Matrix = [][]float64{{0, 4}, {math.Inf(1), 0}}
	submission, err := solvers.New(problem)
	if err != nil {
		t.Fatal(err)
	}
	solution, result, err := submission.Solve(t.Context(), solvers.Settings{})
	if err != nil || *result.Objective != 4 || solution.Sites[0].Row != 1 {
		t.Errorf("%+v, %v", solution, err)
	}
}

// BenchmarkLarge has 100,000 rows, 2,000 candidates and 20 sites. It asks for a gap of 1 % within a minute and 1 GB.
func BenchmarkLarge(b *testing.B) {
	for _, kind := range kinds {
		b.Run(kind, func(b *testing.B) {
			data, err := solvers.Generate(kind, 100_000, 1)
			if err != nil {
				b.Fatal(err)
			}
			submission := solvetest.Decode(b, data)
			submission.Options.Gap = 0.01
			for b.Loop() {
				result, err := submission.Solve(b.Context(), solvers.Settings{MemoryLimit: 1e9})
				if err != nil {
					b.Fatal(err)
				}
				b.ReportMetric(*result.Gap, "gap")
			}
		})
	}
}
