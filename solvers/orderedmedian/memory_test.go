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

const (
	threads = 2
	// smallBytes covers what does not grow with a problem, and the few boxes of these short searches.
	smallBytes = 1 << 20
)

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
		need, err := submission.MemoryNeed(threads)
		if err != nil {
			t.Fatal(err)
		}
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
		peak := solvetest.PeakHeap(func() { result, err = submission.Solve(ctx, settings) })
		cancel()
		if err != nil {
			t.Fatal(err)
		}
		t.Logf("%s: solving holds %d bytes, and its estimate is %d", name, peak, need)
		if peak > need+smallBytes {
			t.Errorf("%s: solving exceeds its estimate", name)
		}

		plan, err := json.Marshal(result.Solution)
		if err != nil {
			t.Fatal(err)
		}
		need = solvetest.ScoringNeed(t, submission, plan, 1)
		peak = solvetest.PeakHeap(func() { _, err = submission.Evaluate(t.Context(), plan, solvers.Settings{Threads: 1}) })
		if err != nil {
			t.Fatal(err)
		}
		if peak > need+smallBytes {
			t.Errorf("%s: scoring holds %d bytes, and its estimate is %d", name, peak, need)
		}
	}
}

func TestRowsTimesThreadsAreRefused(t *testing.T) {
	problem := object{"points": randomPoints(20_000, 2), "objective": object{"kind": "range"}}
	submission := solvetest.Decode(t, solvetest.Submission(t, "ordered-median", problem, nil))
	result, err := submission.Solve(t.Context(), solvers.Settings{Threads: 64, MemoryLimit: 32 << 20})
	if err != nil {
		t.Fatal(err)
	}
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
	need, err := submission.MemoryNeed(1)
	if err != nil {
		t.Fatal(err)
	}
	result, err := submission.Solve(t.Context(), solvers.Settings{Threads: 1, MemoryLimit: need + 20_000})
	if err != nil {
		t.Fatal(err)
	}
	if result.StoppedBy != solvers.StopMemoryLimit {
		t.Errorf("stopped by %s", result.StoppedBy)
	}
	if result.Outcome != solvers.Feasible {
		t.Errorf("the outcome is %s", result.Outcome)
	}
}
