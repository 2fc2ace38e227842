package franchise_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/franchise"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/pareto"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

const agreeing = "the objectives agree"

func methodOptions(method string) object {
	if method == "femoea" {
		return object{"method": method, "parameters": object{"levels": 10}}
	}
	return object{"method": method}
}

var methods = []string{"auto", "branch-and-bound", "femoea"}

// village has four rows, a rival in their midst, and a store of the chain at some distance. Lengths are in the given unit.
func village(length, ownDistance float64) object {
	return object{
		"demand": object{
			"x":      []float64{0, 3 * length, length, 4 * length},
			"y":      []float64{0, 0, 2 * length, 3 * length},
			"weight": []float64{30, 10, 20, 15},
		},
		"facilities": []object{
			{"x": 2 * length, "y": length, "quality": 1, "chain": "theirs"},
			{"x": -ownDistance * length, "y": length, "quality": 1, "chain": "ours"},
		},
		"chain":        "ours",
		"min_distance": 0.5 * length,
		"front_size":   30,
		"new_facility": object{"quality": object{"min": 2, "max": 2}},
	}
}

func with(problem object, name string, value any) object {
	problem[name] = value
	return problem
}

func TestAgreeingObjectivesGiveOnePlan(t *testing.T) {
	fixed := object{"min": 2, "max": 2}
	site := object{"box": [][]float64{{2, 2}, {2, 2}}}
	for name, problem := range map[string]object{
		"no store of the chain": with(village(1, 20), "chain", nil),
		"nearly the same ends":  village(1, 20),
		"a constant demand": with(with(village(1, 20), "facilities", []object{{"x": 2, "y": 1, "quality": 1, "chain": "ours"}}),
			"new_facility", object{"quality": object{"min": 1, "max": 9}, "operating_cost": 3}),
		"a constant profit":     with(village(1, 2), "new_facility", object{"quality": fixed, "margin": 0, "operating_cost": 1}),
		"a fixed site":          with(village(1, 2), "new_facility", object{"quality": fixed, "region": site}),
		"a site, free quality":  with(village(1, 2), "new_facility", object{"quality": object{"min": 1, "max": 2}, "region": site}),
		"a distant reference":   with(village(1, 20), "reference", []float64{0, 0}),
		"a reference far ahead": with(village(1, 20), "reference", []float64{100, 100}),
	} {
		for _, method := range methods {
			t.Run(name+"/"+method, func(t *testing.T) {
				t.Parallel()
				result := solvetest.Solve(t, "franchise", problem, methodOptions(method))
				s := result.Solution.(*franchise.Solution)
				if len(s.Front) != 1 || !solvetest.Warns(result, agreeing) {
					t.Fatalf("%d plans, with the warnings %q", len(s.Front), result.Warnings)
				}
				plan := s.Front[0]
				area := max(plan.Objectives[0]-s.Reference[0], 0) * max(plan.Objectives[1]-s.Reference[1], 0)
				solvetest.Near(t, "the hypervolume", *result.Objective, area, 1e-12)
				if !(plan.Captured > 0) {
					t.Errorf("the plan captures %v", plan.Captured)
				}
				if method == "femoea" {
					return
				}
				if result.Outcome != solvers.Optimal || result.StoppedBy != solvers.StopGap {
					t.Errorf("%s, stopped by %s", result.Outcome, result.StoppedBy)
				}
				if *result.Bound < area || *result.Bound > 1.01*area+1e-8 {
					t.Errorf("the bound is %v beside the hypervolume %v", *result.Bound, area)
				}
			})
		}
	}
}

func TestASmallGapOrACloseReferenceShowsAShortFront(t *testing.T) {
	result := solvetest.Solve(t, "franchise", village(1, 20), object{"gap": 1e-9})
	short := result.Solution.(*franchise.Solution)
	if len(short.Front) < 2 || solvetest.Warns(result, agreeing) {
		t.Fatalf("a small gap gives %d plans, with the warnings %q", len(short.Front), result.Warnings)
	}
	result = solvetest.Solve(t, "franchise", with(village(1, 20), "reference", short.Reference), nil)
	if plans := len(result.Solution.(*franchise.Solution).Front); plans < 2 {
		t.Errorf("a close reference gives %d plans", plans)
	}
}

func TestALargeChainKeepsItsTradeOff(t *testing.T) {
	problem := village(1, 1)
	problem["demand"] = object{"x": []float64{0, 3, 1, 4, -1e4}, "y": []float64{0, 0, 2, 3, 0}, "weight": []float64{30, 10, 20, 15, 1e5}}
	problem["facilities"] = append(problem["facilities"].([]object), object{"x": -1e4, "y": 1, "quality": 1, "chain": "ours"})
	problem["new_facility"] = object{"quality": object{"min": 2, "max": 2}, "region": object{"box": [][]float64{{0, 0}, {4, 3}}}}
	if result := solvetest.Solve(t, "franchise", problem, nil); solvetest.Warns(result, agreeing) {
		t.Errorf("the warnings are %q", result.Warnings)
	}
}

func TestNoSampleBeatsTheBoundOfAnAgreedPlan(t *testing.T) {
	const gap = 0.2 // The markets that do not agree then end quickly.
	agreed := 0
	for seed := range uint64(36) {
		p := problem{Market: markettest.Random(seed, 12), Size: 50}
		result, s := solvetest.Prove[franchise.Solution](t, "franchise", p, object{"gap": gap, "method": methods[seed%2]})
		if !solvetest.Warns(result, agreeing) {
			continue
		}
		agreed++
		checkFront(t, p, result, s)
		rng := rand.New(rand.NewPCG(seed, 2))
		value := objectives(p.Market)
		model := p.Plain()
		one := s.Front[0]
		var samples []pareto.Point[struct{}]
		for k := range 900 {
			step := math.Pow(10, -float64(k%9))
			plan := markettest.Plan{X: one.Location[0] + step*rng.NormFloat64(), Y: one.Location[1] + step*rng.NormFloat64()}
			plan.Quality = min(max(one.Quality+step*rng.NormFloat64(), p.NewFacility.Quality.Min), p.NewFacility.Quality.Max)
			if model.Allows(&p.NewFacility, plan, 0) {
				values, _ := value(plan)
				samples = append(samples, pareto.Point[struct{}]{Values: values})
			}
		}
		if area := pareto.Front[struct{}](nil).Merge(samples).Hypervolume(s.Reference); area > *result.Bound {
			t.Errorf("seed %d: the samples have %v, above the bound %v", seed, area, *result.Bound)
		}
	}
	if agreed < 4 {
		t.Errorf("only %d markets agree", agreed)
	}
}

func TestUnitsDoNotChangeTheAnswer(t *testing.T) {
	// The outcome, the number of plans, and the chain's best demand and the hypervolume in the plain units.
	type answer struct {
		outcome        solvers.Outcome
		plans          int
		demand, volume float64
	}
	for _, method := range methods {
		for _, ownDistance := range []float64{1, 20} {
			t.Run(fmt.Sprint(method, "/", ownDistance), func(t *testing.T) {
				t.Parallel()
				solve := func(length, money float64) answer {
					problem := village(length, ownDistance)
					problem["new_facility"] = object{"quality": object{"min": 2, "max": 2}, "margin": money, "operating_cost": money}
					result := solvetest.Solve(t, "franchise", problem, methodOptions(method))
					front := result.Solution.(*franchise.Solution).Front
					return answer{result.Outcome, len(front), front[len(front)-1].Objectives[0], *result.Objective / money}
				}
				want := solve(1, 1)
				for _, units := range [][2]float64{{1e9, 1}, {1e-9, 1}, {1, 1e9}, {1, 1e-9}} {
					got := solve(units[0], units[1])
					if got.outcome != want.outcome || got.plans != want.plans ||
						math.Abs(got.demand-want.demand) > 1e-4*want.demand || math.Abs(got.volume-want.volume) > 2e-3*want.volume {
						t.Errorf("lengths and money times %v: got %+v, want %+v", units, got, want)
					}
				}
			})
		}
	}
}
