package franchise_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func submit(t *testing.T, problem any, options object) *solvers.Submission {
	t.Helper()
	return solvetest.Decode(t, solvetest.Submission(t, "franchise", problem, options))
}

const threads = 2

// sizedMarket has random rows in the unit square, and a store of the chain and one of a rival. Quality has a cost,
// so the objectives conflict.
func sizedMarket(rows, frontSize int) object {
	draw := random.NewDraw(1)
	return object{
		"demand":       object{"x": draw.Column(rows, 0, 1), "y": draw.Column(rows, 0, 1), "weight": draw.Column(rows, 1, 5)},
		"facilities":   []object{{"x": 2, "y": 0, "quality": 1, "chain": "ours"}, {"x": 0, "y": 2, "quality": 1}},
		"chain":        "ours",
		"min_distance": 0.001,
		"front_size":   frontSize,
		"new_facility": object{
			"quality":        object{"min": 1, "max": 5},
			"region":         object{"box": [][]float64{{2, 2}, {3, 3}}},
			"operating_cost": rows,
		},
	}
}

func TestThePeakIsWithinTheEstimate(t *testing.T) {
	femoea := func(offspring int) object {
		return object{"method": "femoea", "parameters": object{"levels": 2, "offspring": offspring}, "time_limit_s": 1}
	}
	for name, c := range map[string]struct{ problem, options object }{
		"many rows":           {sizedMarket(40_000, 10), object{"gap": 0.5, "time_limit_s": 0.5}},
		"a long front":        {sizedMarket(3, 20_000), object{"gap": 0.1, "parameters": object{"boxes": 1000}}},
		"femoea's long front": {sizedMarket(3, 10_000), femoea(2)},
		"many offspring":      {sizedMarket(3, 200), femoea(1000)},
	} {
		t.Run(name, func(t *testing.T) {
			submission := submit(t, c.problem, c.options)
			solvetest.CheckPeak(t, "solving", solvetest.MemoryNeed(t, submission, threads), func() error {
				_, err := submission.Solve(t.Context(), solvers.Settings{Threads: threads})
				return err
			})
		})
	}
	t.Run("scoring", func(t *testing.T) {
		submission := submit(t, sizedMarket(40_000, 10), nil)
		plan := []byte(`{"location": [2, 2], "quality": 1}`)
		solvetest.CheckPeak(t, "scoring", solvetest.ScoringNeed(t, submission, plan, threads), func() error {
			_, err := submission.Evaluate(t.Context(), plan, solvers.Settings{Threads: threads})
			return err
		})
	})
}

func TestAGrowingEnclosureStopsWithinTheLimit(t *testing.T) {
	submission := submit(t, sizedMarket(3, 10_000), object{"method": "branch-and-bound", "gap": 1e-9})
	limit := solvetest.MemoryNeed(t, submission, threads) + 16<<20
	var result *solvers.Result
	solvetest.CheckPeak(t, "solving", limit, func() error {
		result = solvetest.SolveWithin(t, submission, threads, limit)
		return nil
	})
	if result.StoppedBy != solvers.StopMemoryLimit {
		t.Errorf("stopped by %s, want the memory limit", result.StoppedBy)
	}
	if result.Solution == nil || result.Bound == nil {
		t.Errorf("the front or its bound is missing from %+v", result)
	}
}

func TestAFrontBeyondTheLimitIsRefused(t *testing.T) {
	const limit = 8 << 20
	for _, method := range methods {
		result := solvetest.SolveWithin(t, submit(t, sizedMarket(3, 100_000), object{"method": method}), threads, limit)
		if result.StoppedBy != solvers.StopMemoryLimit {
			t.Errorf("%s is stopped by %s, want the memory limit", method, result.StoppedBy)
		}
		if !solvetest.Warns(result, "needs about") {
			t.Errorf("the warnings %q of %s do not give the need", result.Warnings, method)
		}
	}

	const plan = `{"location": [2, 2], "quality": 1}`
	long := `{"front": [` + strings.Repeat(plan+",", 50_000) + plan + `]}`
	_, err := submit(t, sizedMarket(3, 2), nil).Evaluate(t.Context(), []byte(long), solvers.Settings{MemoryLimit: limit})
	if _, refused := errors.AsType[*solvers.ValidationError](err); !refused {
		t.Fatalf("scoring a long front gives %v, want a refusal", err)
	}
	if !strings.Contains(err.Error(), "MiB") {
		t.Errorf("the refusal %q does not give the need", err)
	}
}
