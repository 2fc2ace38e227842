package huff_test

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/huff"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

type object = solvetest.Object

func prove(t *testing.T, problem any) (*solvers.Result, *huff.Solution) {
	t.Helper()
	return solvetest.Prove[huff.Solution](t, "huff", problem, object{"time_limit_s": 30})
}

func TestRandomMarketsAgainstBruteForce(t *testing.T) {
	for seed := range uint64(100) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			problem := markettest.Random(seed, 3+int(seed%20))
			model, e := problem.Plain(), &problem.NewFacility
			result, solution := prove(t, problem)
			plan := markettest.Plan{X: solution.Location[0], Y: solution.Location[1], Quality: solution.Quality}
			if !model.Allows(e, plan, 1e-14*(10+math.Abs(plan.X))) {
				t.Errorf("%v is not allowed", plan)
			}
			solvetest.Near(t, "the objective", *result.Objective, model.Profit(plan).Float(), 1e-10)
			solvetest.Near(t, "the cost", solution.Cost, model.Cost(e, plan).Float(), 1e-10)
			best, value := model.Search(e, 1500, func(p markettest.Plan) float64 { return model.Profit(p).Float() })
			if value > *result.Bound {
				t.Errorf("the bound is %v, but %v earns %v", *result.Bound, best, value)
			}

			before, after := model.Captured(), model.Captured(plan)
			solvetest.Near(t, "the new facility's demand", solution.Captured.NewFacility, after[len(before)].Float(), 1e-10)
			solvetest.Near(t, "the profit from the chain's demand", e.Margin*solution.Captured.Chain-solution.Cost, solution.Profit, 1e-10)
			for j, facility := range solution.Facilities {
				solvetest.Near(t, "demand before", facility.Before, before[j].Float(), 1e-10)
				solvetest.Near(t, "demand after", facility.After, after[j].Float(), 1e-10)
			}
		})
	}
}

// oneTown has a town of weight 100 at the origin, and a rival whose attraction there is 1/4.
func oneTown(newFacility string) string {
	return `{"demand": [{"x": 0, "y": 0, "weight": 100}], "facilities": [{"x": 2, "y": 0, "quality": 1}], "min_distance": 1,
		"new_facility": {` + newFacility + `}}`
}

func TestClosedForms(t *testing.T) {
	const fixed, wide = `"quality": {"min": 1, "max": 1}, `, `"region": {"box": [[-5, -5], [5, 5]]}`
	share := func(squared float64) float64 { return 100 / (1 + squared/4) }
	for name, c := range map[string]struct {
		problem  string
		want     float64
		location []float64
	}{
		"the whole rim is optimal": {oneTown(fixed + wide), share(1), nil},
		"a box's corner":           {oneTown(fixed + `"region": {"box": [[3, 4], [9, 9]]}`), share(25), []float64{3, 4}},
		"a region of one point":    {oneTown(fixed + `"region": {"box": [[3, 4], [3, 4]]}`), share(25), []float64{3, 4}},
		"a region of one line":     {oneTown(fixed + `"region": {"box": [[3, -7], [3, 4]]}`), share(9), []float64{3, 0}},
		"a slanted side": {
			oneTown(fixed + `"region": {"type": "Polygon", "coordinates": [[[4, 0], [9, 9], [0, 4], [4, 0]]]}`), share(8), []float64{2, 2},
		},
		"the edge of a hole": {
			oneTown(fixed + `"region": {"type": "Feature", "geometry": {"type": "Polygon", "coordinates":
				[[[-9, -9], [9, -9], [9, 9], [-9, 9]], [[-2, -3], [4, -3], [4, 3], [-2, 3]]]}}`), share(4), []float64{-2, 0},
		},
		"the nearer island": {
			oneTown(fixed + `"region": {"type": "MultiPolygon", "coordinates":
				[[[[5, 0], [6, 1], [6, -1]]], [[[0, 3], [1, 4], [-1, 4]]]]}`),
			share(9), []float64{0, 3},
		},
		"where two exclusions cross": {
			oneTown(fixed + `"region": {"box": [[0, 0], [9, 9]]}, "exclude": [{"box": [[-1, -1], [2, 8]]}, {"box": [[-1, -1], [8, 3]]}]`),
			share(13), []float64{2, 3},
		},
		"no seam between excluded neighbours": {
			oneTown(fixed + wide + `, "exclude": [{"type": "MultiPolygon", "coordinates":
				[[[[-4, -3], [0, -3], [0, 4], [-4, 4]]], [[[0, -3], [0, 4], [4, 4], [4, -3]]]]}]`), share(9), []float64{0, -3},
		},
		// At distance 5, the profit is 100α/(α + 6.25) − α, which is greatest at α = 18.75.
		"an inner quality": {
			oneTown(`"quality": {"min": 1, "max": 90}, "operating_cost": 1, "region": {"box": [[3, 4], [9, 9]]}`), 56.25, []float64{3, 4},
		},
		"where two rims cross": {
			`{"demand": [{"x": -3, "y": 0, "weight": 50}, {"x": 3, "y": 0, "weight": 50}], "facilities": [{"x": 0, "y": -4, "quality": 1}],
				"min_distance": 5, "new_facility": {` + fixed + `"region": {"box": [[-9, 0], [9, 9]]}}}`, 50, []float64{0, 4},
		},
		"the default circle is a quarter of the way to the next place": {
			`{"demand": [{"x": 0, "y": 0, "weight": 50}, {"x": 0, "y": 0, "weight": 50}, {"x": 8, "y": 0, "weight": 0}],
				"facilities": [{"x": 0, "y": 0, "quality": 3}], "new_facility": {"quality": {"min": 1, "max": 1}}}`, 25, []float64{2, 0},
		},
		"a spike on a town with no circle": {
			`{"demand": [{"x": 0.1, "y": 0.7, "weight": 100}], "facilities": [{"x": 2, "y": 0, "quality": 1}], "min_distance": 0,
				"attraction": {"decay_rate": 0.1}, "new_facility": {` + fixed + wide + `}}`, 100, []float64{0.1, 0.7},
		},
		"attractions that underflow": {
			`{"demand": [{"x": 0, "y": 0, "weight": 100}], "facilities": [{"x": 5000, "y": 0, "quality": 3}],
				"attraction": {"decay": "exponential"},
				"new_facility": {` + fixed + `"region": {"box": [[3000, 4000], [9000, 9000]]}}}`, 25, []float64{3000, 4000},
		},
		"no competitor": {
			`{"demand": [{"x": 0, "y": 0, "weight": 7}, {"x": 1, "y": 1}], "facilities": [],
				"new_facility": {` + fixed + wide + `}}`, 8, nil,
		},
		"no margin": {oneTown(fixed + wide + `, "margin": 0`), 0, nil},
	} {
		t.Run(name, func(t *testing.T) {
			result, solution := prove(t, c.problem)
			solvetest.Near(t, "the objective", *result.Objective, c.want, 1e-6)
			if *result.Bound < c.want {
				t.Errorf("the bound %v is below the optimum %v", *result.Bound, c.want)
			}
			for axis, want := range c.location {
				solvetest.Near(t, "a coordinate", solution.Location[axis], want, 1e-4)
			}
		})
	}
}

func TestInfeasibleIsProven(t *testing.T) {
	const fixed = `"quality": {"min": 1, "max": 1}`
	for name, problem := range map[string]string{
		"inside one circle": oneTown(fixed + `, "region": {"box": [[-0.7, -0.7], [0.7, 0.7]]}`),
		"under two exclusions": oneTown(fixed + `, "region": {"box": [[2, 2], [6, 6]]},
			"exclude": [{"box": [[1, 1], [4.01, 7]]}, {"type": "Polygon", "coordinates": [[[3.9, 0], [20, 0], [4, 20]]]}]`),
		"under four circles that barely close": `{"demand": {"x": [0, 2, 0, 2], "y": [0, 0, 2, 2]}, "facilities": [],
			"min_distance": 1.41421357, "new_facility": {` + fixed + `}}`,
	} {
		result := solvetest.Solve(t, "huff", problem, nil)
		if result.Outcome != solvers.Infeasible {
			t.Errorf("%s: the outcome is %s", name, result.Outcome)
		}
		if result.Solution != nil {
			t.Errorf("%s: there is a solution, %+v", name, result.Solution)
		}
		if result.Objective != nil {
			t.Errorf("%s: there is an objective, %v", name, *result.Objective)
		}
		if result.Bound != nil {
			t.Errorf("%s: there is a bound, %v", name, *result.Bound)
		}
	}
	_, solution := prove(t, `{"demand": {"x": [0, 2, 0, 2], "y": [0, 0, 2, 2]}, "facilities": [],
		"min_distance": 1.41421356, "new_facility": {`+fixed+`}}`)
	solvetest.Near(t, "the last free place", solution.Location[0], 1, 1e-7)
}

func TestAGapBelowRoundingIsNotCalledOptimal(t *testing.T) {
	result := solvetest.Solve(t, "huff", markettest.Random(1, 10), object{"gap": 0})
	if result.Outcome != solvers.Feasible {
		t.Errorf("the outcome is %s", result.Outcome)
	}
	if result.StoppedBy != solvers.StopConverged {
		t.Errorf("it is stopped by %s", result.StoppedBy)
	}
	if *result.Gap > 1e-7 {
		t.Errorf("the gap is %v", *result.Gap)
	}
	if !solvetest.Warns(result, "rounding") {
		t.Errorf("no warning speaks of rounding: %q", result.Warnings)
	}
}

func TestDefaultRegionWarnsOnlyWhenItHoldsBack(t *testing.T) {
	const market = `{"demand": {"x": [0, 4, 2, 2], "y": [0, 0, 3, 1]}, "facilities": [{"x": 9, "y": 9, "quality": 1}],
		"new_facility": {"quality": {"min": 1, "max": 1} %s}}`
	for more, want := range map[string]bool{
		``:                             false,
		`, "site_cost": {"scale": 50}`: true,
		`, "site_cost": {"scale": 50}, "region": {"box": [[0, 0], [4, 3]]}`: false,
	} {
		if result, _ := prove(t, fmt.Sprintf(market, more)); solvetest.Warns(result, "default region") != want {
			t.Errorf("with %q the warnings are %q", more, result.Warnings)
		}
	}
}

func greatCircle(a, b []float64) float64 {
	const radians = math.Pi / 180
	lon, lat := math.Sin((a[0]-b[0])*radians/2), math.Sin((a[1]-b[1])*radians/2)
	return 2 * 6371.0088 * math.Asin(math.Sqrt(lat*lat+math.Cos(a[1]*radians)*math.Cos(b[1]*radians)*lon*lon))
}

// The same three towns, moved round the globe, give the same answer in every form of table.
func TestDegreesInEveryTableForm(t *testing.T) {
	var first *huff.Solution
	for _, centre := range []float64{10, 180} {
		place := func(east, lat float64) []float64 { return []float64{math.Remainder(centre+east, 360), lat} }
		towns := [][]float64{place(-0.05, -17), place(0.04, -17.02), place(0.06, -16.95)}
		weights := []float64{3, 5, 4}
		shop := place(-0.01, -16.97)
		var rows, features []object
		columns := map[string][]float64{"weight": weights}
		for i, town := range towns {
			rows = append(rows, object{"lon": town[0], "lat": town[1], "weight": weights[i]})
			columns["lon"], columns["lat"] = append(columns["lon"], town[0]), append(columns["lat"], town[1])
			point := object{"type": "Point", "coordinates": town}
			features = append(features, object{"type": "Feature", "geometry": point, "properties": object{"weight": weights[i]}})
		}
		var solutions []*huff.Solution
		for _, demand := range []any{rows, columns, object{"type": "FeatureCollection", "features": features}} {
			result, solution := prove(t, object{
				"demand": demand, "facilities": []object{{"lon": shop[0], "lat": shop[1], "quality": 2}}, "min_distance": 0.5,
				"new_facility": object{
					"quality": object{"min": 1, "max": 1},
					"region":  object{"box": [][]float64{place(-0.1, -17.1), place(0.02, -16.9)}},
				},
			})
			solutions = append(solutions, solution)
			if len(result.Warnings) > 0 {
				t.Errorf("the warnings are %q", result.Warnings)
			}
			if !reflect.DeepEqual(solution, solutions[0]) {
				t.Errorf("%+v, but as rows %+v", solution, solutions[0])
			}
		}
		solution, onSphere := solutions[0], 0.0
		for i, town := range towns {
			onSphere += weights[i] / (1 + 2*math.Pow(greatCircle(town, solution.Location)/greatCircle(town, shop), 2))
		}
		if first == nil {
			first = solution
		}
		solvetest.Near(t, "the profit on the sphere", solution.Profit, onSphere, 1e-6)
		solvetest.Near(t, "the profit elsewhere", solution.Profit, first.Profit, 1e-6)
		solvetest.Near(t, "the longitude", solution.Location[0], place(0.02, 0)[0], 1e-9)
	}
}

func TestAContinentWarnsOfDistortion(t *testing.T) {
	result, _ := prove(t, `{"demand": {"lon": [-120, -75, -95], "lat": [37, 41, 29]},
		"facilities": [{"lon": -100, "lat": 40, "quality": 1}],
		"new_facility": {"quality": {"min": 1, "max": 1}}}`)
	if !solvetest.Warns(result, "distorts distances by up to") {
		t.Errorf("the warnings are %q", result.Warnings)
	}
}

func TestNamesAndLabelsReachTheResult(t *testing.T) {
	result, solution := prove(t, `{"demand": {"x": [0, 4], "y": [0, 3], "Population": [5, 6]}, "chain": "Green",
		"facilities": [{"x": 1, "y": 1, "quality": 1, "name": 17, "chain": "Green", "opened": [1999]},
			{"x": 2, "y": 1, "quality": 1, "chain": "green "}],
		"new_facility": {"quality": {"min": 1, "max": 1}}}`)
	first, second := solution.Facilities[0], solution.Facilities[1]
	if first.Name != "17" {
		t.Errorf("the name is %q, want 17", first.Name)
	}
	if label := string(first.Labels["opened"]); label != "[1999]" {
		t.Errorf("the label is %s, want [1999]", label)
	}
	if !first.Own {
		t.Error("the facility of Green is not the user's")
	}
	if second.Own {
		t.Error("the facility of a differently spelt chain is the user's")
	}
	for _, want := range []string{`"Population" is only a label`, `"green " counts as a rival`} {
		if !solvetest.Warns(result, want) {
			t.Errorf("no warning says %s: %q", want, result.Warnings)
		}
	}
}

func TestEvolutionFindsTheOptimumAndDistinctAlternatives(t *testing.T) {
	const markets = 12
	var alternatives atomic.Int64
	t.Cleanup(func() { // A single market may have only one local optimum.
		if alternatives.Load() < markets {
			t.Errorf("%d markets have only %d alternatives", markets, alternatives.Load())
		}
	})
	for seed := range uint64(markets) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			problem, method := markettest.Random(seed, 25), []string{"uego", "uegof"}[seed%2]
			proven, _ := prove(t, problem)
			result := solvetest.Solve(t, "huff", problem, object{"method": method, "parameters": object{"max_species": 60, "levels": 15}})
			solution, _ := result.Solution.(*huff.Solution)
			if result.Outcome != solvers.Feasible {
				t.Fatalf("the outcome is %s", result.Outcome)
			}
			if result.Bound != nil {
				t.Errorf("a heuristic has the bound %v", *result.Bound)
			}
			if result.Method != method {
				t.Errorf("the method is %s, want %s", result.Method, method)
			}
			solvetest.Near(t, "the objective", *result.Objective, *proven.Objective, 1e-4)
			alternatives.Add(int64(len(solution.Alternatives)))
			model, last := problem.Plain(), huff.Alternative{Location: solution.Location, Profit: solution.Profit}
			for _, other := range solution.Alternatives {
				plan := markettest.Plan{X: other.Location[0], Y: other.Location[1], Quality: other.Quality}
				solvetest.Near(t, "an alternative's profit", other.Profit, model.Profit(plan).Float(), 1e-10)
				if other.Profit > last.Profit {
					t.Errorf("%+v follows the worse %+v", other, last)
				}
				if math.Hypot(plan.X-last.Location[0], plan.Y-last.Location[1]) < 0.01 {
					t.Errorf("%+v is at the place of %+v", other, last)
				}
				if !model.Allows(&problem.NewFacility, plan, 1e-8) {
					t.Errorf("%+v is not allowed", other)
				}
				last = other
			}
		})
	}
}

func TestSiteCostsThatAreSteepOrAtOnePlaceAreProven(t *testing.T) {
	for _, exponent := range []float64{1, 2, 3} {
		for _, rest := range []string{
			`"demand": {"x": [0, 10, 4], "y": [0, 3, 8], "weight": [100, 80, 50], "cost_offset": [0, 0, 0]}`,
			`"demand": [{"x": 1, "y": 2}]`,
		} {
			problem := fmt.Sprintf(`{%s, "min_distance": 0, "facilities": [{"x": 5, "y": 5, "quality": 2}],
				"new_facility": {"quality": {"min": 1, "max": 5}, "operating_cost": 3, "site_cost": {"exponent": %v}}}`, rest, exponent)
			solvetest.Prove[huff.Solution](t, "huff", problem, nil)
		}
	}
}

// Three towns lie so far apart that each has a local optimum on its rim. There the new facility takes half the town
// from the rival at its centre, and next to nothing from the others.
func TestAlternativesAreTheOtherTowns(t *testing.T) {
	const problem = `{"demand": {"x": [0, 1000, 0], "y": [0, 0, 1000], "weight": [100, 80, 60]}, "min_distance": 5,
		"facilities": {"x": [0, 1000, 0], "y": [0, 0, 1000], "quality": [1, 1, 1]},
		"new_facility": {"quality": {"min": 1, "max": 1}}}`
	towns := []struct{ x, y, profit float64 }{{1000, 0, 40}, {0, 1000, 30}}
	for _, method := range []string{"uego", "uegof"} {
		solution := solvetest.Solve(t, "huff", problem, object{"method": method}).Solution.(*huff.Solution)
		solvetest.Near(t, "the best profit", solution.Profit, 50, 1e-3)
		for _, town := range towns {
			k := slices.IndexFunc(solution.Alternatives, func(other huff.Alternative) bool {
				return math.Hypot(other.Location[0]-town.x, other.Location[1]-town.y) < 5.001
			})
			if k < 0 {
				t.Fatalf("%s has no alternative at (%v, %v) among %v", method, town.x, town.y, solution.Alternatives)
			}
			solvetest.Near(t, "an alternative's profit", solution.Alternatives[k].Profit, town.profit, 1e-3)
		}
	}
}
