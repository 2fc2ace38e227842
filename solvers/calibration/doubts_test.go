package calibration_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/calibration"
	"github.com/locus-solver/locus/solvers/datasets"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func TestItSaysWhenTheDataCannotTell(t *testing.T) {
	w := newTown(1, 40, 12)
	changed := func(p calibration.Problem, change func(*calibration.Problem)) calibration.Problem {
		change(&p)
		return p
	}
	survey := w.survey(truths[0], 20, 1)
	for name, c := range map[string]struct {
		problem   calibration.Problem
		parameter string
		status    calibration.Status
		warning   string
	}{
		"as many stores as parameters": {w.accounts(truths[0], 3, 0.02), "decay_rate", calibration.Undetermined, "too few stores"},
		"hardly more stores":           {w.accounts(truths[0], 5, 0.02), "demand_scale", calibration.Estimated, "too few stores"},
		"sales by size alone": {
			w.accounts(attraction("power", 0, 1), 12, 0.1), "quality_exponent", calibration.Estimated, "sign of distance",
		},
		"customers who prefer far stores": {
			w.survey(attraction("power", -1, 1), 20, 1), "decay_rate", calibration.AtLimit, "no sign of distance",
		},
		"a pull beyond the limit": {
			w.survey(attraction("power", 6, 14), 50, 1), "quality_exponent", calibration.AtLimit, "limit of 8",
		},
		"everyone at the nearest store": {
			w.survey(attraction("exponential", 150, 0), 1, 1), "decay_rate", calibration.Undetermined, "nearest store",
		},
		"stores of one size": {
			changed(survey, func(p *calibration.Problem) { p.Facilities.Quality = slices.Repeat([]float64{3}, 12) }),
			"quality_exponent", calibration.Undetermined, "cannot tell quality_exponent",
		},
		"rows with their own rates": {
			changed(survey, func(p *calibration.Problem) {
				p.Demand.Other = map[string][]float64{"decay_rate": slices.Repeat([]float64{2}, 40)}
			}),
			"decay_rate", calibration.Undetermined, "of their own",
		},
		"a chain with no customers": {
			changed(survey, func(p *calibration.Problem) {
				p.Fit = []string{"decay_rate", "chain_effects"}
				p.Flows = slices.DeleteFunc(slices.Clone(p.Flows), func(f calibration.Flow) bool {
					return w.stores.Chain[slices.Index(w.stores.Name, f.Destination)] == "Red"
				})
			}),
			"chain_effects.Red", calibration.AtLimit, `"Red" has no customers`,
		},
		"stores with no chain and no customers": {
			changed(survey, func(p *calibration.Problem) {
				p.Fit = []string{"decay_rate", "chain_effects"}
				p.Facilities.Chain = append([]string{""}, w.stores.Chain[1:]...)
				p.Flows = slices.DeleteFunc(slices.Clone(p.Flows), func(f calibration.Flow) bool { return f.Destination == "store0" })
			}),
			"chain_effects.Red", calibration.AtLimit, "with no chain have no customers",
		},
		"a short survey under both decays": {
			changed(newTown(2, 6, 2).survey(truths[0], 4, 1), func(p *calibration.Problem) { p.Attraction.Decay = "" }),
			"decay_rate", calibration.Estimated, "cannot tell the decays apart",
		},
		"sales in another unit": {
			changed(w.accounts(truths[0], 12, 0.02), func(p *calibration.Problem) { p.Fit, p.DemandScale = []string{}, 52 }),
			"", "", `add "demand_scale"`,
		},
	} {
		t.Run(name, func(t *testing.T) {
			result, s := solve(t, c.problem)
			p := s.Parameters[c.parameter]
			if p.Status != c.status || (p.StandardError != nil) != (c.status == calibration.Estimated) {
				t.Errorf("the parameter is %+v", p)
			}
			if !solvetest.Warns(result, c.warning) {
				t.Errorf("the warnings are %q", result.Warnings)
			}
			if (result.Outcome == solvers.Optimal) != (c.problem.Flows != nil) {
				t.Errorf("it is %s", result.Outcome)
			}
		})
	}
}

func TestATieAmongTheNearestStoresIsProven(t *testing.T) {
	result, _ := solve(t, `{"demand": [{"name": "a"}, {"name": "b"}], "attraction": {"decay": "exponential"},
		"facilities": [{"name": "x", "quality": 1}, {"name": "y", "quality": 1}], "travel": {"matrix": [[1, 2], [3, 3]]},
		"flows": {"origin": ["a", "b"], "destination": ["x", "y"], "count": [10, 10]}}`)
	solvetest.Near(t, "the deviance", *result.Objective, 20*math.Ln2, 1e-9)
	if result.Outcome != solvers.Optimal {
		t.Errorf("it is %s", result.Outcome)
	}
}

func TestSalesLeaveAnIdleExponentAsGiven(t *testing.T) {
	w := newTown(1, 20, 8)
	w.stores.Quality = slices.Repeat([]float64{3}, 8)
	if _, s := solve(t, w.accounts(truths[0], 8, 0.05)); *s.Attraction.QualityExponent != 1 {
		t.Errorf("the exponent is %v", *s.Attraction.QualityExponent)
	}
}

func TestFaultsNameTheirPlace(t *testing.T) {
	const (
		demand = `"demand": [{"name": "Ash", "x": 0, "y": 0}, {"name": "Elm", "x": 3, "y": 0}]`
		stores = demand + `, "facilities": [{"name": "Quay", "x": 1, "y": 1, "quality": 2}, {"name": "Mill", "x": 2, "y": 1, "quality": 1`
		flow   = `"flows": [{"origin": "Ash", "destination": "Mill", "count": 3}]`
	)
	for members, want := range map[string]map[string]string{
		`}]`:                           {"/problem/flows": "no observation"},
		`, "sales": 5}], ` + flow:      {"/problem/flows": "beside sales, which facilities row 1"},
		`, "sales": 0}]`:               {"/problem/facilities/1/sales": "more than 0"},
		`}], "flows": []`:              {"/problem/flows": "at least one row of origin, destination and count"},
		`}], "fit": ["rate"], ` + flow: {"/problem/fit/0": "decay_rate"},

		`}], "fit": ["demand_scale"], ` + flow:                                {"/problem/fit/0": "only to sales"},
		`}], "fit": ["chain_effects"], ` + flow:                               {"/problem/fit": "no facility has a chain"},
		`}], "travel": {"matrix": [[1, null], [1, 1]]}, ` + flow:              {"/problem/flows/0/count": "no way"},
		`, "sales": 5}], "travel": {"matrix": [[1, null], [1, null]]}`:        {"/problem/facilities/1/sales": "no customers"},
		`}], "flows": [{"origin": "Ash", "destination": "Mill", "count": 0}]`: {"/problem/flows": "all counts are 0"},
		`}], "flows": [{"origin": "Ahs", "destination": "Mill", "count": 1}, {"origin": "Elm", "destination": "Quay", "count": -1}]`: {
			"/problem/flows/0/origin": `the nearest name is "Ash"`, "/problem/flows/1/count": "0 or more",
		},
	} {
		solvetest.Refused(t, solvetest.Submission(t, "calibration", "{"+stores+members+"}", nil), want)
	}
	solvetest.Refused(t, solvetest.Submission(t, "calibration", "{"+stores+`, "sales": 5}]}`, solvetest.Object{"method": "newton"}),
		map[string]string{"/options/method": "needs flows"})
}

func TestFlowsAndSalesComeFromFiles(t *testing.T) {
	files := map[string]string{
		"areas":  "name,x,y\nAsh,0,0\nElm,3,0\n",
		"stores": "name,x,y,sales_area\nQuay,1,1,2\nMill,2,1,1\nPier,5,5,3\n",
		"sold":   "name,x,y,sales_area,Annual sales\nQuay,1,1,2,1.5\nMill,2,1,1,0.4\nPier,5,5,3,\n",
		"long":   "origin;store;km;trips\nAsh;Quay;1;5\nAsh;Mill;2;1\nElm;Mill;1;4\nElm;Pier;5;1\nAsh;Quay;1;2\n",
		"wide":   "origin,Quay,Mill,Pier\nAsh,7,1,\nElm,0,4,1\n",
		"wrong":  "origin,Quay,Mill,Pier\nAsh,7,1,\nElm,0,-4,1\n",
	}
	sources := solvers.Sources{File: func(name string, options datasets.Options) (*datasets.Dataset, error) {
		return datasets.Read([]byte(files[name]), options)
	}}
	decode := func(members string) (*solvers.Submission, error) {
		return solvers.DecodeWith(solvetest.Submission(t, "calibration", `{"demand": {"file": "areas"}, `+members+"}", nil), sources)
	}
	observed := func(members string) (amounts []float64) {
		s, err := decode(members)
		if err != nil {
			t.Fatal(err)
		}
		result, _ := s.Solve(t.Context(), solvers.Settings{})
		solution, _ := result.Solution.(*calibration.Solution)
		for _, f := range solution.Facilities {
			if f.Observed != nil {
				amounts = append(amounts, *f.Observed)
			}
		}
		return amounts
	}
	for members, want := range map[string][]float64{
		`"facilities": {"file": "stores"}, "flows": {"file": "long"}`:                           {7, 5, 1},
		`"facilities": {"file": "sold", "columns": {"sales": null}}, "flows": {"file": "wide"}`: {7, 5, 1},
		`"facilities": {"file": "sold"}`:                                                        {1.5, 0.4},
	} {
		if got := observed(members); !slices.Equal(got, want) {
			t.Errorf("%s: observed %v, want %v", members, got, want)
		}
	}
	_, err := decode(`"facilities": {"file": "stores"}, "flows": {"file": "wrong"}`)
	if err == nil || !strings.Contains(err.Error(), `line 3, column "Mill": must be 0 or more`) {
		t.Errorf("a negative count gives %v", err)
	}
}
