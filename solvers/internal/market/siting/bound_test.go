package siting

import (
	"encoding/json"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/exact"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

func explore(t testing.TB, problem any) *explorer {
	t.Helper()
	m := layOut(t, problem, market.Variant{})
	p := NewProfit(m.FeasibleSet(m.Entrant), market.Chain)
	return &explorer{Profit: p, bounder: p.forBounds(parallel.Serial())}
}

func layOut(t testing.TB, problem any, variant market.Variant) *plane.Market {
	t.Helper()
	data, err := json.Marshal(problem)
	if err != nil {
		t.Fatal(err)
	}
	doc, err := input.Parse(data)
	if err != nil {
		t.Fatal(err)
	}
	spec := market.Read(doc.Root(), variant)
	if faults := doc.Faults(); len(faults) > 0 {
		t.Fatal(faults)
	}
	pool := parallel.New(1)
	defer pool.Close()
	return plane.Build(t.Context(), pool, spec)
}

// boxAround returns a random box of about that width that holds the plan, often on a side or a corner.
func boxAround(rng *rand.Rand, e *explorer, plan plane.Plan, width float64) box {
	reach := func() float64 { return width * max(0, 1.5*rng.Float64()-0.5) }
	bounds, qualityWidth := e.feasible.Bounds(), []float64{0, 1, 1 / width}[rng.IntN(3)]
	return box{Box: plane.Box{
		Place: geo.Box{
			Low:  bounds.Clamp(plan.At.Sub(geo.Point{X: reach(), Y: reach()})),
			High: bounds.Clamp(plan.At.Add(geo.Point{X: reach(), Y: reach()})),
		},
		Low:  max(plan.Quality-qualityWidth*reach(), e.entrant.MinQuality),
		High: min(plan.Quality+qualityWidth*reach(), e.entrant.MaxQuality),
	}, trend: int8(rng.IntN(3) - 1)}
}

// randomPlan is allowed, and often on a rim or a border, where Repair has put it.
func randomPlan(rng *rand.Rand, e *explorer) plane.Plan {
	for {
		bounds := e.feasible.Bounds()
		at := bounds.Low.Add(geo.Point{X: rng.Float64() * bounds.Size().X, Y: rng.Float64() * bounds.Size().Y})
		if rng.IntN(2) == 0 {
			at = e.Place(rng.IntN(len(e.X))).Add(geo.Point{X: rng.NormFloat64(), Y: rng.NormFloat64()}.Scale(0.01))
		}
		if at, allowed := e.feasible.Repair(at); allowed {
			return plane.Plan{At: at, Quality: e.entrant.MinQuality + rng.Float64()*(e.entrant.MaxQuality-e.entrant.MinQuality)}
		}
	}
}

// In the smallest boxes the bound is the profit but for rounding, so only the allowance for rounding keeps it above.
func TestBoundIsNeverBelowTheExactProfit(t *testing.T) {
	kernel.EachLevel(func() { checkExactBounds(t) })
}

func checkExactBounds(t *testing.T) {
	for seed := range uint64(120) {
		problem, rng := markettest.Random(seed, 8), rand.New(rand.NewPCG(seed, 2))
		e, model := explore(t, problem), problem.Exact()
		for range 6 {
			plan := randomPlan(rng, e)
			truth := model.Profit(markettest.Plan{X: plan.At.X, Y: plan.At.Y, Quality: plan.Quality})
			if got := e.At(plan).Profit(); math.Abs(got-truth.Float()) > 1e-11*max(1, math.Abs(got)) {
				t.Fatalf("seed %d: the profit at %v is %v, want %v", seed, plan, got, truth.Float())
			}
			for width := 10.0; width > 1e-17; width /= 1.2 {
				b := boxAround(rng, e, plan, width)
				if bound, _ := e.Bound(&b, 0); math.IsNaN(bound) || exact.Of(bound).Cmp(truth) < 0 {
					t.Fatalf("seed %d: %+v has the bound %v, but %v earns %v", seed, b, bound, plan, truth.Float())
				}
			}
		}
	}
}

// One row alone leaves no slack of other rows to hide behind.
func TestBoundHoldsForASingleRow(t *testing.T) {
	for seed := range uint64(600) {
		problem, rng := markettest.Random(seed, 1), rand.New(rand.NewPCG(seed, 3))
		e, model := explore(t, problem), problem.Plain()
		for range 200 {
			plan := randomPlan(rng, e)
			truth := model.Profit(markettest.Plan{X: plan.At.X, Y: plan.At.Y, Quality: plan.Quality}).Float()
			b := boxAround(rng, e, plan, math.Pow(10, 1-3*rng.Float64()))
			if bound, _ := e.Bound(&b, 0); !(bound >= truth) {
				t.Fatalf("seed %d: %+v has the bound %v, but %v earns %v", seed, b, bound, plan, truth)
			}
		}
	}
}

func TestBoundConvergesWithTheSquareOfTheWidth(t *testing.T) {
	for seed := range uint64(40) {
		e, rng := explore(t, markettest.Random(seed, 20)), rand.New(rand.NewPCG(seed, 4))
		plan := randomPlan(rng, e)
		slack := func(width float64) float64 {
			near, bounds := geo.BoxAt(plan.At).Grow(geo.Point{X: width, Y: width}), e.feasible.Bounds()
			place := geo.Box{Low: bounds.Clamp(near.Low), High: bounds.Clamp(near.High)}
			b := box{Box: plane.Box{Place: place, Low: plan.Quality, High: plan.Quality}}
			bound, noise := e.Bound(&b, 0)
			best, _ := e.Try(&b)
			return bound - best.Value - noise - 1e-6
		}
		if wide, narrow := slack(1e-3), slack(1e-4); narrow > max(wide, 0)/50 {
			t.Errorf("seed %d: a tenth of the width takes the slack from %.3g to %.3g only", seed, wide, narrow)
		}
	}
}

func TestDerivativesAgainstFiniteDifferences(t *testing.T) {
	for seed := range uint64(100) {
		problem, rng := markettest.Random(seed, 8), rand.New(rand.NewPCG(seed, 5))
		e, model := explore(t, problem), problem.Exact()
		plan := randomPlan(rng, e)
		here := e.At(plan)
		for axis, got := range []float64{2 * e.Axis.X * here.PlaceSlope.X, 2 * e.Axis.Y * here.PlaceSlope.Y, here.QualitySlope} {
			ahead, behind := [3]float64{plan.At.X, plan.At.Y, plan.Quality}, [3]float64{plan.At.X, plan.At.Y, plan.Quality}
			ahead[axis], behind[axis] = ahead[axis]+1e-8, behind[axis]-1e-8
			profit := func(v [3]float64) exact.Number { return model.Profit(markettest.Plan{X: v[0], Y: v[1], Quality: v[2]}) }
			want := profit(ahead).Sub(profit(behind)).Float() / (ahead[axis] - behind[axis])
			if math.Abs(got-want) > 1e-7*(1+math.Abs(want)) {
				t.Errorf("seed %d: derivative %d is %v, want %v", seed, axis, got, want)
			}
		}
	}
}

// By equations 2.2 and 2.3, a row's mean spending over its range of attraction is its weight.
func TestCalibrationAgainstSimpsonsRule(t *testing.T) {
	for _, spending := range []string{
		`"linear"`,
		`"linear", "rate": 0.5`,
		`"exponential", "rate": 1e-7`,
		`"exponential", "rate": 0.3`,
		`"logistic", "rate": 200, "shift": -3`,
	} {
		e := explore(t, json.RawMessage(`{"demand": [{"x": 0, "y": 0, "weight": 7, "weight_min": 2, "perception": 1.5}],
			"min_distance": 0.5, "demand_scale": 2,
			"facilities": [{"x": 2, "y": 0, "quality": 1}], "spending": {"model": `+spending+`},
			"new_facility": {"quality": {"min": 1, "max": 2}, "region": {"box": [[-1, -4], [3, 1]]}}}`))
		const low, high, panels = 0.25 + 1.5/25, 0.25 + 1.5*2/0.25, 200000
		mean := 0.0
		for k := range panels {
			at := func(part float64) float64 { return e.Spending.Spent(0, low+(high-low)*(float64(k)+part)/panels) }
			mean += (at(0) + 4*at(0.5) + at(1)) / (6 * panels)
		}
		if math.Abs(mean-14) > 1e-9 {
			t.Errorf("%s: the mean is %v, want 14", spending, mean)
		}
	}
}
