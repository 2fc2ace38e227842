package orderedmedian_test

import (
	"maps"
	"math"
	"reflect"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/orderedmedian"
)

var (
	rangeObjective   = solvetest.Object{"kind": "range"}
	trimmedObjective = solvetest.Object{"kind": "trimmed-mean", "drop_farthest": 2, "drop_nearest": 2}
)

// movedPoints are random points of a square with a side and a corner, whose weights are 0, 1 and 2 times a unit.
func movedPoints(count int, side, corner, unit float64) solvetest.Object {
	points := cubePoints(count, 2)
	for _, column := range points {
		coordinates, _ := column.([]float64)
		for row := range coordinates {
			coordinates[row] = corner + side*coordinates[row]
		}
	}
	weights := make([]float64, count)
	for row := range weights {
		weights[row] = unit * float64((row+1)%3)
	}
	points["weight"] = weights
	return points
}

func TestSplittingProvesTheOptimumOfBranchAndBound(t *testing.T) {
	triangle := solvetest.Object{"type": "Polygon", "coordinates": [][][]float64{{{0, 0}, {0.6, 0}, {0, 0.5}, {0, 0}}}}
	twoRises := solvetest.Object{"kind": "custom", "lambda": []float64{-1, -1, 0.5, 0.5, 2, 2, 2, 1}}
	for name, members := range map[string]solvetest.Object{
		"range":        {"objective": rangeObjective, "points": cubePoints(20, 2)},
		"trimmed mean": {"points": cubePoints(12, 2)},
		"space":        {"objective": rangeObjective, "points": cubePoints(8, 3)},
		"two rises":    {"objective": twoRises},
		"norm 1":       {"norm": 1},
		"norm 4":       {"objective": rangeObjective, "points": cubePoints(5, 2), "norm": 4},
		"polygon":      {"region": triangle},
		"ring":         {"constraints": []string{"(x1 - 0.5)^2 + (x2 - 0.5)^2 >= 0.16"}},
		"curve":        {"objective": rangeObjective, "constraints": []string{"x1*x2 = 0.1"}},
		"small units":  {"points": movedPoints(8, 1e-9, 0, 1e-9)},
		"far origin":   {"points": movedPoints(8, 1e3, 1e9, 1e9)},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			problem := solvetest.Object{"points": cubePoints(8, 2), "objective": trimmedObjective}
			maps.Copy(problem, members)
			exact, _ := solvetest.Prove[orderedmedian.Solution](t, "ordered-median", problem, nil)
			options := solvetest.Object{"method": "moment-sdp", "gap": 1e-4}
			got, solution := solvetest.Prove[orderedmedian.Solution](t, "ordered-median", problem, options)
			if *got.Bound > *exact.Objective {
				t.Errorf("the bound %v is above the optimum %v", *got.Bound, *exact.Objective)
			}
			if *got.Objective < *exact.Bound {
				t.Errorf("the objective %v is below the proven %v", *got.Objective, *exact.Bound)
			}
			if got.Metrics.Nodes == 0 || solution.Relaxation == nil {
				t.Errorf("%d boxes, and the relaxation %v", got.Metrics.Nodes, solution.Relaxation)
			}
		})
	}
}

func TestTheParametersChooseWhetherToSplit(t *testing.T) {
	center := solvetest.Object{"kind": "center"}
	for _, c := range []struct {
		objective, parameters solvetest.Object
		splits                bool
	}{
		{rangeObjective, solvetest.Object{}, true},
		{rangeObjective, solvetest.Object{"split": "no"}, false},
		{rangeObjective, solvetest.Object{"tangents": "no"}, false},
		{rangeObjective, solvetest.Object{"order": 2}, false},
		{rangeObjective, solvetest.Object{"order": 2, "split": "yes"}, true},
		{center, solvetest.Object{}, false},
		{center, solvetest.Object{"split": "yes"}, true},
		{solvetest.Object{"kind": "obnoxious"}, solvetest.Object{"split": "yes", "order": 2}, false},
	} {
		problem := solvetest.Object{"points": cubePoints(5, 2), "objective": c.objective}
		options := solvetest.Object{"method": "moment-sdp", "gap": 0.5, "parameters": c.parameters}
		got := solvetest.Solve(t, "ordered-median", problem, options)
		if splits := got.Metrics.Nodes > 0; splits != c.splits {
			t.Errorf("%v with %v: %d boxes", c.objective, c.parameters, got.Metrics.Nodes)
		}
	}
}

func TestSplittingProvesThatNoPlaceIsFeasible(t *testing.T) {
	problem := solvetest.Object{
		"points":      cubePoints(4, 2),
		"objective":   rangeObjective,
		"constraints": []string{"x1*x2 >= 0.3", "x1 + x2 <= 1"},
	}
	got := solvetest.Solve(t, "ordered-median", problem, solvetest.Object{"method": "moment-sdp"})
	if got.Outcome != solvers.Infeasible {
		t.Errorf("the outcome is %s", got.Outcome)
	}
}

func TestSplittingKeepsPlacesWhereAHeavyRowPassesALightOne(t *testing.T) {
	// The first row is among the two farthest all over the region. The second is farther still wherever the constraint
	// holds, so the median is the first row's distance, which is least at (0.5, 1).
	problem := solvetest.Object{
		"points":      solvetest.Object{"x": []float64{-5, 0, 0}, "y": []float64{1, 0, 1}, "weight": []float64{1, 10, 0}},
		"objective":   solvetest.Object{"kind": "trimmed-mean", "drop_farthest": 1, "drop_nearest": 1},
		"region":      solvetest.Object{"box": [][]float64{{0, 0}, {1, 1}}},
		"constraints": []string{"x1 + x2 >= 1.5"},
	}
	options := solvetest.Object{"method": "moment-sdp", "gap": 1e-4}
	got, _ := solvetest.Prove[orderedmedian.Solution](t, "ordered-median", problem, options)
	solvetest.Near(t, "the objective", *got.Objective, 5.5, 1e-4)
}

func TestSplittingKeepsPlacesWhereAHeavyRowFallsBelowALightOne(t *testing.T) {
	// The third row is nowhere among the two farthest. The last is nearer still wherever the constraint holds, so the
	// objective is the sum of the first two distances, which is least at (0, 0).
	problem := solvetest.Object{
		"points": solvetest.Object{
			"x":      []float64{-5, 0, -3, 0},
			"y":      []float64{0, -5, 0, 0},
			"weight": []float64{1, 1, 1, 10},
		},
		"objective":   solvetest.Object{"kind": "k-centrum", "k": 2},
		"region":      solvetest.Object{"box": [][]float64{{0, 0}, {1, 1}}},
		"constraints": []string{"x1 + x2 <= 0.1"},
	}
	options := solvetest.Object{"method": "moment-sdp", "gap": 1e-4, "parameters": solvetest.Object{"split": "yes"}}
	got, _ := solvetest.Prove[orderedmedian.Solution](t, "ordered-median", problem, options)
	solvetest.Near(t, "the objective", *got.Objective, 10, 1e-4)
}

func TestSplittingFindsBothOfTwoOptima(t *testing.T) {
	// The two nearest of these points are as near as can be between the first two, or between the last two. The
	// constraint leaves one place of each.
	problem := solvetest.Object{
		"points":      solvetest.Object{"x": []float64{0, 0, 4, 4}, "y": []float64{0, 1, 0, 1}},
		"objective":   solvetest.Object{"kind": "trimmed-mean", "drop_farthest": 2},
		"constraints": []string{"x2 = 0.5"},
	}
	options := solvetest.Object{"method": "moment-sdp", "gap": 1e-4}
	got, solution := solvetest.Prove[orderedmedian.Solution](t, "ordered-median", problem, options)
	solvetest.Near(t, "the objective", *got.Objective, 1, 1e-6)
	if len(solution.Minimizers) != 2 {
		t.Fatalf("the minimizers are %v", solution.Minimizers)
	}
	solvetest.Near(t, "their distance", math.Abs(solution.Minimizers[0][0]-solution.Minimizers[1][0]), 4, 1e-3)
}

func TestSplittingEndsWhereRoundingKeepsTheGapOpen(t *testing.T) {
	problem := solvetest.Object{"points": cubePoints(6, 2), "objective": rangeObjective}
	got := solvetest.Solve(t, "ordered-median", problem, solvetest.Object{"method": "moment-sdp", "gap": 1e-12})
	if got.StoppedBy != solvers.StopConverged || !solvetest.Warns(got, "leaves the gap open") {
		t.Errorf("stopped by %s with the warnings %q", got.StoppedBy, got.Warnings)
	}
}

func TestSplittingOnAnyThreadsAndInLittleMemory(t *testing.T) {
	problem := solvetest.Object{"points": cubePoints(12, 2), "objective": trimmedObjective}
	options := solvetest.Object{"method": "moment-sdp", "gap": 1e-3}
	submission := solvetest.Decode(t, solvetest.Submission(t, "ordered-median", problem, options))
	solve := func(threads int, spare int64) *solvers.Result {
		own, err := submission.MemoryNeed(threads)
		if err != nil {
			t.Fatal(err)
		}
		result, err := submission.Solve(t.Context(), solvers.Settings{Threads: threads, MemoryLimit: own + spare})
		if err != nil {
			t.Fatal(err)
		}
		return result
	}
	want := solve(1, 1<<30)
	// A mebibyte holds the relaxation of any one box, and an eighth of it does not.
	for _, spare := range []int64{1 << 30, 1 << 20} {
		got := solve(8, spare)
		if *got.Bound != *want.Bound || got.Metrics.Nodes != want.Metrics.Nodes {
			t.Errorf("in %d bytes: the bound %v after %d boxes, want %v after %d",
				spare, *got.Bound, got.Metrics.Nodes, *want.Bound, want.Metrics.Nodes)
		}
		if !reflect.DeepEqual(got.Solution, want.Solution) {
			t.Errorf("in %d bytes: the solution is %+v, want %+v", spare, got.Solution, want.Solution)
		}
	}
	if got := solve(1, 1<<16); got.StoppedBy != solvers.StopMemoryLimit || !solvetest.Warns(got, "MiB of memory") {
		t.Errorf("without the memory: stopped by %s with the warnings %q", got.StoppedBy, got.Warnings)
	}
}
