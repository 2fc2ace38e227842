package solvers_test

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func TestAMethodChosenAfterDecodeRunsAsIfDecoded(t *testing.T) {
	cases := []struct{ kind, decoded, chosen string }{
		{"huff", "auto", "uego"},
		{"huff", "uego", "uegof"},
		{"huff", "uego", "branch-and-bound"},
		{"semi-obnoxious", "auto", "dual"},
		{"ordered-median", "auto", "branch-and-bound"},
		{"expansion", "auto", "heuristic"},
	}
	for _, c := range cases {
		problem, _ := plain.problem(c.kind, 1)
		delete(problem, "exclude")
		want := solvetest.Solve(t, c.kind, problem, object{"method": c.chosen})
		submission := solvetest.Decode(t, solvetest.Submission(t, c.kind, problem, object{"method": c.decoded}))
		submission.Options.Method = c.chosen
		got := solve(t.Context(), t, submission, solvers.Settings{})
		if got.Method != c.chosen || got.Metrics.Evaluations != want.Metrics.Evaluations || !reflect.DeepEqual(got.Solution, want.Solution) {
			t.Errorf("%+v gives %+v, want %+v", c, got, want)
		}
	}
}

func TestChangedOptionsAreValidated(t *testing.T) {
	cases := []struct {
		kind            string
		options         solvers.Options
		pointer, detail string
	}{
		{"huff", solvers.Options{Method: "nonsense"}, "/options/method", "unknown method"},
		{"huff", solvers.Options{Method: "uego", Parameters: object{"levels": -1}}, "/options/parameters/levels", "got -1"},
		{"huff", solvers.Options{Method: "uego", Parameters: object{"speed": 1}}, "/options/parameters/speed", "unknown field"},
		{"huff", solvers.Options{Method: "uego", Parameters: object{"levels": math.NaN()}}, "/options/parameters", "NaN"},
		{"ordered-median", solvers.Options{Method: "convex"}, "/options/method", "does not apply"},
		{"ordered-rational", solvers.Options{Method: "moment-sdp"}, "/options/method", "no exclusions"},
	}
	for _, c := range cases {
		problem, _ := plain.problem(c.kind, 1)
		submission := solvetest.Decode(t, solvetest.Submission(t, c.kind, problem, nil))
		submission.Options = c.options
		_, err := submission.Solve(t.Context(), solvers.Settings{})
		var invalid *solvers.ValidationError
		if !errors.As(err, &invalid) || invalid.Faults[0].Pointer != c.pointer || !strings.Contains(invalid.Faults[0].Detail, c.detail) {
			t.Errorf("%+v gives %v", c, err)
		}
	}
}

func TestOptionsLeftEmptyGetTheirDefaults(t *testing.T) {
	problem, _ := plain.problem("huff", 1)
	for _, options := range []solvers.Options{{Gap: 1e-6}, {Gap: 1e-6, TimeLimit: math.Inf(1)}} {
		submission := solvetest.Decode(t, solvetest.Submission(t, "huff", problem, nil))
		submission.Options = options
		if result := solve(t.Context(), t, submission, solvers.Settings{}); result.Outcome != solvers.Optimal {
			t.Errorf("%+v gives %s, stopped by %s", options, result.Outcome, result.StoppedBy)
		}
	}
}
