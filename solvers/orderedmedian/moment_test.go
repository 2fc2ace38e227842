package orderedmedian_test

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/orderedmedian"
)

func cubePoints(count, dimension int) solvetest.Object {
	rng, points := rand.New(rand.NewPCG(3, 3)), solvetest.Object{}
	for _, name := range []string{"x", "y", "z"}[:dimension] {
		column := make([]float64, count)
		for k := range column {
			column[k] = rng.Float64()
		}
		points[name] = column
	}
	return points
}

func TestHierarchyAgainstBranchAndBound(t *testing.T) {
	for _, c := range []struct {
		objective solvetest.Object
		norm      any
		// gap is how far below the optimum the bound may lie.
		gap float64
	}{
		{solvetest.Object{"kind": "weber"}, 2, 1e-4},
		{solvetest.Object{"kind": "weber"}, 1, 1e-4},
		{solvetest.Object{"kind": "weber"}, 1.5, 1e-4},
		{solvetest.Object{"kind": "center"}, 2, 1e-4},
		{solvetest.Object{"kind": "k-centrum", "k": 2}, 2, 1e-4},
		{solvetest.Object{"kind": "centdian", "alpha": 0.3}, 2, 1e-4},
		{solvetest.Object{"kind": "trimmed-mean", "drop_farthest": 1}, 2, 0.5},
		{solvetest.Object{"kind": "range"}, 2, 1.01},
	} {
		t.Run(fmt.Sprint(c.objective, c.norm), func(t *testing.T) {
			t.Parallel()
			problem := solvetest.Object{"points": cubePoints(5, 2), "objective": c.objective, "norm": c.norm}
			exact, _ := solvetest.Prove[orderedmedian.Solution](t, "ordered-median", problem, nil)
			got := solvetest.Solve(t, "ordered-median", problem, solvetest.Object{"method": "moment-sdp", "gap": 1e-4, "parameters": solvetest.Object{"order": 2}})
			if *got.Bound > *exact.Objective || *got.Objective < *exact.Bound || *got.Bound < (1-c.gap)**exact.Objective {
				t.Errorf("[%v, %v] against %v", *got.Bound, *got.Objective, *exact.Objective)
			}
		})
	}
}

// BenchmarkOrders shows what a higher order gains where the second is weak.
func BenchmarkOrders(b *testing.B) {
	for _, objective := range []solvetest.Object{{"kind": "range"}, {"kind": "trimmed-mean", "drop_farthest": 4, "drop_nearest": 4}} {
		for _, order := range []int{2, 3} {
			b.Run(fmt.Sprint(objective["kind"], "/", order), func(b *testing.B) { relax(b, cubePoints(20, 2), objective, order) })
		}
	}
}

func relax(b *testing.B, points, objective solvetest.Object, order int) {
	for b.Loop() {
		result := solvetest.Solve(b, "ordered-median", solvetest.Object{"points": points, "objective": objective},
			solvetest.Object{"method": "moment-sdp", "gap": 1e-4, "time_limit_s": 60, "parameters": solvetest.Object{"order": order}})
		b.ReportMetric(*result.Gap, "gap")
	}
}

// BenchmarkHierarchy follows the tables of the paper, to a gap of 1e-4 or for a minute.
func BenchmarkHierarchy(b *testing.B) {
	for _, count := range []int{100, 500} {
		for _, dimension := range []int{2, 3} {
			for _, objective := range []solvetest.Object{
				{"kind": "weber"}, {"kind": "center"}, {"kind": "k-centrum", "k": count / 10}, {"kind": "range"},
				{"kind": "trimmed-mean", "drop_farthest": count / 5, "drop_nearest": count / 5},
			} {
				b.Run(fmt.Sprintf("%d/%dD/%s", count, dimension, objective["kind"]), func(b *testing.B) { relax(b, cubePoints(count, dimension), objective, 2) })
			}
		}
	}
}
