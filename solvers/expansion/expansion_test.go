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
	rng := rand.New(rand.NewPCG(seed, 9))
	p := problem{Market: markettest.Random(seed, rows), own: own}
	p.Chain = "ours"
	p.Spending.Model = "fixed"
	p.Spending.Rate = 0
	p.NewFacility.Quality.Min = 0.5
	p.NewFacility.Margin *= 4
	for j := range p.Facilities {
		p.Facilities[j].Chain = "theirs"
	}
	presentCost := 0.0
	for j := range own {
		near := p.Demand[rng.IntN(rows)]
		store := markettest.Store{
			X:         near.X + rng.NormFloat64(),
			Y:         near.Y + rng.NormFloat64(),
			Quality:   0.5 + 2.5*rng.Float64(),
			Chain:     "ours",
			Fixed:     10 * rng.Float64(),
			Closing:   5 * rng.Float64(),
			Operating: 15 * rng.Float64(),
			Change:    4 * float64(rng.IntN(3)),
			Divisor:   1 + 4*rng.Float64(),
		}
		p.Facilities = slices.Insert(p.Facilities, j, store)
		presentCost += store.Fixed + store.Operating*store.Quality
	}
	p.Budget = (presentCost + 10) * pick(rng, 0, 0.7, 1.2, 2, 4) // 0 leaves the budget out.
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
		captured = model.Captured(opened)
		cost += model.Cost(e, opened).Float()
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
	rng := rand.New(rand.NewPCG(1, 1))
	best := math.Inf(-1)
	for combination := range 2 << (2 * p.own) {
		best = max(best, p.sample(combination, samples, rng))
	}
	return best
}

// sample searches one combination, whose lowest bit opens the new facility and whose next pairs of bits are the regimes.
// The first half of the samples are uniform, and the rest are ever closer to the best so far.
func (p problem) sample(combination, samples int, rng *rand.Rand) float64 {
	model := p.Plain()
	e := &p.NewFacility
	corner := e.Region.Rings[0][0]
	var top markettest.Plan
	topQualities := make([]float64, p.own)
	most := math.Inf(-1)
	for k := range samples {
		step := math.Pow(1e-5, float64(2*k-samples)/float64(samples))
		draw := func(low, high, near float64) float64 {
			if 2*k < samples || math.IsInf(most, -1) {
				return low + rng.Float64()*(high-low)
			}
			return min(max(near+step*rng.NormFloat64(), low), high)
		}
		var opened markettest.Plan
		if combination&1 == 1 {
			opened = markettest.Plan{
				X:       draw(corner[0]-9, corner[0]+9, top.X),
				Y:       draw(corner[1]-9, corner[1]+9, top.Y),
				Quality: draw(e.Quality.Min, e.Quality.Max, top.Quality),
			}
			if !model.Allows(e, opened, 0) {
				continue
			}
		}
		qualities := make([]float64, p.own)
		for j, near := range topQualities {
			now := p.Facilities[j].Quality
			byRegime := []float64{0, draw(e.Quality.Min, now, near), now, draw(now, e.Quality.Max, near)}
			qualities[j] = byRegime[combination>>(1+2*j)&3]
		}
		profit, cost := p.value(opened, qualities)
		if profit > most && (cost <= p.Budget || p.Budget == 0) {
			top = opened
			topQualities = qualities
			most = profit
		}
	}
	return most
}

// action names what takes a facility from one quality to another.
func action(from, to float64) string {
	switch {
	case to == 0:
		return "close"
	case to < from:
		return "downgrade"
	case to > from:
		return "upgrade"
	}
	return "keep"
}

// check holds a solution against the plain model.
func (p problem) check(t *testing.T, result *solvers.Result) *expansion.Solution {
	t.Helper()
	s, ok := result.Solution.(*expansion.Solution)
	if !ok {
		t.Fatalf("there is no solution: %+v", result)
	}
	var opened markettest.Plan
	var costs, captured, capturedBefore float64
	if n := s.NewFacility; n != nil {
		opened = markettest.Plan{X: n.Location[0], Y: n.Location[1], Quality: n.Quality}
		costs = n.Cost
		captured = n.Captured
		if !p.Plain().Allows(&p.NewFacility, opened, 1e-8) {
			t.Errorf("%v is not allowed", opened)
		}
	}
	qualities := make([]float64, p.own)
	now := make([]float64, p.own)
	for j, f := range s.Facilities {
		now[j] = p.Facilities[j].Quality
		costs += f.Cost
		captured += f.Captured
		capturedBefore += f.CapturedBefore
		if f.Open {
			qualities[j] = *f.Quality
		}
		if want := action(now[j], qualities[j]); f.Action != want {
			t.Errorf("the action from %v to %v is %q, want %q", now[j], qualities[j], f.Action, want)
		}
	}
	profit, cost := p.value(opened, qualities)
	nothing, presentCost := p.value(markettest.Plan{}, now)
	margin := p.NewFacility.Margin
	solvetest.Near(t, "the profit", *result.Objective, profit, 1e-9)
	solvetest.Near(t, "the cost", s.Cost, cost, 1e-9)
	solvetest.Near(t, "the sum of the costs", costs, cost, 1e-9)
	solvetest.Near(t, "the profit from the sum of the demands", margin*captured-cost, profit, 1e-9)
	solvetest.Near(t, "the profit of doing nothing", s.DoNothing.Profit, nothing, 1e-9)
	solvetest.Near(t, "that profit from the demands before", margin*capturedBefore-presentCost, nothing, 1e-9)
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
			p.check(t, result)
			if best := p.enumerate(300); best > *result.Bound {
				t.Errorf("%s has the bound %v, but %v can be had", result.Method, *result.Bound, best)
			}
			method := []string{"heuristic", "hybrid"}[seed/2%2]
			guess := solvetest.Solve(t, "expansion", p, object{"method": method, "parameters": object{"starts": 16}})
			p.check(t, guess)
			if *guess.Objective > *result.Bound {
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
				guess := solvetest.Solve(t, "expansion", generated.Problem, object{"method": method})
				loss += (1 - *guess.Objective / *best.Objective) / instances
			}
			if loss > 0.002 {
				t.Errorf("the mean loss is %.2g", loss)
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
			options := object{"method": "branch-and-bound", "gap": 1e-4, "parameters": parameters, "time_limit_s": 30}
			result, _ := solvetest.Prove[expansion.Solution](t, "expansion", p, options)
			enclosure := p.check(t, result).Enclosure
			if *result.Bound < *proven.Objective {
				t.Errorf("the bound %v is below the optimum %v", *result.Bound, *proven.Objective)
			}
			if !slices.ContainsFunc(enclosure, func(b expansion.Box) bool { return holds(b, best) }) {
				t.Errorf("none of the %d boxes holds the optimum", len(enclosure))
			}
			if len(enclosure) > 30 {
				t.Errorf("there are %d boxes, want at most 30", len(enclosure))
			}
		})
	}
}

// holds reports whether a box holds a solution with one existing facility, to about the accuracy of a solution.
func holds(b expansion.Box, s *expansion.Solution) bool {
	within := func(x, low, high float64) bool { return low-1e-3 <= x && x <= high+1e-3 }
	existing := 0.0
	if s.Facilities[0].Open {
		existing = *s.Facilities[0].Quality
	}
	if !within(existing, b.Qualities[0][0], b.Qualities[0][1]) {
		return false
	}
	n := s.NewFacility
	if n == nil {
		return b.Quality[0] == 0
	}
	low, high := b.Location[0], b.Location[1]
	inPlace := within(n.Location[0], low[0], high[0]) && within(n.Location[1], low[1], high[1])
	return inPlace && within(n.Quality, b.Quality[0], b.Quality[1])
}

func TestWithNothingToChangeItIsHuff(t *testing.T) {
	opened := 0
	for seed := range uint64(20) {
		p := random(seed, 12, 2)
		p.Budget = 0
		p.Attraction.QualityExponent = min(p.Attraction.QualityExponent, 1)
		for j := range p.own {
			s := &p.Facilities[j]
			s.Fixed = 0
			s.Operating = 0
			s.Closing = 1e9
			s.Change = 1e9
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

// shop has one store of the chain. Its blanks are more fields of the problem, more of the store, and more stores.
const shop = `{"demand": {"x": [0, 6], "y": [0, 0], "weight": [90, 10]}, "min_distance": 1, "chain": "ours", %s
	"facilities": [{"x": 1, "y": 1, "quality": 2, "chain": "ours",
		"fixed_cost": 0.1, "operating_cost": 0.1, "closing_cost": 0.25, "change_cost": 5 %s} %s],
	"new_facility": {"quality": {"min": 1, "max": 3}, "operating_cost": 2}}`

var methods = []string{"auto", "branch-and-bound", "heuristic", "hybrid"}

func TestBudgetsAtTheEdge(t *testing.T) {
	// Keeping costs 0.1 + 0.2, which in floats is more than 0.3.
	wants := map[string]string{"0.24": "infeasible", "0.25": "close", "0.3": "keep"}
	for _, rival := range []string{`, {"x": 3, "y": 0, "quality": 1}`, ``} {
		for _, method := range methods {
			for budget, want := range wants {
				problem := fmt.Sprintf(shop, `"budget": `+budget+`,`, "", rival)
				result := solvetest.Solve(t, "expansion", problem, object{"method": method})
				got := string(result.Outcome)
				if s, found := result.Solution.(*expansion.Solution); found {
					got = s.Facilities[0].Action
				}
				if got != want {
					t.Errorf("%s with %s: %s, want %s", method, budget+rival, got, want)
				}
				if method == "auto" && result.Outcome == solvers.Feasible {
					t.Errorf("auto with %s proves nothing", budget+rival)
				}
			}
		}
	}
}

func TestFaults(t *testing.T) {
	problem := fmt.Sprintf(shop, `"budget": -1, "spending": {"model": "linear"},`, `, "perceived_quality": [1, 1]`, "")
	solvetest.Refused(t, solvetest.Submission(t, "expansion", problem, nil), map[string]string{
		"/problem/budget":                         "0 or more",
		"/problem/spending/model":                 `"fixed"`,
		"/problem/facilities/0/perceived_quality": "own facilities",
	})
}

// Once the second store closes, all that attracts its town is e⁻²⁹⁶ of what did.
func TestADistantStoreKeepsATownThatNoRivalIsNearer(t *testing.T) {
	const towns = `{
		"demand": {"x": [0, 150], "y": [0, 0], "weight": [100, 100]},
		"chain": "ours", "min_distance": 0.5, "attraction": {"decay": "exponential"},
		"facilities": [
			{"x": 1, "y": 0, "quality": 1, "chain": "ours", "fixed_cost": 10},
			{"x": 149, "y": 0, "quality": 1, "chain": "ours", "fixed_cost": 50} %s],
		"new_facility": {"quality": {"min": 1, "max": 1}, "operating_cost": 1000}}`
	for _, rival := range []string{`, {"x": -20, "y": 0, "quality": 1, "chain": "theirs"}`, ""} {
		for _, method := range []string{"auto", "branch-and-bound"} {
			result, s := solvetest.Prove[expansion.Solution](t, "expansion", fmt.Sprintf(towns, rival), object{"method": method})
			solvetest.Near(t, method+" profit", *result.Objective, 190, 1e-9)
			solvetest.Near(t, "captured", s.Facilities[0].Captured, 200, 1e-9)
			solvetest.Near(t, "captured before", s.Facilities[1].CapturedBefore, 100, 1e-9)
		}
	}
}

func TestOpeningNothingIsProven(t *testing.T) {
	const tooDear = `{"demand": {"x": [0, 10], "y": [0, 0]}, "facilities": [], "budget": 5,
		"new_facility": {"quality": {"min": 1, "max": 2}, "operating_cost": 19}}`
	for _, method := range []string{"auto", "branch-and-bound"} {
		_, s := solvetest.Prove[expansion.Solution](t, "expansion", tooDear, object{"method": method})
		if s.NewFacility != nil {
			t.Errorf("%s opens %+v", method, s.NewFacility)
		}
		if s.Profit != 0 {
			t.Errorf("%s has the profit %v, want 0", method, s.Profit)
		}
	}
}

func TestScoringAgreesWithThePlainModel(t *testing.T) {
	for seed := range uint64(30) {
		p := random(seed, 20, 3)
		p.Budget = 0
		qualities := []float64{0, p.Facilities[1].Quality + 1, 0.5}
		opened := markettest.Plan{X: p.Demand[0].X + 3, Y: p.Demand[0].Y + 3, Quality: 1}
		plan, err := json.Marshal(object{
			"new_facility": object{"location": []float64{opened.X, opened.Y}, "quality": opened.Quality},
			"facilities":   []object{{"row": 0, "open": false}, {"row": 1, "quality": qualities[1]}, {"row": 2, "quality": 0.5}},
		})
		if err != nil {
			t.Fatal(err)
		}
		submission := solvetest.Decode(t, solvetest.Submission(t, "expansion", p, nil))
		evaluation, err := submission.Evaluate(t.Context(), plan, solvers.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		want, _ := p.value(opened, qualities)
		solvetest.Near(t, fmt.Sprint("the profit of seed ", seed), *evaluation.Objective, want, 1e-9)
	}
}

func TestAPlanFindsItsStoresByNameAndHasNoUnknownFields(t *testing.T) {
	const named = `{"demand": {"x": [0, 10], "y": [0, 0]}, "chain": "ours",
		"facilities": {"x": [1, 9], "y": [0, 0], "quality": [1, 1], "chain": ["ours", "ours"],
			"name": ["West", "East"], "fixed_cost": [0.25, 0.5]},
		"new_facility": {"quality": {"min": 1, "max": 2}}}`
	submission := solvetest.Decode(t, solvetest.Submission(t, "expansion", named, nil))
	closeEast := []byte(`{"facilities": [{"row": 0, "name": "East", "open": false}]}`)
	evaluation, err := submission.Evaluate(t.Context(), closeEast, solvers.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	solvetest.Near(t, "the profit without East", *evaluation.Objective, 1.75, 1e-15)

	for plan, want := range map[string]string{
		`{"new_facilty": null}`:                         `"new_facility"?`,
		`{"facilities": [{"row": 0, "opne": false}]}`:   `"open"?`,
		`{"facilities": [{"row": 0, "name": "North"}]}`: `"North"`,
	} {
		_, err := submission.Evaluate(t.Context(), []byte(plan), solvers.Settings{})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gives %v, want an error with %s", plan, err, want)
		}
	}
}

func TestAVanishingQualityIsRefused(t *testing.T) {
	const vanishing = `{"demand": [{"x": 0, "y": 0}], "facilities": [], "attraction": {"quality_exponent": 8},
		"new_facility": {"quality": {"min": 1e-35, "max": 5}}}`
	solvetest.Refused(t, solvetest.Submission(t, "expansion", vanishing, nil),
		map[string]string{"/problem/new_facility/quality/min": "too small"})
}
