package semiobnoxious_test

import (
	"encoding/json"
	"fmt"
	"math/big"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/semiobnoxious"
)

type object = solvetest.Object

var methods = []string{"auto", "primal", "dual", "merged"}

func prove(t *testing.T, problem any, method string) (*solvers.Result, *semiobnoxious.Solution) {
	t.Helper()
	return solvetest.Prove[semiobnoxious.Solution](t, "semi-obnoxious", problem, object{"method": method})
}

func encode(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

type point struct {
	Coords []float64 `json:"coords"`
	Weight float64   `json:"weight"`
}

func rational(x float64) *big.Rat {
	r, _ := new(big.Rat).SetString(fmt.Sprint(x))
	return r
}

// pull is Σ weight·|x − point| on an axis, in the decimals as written.
func pull(points []point, axis int, x *big.Rat) *big.Rat {
	sum := new(big.Rat)
	for _, p := range points {
		d := new(big.Rat).Sub(x, rational(p.Coords[axis]))
		sum.Add(sum, d.Mul(d.Abs(d), rational(p.Weight)))
	}
	return sum
}

// bruteForce evaluates every coordinate, and one beyond each end, exactly.
func bruteForce(attract, repel []point, axis int, box [][]float64) (least *big.Rat, set []semiobnoxious.Interval) {
	var grid []float64
	for _, p := range slices.Concat(attract, repel) {
		grid = append(grid, p.Coords[axis])
	}
	if box == nil {
		grid = append(grid, slices.Min(grid)-1, slices.Max(grid)+1)
	} else {
		grid = slices.DeleteFunc(grid, func(x float64) bool { return x < box[0][axis] || x > box[1][axis] })
		grid = append(grid, box[0][axis], box[1][axis])
	}
	slices.Sort(grid)
	grid = slices.Compact(grid)
	values := make([]*big.Rat, len(grid))
	for k, x := range grid {
		values[k] = new(big.Rat).Sub(pull(attract, axis, rational(x)), pull(repel, axis, rational(x)))
	}
	least = slices.MinFunc(values, (*big.Rat).Cmp)
	for k, value := range values {
		end := &grid[k]
		if box == nil && (k == 0 || k == len(grid)-1) {
			end = nil
		}
		if value.Cmp(least) == 0 && k > 0 && values[k-1].Cmp(least) == 0 {
			set[len(set)-1][1] = end
		} else if value.Cmp(least) == 0 {
			set = append(set, semiobnoxious.Interval{end, end})
		}
	}
	return least, set
}

// conjugate is max(x·y − pull) over the points' coordinates.
func conjugate(points []point, axis int, y float64) float64 {
	var values []float64
	for _, p := range points {
		value, _ := pull(points, axis, rational(p.Coords[axis])).Float64()
		values = append(values, p.Coords[axis]*y-value)
	}
	if len(values) == 0 {
		return 0
	}
	return slices.Max(values)
}

// Coarse decimal grids make ties, rays and balanced weights common.
func TestAgainstExactBruteForce(t *testing.T) {
	seen := map[string]int{}
	for seed := range uint64(1500) {
		rng := rand.New(rand.NewPCG(seed, 1))
		dimension, origin, tenths := 1+rng.IntN(3), []int{0, 0, 53000000}[rng.IntN(3)], []int{3, 4, 1000}[rng.IntN(3)]
		place := func() (coords []float64) {
			for range dimension {
				coords = append(coords, float64(origin+rng.IntN(2*tenths)-tenths)/10)
			}
			return coords
		}
		draw := func(n int) (points []point, total int) {
			for points = []point{}; len(points) < n; {
				weight := 1 + rng.IntN(tenths)
				points, total = append(points, point{place(), float64(weight) / 10}), total+weight
			}
			return points, total
		}
		attract, toward := draw(1 + rng.IntN(6))
		repel, away := draw(rng.IntN(5))
		problem, box := object{"attract": attract, "repel": repel}, [][]float64(nil)
		if rng.IntN(3) == 0 {
			box = [][]float64{place(), place()}
			for axis, low := range box[0] {
				box[0][axis], box[1][axis] = min(low, box[1][axis]), max(low, box[1][axis])
			}
			problem["region"] = object{"box": box}
		} else if away > toward {
			result := solvetest.Solve(t, "semi-obnoxious", problem, nil)
			seen["unbounded"]++
			if result.Outcome != solvers.Unbounded {
				t.Fatalf("seed %d: the outcome is %s, want unbounded", seed, result.Outcome)
			}
			totals := fmt.Sprintf("total %v, more than the attracting weights' %v,", float64(away)/10, float64(toward)/10)
			if !solvetest.Warns(result, totals) {
				t.Fatalf("seed %d: none of the warnings %q says %q", seed, result.Warnings, totals)
			}
			continue
		}

		optimum, want := new(big.Rat), [][]semiobnoxious.Interval{}
		for axis := range dimension {
			least, set := bruteForce(attract, repel, axis, box)
			optimum, want = optimum.Add(optimum, least), append(want, set)
			seen[fmt.Sprint("several ", len(set) > 1)]++
			seen[fmt.Sprint("ray ", set[0][0] == nil)]++
		}
		value, _ := optimum.Float64()
		for _, method := range methods {
			result, solution := prove(t, problem, method)
			if encode(solution.OptimalSet) != encode(want) {
				t.Fatalf("seed %d, %s: the set is %s, want %s", seed, method, encode(solution.OptimalSet), encode(want))
			}
			solvetest.Near(t, "the objective", *result.Objective, value, 1e-12*float64(1+origin/100))
			if dual := 0.0; box == nil && origin == 0 {
				for axis, y := range solution.Dual {
					dual += conjugate(repel, axis, y) - conjugate(attract, axis, y)
				}
				solvetest.Near(t, "the dual value", dual, value, 1e-10)
			}
		}
	}
	for _, kind := range []string{"unbounded", "several true", "ray true"} {
		if seen[kind] < 10 {
			t.Errorf("only %d cases are %s", seen[kind], kind)
		}
	}
}

// Only large tables reach the histogram and the buckets of the sort.
func TestMethodsAgreeOnLargeTables(t *testing.T) {
	for seed := range uint64(12) {
		rng := rand.New(rand.NewPCG(seed, 2))
		draw := func(n int) (points []point) {
			for range n {
				skewed := rng.NormFloat64()
				at := []float64{float64(rng.IntN(5000)), skewed * skewed * skewed, 7}
				points = append(points, point{at, float64(1 + rng.IntN(1+int(seed%2)))})
			}
			return points
		}
		problem := object{"attract": draw(3000), "repel": draw([]int{0, 2800, 3000}[seed%3])}
		if seed%4 != 0 {
			problem["region"] = object{"box": [][]float64{{1000.5, -3, 0}, {9000, 0.25, 9}}}
		}
		result, want := prove(t, problem, "primal")
		for _, method := range methods {
			if other, got := prove(t, problem, method); !reflect.DeepEqual(got, want) || *other.Objective != *result.Objective {
				t.Errorf("seed %d: %s gives %s, and primal %s", seed, method, encode(got), encode(want))
			}
		}
	}
}

func TestExtremeNumbers(t *testing.T) {
	for problem, want := range map[string]string{
		`{"attract": {"coords": [[0], [1], [5]], "weight": [1e12, 1e12, 1e-9]}}`:     `[[[1,1]]]`,
		`{"attract": {"coords": [[0.3], [7]], "weight": [1e12, 1e-9]}, "repel": []}`: `[[[0.3,0.3]]]`,

		`{"attract": {"coords": [[0.3], [0.30000000000000004], [0.3000000000000001]]}}`: `[[[0.30000000000000004,0.30000000000000004]]]`,

		`{"attract": [{"x": 7, "y": 7}, {"x": 7, "y": 7}], "repel": [{"x": 7, "y": 7, "weight": 2}]}`: `[[[null,null]],[[null,null]]]`,
		`{"attract": {"lon": [179, -179, -178], "lat": [-17, -17, -17]}}`:                             `[[[181,181]],[[-17,-17]]]`,
	} {
		for _, method := range methods {
			if _, solution := prove(t, problem, method); encode(solution.OptimalSet) != want {
				t.Errorf("%s by %s: %s, want %s", problem, method, encode(solution.OptimalSet), want)
			}
		}
	}
}

func TestFaults(t *testing.T) {
	solvetest.Refused(t, solvetest.Submission(t, "semi-obnoxious", `{"attract": [{"x": 0, "y": 0}], "repel": [{"coords": [1, 2, 3]}],
		"region": {"type": "Polygon", "coordinates": [[[0, 0], [1, 0], [0, 1]]]}}`, nil),
		map[string]string{"/problem/repel": "has 3 plain coordinates", "/problem/region": "must be a box"})
	solvetest.Refused(t, solvetest.Submission(t, "semi-obnoxious", `{"attract": [{"x": 0, "y": 0, "weight": 0}]}`, nil),
		map[string]string{"/problem/attract": "all weights are 0"})
}
