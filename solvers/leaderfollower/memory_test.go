package leaderfollower_test

import (
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func submit(t *testing.T, problem any, options object) *solvers.Submission {
	t.Helper()
	return solvetest.Decode(t, solvetest.Submission(t, "leader-follower", problem, options))
}

// sizedGame has random rows in the unit square. The players choose within a small square beside it, where their
// profits are smooth and a proof takes few boxes.
func sizedGame(rows int) object {
	draw := random.NewDraw(1)
	entrant := object{"quality": object{"min": 1, "max": 1}, "region": object{"box": [][]float64{{2, 2}, {2.1, 2.1}}}}
	return object{
		"demand":       object{"x": draw.Column(rows, 0, 1), "y": draw.Column(rows, 0, 1), "weight": draw.Column(rows, 1, 5)},
		"facilities":   []object{{"x": 2, "y": 0, "quality": 1}},
		"min_distance": 0.001,
		"new_facility": entrant,
		"follower":     entrant,
	}
}

func TestThePeakIsWithinTheEstimate(t *testing.T) {
	const threads = 4
	method := func(name string, parameters object) object {
		return object{"method": name, "parameters": parameters, "gap": 0.1, "time_limit_s": 0.5}
	}
	for name, c := range map[string]struct {
		rows    int
		options object
	}{
		"auto with many rows":   {30_000, method("auto", object{})},
		"auto's screen":         {700, method("auto", object{})},
		"the finest grid":       {30_000, method("grid", object{"step": 0.01})},
		"the most starts":       {10, method("multistart", object{"starts": 1e7})},
		"replies found by uego": {10, method("multistart", object{"follower": "uego"})},
		"the longest list":      {2, method("tluego", object{"max_species": 20000, "levels": 2, "min_radius": 1e-6})},
	} {
		t.Run(name, func(t *testing.T) {
			submission := submit(t, sizedGame(c.rows), c.options)
			solvetest.CheckPeak(t, "solving", solvetest.MemoryNeed(t, submission, threads), func() error {
				_, err := submission.Solve(t.Context(), solvers.Settings{Threads: threads})
				return err
			})
		})
	}
	t.Run("scoring", func(t *testing.T) {
		submission := submit(t, sizedGame(30_000), object{"gap": 0.1})
		plan := []byte(`{"location": [2, 2]}`)
		solvetest.CheckPeak(t, "scoring", solvetest.ScoringNeed(t, submission, plan, threads), func() error {
			_, err := submission.Evaluate(t.Context(), plan, solvers.Settings{Threads: threads})
			return err
		})
	})
}

func TestALargeProductIsRefused(t *testing.T) {
	const limit = 16 << 20
	for name, c := range map[string]struct {
		rows, threads int
		options       object
	}{
		"rows × threads": {10_000, 64, nil},
		"species":        {2, 1, object{"method": "tluego", "parameters": object{"max_species": 20000}}},
	} {
		result := solvetest.SolveWithin(t, submit(t, sizedGame(c.rows), c.options), c.threads, limit)
		if result.StoppedBy != solvers.StopMemoryLimit {
			t.Errorf("%s: stopped by %s, want the memory limit", name, result.StoppedBy)
		}
		if !solvetest.Warns(result, "needs about") {
			t.Errorf("%s: the warnings %q do not give the need", name, result.Warnings)
		}
	}
}

func TestAProofWithoutMemoryDoesNotConverge(t *testing.T) {
	text, err := solvers.Generate("leader-follower", 20, 1)
	if err != nil {
		t.Fatal(err)
	}
	submission := solvetest.Decode(t, text)
	result := solvetest.SolveWithin(t, submission, 1, solvetest.MemoryNeed(t, submission, 1)+1)
	if result.StoppedBy != solvers.StopMemoryLimit {
		t.Errorf("stopped by %s, want the memory limit", result.StoppedBy)
	}
}
