package orderedmedian_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/orderedmedian"
)

func evaluate(t *testing.T, submission *solvers.Submission, place []float64) (*solvers.Evaluation, []float64) {
	t.Helper()
	plan, err := json.Marshal(object{"location": place})
	if err != nil {
		t.Fatal(err)
	}
	evaluation, err := submission.Evaluate(t.Context(), plan, solvers.Settings{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	solution, _ := evaluation.Solution.(*orderedmedian.Solution)
	if solution == nil {
		return evaluation, nil
	}
	return evaluation, solution.Location
}

// checkNeighbours scores places at all distances from a solution, and holds the feasible ones against the bound.
func checkNeighbours(t *testing.T, rng *rand.Rand, problem object, result *solvers.Result, x []float64, length float64) {
	t.Helper()
	submission := solvetest.Decode(t, solvetest.Submission(t, "ordered-median", problem, nil))
	own, rated := evaluate(t, submission, x)
	if !own.Feasible || !slices.Equal(rated, x) {
		t.Fatalf("the solution %v is scored at %v, with the violations %q", x, rated, own.Violations)
	}
	for trial := range 34 {
		place := slices.Clone(x)
		for axis := range place {
			place[axis] += length * math.Pow(10, float64(-trial%17)) * rng.NormFloat64()
		}
		evaluation, _ := evaluate(t, submission, place)
		if evaluation.Feasible && *evaluation.Objective < *result.Bound-1e-14*math.Abs(*result.Bound) {
			t.Fatalf("%v has %v, below the bound %v", place, *evaluation.Objective, *result.Bound)
		}
	}
}

// The one point is (2, 3), so each optimum is its distance from the feasible set.
func TestConstraintsThatLeaveNoInside(t *testing.T) {
	for name, c := range map[string]struct {
		constraints []string
		want        float64
	}{
		"a line":            {[]string{"x1 >= 0.7 + 0.1 + 0.1", "x1 <= 0.6 + 0.3", "x1 >= 0.9"}, 1.1},
		"a slanted line":    {[]string{"0.3*x1 + 0.4*x2 <= 0.3", "0.9*x1 + 1.2*x2 >= 0.1*9"}, 3},
		"a repeated line":   {[]string{"0.3*x1 + 0.4*x2 = 0.1 + 0.2", "3*x1 + 4*x2 = 3"}, 3},
		"a sliver":          {[]string{"x2 >= 1", "x2 <= 1 + 1e-14*x1"}, 2},
		"a corner":          {[]string{"x1 >= -1", "x2 >= -1", "0.1*x1 + 0.2*x2 <= -0.3"}, 5},
		"a disc of no size": {[]string{"(x1 + 1)^2 + (x2 + 1)^2 <= 0.3 - 0.1 - 0.2"}, 5},
		"the origin":        {[]string{"x1^2 + x2^2 <= 0"}, math.Sqrt(13)},
		"touching discs":    {[]string{"(x1 + 1.1)^2 + (x2 + 1)^2 <= 0.01", "(x1 + 0.7)^2 + (x2 + 1)^2 <= 0.09"}, 5},
		"a circle":          {[]string{"x1^2 + x2^2 >= 0.1 + 0.2", "x1^2 + x2^2 <= 0.3"}, math.Sqrt(13) - math.Sqrt(0.3)},
		"a squared line":    {[]string{"(x1 - 0.3)^2 <= 0"}, 1.7},
	} {
		for _, method := range []string{"auto", "branch-and-bound"} {
			t.Run(name+"/"+method, func(t *testing.T) {
				problem := object{
					"points":      object{"x": []float64{2}, "y": []float64{3}},
					"region":      object{"box": [][]float64{{-4, -4}, {5, 5}}},
					"constraints": c.constraints,
				}
				result, x := prove(t, problem, method)
				solvetest.Near(t, "the objective", *result.Objective, c.want, 2e-6)
				checkNeighbours(t, rand.New(rand.NewPCG(1, 1)), problem, result, x, 1)
			})
		}
	}
}

// frame is the units in which a problem is written.
type frame struct{ length, weight, shift float64 }

// thinProblem draws a problem whose constraints leave a line, a circle or an ordinary disc.
func thinProblem(seed uint64, f frame) (problem object, unit float64) {
	rng := rand.New(rand.NewPCG(seed, 6))
	c := randomInstance(rng, 6+rng.IntN(6), func() []float64 {
		return []float64{f.shift + f.length*4*rng.Float64(), f.shift + f.length*4*rng.Float64()}
	})
	for i := range c.weights {
		c.weights[i] *= f.weight
	}
	x := fmt.Sprintf("((x1 - %v)/%v)", f.shift, f.length)
	y := fmt.Sprintf("((x2 - %v)/%v)", f.shift, f.length)
	line := fmt.Sprintf("%v*%s + %v*%s", 0.1+0.1*rng.Float64(), x, 0.3*rng.Float64(), y)
	disc := fmt.Sprintf("0.2*(%s - %v)^2 + 0.2*(%s - 2)^2", x, 1+rng.Float64(), y)
	problem = object{
		"points":    object{"coords": c.points, "weight": c.weights},
		"norm":      []any{1, 1.5, 2, 2, "inf"}[rng.IntN(5)],
		"objective": c.objective,
		"region":    object{"box": [][]float64{{f.shift, f.shift}, {f.shift + 4*f.length, f.shift + 4*f.length}}},
		"constraints": [][]string{
			{line + " >= 0.1 + 0.2", line + " <= 0.3"},
			{line + " = 0.3", disc + " <= 1.5"},
			{disc + " >= 0.1 + 0.2", disc + " <= 0.3"},
			{disc + " <= 0.05"},
		}[seed%4],
	}
	switch c.objective["kind"] {
	case "variance":
		return problem, f.length * f.weight * f.length * f.weight
	case "obnoxious":
		return problem, f.weight / (f.length * f.length)
	default:
		return problem, f.length * f.weight
	}
}

func TestThinProblemsAgreeInAllUnitsAndMethods(t *testing.T) {
	frames := []frame{{1, 1, 0}, {1e9, 1, 0}, {1e-9, 1, 0}, {1, 1e9, 0}, {1, 1e-9, 0}, {1, 1, 5e6}}
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 7))
			lowestObjective, highestBound := math.Inf(1), math.Inf(-1)
			for _, f := range frames {
				problem, unit := thinProblem(seed, f)
				for _, method := range []string{"auto", "branch-and-bound"} {
					result, x := prove(t, problem, method)
					checkNeighbours(t, rng, problem, result, x, f.length)
					lowestObjective = min(lowestObjective, *result.Objective/unit)
					highestBound = max(highestBound, *result.Bound/unit)
					if result.Method != "convex" {
						break
					}
				}
			}
			// The far shift rounds the points by 1e-9.
			if highestBound > lowestObjective+1e-7*max(1, math.Abs(lowestObjective)) {
				t.Errorf("one wording has the bound %v, and another the objective %v", highestBound, lowestObjective)
			}
		})
	}
}

func TestAPlaceWithinTheLeewayIsScoredWhereItIsFeasible(t *testing.T) {
	const problem = `{"points": [{"x": 9, "y": 0}], "region": {"box": [[-1, -1], [1, 1]]},
		"constraints": ["x2 <= 0.001*(0.5 - x1)", "x2 >= -0.001*(0.5 - x1)"]}`
	submission := solvetest.Decode(t, solvetest.Submission(t, "ordered-median", problem, nil))

	tip := []float64{0.5, 0}
	if _, rated := evaluate(t, submission, tip); !slices.Equal(rated, tip) {
		t.Errorf("the feasible place %v is scored at %v", tip, rated)
	}
	near, rated := evaluate(t, submission, []float64{0.5 + 1e-8, 0})
	if !near.Feasible {
		t.Fatalf("a place within the leeway has the violations %q", near.Violations)
	}
	solvetest.Near(t, "the scored place", rated[0], 0.5, 1e-12)
	solvetest.Near(t, "its objective", *near.Objective, 8.5, 1e-12)

	// This one is within the leeway of each side of the wedge, but far from its tip.
	if far, _ := evaluate(t, submission, []float64{0.5 + 1e-5, 0}); len(far.Violations) != 2 {
		t.Errorf("a place beyond the tip has the violations %q", far.Violations)
	}
}

func TestExtremeScales(t *testing.T) {
	const triangle = `"points": {"x": [0, 6e-170, 0], "y": [0, 0, 8e-170]}, "objective": {"kind": "center"}`
	const vast = `"points": [{"x": 3, "y": 0}], "region": {"box": [[-1e30, -1e30], [1e30, 1e30]]}`
	for problem, want := range map[string]float64{
		triangle:                    5e-170,
		triangle + `, "norm": 1e30`: 4e-170,
		vast + `, "constraints": ["x1^32 + x2^32 <= 1"]`:                                            2,
		`"points": {"x": [0, 6, 0], "y": [0, 0, 8]}, "objective": {"kind": "center"}, "norm": 1e18`: 4,
	} {
		for _, method := range []string{"auto", "branch-and-bound"} {
			result, _ := prove(t, "{"+problem+"}", method)
			solvetest.Near(t, problem+" by "+method, *result.Objective/want, 1, 2e-6)
			if *result.Bound > want*(1+1e-12) {
				t.Errorf("%s by %s has the bound %v, above %v", problem, method, *result.Bound, want)
			}
		}
	}
}
