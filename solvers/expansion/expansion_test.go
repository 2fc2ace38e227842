package expansion_test

import (
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/expansion"
	"github.com/locus-solver/locus/solvers/huff"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

type object = solvetest.Object

// problem has the chain's facilities first.
type problem struct {
	*markettest.Market
	Budget float64 `json:"budget,omitempty"`
	own    int
}

func random(seed uint64, rows, own int) problem {
	rng, p := rand.New(rand.NewPCG(seed, 9)), problem{Market: markettest.Random(seed, rows), own: own}
	p.Chain, p.Spending.Model, p.Spending.Rate, p.NewFacility.Quality.Min = "ours", "fixed", 0, 0.5
	p.NewFacility.Margin *= 4
	for j := range p.Facilities {
		p.Facilities[j].Chain = "theirs"
	}
	for j := range own {
		near := p.Demand[rng.IntN(rows)]
		store := markettest.Store{
			X: near.X + rng.NormFloat64(), Y: near.Y + rng.NormFloat64(), Quality: 0.5 + 2.5*rng.Float64(), Chain: "ours",
			Fixed: 10 * rng.Float64(), Closing: 5 * rng.Float64(), Operating: 15 * rng.Float64(), Change: 4 * float64(rng.IntN(3)), Divisor: 1 + 4*rng.Float64(),
		}
		p.Facilities, p.Budget = slices.Insert(p.Facilities, j, store), p.Budget+store.Fixed+store.Operating*store.Quality
	}
	p.Budget = (p.Budget + 10) * []float64{0, 0.7, 1.2, 2, 4}[rng.IntN(5)]
	return p
}

// value is the model, written plainly. A quality of 0 is closed, or for the new facility, not opened.
func (p problem) value(opened markettest.Plan, qualities []float64) (profit, cost float64) {
	changed, e := *p.Market, &p.NewFacility
	changed.Facilities = slices.Clone(p.Facilities)
	grade := func(q float64) float64 { return math.Exp(q/e.QualityCost.Scale + e.QualityCost.Shift) }
	for j, q := range qualities {
		s := &changed.Facilities[j]
		switch open := s.Fixed + s.Operating*q; {
		case q == 0:
			cost += s.Closing
		case q == s.Quality:
			cost += open
		case q > s.Quality:
			cost += open + s.Change + grade(q) - grade(s.Quality)
		default:
			cost += open + s.Change + (grade(2*s.Quality-q)-grade(s.Quality))/s.Divisor
		}
		s.Quality = q
	}
	model := changed.Plain()
	captured := model.Captured()
	if opened.Quality > 0 {
		captured, cost = model.Captured(opened), cost+model.Cost(e, opened).Float()
	}
	for j, demand := range captured {
		if j < p.own || j == len(p.Facilities) {
			profit += e.Margin * demand.Float()
		}
	}
	return profit - cost, cost
}

// enumerate searches every combination of regimes at random, and returns the best profit within the budget.
func (p problem) enumerate(samples int) float64 {
	rng, model, e, best := rand.New(rand.NewPCG(1, 1)), p.Plain(), &p.NewFacility, math.Inf(-1)
	for combination := range 2 << (2 * p.own) {
		var top markettest.Plan
		var topQualities []float64
		most := math.Inf(-1)
		for k := range samples {
			step := math.Pow(1e-5, float64(2*k-samples)/float64(samples))
			draw := func(low, high, near float64) float64 {
				if 2*k < samples || topQualities == nil {
					return low + rng.Float64()*(high-low)
				}
				return min(max(near+step*rng.NormFloat64(), low), high)
			}
			var opened markettest.Plan
			if corner := e.Region.Rings[0][0]; combination&1 == 1 {
				opened = markettest.Plan{X: draw(corner[0]-9, corner[0]+9, top.X), Y: draw(corner[1]-9, corner[1]+9, top.Y), Quality: draw(e.Quality.Min, e.Quality.Max, top.Quality)}
				if !model.Allows(e, opened, 0) {
					continue
				}
			}
			qualities := make([]float64, p.own)
			for j := range qualities {
				now, near := p.Facilities[j].Quality, append(topQualities[:len(topQualities):len(topQualities)], qualities...)[j]
				qualities[j] = []float64{0, draw(e.Quality.Min, now, near), now, draw(now, e.Quality.Max, near)}[combination>>(1+2*j)&3]
			}
			if profit, cost := p.value(opened, qualities); profit > most && (cost <= p.Budget || p.Budget == 0) {
				top, topQualities, most = opened, qualities, profit
			}
		}
		best = max(best, most)
	}
	return best
}

// check holds a solution against the plain model.
func (p problem) check(t *testing.T, result *solvers.Result) *expansion.Solution {
	t.Helper()
	s, ok := result.Solution.(*expansion.Solution)
	if !ok {
		t.Fatalf("%+v", result)
	}
	var opened markettest.Plan
	qualities, now, items, captured := make([]float64, p.own), make([]float64, p.own), 0.0, 0.0
	if n := s.NewFacility; n != nil {
		opened, items, captured = markettest.Plan{X: n.Location[0], Y: n.Location[1], Quality: n.Quality}, n.Cost, n.Captured
		if !p.Plain().Allows(&p.NewFacility, opened, 1e-8) {
			t.Errorf("%v is not allowed", opened)
		}
	}
	for j, f := range s.Facilities {
		if now[j], items, captured = p.Facilities[j].Quality, items+f.Cost, captured+f.Captured; f.Open {
			qualities[j] = *f.Quality
		}
		if (f.Action == "keep") != (qualities[j] == now[j]) || (f.Action == "close") == f.Open || (f.Action == "upgrade") != (qualities[j] > now[j]) {
			t.Errorf("%+v, from the quality %v", f, now[j])
		}
	}
	profit, cost := p.value(opened, qualities)
	nothing, _ := p.value(markettest.Plan{}, now)
	solvetest.Near(t, "the profit", *result.Objective, profit, 1e-9)
	solvetest.Near(t, "the cost", s.Cost, cost, 1e-9)
	solvetest.Near(t, "the sum of the costs", items, cost, 1e-9)
	solvetest.Near(t, "the profit from the sum of the demands", p.NewFacility.Margin*captured-cost, profit, 1e-9)
	solvetest.Near(t, "the profit of doing nothing", s.DoNothing.Profit, nothing, 1e-9)
	if p.Budget > 0 && s.Cost > p.Budget {
		t.Errorf("%v is over the budget of %v", s.Cost, p.Budget)
	}
	return s
}

func TestAgainstEnumeratingTheRegimes(t *testing.T) {
	for seed := range uint64(40) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			p := random(seed, 4+int(seed%8), 1+int(seed%2))
			if p.own > 1 { // The interval method is too slow for a test in six variables.
				p.Attraction.QualityExponent = min(p.Attraction.QualityExponent, 1)
			}
			result, _ := solvetest.Prove[expansion.Solution](t, "expansion", p, object{"time_limit_s": 30})
			if p.check(t, result); p.enumerate(300) > *result.Bound {
				t.Errorf("%s has the bound %v, but %v can be had", result.Method, *result.Bound, p.enumerate(300))
			}
			guess := solvetest.Solve(t, "expansion", p, object{"method": []string{"heuristic", "hybrid"}[seed/2%2], "parameters": object{"starts": 16}})
			if p.check(t, guess); *guess.Objective > *result.Bound {
				t.Errorf("%s finds %v, above the bound %v", guess.Method, *guess.Objective, *result.Bound)
			}
		})
	}
}

func TestHeuristicsAreCloseOnThePapersInstances(t *testing.T) {
	const instances = 8
	for _, method := range []string{"heuristic", "hybrid"} {
		t.Run(method, func(t *testing.T) {
			t.Parallel()
			loss := 0.0
			for seed := range uint64(instances) {
				data, _ := solvers.Generate("expansion", 100, seed)
				var generated struct{ Problem object }
				if err := json.Unmarshal(data, &generated); err != nil {
					t.Fatal(err)
				}
				generated.Problem["budget"] = 120 + 60*seed
				best, _ := solvetest.Prove[expansion.Solution](t, "expansion", generated.Problem, nil)
				loss += (1 - *solvetest.Solve(t, "expansion", generated.Problem, object{"method": method}).Objective / *best.Objective) / instances
			}
			if t.Logf("the mean loss is %.2g", loss); loss > 0.002 {
				t.Fail()
			}
		})
	}
}

func TestEverySetOfIntervalTestsEnclosesTheOptimum(t *testing.T) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			p := random(seed, 5, 1)
			p.Attraction.QualityExponent = min(p.Attraction.QualityExponent, 1)
			proven, best := solvetest.Prove[expansion.Solution](t, "expansion", p, object{"time_limit_s": 30})
			parameters := object{"tests": []string{"basic", "mono", "newton", "nonconc"}[seed%4], "boxes": 30}
			result, _ := solvetest.Prove[expansion.Solution](t, "expansion", p, object{"method": "branch-and-bound", "gap": 1e-4, "parameters": parameters, "time_limit_s": 30})
			s := p.check(t, result)
			within := func(x *float64, span [2]float64) bool {
				return (x == nil && span[0] == 0) || (x != nil && span[0]-1e-3 <= *x && *x <= span[1]+1e-3)
			}
			holds := slices.ContainsFunc(s.Enclosure, func(b expansion.Box) bool {
				if n := best.NewFacility; n != nil {
					return within(&n.Quality, b.Quality) && within(best.Facilities[0].Quality, b.Qualities[0]) &&
						within(&n.Location[0], [2]float64{b.Location[0][0], b.Location[1][0]}) && within(&n.Location[1], [2]float64{b.Location[0][1], b.Location[1][1]})
				}
				return b.Quality[0] == 0 && within(best.Facilities[0].Quality, b.Qualities[0])
			})
			if *result.Bound < *proven.Objective || !holds || len(s.Enclosure) > 30 {
				t.Errorf("the bound %v or the %d boxes miss %v", *result.Bound, len(s.Enclosure), *proven.Objective)
			}
		})
	}
}

func TestWithNothingToChangeItIsHuff(t *testing.T) {
	opened := 0
	for seed := range uint64(20) {
		p := random(seed, 12, 2)
		p.Budget, p.Attraction.QualityExponent = 0, min(p.Attraction.QualityExponent, 1)
		for j := range p.own {
			s := &p.Facilities[j]
			s.Fixed, s.Operating, s.Closing, s.Change = 0, 0, 1e9, 1e9
		}
		result, s := solvetest.Prove[expansion.Solution](t, "expansion", p, nil)
		single, _ := solvetest.Prove[huff.Solution](t, "huff", p.Market, nil)
		solvetest.Near(t, "the profit", *result.Objective, max(*single.Objective, s.DoNothing.Profit), 2e-6)
		if s.NewFacility != nil {
			opened++
		}
	}
	if opened < 5 {
		t.Errorf("only %d open", opened)
	}
}

const shop = `{"demand": {"x": [0, 6], "y": [0, 0], "weight": [90, 10]}, "min_distance": 1, "chain": "ours", %s
	"facilities": [{"x": 1, "y": 1, "quality": 2, "chain": "ours", "fixed_cost": 0.1, "operating_cost": 0.1, "closing_cost": 0.25, "change_cost": 5 %s} %s],
	"new_facility": {"quality": {"min": 1, "max": 3}, "operating_cost": 2}}`

func TestBudgetsAtTheEdge(t *testing.T) {
	for _, rival := range []string{`, {"x": 3, "y": 0, "quality": 1}`, ``} {
		for _, method := range []string{"auto", "branch-and-bound", "heuristic", "hybrid"} {
			for budget, want := range map[string]string{"0.24": "infeasible", "0.25": "close", "0.3": "keep"} { // In floats, 0.1 + 0.2 is more than 0.3.
				result, got := solvetest.Solve(t, "expansion", fmt.Sprintf(shop, `"budget": `+budget+`,`, "", rival), object{"method": method}), "infeasible"
				if s, found := result.Solution.(*expansion.Solution); found {
					got = s.Facilities[0].Action
				}
				if got != want || (method == "auto" && result.Outcome == solvers.Feasible) || (got == "infeasible") != (result.Outcome == solvers.Infeasible) {
					t.Errorf("%s with %s: %s and %s, want %s", method, budget+rival, result.Outcome, got, want)
				}
			}
		}
	}
}

func TestFaults(t *testing.T) {
	solvetest.Refused(t, solvetest.Submission(t, "expansion", fmt.Sprintf(shop, `"budget": -1, "spending": {"model": "linear"},`, `, "perceived_quality": [1, 1]`, ""), nil),
		map[string]string{"/problem/budget": "0 or more", "/problem/spending/model": `"fixed"`, "/problem/facilities/0/perceived_quality": "own facilities"})
}

// Once the second store closes, all that attracts its town is e⁻²⁹⁶ of what did.
func TestADistantStoreKeepsATownThatNoRivalIsNearer(t *testing.T) {
	for _, rival := range []string{`, {"x": -20, "y": 0, "quality": 1, "chain": "theirs"}`, ""} {
		for _, method := range []string{"auto", "branch-and-bound"} {
			result, s := solvetest.Prove[expansion.Solution](t, "expansion", `{
				"demand": {"x": [0, 150], "y": [0, 0], "weight": [100, 100]}, "chain": "ours", "min_distance": 0.5, "attraction": {"decay": "exponential"},
				"facilities": [{"x": 1, "y": 0, "quality": 1, "chain": "ours", "fixed_cost": 10}, {"x": 149, "y": 0, "quality": 1, "chain": "ours", "fixed_cost": 50}`+rival+`],
				"new_facility": {"quality": {"min": 1, "max": 1}, "operating_cost": 1000}}`, object{"method": method})
			solvetest.Near(t, method+" profit", *result.Objective, 190, 1e-9)
			solvetest.Near(t, "captured", s.Facilities[0].Captured, 200, 1e-9)
			solvetest.Near(t, "captured before", s.Facilities[1].CapturedBefore, 100, 1e-9)
		}
	}
}

func TestOpeningNothingIsProven(t *testing.T) {
	for _, method := range []string{"auto", "branch-and-bound"} {
		if _, s := solvetest.Prove[expansion.Solution](t, "expansion", `{"demand": {"x": [0, 10], "y": [0, 0]}, "facilities": [], "budget": 5,
			"new_facility": {"quality": {"min": 1, "max": 2}, "operating_cost": 19}}`, object{"method": method}); s.NewFacility != nil || s.Profit != 0 {
			t.Errorf("%s: %+v", method, s)
		}
	}
}

func TestAPlanFindsItsStoresByNameAndHasNoUnknownFields(t *testing.T) {
	submission := solvetest.Decode(t, solvetest.Submission(t, "expansion", `{"demand": {"x": [0, 10], "y": [0, 0]}, "chain": "ours",
		"facilities": {"x": [1, 9], "y": [0, 0], "quality": [1, 1], "chain": ["ours", "ours"], "name": ["West", "East"], "fixed_cost": [0.25, 0.5]},
		"new_facility": {"quality": {"min": 1, "max": 2}}}`, nil))
	if e, err := submission.Evaluate(t.Context(), []byte(`{"facilities": [{"row": 0, "name": "East", "open": false}]}`), solvers.Settings{}); err != nil || *e.Objective != 1.75 {
		t.Error(e, err)
	}
	for plan, want := range map[string]string{
		`{"new_facilty": null}`: `"new_facility"?`, `{"facilities": [{"row": 0, "opne": false}]}`: `"open"?`, `{"facilities": [{"row": 0, "name": "North"}]}`: `"North"`,
	} {
		if _, err := submission.Evaluate(t.Context(), []byte(plan), solvers.Settings{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v", plan, err)
		}
	}
}

func TestAVanishingQualityIsRefused(t *testing.T) {
	solvetest.Refused(t, solvetest.Submission(t, "expansion", `{"demand": [{"x": 0, "y": 0}], "facilities": [], "attraction": {"quality_exponent": 8},
		"new_facility": {"quality": {"min": 1e-35, "max": 5}}}`, nil), map[string]string{"/problem/new_facility/quality/min": "too small"})
}
