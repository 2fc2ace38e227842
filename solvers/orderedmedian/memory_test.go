package orderedmedian_test

import (
	"context"
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

const threads = 2

func randomPoints(rows, dimension int) object {
	rng := rand.New(rand.NewPCG(8, 8))
	points := make([][]float64, rows)
	for row := range points {
		for range dimension {
			points[row] = append(points[row], float64(rng.IntN(1e6))/1e6)
		}
	}
	return object{"coords": points}
}

func circle(vertices int, radius float64) object {
	ring := make([][2]float64, vertices)
	for k := range ring {
		sin, cos := math.Sincos(2 * math.Pi * float64(k) / float64(vertices))
		ring[k] = [2]float64{0.5 + radius*cos, 0.5 + radius*sin}
	}
	return object{"type": "Polygon", "coordinates": [][][2]float64{ring}}
}

func TestThePeakIsWithinTheEstimate(t *testing.T) {
	plane := randomPoints(40_000, 2)
	trimmed := object{"kind": "trimmed-mean", "drop_farthest": 9000, "drop_nearest": 9000}
	for name, problem := range map[string]object{
		"convex":         {"points": randomPoints(150_000, 1), "objective": object{"kind": "center"}},
		"Newton's steps": {"points": randomPoints(2000, 120)},
		"two steps":      {"points": plane, "objective": trimmed, "norm": 1},
		"many steps":     {"points": plane, "objective": object{"kind": "envy"}},
		"random signs":   {"points": plane, "objective": object{"kind": "custom", "lambda": randomLambda(rand.New(rand.NewPCG(1, 1)), 40_000)}},
		"variance":       {"points": plane, "objective": object{"kind": "variance"}},
		"an exclusion":   {"points": randomPoints(9, 2), "exclude": []object{circle(20_000, 0.3)}},
		"a polygon":      {"points": randomPoints(9, 2), "region": circle(10_000, 0.01)},
	} {
		submission := solvetest.Decode(t, solvetest.Submission(t, "ordered-median", problem, nil))
		need := solvetest.MemoryNeed(t, submission, threads)
		// The peak is in the first boxes, so the search ends after a few reports.
		ctx, cancel := context.WithCancel(t.Context())
		reports := 0
		settings := solvers.Settings{Threads: threads, OnProgress: func(solvers.Progress) {
			reports++
			if reports == 4 {
				cancel()
			}
		}}
		var result *solvers.Result
		solvetest.CheckPeak(t, "solving "+name, need, func() (err error) {
			defer cancel()
			result, err = submission.Solve(ctx, settings)
			return err
		})

		plan, err := json.Marshal(result.Solution)
		if err != nil {
			t.Fatal(err)
		}
		solvetest.CheckPeak(t, "scoring "+name, solvetest.ScoringNeed(t, submission, plan, 1), func() error {
			_, err := submission.Evaluate(t.Context(), plan, solvers.Settings{Threads: 1})
			return err
		})
	}
}

func TestRowsTimesThreadsAreRefused(t *testing.T) {
	problem := object{"points": randomPoints(20_000, 2), "objective": object{"kind": "range"}}
	submission := solvetest.Decode(t, solvetest.Submission(t, "ordered-median", problem, nil))
	result := solvetest.SolveWithin(t, submission, 64, 32<<20)
	if result.StoppedBy != solvers.StopMemoryLimit {
		t.Errorf("stopped by %s", result.StoppedBy)
	}
	if !solvetest.Warns(result, "MiB") {
		t.Errorf("the warnings %q do not give the need", result.Warnings)
	}
}

func TestTheLevelMethodKeepsItsCutsWithinTheLimit(t *testing.T) {
	problem := object{"points": randomPoints(200, 60), "objective": object{"kind": "center"}}
	submission := solvetest.Decode(t, solvetest.Submission(t, "ordered-median", problem, nil))
	need := solvetest.MemoryNeed(t, submission, 1)
	result := solvetest.SolveWithin(t, submission, 1, need+20_000)
	if result.StoppedBy != solvers.StopMemoryLimit {
		t.Errorf("stopped by %s", result.StoppedBy)
	}
	if result.Outcome != solvers.Feasible {
		t.Errorf("the outcome is %s", result.Outcome)
	}
}
