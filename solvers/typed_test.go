package solvers_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log"
	"math"
	"reflect"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/allocation"
	"github.com/locus-solver/locus/solvers/expansion"
	"github.com/locus-solver/locus/solvers/franchise"
	"github.com/locus-solver/locus/solvers/huff"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/leaderfollower"
	"github.com/locus-solver/locus/solvers/model"
	"github.com/locus-solver/locus/solvers/orderedmedian"
	"github.com/locus-solver/locus/solvers/orderedrational"
	"github.com/locus-solver/locus/solvers/semiobnoxious"
)

// A newcomer opens against one rival, between two invented towns.
func ExampleNew() {
	problem, err := solvers.New(huff.Problem{Market: model.Market{
		Demand:      model.Table{X: []float64{0, 6}, Y: []float64{0, 0}, Weight: []float64{900, 400}},
		Facilities:  model.Table{X: []float64{2}, Y: []float64{0}, Quality: []float64{1}},
		MinDistance: new(1.0),
		NewFacility: model.Entrant{Quality: model.Range{Min: 1, Max: 1}},
	}})
	if err != nil {
		log.Fatal(err)
	}
	problem.Options.TimeLimit = 10
	solution, result, err := problem.Solve(context.Background(), solvers.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s at %.2f, capturing %.1f\n", result.Outcome, solution.Location, solution.Captured.NewFacility)
	// Output: optimal at [1.00 0.00], capturing 876.1
}

// A fault names its place as it does in JSON.
func ExampleNew_faults() {
	_, err := solvers.New(orderedmedian.Problem{
		Points:    model.Table{X: []float64{0, 6, 0}, Y: []float64{0, 0, 8}, Weight: []float64{1, -4, 1}},
		Objective: model.Objective{Kind: "centre"},
	})
	if invalid, ok := errors.AsType[*solvers.ValidationError](err); ok {
		for _, fault := range invalid.Faults {
			fmt.Println(fault.Pointer)
		}
	}
	// Output:
	// /problem/points/weight/1
	// /problem/objective/kind
}

// sameAsText checks that a typed problem means the JSON, which was written by hand, and has its solution.
func sameAsText[S any](t *testing.T, problem solvers.Problem[S], text string) {
	t.Helper()
	var got, want any
	if err := errors.Join(json.Unmarshal(mustMarshal(t, problem), &got), json.Unmarshal([]byte(text), &want)); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%T encodes as %s", problem, mustMarshal(t, problem))
	}
	typed, err := solvers.New(problem)
	if err != nil {
		t.Fatal(err)
	}
	solution, _, err := typed.Solve(t.Context(), solvers.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	if fromText := solvetest.Solve(t, typed.Type, text, nil).Solution; !reflect.DeepEqual(any(solution), fromText) {
		t.Errorf("%T gives %+v, and its JSON %+v", problem, solution, fromText)
	}
}

func TestTypedMarketsMeanTheirJSON(t *testing.T) {
	market := model.Market{
		Demand: model.Table{X: []float64{0, 6}, Y: []float64{0, 2}, Weight: []float64{9, 4}, Other: map[string][]float64{"perception": {1, 2}}},
		Facilities: model.Table{
			X: []float64{2, 4}, Y: []float64{0, 1}, Quality: []float64{1, 2},
			Chain: []string{"ours", "theirs"}, Name: []string{"A", "B"}, PerceivedQuality: [][]float64{nil, {1, 3}},
		},
		Chain:       "ours",
		MinDistance: new(0.5),
		DemandScale: 2,
		Attraction:  model.Attraction{Decay: "power", DecayRate: 1.5, QualityExponent: new(1.0), AxisWeights: [2]float64{1, 2}, Floor: new(false)},
		NewFacility: model.Entrant{
			Quality:       model.Range{Min: 1, Max: 2},
			Region:        model.Box([]float64{0, 0}, []float64{6, 3}),
			Exclude:       []model.Region{model.Polygons(model.Polygon{{{1, 1}, {2, 1}, {2, 2}}})},
			Margin:        new(2.0),
			OperatingCost: 0.1,
			SiteCost:      &model.SiteCost{Scale: 0.1, Exponent: 2},
			QualityCost:   &model.QualityCost{Scale: 3},
		},
	}
	const text = `"demand": {"x": [0, 6], "y": [0, 2], "weight": [9, 4], "perception": [1, 2]},
		"facilities": {"x": [2, 4], "y": [0, 1], "quality": [1, 2], "chain": ["ours", "theirs"], "name": ["A", "B"],
			"perceived_quality": [null, [1, 3]]},
		"chain": "ours", "min_distance": 0.5, "demand_scale": 2,
		"attraction": {"decay": "power", "decay_rate": 1.5, "quality_exponent": 1, "axis_weights": [1, 2], "floor": false},
		"new_facility": {"quality": {"min": 1, "max": 2}, "region": {"box": [[0, 0], [6, 3]]},
			"exclude": [{"type": "MultiPolygon", "coordinates": [[[[1, 1], [2, 1], [2, 2]]]]}], "margin": 2, "operating_cost": 0.1,
			"site_cost": {"scale": 0.1, "exponent": 2, "offset": 0}, "quality_cost": {"scale": 3, "shift": 0}}`
	sameAsText(t, expansion.Problem{Market: market, Budget: new(0.0)}, `{`+text+`, "budget": 0}`)
	sameAsText(t, franchise.Problem{Market: market, FrontSize: 20, Reference: &[2]float64{}}, `{`+text+`, "front_size": 20, "reference": [0, 0]}`)
	follower := leaderfollower.Follower{Entrant: model.Entrant{Quality: model.Range{Min: 1, Max: 1}}, Chain: "theirs"}
	sameAsText(t, leaderfollower.Problem{Market: market, Follower: follower},
		`{`+text+`, "follower": {"quality": {"min": 1, "max": 1}, "chain": "theirs"}}`)
	market.Spending = model.Spending{Model: "logistic", Rate: 2, Shift: -1}
	sameAsText(t, huff.Problem{Market: market}, `{`+text+`, "spending": {"model": "logistic", "rate": 2, "shift": -1}}`)
}

func TestTypedOrderedProblemsMeanTheirJSON(t *testing.T) {
	points := model.Table{Coords: [][]float64{{0, 0}, {4, 1}, {1, 5}}}
	const text = `{"coords": [[0, 0], [4, 1], [1, 5]]}`
	for members, objective := range map[string]model.Objective{
		`"kind": "k-centrum", "k": 2`:                 {Kind: "k-centrum", K: 2},
		`"kind": "centdian", "alpha": 0`:              {Kind: "centdian", Alpha: new(0.0)},
		`"kind": "trimmed-mean", "drop_nearest": 1`:   {Kind: "trimmed-mean", DropNearest: 1},
		`"kind": "trimmed-mean", "drop_farthest": 1`:  {Kind: "trimmed-mean", DropFarthest: 1},
		`"kind": "custom", "lambda": [1, 0.5, -0.25]`: {Kind: "custom", Lambda: []float64{1, 0.5, -0.25}},
	} {
		problem := orderedmedian.Problem{Points: points, Norm: 3, Objective: objective, Constraints: []string{"x1 >= 1"}}
		sameAsText(t, problem, `{"points": `+text+`, "norm": 3, "objective": {`+members+`}, "constraints": ["x1 >= 1"]}`)
	}
	sameAsText(t, orderedmedian.Problem{Points: points, Norm: model.Norm(math.Inf(1))}, `{"points": `+text+`, "norm": "inf"}`)
	sameAsText(t, orderedrational.Problem{Functions: []string{"1 + x1^2"}, Region: model.Box([]float64{1}, []float64{2})},
		`{"functions": ["1 + x1^2"], "region": {"box": [[1], [2]]}}`)
	sameAsText(t, semiobnoxious.Problem{Attract: model.Table{Lon: []float64{7}, Lat: []float64{48}}}, `{"attract": {"lon": [7], "lat": [48]}}`)
}

func TestTypedAllocationsMeanTheirJSON(t *testing.T) {
	places := allocation.Places{
		Demand:     model.Table{X: []float64{0, 4, 9}, Y: []float64{0, 1, 5}},
		Candidates: model.Table{X: []float64{1, 8}, Y: []float64{0, 4}, Other: map[string][]float64{"cost": {2, 3}}},
	}
	const demand = `"demand": {"x": [0, 4, 9], "y": [0, 1, 5]}`
	const text = demand + `, "candidates": {"x": [1, 8], "y": [0, 4], "cost": [2, 3]}`
	sameAsText(t, allocation.Median{Places: places}, `{`+text+`}`)
	sameAsText(t, allocation.Center{Places: places, Count: 1}, `{`+text+`, "count": 1}`)
	sameAsText(t, allocation.MaximalCovering{Places: places, Radius: 4, Budget: new(2.0)}, `{`+text+`, "radius": 4, "budget": 2}`)
	sameAsText(t, allocation.SetCovering{Places: places, Radius: 4}, `{`+text+`, "radius": 4}`)
	anywhere := allocation.Median{
		Places:     allocation.Places{Demand: places.Demand},
		Count:      2,
		FreeSites:  model.FreeSites{Anywhere: true},
		Separation: 1,
	}
	sameAsText(t, anywhere, `{`+demand+`, "count": 2, "anywhere": true, "separation": 1}`)
}

func TestTypedNumbersMustBeFinite(t *testing.T) {
	for pointer, problem := range map[string]orderedmedian.Problem{
		"/problem/points/x/1": {Points: model.Table{X: []float64{0, math.NaN()}, Y: []float64{0, 1}}},
		"/problem":            {Points: model.Table{X: []float64{0}, Y: []float64{0}}, Norm: model.Norm(math.NaN())},
	} {
		_, err := solvers.New(problem)
		if invalid, ok := errors.AsType[*solvers.ValidationError](err); !ok || invalid.Faults[0].Pointer != pointer {
			t.Errorf("got %v, want a fault at %s", err, pointer)
		}
	}
}
