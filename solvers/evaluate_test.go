package solvers_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func TestEvaluateAgainstHandSums(t *testing.T) {
	// A new store of quality q at distance 1 takes q/(q + 1) of 100 from a rival at distance 2 with quality 4.
	const market = `"demand": [{"x": 0, "y": 0, "weight": 100}], "facilities": [{"x": 2, "y": 0, "quality": 4}], "min_distance": 1,
		"new_facility": {"quality": {"min": 1, "max": 3}, "operating_cost": 2, "region": {"box": [[-1, -1], [1, 1]]}}`
	for _, c := range []struct {
		kind, problem, plan string
		objective           float64
		violation           string
	}{
		{"huff", market, `"location": [0, 1], "quality": 3`, 69, ""},
		{"huff", market, `"location": [0, 1], "quality": 4`, 72, "quality 4 is outside"},
		{"huff", market, `"location": [0, 0.5], "quality": 1`, 78, "demand row 0"},
		{"huff", market, `"location": [0, 2], "quality": 1`, 18, "outside the region"},
		{"expansion", market + `, "budget": 5`, `"new_facility": {"location": [0, 1], "quality": 3}`, 69, "over the budget"},
		{"franchise", market + `, "reference": [0, 0]`, `"location": [0, 1], "quality": 3`, 75 * 69, ""},
		{"ordered-median", `"points": {"x": [0, 3], "y": [0, 4]}, "constraints": ["x1 <= 2"]`, `"location": [3, 0]`, 7, "constraint 0"},
		{"ordered-rational", `"functions": ["1/x1"], "region": {"box": [[1], [2]]}`, `"location": [4]`, 0.25, "outside the region"},
		{"semi-obnoxious", `"attract": [{"x": 0, "y": 0, "weight": 2}], "repel": [{"x": 5, "y": 0}]`, `"location": [1, 1]`, -1, ""},
	} {
		got, err := solvers.Evaluate(t.Context(), fmt.Appendf(nil, `{"type": %q, "problem": {%s}, "solution": {%s}}`, c.kind, c.problem, c.plan), solvers.Sources{}, solvers.Settings{})
		if err != nil {
			t.Fatal(c.kind, err)
		}
		solvetest.Near(t, c.kind, *got.Objective, c.objective, 1e-9)
		if got.Feasible != (c.violation == "") || len(got.Violations) > 1 || !strings.Contains(fmt.Sprint(got.Violations), c.violation) {
			t.Errorf("%s, %s: %q", c.kind, c.plan, got.Violations)
		}
	}
	for name, data := range exampleFiles(t) {
		for _, plan := range []string{``, `[]`, `{"location": [1]}`, `{"location": "here"}`} {
			if _, err := solvetest.Decode(t, data).Evaluate(t.Context(), []byte(plan), solvers.Settings{}); err == nil || !strings.Contains(err.Error(), "/solution") {
				t.Errorf("%s with %s: %v", name, plan, err)
			}
		}
	}
}

func TestPatchMergesObjectsAndReplacesTheRest(t *testing.T) {
	got := solvers.Patch([]byte(`{"type": "t", "problem": {"a": {"b": 1, "c": 2}, "d": [1, 2], "e": 3}}`), []byte(`{"a": {"b": null, "f": {"g": null, "h": 5}}, "d": [3], "e": {"i": 6}, "j": null}`))
	if want := `{"type":"t","problem":{"a":{"c":2,"f":{"h":5}},"d":[3],"e":{"i":6}}}`; string(got) != want {
		t.Errorf("got %s", got)
	}
}
