package orderedmedian_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers"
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
			options := solvetest.Object{"method": "moment-sdp", "gap": 1e-4, "parameters": solvetest.Object{"order": 2}}
			got := solvetest.Solve(t, "ordered-median", problem, options)
			if *got.Bound > *exact.Objective || *got.Objective < *exact.Bound || *got.Bound < (1-c.gap)**exact.Objective {
				t.Errorf("[%v, %v] against %v", *got.Bound, *got.Objective, *exact.Objective)
			}
		})
	}
}

func TestHierarchyInAnyUnits(t *testing.T) {
	for _, kind := range []string{"weber", "center"} {
		for _, units := range [][2]float64{{1e9, 1}, {1e-9, 1}, {1, 1e9}, {1, 1e-9}, {1e9, 1e9}, {1e-9, 1e-9}} {
			length, weight := units[0], units[1]
			// The best place for a square's corners is its middle.
			points := solvetest.Object{
				"x":      []float64{0, 2 * length, 0, 2 * length},
				"y":      []float64{0, 0, 2 * length, 2 * length},
				"weight": []float64{weight, weight, weight, weight},
			}
			want := math.Sqrt2 * length * weight
			if kind == "weber" {
				want *= 4
			}
			problem := solvetest.Object{"points": points, "objective": solvetest.Object{"kind": kind}}
			got := solvetest.Solve(t, "ordered-median", problem, solvetest.Object{"method": "moment-sdp", "gap": 1e-5})
			if got.Outcome != solvers.Optimal || *got.Bound > want || *got.Objective > want*(1+1e-5) {
				t.Errorf("%s in the units %v: %s in [%v, %v], want %v", kind, units, got.Outcome, *got.Bound, *got.Objective, want)
			}
		}
	}
}

func TestHierarchyProvesAnOptimumOnCreases(t *testing.T) {
	for _, length := range []float64{1, 3, 7, 1e3, 1e9, 1e-9} {
		for _, weight := range []float64{1, 7, 1e9} {
			points := solvetest.Object{
				"x":      []float64{0, 2 * length, 0.5 * length},
				"y":      []float64{0, 0.3 * length, length},
				"weight": []float64{weight, 1.5 * weight, weight},
			}
			want := 3.75 * length * weight // At the weighted medians, (0.5, 0.3).
			options := solvetest.Object{"method": "moment-sdp", "gap": 1e-5, "parameters": solvetest.Object{"order": 2}}
			got := solvetest.Solve(t, "ordered-median", solvetest.Object{"points": points, "norm": 1}, options)
			if got.Outcome != solvers.Optimal || *got.Bound > want {
				t.Errorf("lengths times %v, weights times %v: %s with the bound %v, want %v", length, weight, got.Outcome, *got.Bound, want)
			}
		}
	}
}

func TestHierarchyOnALineOrAPoint(t *testing.T) {
	for _, origin := range []float64{0, 1e6, 1e9} {
		x, y := fmt.Sprintf("(x1 - %v)", origin), fmt.Sprintf("(x2 - %v)", origin)
		sum := 2*origin + 0.3
		for _, c := range []struct {
			constraints []string
			// feasible is a place that satisfies them, but for rounding.
			feasible [2]float64
		}{
			{[]string{fmt.Sprintf("x1 + x2 >= %v", math.Nextafter(sum, 2*sum)), fmt.Sprintf("x1 + x2 <= %v", sum)}, [2]float64{0.15, 0.15}},
			{[]string{x + " + " + y + " >= 0.1 + 0.2", x + " + " + y + " <= 0.3"}, [2]float64{0.15, 0.15}},
			{[]string{"(" + x + " - 0.1)^2 + (" + y + " - 0.7)^2 <= 0"}, [2]float64{0.1, 0.7}},
			{[]string{"3*" + x + " = 1", x + " = 1/3", y + " = 0.1"}, [2]float64{1.0 / 3, 0.1}},
		} {
			problem := solvetest.Object{
				"points":      solvetest.Object{"x": []float64{origin + 1}, "y": []float64{origin + 1}},
				"region":      solvetest.Object{"box": [][]float64{{origin, origin}, {origin + 1, origin + 1}}},
				"constraints": c.constraints,
			}
			options := solvetest.Object{"method": "moment-sdp", "parameters": solvetest.Object{"order": 2}}
			got := solvetest.Solve(t, "ordered-median", problem, options)
			// The place is rounded towards the point, where the objective is lower.
			nearer := func(offset float64) float64 { return origin + 1 - math.Nextafter(origin+offset, math.Inf(1)) }
			value := math.Hypot(nearer(c.feasible[0]), nearer(c.feasible[1]))
			if got.Outcome == solvers.Infeasible {
				t.Errorf("%q is infeasible", c.constraints)
			} else if got.Bound != nil && *got.Bound > value {
				t.Errorf("%q: the bound is %v, above %v", c.constraints, *got.Bound, value)
			}
		}
	}
}

// BenchmarkOrders shows what the whole region's relaxations leave where they are weak, and what a higher order gains.
func BenchmarkOrders(b *testing.B) {
	for _, c := range []struct{ count, dimension, order int }{{20, 2, 2}, {20, 2, 3}, {100, 2, 2}, {100, 3, 2}} {
		for _, objective := range []solvetest.Object{
			{"kind": "range"}, {"kind": "trimmed-mean", "drop_farthest": c.count / 5, "drop_nearest": c.count / 5},
		} {
			b.Run(fmt.Sprintf("%d/%dD/%s/%d", c.count, c.dimension, objective["kind"], c.order), func(b *testing.B) {
				relax(b, cubePoints(c.count, c.dimension), objective, c.order)
			})
		}
	}
}

func relax(b *testing.B, points, objective solvetest.Object, order int) {
	for b.Loop() {
		result := solvetest.Solve(b, "ordered-median", solvetest.Object{"points": points, "objective": objective},
			solvetest.Object{"method": "moment-sdp", "gap": 1e-4, "time_limit_s": 100, "parameters": solvetest.Object{"order": order}})
		b.ReportMetric(*result.Gap, "gap")
		b.ReportMetric(result.Metrics.CPU, "cpu-s")
		b.ReportMetric(float64(result.Metrics.Nodes), "boxes")
	}
}

// BenchmarkHierarchy follows the tables of the paper, to a gap of 1e-4 or for 100 seconds.
func BenchmarkHierarchy(b *testing.B) {
	for _, count := range []int{100, 500} {
		for _, dimension := range []int{2, 3} {
			for _, objective := range []solvetest.Object{
				{"kind": "weber"}, {"kind": "center"}, {"kind": "k-centrum", "k": count / 10}, {"kind": "range"},
				{"kind": "trimmed-mean", "drop_farthest": count / 5, "drop_nearest": count / 5},
			} {
				b.Run(fmt.Sprintf("%d/%dD/%s", count, dimension, objective["kind"]), func(b *testing.B) {
					order := 2
					if kind := objective["kind"]; kind == "range" || kind == "trimmed-mean" {
						order = 0 // The default, which splits the region.
					}
					relax(b, cubePoints(count, dimension), objective, order)
				})
			}
		}
	}
}
