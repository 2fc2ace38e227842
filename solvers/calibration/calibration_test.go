package calibration_test

import (
	"encoding/json"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/calibration"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/model"
)

var truths = []model.Attraction{attraction("power", 1.8, 0.9), attraction("exponential", 0.7, 1.2)}

func TestTwoStoresHaveTheClosedForm(t *testing.T) {
	// The odds are (4/1)^rate = 80/20, and the variance of log odds is 1/80 + 1/20.
	result, s := solve(t, `{"demand": [{"name": "a"}], "fit": ["decay_rate"], "attraction": {"decay": "power"},
		"facilities": [{"name": "near", "quality": 1}, {"name": "far", "quality": 1}], "travel": {"matrix": [[1, 4]]},
		"flows": {"origin": ["a", "a"], "destination": ["near", "far"], "count": [80, 20]}}`)
	rate := s.Parameters["decay_rate"]
	solvetest.Near(t, "the rate", rate.Value, 1, 1e-7)
	solvetest.Near(t, "its error", *rate.StandardError, math.Sqrt(1.0/80+1.0/20)/math.Log(4), 1e-7)
	if result.Outcome != solvers.Optimal || rate.RobustError != nil || !solvetest.Warns(result, "too few origins") {
		t.Errorf("%s with %+v and %q", result.Outcome, rate, result.Warnings)
	}
}

func TestNoAttractionBeatsTheBound(t *testing.T) {
	for seed := range uint64(40) {
		w := newTown(seed, 2+int(seed), 3+int(seed%9))
		truth := truths[seed%2]
		p := w.survey(truth, 1+int(seed%7)*5, math.Pow(10, float64(seed%5)-1))
		p.Attraction = model.Attraction{Spread: model.Spread{Distance: 0.3 * float64(seed%3)}}
		if seed%4 < 2 {
			p.Fit = []string{"decay_rate", "quality_exponent", "chain_effects"}
		}
		result, s := solve(t, p)
		if result.Outcome != solvers.Optimal || len(s.Decays) != 2 || s.Decays[0].Objective != *result.Objective {
			t.Fatalf("seed %d: %s at the gap %v, with %+v and %q", seed, result.Outcome, *result.Gap, s.Decays, result.Warnings)
		}
		solvetest.Near(t, "the deviance", *result.Objective, w.deviance(p, s.Attraction), 1e-9)
		for _, decay := range []string{"power", "exponential"} {
			value := func(x []float64) float64 {
				a := attraction(decay, min(math.Abs(x[0]), 32), min(math.Abs(x[1]), 8))
				a.Spread = p.Attraction.Spread
				if p.Fit != nil {
					a.ChainEffects = &model.ChainEffects{"Green": 1, "Blue": math.Exp(x[2]), "Red": math.Exp(x[3])}
				}
				return w.deviance(p, a)
			}
			found, _ := optimize.Minimize(optimize.Problem{Func: value}, []float64{1, 1, 0, 0},
				&optimize.Settings{FuncEvaluations: 400}, &optimize.NelderMead{})
			if found.F < *result.Bound-1e-9*found.F {
				t.Errorf("seed %d: %s decay reaches %v, below the bound %v", seed, decay, found.F, *result.Bound)
			}
		}
	}
}

func TestErrorsMatchFiniteDifferences(t *testing.T) {
	w := newTown(1, 25, 9)
	p := w.survey(truths[1], 30, 1)
	p.Fit = []string{"decay_rate", "quality_exponent", "chain_effects"}
	p.Chain = "Green"
	_, s := solve(t, p)
	at := func(x []float64) model.Attraction {
		a := attraction("exponential", x[0], x[1])
		a.ChainEffects = &model.ChainEffects{"Green": 1, "Blue": x[2], "Red": x[3]}
		return a
	}
	names := []string{"decay_rate", "quality_exponent", "chain_effects.Blue", "chain_effects.Red"}
	var optimum []float64
	for _, name := range names {
		optimum = append(optimum, s.Parameters[name].Value)
	}
	var information mat.SymDense
	central := &fd.Settings{Formula: fd.Central, Step: 1e-4}
	fd.Hessian(&information, func(x []float64) float64 { return w.deviance(p, at(x)) / 2 }, optimum, central)
	scores := mat.NewSymDense(len(names), nil)
	for row, counts := range w.customers(p) {
		score := fd.Gradient(nil, func(x []float64) float64 { return w.devianceOf(counts, row, at(x)) / 2 }, optimum, central)
		scores.SymRankOne(scores, 25.0/24, mat.NewVecDense(len(score), score))
	}
	var plain, robust mat.Dense
	if err := plain.Inverse(&information); err != nil {
		t.Fatal(err)
	}
	robust.Product(&plain, scores, &plain)
	for k, name := range names {
		solvetest.Near(t, name+"'s plain error", *s.Parameters[name].StandardError, math.Sqrt(plain.At(k, k)), 1e-6)
		solvetest.Near(t, name+"'s robust error", *s.Parameters[name].RobustError, math.Sqrt(robust.At(k, k)), 1e-6)
	}
}

// coverage is the share of simulated markets in which a test holds for the rate, and likewise for the exponent.
func coverage(t *testing.T, simulate func(w *town, truth model.Attraction) calibration.Problem,
	covers func(p calibration.Parameter, truth float64) bool,
) (share float64) {
	t.Helper()
	const markets = 200
	for seed := range uint64(markets) {
		truth := truths[seed%2]
		_, s := solve(t, simulate(newTown(seed, 50, 24), truth))
		for name, value := range map[string]float64{"decay_rate": truth.DecayRate, "quality_exponent": *truth.QualityExponent} {
			if covers(s.Parameters[name], value) {
				share += 1.0 / (2 * markets)
			}
		}
	}
	return share
}

func TestIntervalsHoldTheTruth95TimesIn100(t *testing.T) {
	independent := func(w *town, a model.Attraction) calibration.Problem { return w.survey(a, 20, 1) }
	loyal := func(w *town, a model.Attraction) calibration.Problem { return w.survey(a, 20, 9) }
	accounts := func(w *town, a model.Attraction) calibration.Problem { return w.accounts(a, 20, 0.05) }
	interval := func(p calibration.Parameter, truth float64) bool {
		return p.Interval[0] <= truth && truth <= p.Interval[1]
	}
	plain := func(p calibration.Parameter, truth float64) bool {
		return math.Abs(p.Value-truth) <= 1.96**p.StandardError
	}
	robust := func(p calibration.Parameter, truth float64) bool {
		return math.Abs(p.Value-truth) <= 1.96**p.RobustError
	}
	for name, c := range map[string]struct {
		simulate  func(*town, model.Attraction) calibration.Problem
		covers    func(calibration.Parameter, float64) bool
		low, high float64
	}{
		"independent trips":              {independent, interval, 0.92, 0.985},
		"independent trips, plainly":     {independent, plain, 0.92, 0.98},
		"nine trips each":                {loyal, interval, 0.92, 0.98},
		"nine trips each, robustly":      {loyal, robust, 0.91, 0.98},
		"nine trips each fool the plain": {loyal, plain, 0.4, 0.6},
		"sales":                          {accounts, interval, 0.92, 0.99},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if share := coverage(t, c.simulate, c.covers); share < c.low || share > c.high {
				t.Errorf("the truth is covered in %.3f of the cases, not %v to %v", share, c.low, c.high)
			}
		})
	}
}

func TestSalesBeatAFineGrid(t *testing.T) {
	for seed := range uint64(16) {
		w := newTown(seed, 15, 12)
		p := w.accounts(truths[seed%2], 5+int(seed%4), 0.4) // Few noisy stores give several local minima.
		result, s := solve(t, p)
		solvetest.Near(t, "the objective", *result.Objective, w.squares(p, s.Attraction), 1e-7)
		if result.Outcome != solvers.Feasible || result.Bound != nil || result.Method != "multistart" {
			t.Errorf("seed %d: %+v", seed, result)
		}
		for rate := 0.02; rate < 16; rate *= 1.2 {
			for exponent := 0.0; exponent <= 8; exponent += 0.25 {
				if value := w.squares(p, attraction(s.Attraction.Decay, rate, exponent)); value < *result.Objective-1e-9 {
					t.Fatalf("seed %d: (%v, %v) gives %v, and the fit %v", seed, rate, exponent, value, *result.Objective)
				}
			}
		}
	}
}

func TestExactSalesGiveTheTruthBack(t *testing.T) {
	truth := attraction("exponential", 0.9, 0.7)
	truth.ChainEffects = &model.ChainEffects{"Green": 1, "Blue": 2, "Red": 0.5}
	p := newTown(3, 80, 30).accounts(truth, 30, 0)
	p.Fit = append(p.Fit, "chain_effects")
	p.Chain, p.DemandScale, p.Attraction.Decay = "Green", 50, ""
	_, s := solve(t, p)
	for name, want := range map[string]float64{
		"decay_rate": 0.9, "quality_exponent": 0.7, "demand_scale": 0.8, "chain_effects.Blue": 2, "chain_effects.Red": 0.5,
	} {
		solvetest.Near(t, name, s.Parameters[name].Value, want, 1e-7)
	}
	if s.Attraction.Decay != "exponential" || s.DemandScale != s.Parameters["demand_scale"].Value {
		t.Errorf("%+v at the scale %v", s.Attraction, s.DemandScale)
	}
}

func TestAForecastIsThatOfAFitWithoutTheStore(t *testing.T) {
	w := newTown(5, 40, 10)
	accounts, survey := w.accounts(truths[0], 10, 0.1), w.survey(truths[0], 40, 1)
	_, bySales := solve(t, accounts)
	_, byFlows := solve(t, survey)
	missed, observed := 0.0, 0.0
	for store, name := range w.stores.Name {
		less := accounts
		less.Facilities.Other = map[string][]float64{"sales": slices.Clone(accounts.Facilities.Other["sales"])}
		less.Facilities.Other["sales"][store] = math.NaN()
		_, refit := solve(t, less)
		solvetest.Near(t, "the sales of "+name, *bySales.Facilities[store].Forecast, refit.Facilities[store].Predicted, 2e-3)
		missed += math.Abs(refit.Facilities[store].Predicted - *bySales.Facilities[store].Observed)
		observed += *bySales.Facilities[store].Observed

		less = survey
		less.Flows = slices.DeleteFunc(slices.Clone(survey.Flows), func(f calibration.Flow) bool { return f.Destination == name })
		less.Facilities.Quality = slices.Clone(w.stores.Quality)
		less.Facilities.Quality[store] = 0
		_, refit = solve(t, less)
		customers := 0.0
		for row := range w.demand.X {
			customers += 40 * w.shares(refit.Attraction, row)[store]
		}
		solvetest.Near(t, "the customers of "+name, *byFlows.Facilities[store].Forecast, customers, 2e-3)
	}
	solvetest.Near(t, "the mean error", bySales.Forecast.MeanError, 100*missed/observed, 1e-2)
}

func TestScenariosHaveTheMeanAndTheSpreadOfTheFit(t *testing.T) {
	w := newTown(2, 30, 12)
	p := w.survey(truths[0], 20, 3)
	p.Fit = []string{"decay_rate", "quality_exponent", "chain_effects"}
	_, s := solve(t, p)
	for name, read := range map[string]func(model.Attraction) float64{
		"decay_rate":       func(a model.Attraction) float64 { return a.DecayRate },
		"quality_exponent": func(a model.Attraction) float64 { return *a.QualityExponent },
	} {
		var mean, variance float64
		fitted := s.Parameters[name]
		for _, scenario := range s.Scenarios {
			mean += scenario.Probability * read(scenario.Attraction)
			variance += scenario.Probability * math.Pow(read(scenario.Attraction)-fitted.Value, 2)
		}
		solvetest.Near(t, name+"'s mean", mean, fitted.Value, 1e-12)
		solvetest.Near(t, name+"'s spread", math.Sqrt(variance), *fitted.RobustError, 1e-12)
	}

	// They go into a choice of sites, and a sweep then takes them one by one.
	study, err := json.Marshal(solvetest.Object{
		"type": "maximum-capture", "sweep": solvetest.Object{"setting": "attraction_scenarios"},
		"problem": solvetest.Object{
			"demand": w.demand, "facilities": w.stores, "chain": "Red", "quality": 2, "count": 2,
			"attraction": s.Attraction, "attraction_scenarios": s.Scenarios,
		},
	})
	if err != nil {
		t.Fatal(err)
	}
	decoded, err := solvers.DecodeStudy(t.Context(), study, solvers.Sources{})
	if err != nil || len(decoded.Scenarios) != 9 {
		t.Fatalf("%+v, %v", decoded, err)
	}
	base, _ := solvetest.Decode(t, decoded.Submission).Solve(t.Context(), solvers.Settings{})
	plan, _ := json.Marshal(base.Solution)
	expected := 0.0
	for k, scenario := range decoded.Scenarios {
		alone := solvetest.Decode(t, solvers.Patch(decoded.Submission, scenario.Patch))
		score, err := alone.Evaluate(t.Context(), plan, solvers.Settings{})
		if err != nil {
			t.Fatal(err)
		}
		expected += s.Scenarios[k].Probability * *score.Objective
	}
	solvetest.Near(t, "the expected profit", *base.Objective, expected, 1e-9)
}

func TestAMatrixGivesWhatItsStraightLinesDo(t *testing.T) {
	w := newTown(7, 20, 9)
	for _, p := range []calibration.Problem{w.survey(truths[0], 20, 1), w.accounts(truths[1], 9, 0.1)} {
		lines, _ := solve(t, p)
		p.Travel.Offset = minDistance
		for row := range w.demand.X {
			p.Travel.Matrix = append(p.Travel.Matrix, nil)
			for store := range w.stores.X {
				p.Travel.Matrix[row] = append(p.Travel.Matrix[row], max(w.distance(row, store)-minDistance, 0))
			}
		}
		matrix, _ := solve(t, p)
		solvetest.Near(t, "the objective", *matrix.Objective, *lines.Objective, 1e-9)
	}
}

func TestAGuessIsScored(t *testing.T) {
	w := newTown(8, 20, 9)
	p := w.survey(truths[0], 20, 1)
	p.Fit = []string{"chain_effects"}
	guess := attraction("exponential", 0.3, 2)
	guess.ChainEffects = &model.ChainEffects{"Green": 3, "Blue": 1, "Red": 0.2}
	plan, _ := json.Marshal(solvetest.Object{"attraction": guess})
	score, err := solvetest.Decode(t, solvetest.Submission(t, "calibration", p, nil)).Evaluate(t.Context(), plan, solvers.Settings{})
	if err != nil {
		t.Fatal(err)
	}
	solvetest.Near(t, "the deviance", *score.Objective, w.deviance(p, guess), 1e-12)
}
