package allocation_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/allocation"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

type town struct{ x, y, weight float64 }

func flatDistance(a, b town) float64 { return math.Hypot(a.x-b.x, a.y-b.y) }

func globeDistance(a, b town) float64 {
	const radius, radians = 6371.0088, math.Pi / 180
	north, east := math.Sin((a.y-b.y)*radians/2), math.Sin((a.x-b.x)*radians/2)
	return 2 * radius * math.Asin(math.Sqrt(north*north+math.Cos(a.y*radians)*math.Cos(b.y*radians)*east*east))
}

// weber is the least travel to one site from the towns of a mask, by nested ternary searches over the square.
func weber(towns []town, mask int, side float64, distance func(a, b town) float64) float64 {
	least := func(f func(float64) float64) float64 {
		low, high := 0.0, side
		for range 50 {
			if third := (high - low) / 3; f(low+third) < f(high-third) {
				high -= third
			} else {
				low += third
			}
		}
		return f(low)
	}
	return least(func(x float64) float64 {
		return least(func(y float64) (total float64) {
			for k, from := range towns {
				if mask>>k&1 == 1 {
					total += from.weight * distance(from, town{x: x, y: y})
				}
			}
			return total
		})
	})
}

// bestPartition divides the towns of a mask among so many sites.
func bestPartition(costs []float64, mask, sites int) float64 {
	best := costs[mask]
	for part := mask; part > 0 && sites > 1; part = (part - 1) & mask {
		best = min(best, costs[part]+bestPartition(costs, mask&^part, sites-1))
	}
	return best
}

func TestSitesAnywhereAgainstAllPartitions(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			const side = 40
			rng := rand.New(rand.NewPCG(seed, 5))
			axes, distance := [2]string{"x", "y"}, flatDistance
			if seed%4 == 0 {
				axes, distance = [2]string{"lon", "lat"}, globeDistance
			}
			towns := make([]town, 6)
			var demand []object
			for k := range towns {
				towns[k] = town{side * rng.Float64(), side * rng.Float64(), 1 + rng.Float64()}
				demand = append(demand, object{axes[0]: towns[k].x, axes[1]: towns[k].y, "weight": towns[k].weight})
			}
			costs := make([]float64, 1<<len(towns))
			for mask := range costs {
				costs[mask] = weber(towns, mask, side, distance)
			}
			count := 1 + int(seed%3)
			want := bestPartition(costs, len(costs)-1, count)
			problem := object{"demand": demand, "anywhere": true, "count": count, "region": object{"box": [][]float64{{0, 0}, {side, side}}}}
			result := solvetest.Solve(t, "p-median", problem, object{"threads": 2})
			solvetest.Near(t, "the travel", *result.Objective, want, 2e-6)
			if *result.Bound > want*(1+1e-9) || *result.Gap > 0.01 {
				t.Errorf("the bound is %v, and the optimum %v", *result.Bound, want)
			}
			if alone := solvetest.Solve(t, "p-median", problem, object{"threads": 1}); *alone.Bound != *result.Bound {
				t.Errorf("one thread proves %v, and two %v", *alone.Bound, *result.Bound)
			}
		})
	}
}

func TestSitesAnywhereKeepToTheirRules(t *testing.T) {
	const towns = `"demand": [{"x": 0, "y": 0, "weight": 3}, {"x": 2, "y": 0}], "anywhere": true, `
	for rules, want := range map[string]float64{
		`"count": 5`: 0,
		`"count": 2, "separation": 3, "region": {"box": [[-9, -9], [9, 9]]}`:                            1,
		`"count": 2, "exclude": [{"box": [[-1, -2], [0.5, 2]]}], "region": {"box": [[-9, -9], [9, 9]]}`: 1.5,
		`"count": 1, "region": {"box": [[-4, 0], [-1, 0]]}`:                                             6,
	} {
		result := solvetest.Solve(t, "p-median", "{"+towns+rules+"}", nil)
		solvetest.Near(t, "the travel with "+rules, *result.Objective, want, 1e-5)
		solution, _ := result.Solution.(*allocation.Solution)
		if *result.Bound > want+1e-9 || solution.Sites[0].Row != -1 || slices.Max(solution.Assignment) >= solution.Count {
			t.Errorf("with %s, the bound is %v and the solution %+v", rules, *result.Bound, solution)
		}
	}
	covered := solvetest.Solve(t, "p-median", "{"+towns+`"count": 2, "exclude": [{"box": [[-1, -1], [3, 1]]}]}`, nil)
	if covered.Outcome != solvers.Infeasible {
		t.Errorf("with no place left, the outcome is %s", covered.Outcome)
	}

	submission := solvetest.Decode(t, solvetest.Submission(t, "p-median", "{"+towns+`"count": 1, "separation": 3}`, nil))
	scored, err := submission.Evaluate(t.Context(), []byte(`{"sites": [{"location": [0, 0]}, {"location": [2, 1]}]}`), solvers.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	for _, want := range []string{"more than the count", "site 1 is outside", "less than the separation"} {
		if !strings.Contains(strings.Join(scored.Violations, "; "), want) {
			t.Errorf("%q lack %q", scored.Violations, want)
		}
	}
}

func TestFaultsOfSitesAnywhere(t *testing.T) {
	const towns = `{"demand": [{"x": 0, "y": 0}, {"x": 2, "y": 1}], `
	for rest, want := range map[string]map[string]string{
		`"anywhere": true}`: {"/problem/count": "is required"},
		`"anywhere": true, "count": 1, "candidates": [{"x": 1, "y": 1}]}`: {"/problem/candidates": "takes their place"},
		`"anywhere": true, "count": 1, "travel": {"matrix": [[1], [2]]}}`: {"/problem/travel": "straight lines"},
		`"count": 1, "region": {"box": [[0, 0], [1, 1]]}}`:                {"/problem/region": "applies only with"},
	} {
		solvetest.Refused(t, solvetest.Submission(t, "p-median", towns+rest, nil), want)
	}
}

// BenchmarkSitesAnywhere places 20 sites among random rows.
func BenchmarkSitesAnywhere(b *testing.B) {
	for _, rows := range []int{1000, 10_000} {
		rng := rand.New(rand.NewPCG(1, 1))
		demand := make([]object, rows)
		for row := range demand {
			demand[row] = object{"x": rng.NormFloat64(), "y": rng.NormFloat64(), "weight": rng.ExpFloat64()}
		}
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			for b.Loop() {
				result := solvetest.Solve(b, "p-median", object{"demand": demand, "anywhere": true, "count": 20}, object{"gap": 0.01})
				b.ReportMetric(*result.Gap, "gap")
			}
		})
	}
}
