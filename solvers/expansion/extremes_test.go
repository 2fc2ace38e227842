package expansion_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/expansion"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func pick[T any](rng *rand.Rand, choices ...T) T { return choices[rng.IntN(len(choices))] }

// extreme draws a small problem whose units, range of quality, exponent and costs may each be far from the usual.
func extreme(seed uint64) object {
	rng := rand.New(rand.NewPCG(seed, 6))
	money := pick(rng, 1, 1, 1e9, 1e-9)
	length := pick(rng, 1, 1, 1e9, 1e-9)
	grade := pick(rng, 1, 1, 1e3, 1e-3) // The unit of quality.
	qualities := pick(rng, [2]float64{0.5, 5}, [2]float64{2, 2}, [2]float64{0.1, 100}, [2]float64{1e-4, 1e3}, [2]float64{2, 2.001})
	// The quality cost grows by a factor of e over this much quality.
	costScale := max(pick(rng, 8, 2, 0.3), qualities[1]/150)

	var demand, facilities []object
	for range 3 + rng.IntN(8) {
		demand = append(demand, object{
			"x":          10 * length * rng.Float64(),
			"y":          10 * length * rng.Float64(),
			"weight":     money * (1 + 19*rng.Float64()),
			"perception": 0.2 + 3*rng.Float64(),
		})
	}
	own := 1 + rng.IntN(3)
	presentCost := 0.0
	for j := range own + pick(rng, 0, 1, 1, 1, 2, 3) {
		quality := 0.5 + 4.5*rng.Float64()
		store := object{"x": 10 * length * rng.Float64(), "y": 10 * length * rng.Float64(), "quality": grade * quality, "chain": "theirs"}
		if j < own {
			fixed := pick(rng, 0, 10*rng.Float64())
			operating := pick(rng, 0, 1, 5.0) * rng.Float64()
			store["chain"] = "ours"
			store["fixed_cost"] = money * fixed
			store["operating_cost"] = money * operating / grade
			store["closing_cost"] = money * pick(rng, 0, 5*rng.Float64())
			store["change_cost"] = money * pick(rng, 0, 3*rng.Float64())
			store["downgrade_divisor"] = pick(rng, 1, 4.0)
			presentCost += fixed + operating*quality
		}
		facilities = append(facilities, store)
	}

	entrant := object{
		"region":         object{"box": [][]float64{{0, 0}, {10 * length, 10 * length}}},
		"quality":        object{"min": grade * qualities[0], "max": grade * qualities[1]},
		"operating_cost": money * pick(rng, 0, 2.0) / grade,
	}
	if rng.IntN(5) > 0 {
		shift := math.Log(money) + pick(rng, -3, 0, 2.5)
		entrant["quality_cost"] = object{"scale": grade * costScale, "shift": shift}
	}
	if rng.IntN(3) > 0 {
		entrant["site_cost"] = object{"scale": pick(rng, 0.1, 1) * length * length, "offset": pick(rng, 1, 9.0) * length * length}
	}
	attraction := object{"quality_exponent": pick(rng, 1, 1, 0.5, 0.05, 0), "floor": rng.IntN(2) == 0}
	if rng.IntN(4) == 0 {
		attraction["decay"] = "exponential"
		attraction["decay_rate"] = pick(rng, 0.5, 2) / length
	}
	problem := object{
		"demand":       demand,
		"facilities":   facilities,
		"chain":        "ours",
		"attraction":   attraction,
		"min_distance": pick(rng, 0, 0.4) * length,
		"new_facility": entrant,
	}
	if rng.IntN(2) == 0 {
		problem["budget"] = money * (presentCost + 5) * pick(rng, 0.7, 1.2, 3)
	}
	return problem
}

// patience is a time limit that no proof comes near, so that a search that stalls fails and does not hang.
const patience = 20

func TestAutoProvesExtremeProblems(t *testing.T) {
	for seed := range uint64(160) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			problem := extreme(seed)
			result := solvetest.Solve(t, "expansion", problem, object{"time_limit_s": patience})
			if result.Outcome == solvers.Infeasible {
				return
			}
			if result.Outcome != solvers.Optimal {
				t.Fatalf("%s, stopped by %s after %d nodes", result.Outcome, result.StoppedBy, result.Metrics.Nodes)
			}
			for _, progress := range result.Trace {
				if progress.Bound == nil {
					t.Fatal("a report of progress has no bound")
				}
			}

			// A small memory limit ends the interval method early, at the same point on every machine.
			submission := solvetest.Decode(t, solvetest.Submission(t, "expansion", problem, object{"method": "branch-and-bound"}))
			need, err := submission.MemoryNeed(1)
			if err != nil {
				t.Fatal(err)
			}
			other, err := submission.Solve(t.Context(), solvers.Settings{Threads: 1, MemoryLimit: need + 400_000})
			if err != nil {
				t.Fatal(err)
			}
			agree(t, result, other)
		})
	}
}

// agree checks that neither result has a plan beyond the other's bound.
func agree(t *testing.T, a, b *solvers.Result) {
	t.Helper()
	for _, pair := range [][2]*solvers.Result{{a, b}, {b, a}} {
		finder, bounder := pair[0], pair[1]
		if *finder.Objective > *bounder.Bound {
			t.Errorf("%s finds %v, above the bound %v of %s", finder.Method, *finder.Objective, *bounder.Bound, bounder.Method)
		}
	}
}

// town has four rows, one store of the chain and one rival. Its blanks are the unit of money, as a power of ten, more
// fields of the problem, the store's costs and more fields of the new facility.
const town = `{
	"demand": {"x": [1, 8, 3, 9], "y": [2, 1, 8, 7], "weight": [30e%[1]d, 20e%[1]d, 25e%[1]d, 10e%[1]d]}, "chain": "ours", %[2]s,
	"facilities": [{"x": 1.1, "y": 2.1, "quality": 3, "chain": "ours", %[3]s}, {"x": 6, "y": 5, "quality": 4, "chain": "theirs"}],
	"new_facility": {"region": {"box": [[0, 0], [10, 10]]}, %[4]s}}`

func TestAutoProvesWhatTheIntervalMethodProves(t *testing.T) {
	cases := []struct {
		name                    string
		money                   int
		market, store, newcomer string
		gap                     float64
	}{
		{
			name:     "exponent 0 and large sums",
			money:    9,
			market:   `"min_distance": 0.5, "attraction": {"quality_exponent": 0}`,
			store:    `"fixed_cost": 12e9, "operating_cost": 1e9`,
			newcomer: `"quality": {"min": 0.5, "max": 5}, "operating_cost": 2e9, "quality_cost": {"scale": 4, "shift": 21}`,
		},
		{
			name:     "exponent 0 and a wide range of quality",
			market:   `"min_distance": 0.5, "attraction": {"quality_exponent": 0}`,
			store:    `"fixed_cost": 2`,
			newcomer: `"quality": {"min": 1e-5, "max": 1000}, "operating_cost": 2`,
		},
		{
			name:     "a wide range of quality",
			market:   `"min_distance": 0.5`,
			store:    `"fixed_cost": 2, "change_cost": 30`,
			newcomer: `"quality": {"min": 0.1, "max": 100}, "quality_cost": {"scale": 1, "shift": 1}`,
		},
		{
			name:     "a fixed quality, and a dear store beside a row",
			market:   `"min_distance": 0, "attraction": {"floor": false}`,
			store:    `"fixed_cost": 200, "closing_cost": 3`,
			newcomer: `"quality": {"min": 2, "max": 2}, "site_cost": {"scale": 4, "offset": 9}`,
		},
		{
			name:     "a linear cost of quality",
			market:   `"min_distance": 0.5`,
			store:    `"fixed_cost": 2, "change_cost": 30, "operating_cost": 1`,
			newcomer: `"quality": {"min": 0.001, "max": 1000}, "operating_cost": 6, "site_cost": {"scale": 1, "offset": 1}`,
		},
		{
			name:     "a steep cost of quality",
			market:   `"min_distance": 0.5`,
			store:    `"fixed_cost": 2`,
			newcomer: `"quality": {"min": 0.5, "max": 5}, "quality_cost": {"scale": 0.1, "shift": -5}`,
		},
		{
			name:     "a fine gap",
			market:   `"min_distance": 0.5`,
			store:    `"fixed_cost": 200`,
			newcomer: `"quality": {"min": 0.5, "max": 30}, "quality_cost": {"scale": 4, "shift": 2}`,
			gap:      1e-9,
		},
	}
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			problem := fmt.Sprintf(town, c.money, c.market, c.store, c.newcomer)
			options := object{"time_limit_s": patience}
			if c.gap > 0 {
				options["gap"] = c.gap
			}
			auto, _ := solvetest.Prove[expansion.Solution](t, "expansion", problem, options)
			options["method"] = "branch-and-bound"
			intervals, _ := solvetest.Prove[expansion.Solution](t, "expansion", problem, options)
			agree(t, auto, intervals)
			if auto.Metrics.Nodes > 20*intervals.Metrics.Nodes {
				t.Errorf("auto takes %d nodes, and the interval method %d", auto.Metrics.Nodes, intervals.Metrics.Nodes)
			}
		})
	}
}
