package orderedrational_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/orderedrational"
)

type object = solvetest.Object

const kind = "ordered-rational"

var square = object{"box": [][]float64{{-1, -1}, {1, 1}}}

func TestAgainstAGrid(t *testing.T) {
	rng := rand.New(rand.NewPCG(7, 7))
	draw := func() float64 { return float64(rng.IntN(41)-20) / 10 }
	for round := range 26 {
		power := 1 + round%2
		var functions []string
		var terms [][5]float64
		var lambda, xs, ys []float64
		count := 1 + rng.IntN(4)
		if round >= 22 { // These are enough for the kernels.
			count += 8
		}
		for k := range count {
			c := [5]float64{draw(), draw(), draw(), draw(), draw()}
			terms, lambda, xs, ys = append(terms, c), append(lambda, draw()), append(xs, c[3]), append(ys, c[4])
			const format = "((%v)*x1*x2 + (%v)*x2^3 + (%v))/(0.5 + d%d^%d)"
			functions = append(functions, fmt.Sprintf(format, c[0], c[1], c[2], k+1, power))
		}
		value := func(x, y float64) (sum float64) {
			var values []float64
			for _, c := range terms {
				values = append(values, (c[0]*x*y+c[1]*y*y*y+c[2])/(0.5+math.Pow(math.Hypot(x-c[3], y-c[4]), float64(power))))
			}
			slices.Sort(values)
			for rank, weight := range lambda {
				sum += weight * values[len(values)-1-rank]
			}
			return sum
		}
		result, s := solvetest.Prove[orderedrational.Solution](t, kind, object{
			"functions": functions, "points": object{"x": xs, "y": ys}, "region": square,
			"objective": object{"kind": "custom", "lambda": lambda},
		}, nil)
		solvetest.Near(t, "objective", *result.Objective, value(s.Location[0], s.Location[1]), 1e-9)
		for k := range 101 * 101 {
			if v := value(float64(k%101)/50-1, float64(k/101)/50-1); v < *result.Bound-1e-12 {
				t.Fatalf("%q reaches %v, below the bound %v", functions, v, *result.Bound)
			}
		}
	}
}

func TestHierarchyExtractsBothMinimizers(t *testing.T) {
	result, s := solvetest.Prove[orderedrational.Solution](t, kind,
		object{"functions": []string{"(x1^2 - 0.25)^2 + (x2 - x1)^2 + 1"}, "region": square}, object{"method": "moment-sdp", "gap": 1e-5})
	solvetest.Near(t, "objective", *result.Objective, 1, 1e-6)
	if len(s.Minimizers) != 2 || !s.Relaxation.RankTest {
		t.Fatalf("%+v, %+v", s, s.Relaxation)
	}
	solvetest.Near(t, "product of the two x1", s.Minimizers[0][0]*s.Minimizers[1][0], -0.25, 1e-2)
}

func TestMethodsCheckEachOther(t *testing.T) {
	functions := []string{"(x1 - 0.3)^2/(2 + x2) + 1", "2/(3 + x1) + x2^2"}
	for _, objective := range []object{
		{"kind": "weber"}, {"kind": "center"},
		{"kind": "custom", "lambda": []any{1, 2}}, {"kind": "custom", "lambda": []any{"1 + x1^2", 1}},
	} {
		problem := object{"functions": functions, "region": square, "objective": objective}
		exact, _ := solvetest.Prove[orderedrational.Solution](t, kind, problem, nil)
		relaxed := solvetest.Solve(t, kind, problem, object{"method": "moment-sdp", "gap": 0.02, "parameters": object{"order": 2}})
		if *relaxed.Bound > *exact.Objective || *relaxed.Objective < *exact.Bound || *relaxed.Bound < 0.5**exact.Objective {
			t.Errorf("%v: [%v, %v] against %v", objective, *relaxed.Bound, *relaxed.Objective, *exact.Objective)
		}
	}
}

func TestFaults(t *testing.T) {
	solvetest.Refused(t, solvetest.Submission(t, kind, object{"functions": []string{"x1", "1/(x1 - 0.3)"}, "region": square}, nil),
		map[string]string{"/problem/functions/1": "denominator of function 1"})
	solvetest.Refused(t, solvetest.Submission(t, kind, object{"functions": []any{"x3", 2}, "region": square}, nil),
		map[string]string{"/problem/functions/0": "x3", "/problem/functions/1": "must be"})
	solvetest.Refused(t, solvetest.Submission(t, kind, object{"functions": slices.Repeat([]string{"x1/(2 + x2)"}, 900), "region": square},
		object{"method": "moment-sdp", "parameters": object{"order": 9}}), map[string]string{"/options/method": "use branch-and-bound"})
}

func TestOptimaAtExtremeScalesAndOnThinSets(t *testing.T) {
	interval := func(low, high float64) object { return object{"box": [][]float64{{low}, {high}}} }
	for _, c := range []struct {
		function    string
		region      object
		constraints []string
		want        float64
	}{
		{"-1/x1^20", interval(1e6, 1e7), nil, -1e-120},
		{"-3/x1^8", interval(1e20, 4e20), nil, -3e-160},
		{"-1/x1^20", interval(1e-7, 1e-6), nil, -1e140},
		{"-x1^10", interval(1, 1e25), nil, -1e250},
		{"x1 + 2*x2", square, []string{"x2 >= 0.1*7", "x2 <= 0.7"}, 0.4},
		{"3*x1 + 4*x2", square, []string{"x1^2 + x2^2 >= 0.1*0.1", "x1^2 + x2^2 <= 0.01"}, -0.5},
	} {
		t.Run(c.function, func(t *testing.T) {
			problem := object{"functions": []string{c.function}, "region": c.region}
			if c.constraints != nil {
				problem["constraints"] = c.constraints
			}
			result, _ := solvetest.Prove[orderedrational.Solution](t, kind, problem, object{"time_limit_s": 30})
			solvetest.Near(t, "the objective over the optimum", *result.Objective/c.want, 1, 2e-6)
			if *result.Bound > c.want+1e-14*math.Abs(c.want) {
				t.Errorf("the bound %v is above the optimum %v", *result.Bound, c.want)
			}
		})
	}
}
