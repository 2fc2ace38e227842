// Package solvetest has the steps that the tests of every problem type repeat. It is for tests only.
package solvetest

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
)

// Object is a JSON object.
type Object = map[string]any

// Submission encodes a submission. A problem given as a string is its JSON.
func Submission(t testing.TB, kind string, problem any, options Object) []byte {
	t.Helper()
	if text, ok := problem.(string); ok {
		problem = json.RawMessage(text)
	}
	data, err := json.Marshal(Object{"type": kind, "problem": problem, "options": options})
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// Decode decodes a submission that must be valid.
func Decode(t testing.TB, data []byte) *solvers.Submission {
	t.Helper()
	submission, err := solvers.Decode(data)
	if err != nil {
		t.Fatal(err)
	}
	return submission
}

// Solve solves a problem that must be valid.
func Solve(t testing.TB, kind string, problem any, options Object) *solvers.Result {
	t.Helper()
	result, err := Decode(t, Submission(t, kind, problem, options)).Solve(t.Context(), solvers.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

// Prove solves a problem that must end as optimal, and returns its solution too.
func Prove[S any](t testing.TB, kind string, problem any, options Object) (*solvers.Result, *S) {
	t.Helper()
	result := Solve(t, kind, problem, options)
	if result.Outcome != solvers.Optimal {
		progress, err := json.Marshal(result.Trace[len(result.Trace)-1])
		if err != nil {
			t.Errorf("encoding the last progress: %v", err)
		}
		t.Fatalf("%s, stopped by %s after %d nodes at %s",
			result.Outcome, result.StoppedBy, result.Metrics.Nodes, progress)
	}
	solution, ok := result.Solution.(*S)
	if !ok {
		t.Fatalf("the solution is a %T", result.Solution)
	}
	return result, solution
}

// Refused checks that a submission has exactly the wanted faults: for each pointer, a part of its detail.
func Refused(t testing.TB, data []byte, want map[string]string) {
	t.Helper()
	_, err := solvers.Decode(data)
	var invalid *solvers.ValidationError
	if !errors.As(err, &invalid) {
		t.Fatalf("got %v, want the faults %v", err, want)
	}
	if len(invalid.Faults) != len(want) {
		t.Errorf("got %d faults: %v\nwant %d: %q", len(invalid.Faults), err, len(want), want)
	}
	for _, fault := range invalid.Faults {
		part, wanted := want[fault.Pointer]
		if !wanted {
			t.Errorf("unwanted fault at %q: %s", fault.Pointer, fault.Detail)
		} else if !strings.Contains(fault.Detail, part) {
			t.Errorf("the fault at %q is %q, want it to hold %q", fault.Pointer, fault.Detail, part)
		}
	}
}

// Near checks a value to a tolerance that is relative above 1 and absolute below.
func Near(t testing.TB, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*max(1, math.Abs(want))) {
		t.Errorf("%s is %.15g, want %.15g", what, got, want)
	}
}

// Warns reports whether one of the result's warnings holds the text.
func Warns(result *solvers.Result, text string) bool {
	return slices.ContainsFunc(result.Warnings, func(warning string) bool { return strings.Contains(warning, text) })
}
