package solvers_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

// degree is the kilometres in a degree of longitude on the equator.
const degree = 6371.0088 * math.Pi / 180

func TestRegionsThatRunOverTheEdgeOfTheMap(t *testing.T) {
	band := func(west, east float64) object { return object{"box": [][]float64{{west, -1}, {east, 1}}} }
	polygon := object{"type": "Polygon", "coordinates": [][][]float64{{{-180, -1}, {180, -1}, {180, 1}, {-180, 1}}}}
	cases := []struct {
		name        string
		longitudes  []float64
		region      object
		constraints []string
		// want is the least sum of the differences in longitude, reached at the location.
		want, location float64
	}{
		{"all longitudes, median in the east", []float64{179, 179.5, -179}, band(-180, 180), nil, 2, 179.5},
		{"all longitudes, median in the west", []float64{179, -179.5, -179}, band(-180, 180), nil, 2, -179.5},
		{"counted to 360", []float64{-1, -0.5, 1}, band(0, 360), nil, 2, -0.5},
		{"nearer at the region's east end", []float64{179, 179.5, -179}, band(-170, 172), nil, 23.5, 172},
		{"nearer at the region's west end", []float64{179, 179.5, -179}, band(-172, 170), nil, 24.5, -172},
		{"a polygon, median in the east", []float64{179, 179.5, -179}, polygon, nil, 2, 179.5},
		{"a polygon, median in the west", []float64{179, -179.5, -179}, polygon, nil, 2, -179.5},
		{"held in the west", []float64{179, 179.5, -179}, band(-180, 180), []string{"x1 <= 0", "x1 >= -178"}, 6.5, -178},
		{"held in the east", []float64{179, 179.5, -179}, band(-180, 180), []string{"x1 >= 0", "x1 <= 178"}, 5.5, 178},
	}
	for _, c := range cases {
		points := object{"lon": c.longitudes, "lat": make([]float64, len(c.longitudes))}
		check := func(kind, method string, problem object) {
			t.Run(fmt.Sprint(c.name, "/", kind, "/", method), func(t *testing.T) {
				submission := solvetest.Decode(t, solvetest.Submission(t, kind, problem, object{"method": method}))
				result := solve(t.Context(), t, submission, solvers.Settings{})
				if result.Outcome != solvers.Optimal {
					t.Fatalf("the outcome is %s", result.Outcome)
				}
				solvetest.Near(t, "the optimum", *result.Objective, c.want*degree, 2e-6)
				for _, point := range result.Trace {
					if point.Bound != nil && *point.Bound > *result.Objective {
						t.Errorf("the trace has the bound %v, above the optimum", *point.Bound)
					}
				}
				plan := mustMarshal(t, object{"location": []float64{c.location, 0}})
				evaluation, err := submission.Evaluate(t.Context(), plan, solvers.Settings{})
				if err != nil || !evaluation.Feasible {
					t.Fatalf("evaluating the optimum gives %+v, %v", evaluation, err)
				}
				solvetest.Near(t, "the evaluated optimum", *evaluation.Objective, c.want*degree, 1e-12)
			})
		}
		for _, method := range []string{"convex", "branch-and-bound"} {
			check("ordered-median", method, object{"points": points, "norm": 1, "region": c.region, "constraints": c.constraints})
		}
		if c.constraints == nil && c.region["box"] != nil {
			check("semi-obnoxious", "auto", object{"attract": points, "region": c.region})
		}
	}
}

func TestADistanceTheLongWayRoundWarns(t *testing.T) {
	points := object{"lon": []float64{-100, 0, 100}, "lat": []float64{0, 0, 0}, "weight": []float64{1, 1, 9}}
	for kind, problem := range map[string]object{"ordered-median": {"points": points, "norm": 1}, "semi-obnoxious": {"attract": points}} {
		if result := solvetest.Solve(t, kind, problem, nil); !solvetest.Warns(result, "the long way round") {
			t.Errorf("%s warns %q", kind, result.Warnings)
		}
	}
}

func TestRingsAcrossTheAntimeridian(t *testing.T) {
	problem := func(rings string) string {
		return `{"points": {"lon": [-179], "lat": [0]}, "region": {"box": [[170, -9], [-170, 9]]}, "norm": 1,
			"exclude": [{"type": "Polygon", "coordinates": ` + rings + `}]}`
	}
	withHole := `[[[175, -5], [-175, -5], [-175, 5], [175, 5]], [[-178, -1], [-177, -1], [-177, 1], [-178, 1]]]`
	result := solvetest.Solve(t, "ordered-median", problem(withHole), nil)
	solvetest.Near(t, "the distance to the hole", *result.Objective, degree, 2e-6)

	roundThePole := `[[[0, 80], [120, 80], [-120, 80], [0, 80]]]`
	solvetest.Refused(t, solvetest.Submission(t, "ordered-median", problem(roundThePole), nil),
		map[string]string{"/problem/exclude/0/coordinates/0": "goes round a pole"})
}
