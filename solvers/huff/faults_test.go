package huff_test

import (
	"fmt"
	"maps"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func TestFaults(t *testing.T) {
	type text = map[string]string
	const quality, degrees = `"quality": {"min": 1, "max": 2}`, `[{"lon": 1, "lat": 2, "quality": 1}]`
	valid := text{
		"demand":       `[{"x": 0, "y": 0}, {"x": 4, "y": 3}]`,
		"facilities":   `[{"x": 1, "y": 1, "quality": 2, "chain": "Aldi Süd"}, {"x": 2, "y": 1, "quality": 2, "chain": "Lidl"}]`,
		"new_facility": `{` + quality + `}`,
	}
	for name, c := range map[string]struct{ change, want text }{
		"bad numbers in rows": {
			text{"demand": `[{"x": 0}, {"x": null, "y": NaN, "weight": -4}, {"x": "1", "y": 1e999}, 5]`},
			text{
				"/demand/0/y": "is required", "/demand/1/x": "got null", "/demand/1/y": "finite",
				"/demand/1/weight": "must be 0 or more, got -4",
				"/demand/2/x":      `the text "1"`, "/demand/2/y": "finite", "/demand/3": "must be an object",
			},
		},
		"bad columns": {
			text{"demand": `{"x": [0, 1, null], "y": [0, 1], "weight": 3}`},
			text{"/demand/x/2": "got null", "/demand/y": `has 2 entries, but the column "x" has 3`, "/demand/weight": "a column"},
		},
		"a missing column": {
			text{"facilities": `{"x": [1], "y": [1], "Quality": [1]}`},
			text{"/facilities/quality": `the column "Quality"`},
		},
		"bad features": {
			text{"facilities": degrees, "demand": `{"type": "FeatureCollection", "features": [{"geometry": null},
				{"geometry": {"type": "Point", "coordinates": [0, 91]}, "properties": {"weight": -1}}]}`},
			text{
				"/demand/features/0/geometry":               "got null",
				"/demand/features/1/geometry/coordinates/1": "from -90 to 90",
				"/demand/features/1/properties/weight":      "0 or more",
			},
		},
		"ragged coords": {
			text{"demand": `[{"coords": [0, 0]}, {"coords": [1]}, {"x": 1, "y": 1}]`},
			text{"/demand/1/coords": "earlier rows have 2", "/demand/2/coords": "is required"},
		},
		"a repeated cell":  {text{"demand": `[{"x": 0, "y": 0, "x": 1}]`}, text{"/demand/0/x": "twice"}},
		"no rows":          {text{"demand": `[]`}, text{"/demand": "at least one row"}},
		"no weight":        {text{"demand": `{"x": [0, 1], "y": [0, 1], "weight": [0, 0]}`}, text{"/demand": "all weights are 0"}},
		"three dimensions": {text{"demand": `[{"x": 0, "y": 0, "z": 0}]`}, text{"/demand": "2 coordinates"}},
		"a latitude": {
			text{"demand": `[{"lon": 48, "lat": 107.8}]`, "facilities": degrees},
			text{"/demand/0/lat": "from -90 to 90, got 107.8"},
		},
		"mixed places":     {text{"facilities": degrees}, text{"/facilities": "demand has 2 plain coordinates"}},
		"a misspelt chain": {text{"chain": `"aldi sud"`}, text{"/chain": `did you mean "Aldi Süd"?`}},
		"nothing required": {
			text{"demand": "", "facilities": "", "new_facility": ""},
			text{"/demand": "required", "/facilities": "required", "/new_facility": "required"},
		},
		"unknown names": {
			text{"min_distanse": `1`, "attraction": `{"decay": "exponental", "rate": 1}`},
			text{
				"/min_distanse":     `did you mean "min_distance"?`,
				"/attraction/decay": `did you mean "exponential"?`,
				"/attraction/rate":  `did you mean "decay_rate"?`,
			},
		},
		"a zero distance": {
			text{"attraction": `{"floor": false}`, "facilities": `{"x": [1, 4], "y": [1, 3], "quality": [1, 1]}`},
			text{"/facilities/x/1": "distance 0 from demand row 1"},
		},
		"perceived qualities": {
			text{"facilities": `[{"x": 1, "y": 1, "perceived_quality": [1]}, {"x": 1, "y": 1, "perceived_quality": [1, -1]}]`},
			text{"/facilities/0/perceived_quality": "must have 2 numbers", "/facilities/1/perceived_quality/1": "0 or more"},
		},
		"qualities": {
			text{"new_facility": `{"quality": {"min": 13000, "max": 12000}, "quality_cost": {"scale": 6, "shift": 4}}`},
			text{"/new_facility/quality/max": "at least min", "/new_facility/quality_cost/scale": "overflows"},
		},
		"regions": {
			text{"new_facility": `{` + quality + `, "region": {"box": [[0, 5], [1, 4]]},
				"exclude": [{"type": "Point"}, {"type": "Polygon", "coordinates": [[[0, 0], [1, 1], [0, 0]]]}, {"box": [[0], [1, 1]]}]}`},
			text{
				"/new_facility/region/box/1/1": "low corner's 5", "/new_facility/exclude/0/type": "Polygon",
				"/new_facility/exclude/1/coordinates/0": "3 corners", "/new_facility/exclude/2/box/0": "2 numbers",
			},
		},
		"spending": {
			text{"spending": `{"model": "logistic"}`, "min_distance": `0`, "demand": `{"x": [0, 1], "y": [0, 0], "weight_min": [0, 2]}`},
			text{"/spending/rate": "is required", "/demand/weight_min/1": "at most the row's weight", "/min_distance": "more than 0"},
		},
		"the whole globe": {
			text{
				"demand":       `[{"lon": 0, "lat": 0}]`,
				"facilities":   degrees,
				"new_facility": `{` + quality + `, "region": {"box": [[-180, -90], [180, 90]]}}`,
			},
			text{"/new_facility/region": "far side of the globe"},
		},
	} {
		t.Run(name, func(t *testing.T) {
			problem, want := maps.Clone(valid), text{}
			maps.Copy(problem, c.change)
			var members []string
			for field, value := range problem {
				if value != "" {
					members = append(members, fmt.Sprintf("%q: %s", field, value))
				}
			}
			for pointer, detail := range c.want {
				want["/problem"+pointer] = detail
			}
			solvetest.Refused(t, []byte(`{"type": "huff", "problem": {`+strings.Join(members, ", ")+`}}`), want)
		})
	}
}

func TestWarningsNameTheFieldToSet(t *testing.T) {
	result, _ := prove(t, `{"demand": {"x": [0, 4, 2], "y": [0, 0, 3]}, "facilities": [{"x": 9, "y": 9, "quality": 1}],
		"spending": {"rate": 1}, "new_facility": {"quality": {"min": 1, "max": 1}, "site_cost": {"scale": 500}}}`)
	for _, want := range []string{"set spending.model", "give new_facility.region"} {
		if !solvetest.Warns(result, want) {
			t.Errorf("no warning says %q: %q", want, result.Warnings)
		}
	}
}
