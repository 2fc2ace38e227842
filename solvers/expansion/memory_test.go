package expansion_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/locus-solver/locus/solvers"
	draws "github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

const (
	memoryThreads = 2
	// boxMemory is what a search gets for its boxes.
	boxMemory = 1 << 19
	somePlan  = `{"new_facility": {"location": [0.5, 0.5], "quality": 1}, "facilities": [{"row": 0, "open": false}]}`
)

// sized draws a problem with that many rows and stores of the chain, and one rival.
func sized(rows, stores int, exponent, leastQuality float64) object {
	draw := draws.NewDraw(1)
	table := func(n int, column string) object {
		return object{"x": draw.Column(n, 0, 1), "y": draw.Column(n, 0, 1), column: draw.Column(n, 1, 4)}
	}
	facilities := table(stores+1, "quality")
	facilities["chain"] = append(slices.Repeat([]string{"ours"}, stores), "theirs")
	facilities["operating_cost"] = draw.Column(stores+1, 1, 2)
	facilities["fixed_cost"] = draw.Column(stores+1, 0, 0.1)
	return object{
		"demand":       table(rows, "weight"),
		"facilities":   facilities,
		"chain":        "ours",
		"min_distance": 1e-4,
		"attraction":   object{"quality_exponent": exponent},
		"new_facility": object{
			"quality":      object{"min": leastQuality, "max": 5},
			"quality_cost": object{"scale": 4, "shift": 0},
		},
	}
}

func TestThePeakIsWithinTheEstimate(t *testing.T) {
	shapes := map[string]object{
		"many pairs":        sized(5_000, 300, 1, 0.5),
		"many rows":         sized(30_000, 2, 1, 0.5),
		"many stores":       sized(10, 1_500, 1, 0.5),
		"many supply knots": sized(10, 100, 0.5, 1e-30),
	}
	for name, problem := range shapes {
		for _, method := range methods {
			t.Run(name+"/"+method, func(t *testing.T) {
				options := object{"method": method}
				if method == "hybrid" {
					options["parameters"] = object{"nodes": 5}
				}
				submission := solvetest.Decode(t, solvetest.Submission(t, "expansion", problem, options))
				need := solvetest.MemoryNeed(t, submission, memoryThreads)
				solvetest.CheckPeak(t, "solving", need, func() error { return solveBriefly(t, submission, need+boxMemory) })
			})
		}
		t.Run(name+"/scoring", func(t *testing.T) {
			submission := solvetest.Decode(t, solvetest.Submission(t, "expansion", problem, nil))
			solvetest.CheckPeak(t, "scoring", solvetest.ScoringNeed(t, submission, []byte(somePlan), memoryThreads), func() error {
				_, err := submission.Evaluate(t.Context(), []byte(somePlan), solvers.Settings{Threads: memoryThreads})
				return err
			})
		})
	}
}

// solveBriefly cancels a solve soon after its first report, by when all its tables are made.
func solveBriefly(t *testing.T, submission *solvers.Submission, memoryLimit int64) error {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err := submission.Solve(ctx, solvers.Settings{
		Threads:     memoryThreads,
		MemoryLimit: memoryLimit,
		OnProgress:  func(solvers.Progress) { time.AfterFunc(50*time.Millisecond, cancel) },
	})
	return err
}

func TestALargeProductIsRefusedForSolvingButScored(t *testing.T) {
	problem := sized(10_000, 1_000, 1, 0.5) // Its reaches take 80 MB.
	settings := solvers.Settings{Threads: memoryThreads, MemoryLimit: 16 << 20}
	for _, method := range methods {
		submission := solvetest.Decode(t, solvetest.Submission(t, "expansion", problem, object{"method": method}))
		result, err := submission.Solve(t.Context(), settings)
		if err != nil {
			t.Fatal(err)
		}
		if result.StoppedBy != solvers.StopMemoryLimit {
			t.Errorf("%s is stopped by %s, want the memory limit", method, result.StoppedBy)
		}
	}
	submission := solvetest.Decode(t, solvetest.Submission(t, "expansion", problem, nil))
	if _, err := submission.Evaluate(t.Context(), []byte(somePlan), settings); err != nil {
		t.Errorf("scoring: %v", err)
	}
	settings.MemoryLimit = 1 << 20
	_, err := submission.Evaluate(t.Context(), []byte(somePlan), settings)
	if _, refused := errors.AsType[*solvers.MemoryError](err); !refused {
		t.Errorf("scoring in 1 MiB gives %v, want a refusal", err)
	}
}

// The hybrid is left out because it reports nothing during its interval search.
func TestACancelAtTheFirstReportLeavesAPlan(t *testing.T) {
	problem := sized(2_000, 400, 1, 0.5)
	problem["budget"] = 900
	for _, method := range []string{"auto", "branch-and-bound", "heuristic"} {
		ctx, cancel := context.WithCancel(t.Context())
		submission := solvetest.Decode(t, solvetest.Submission(t, "expansion", problem, object{"method": method}))
		result, err := submission.Solve(ctx, solvers.Settings{OnProgress: func(solvers.Progress) { cancel() }})
		cancel()
		if err != nil {
			t.Fatal(err)
		}
		if result.StoppedBy != solvers.StopCancel {
			t.Errorf("%s is stopped by %s, want the cancel", method, result.StoppedBy)
		}
		if result.Objective == nil {
			t.Errorf("%s has no plan", method)
		}
		if method != "heuristic" && result.Bound == nil {
			t.Errorf("%s has no bound", method)
		}
	}
}
