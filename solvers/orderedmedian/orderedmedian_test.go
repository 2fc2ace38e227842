package orderedmedian_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mathext/prng"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
	"github.com/locus-solver/locus/solvers/orderedmedian"
)

type object = solvetest.Object

func prove(t *testing.T, problem any, method string) (*solvers.Result, []float64) {
	t.Helper()
	result, solution := solvetest.Prove[orderedmedian.Solution](t, "ordered-median", problem, object{"method": method, "time_limit_s": 30})
	return result, solution.Location
}

// instance is a problem with its objective written plainly.
type instance struct {
	points    [][]float64
	weights   []float64
	objective object
	distance  func(a, b []float64) float64
}

func (c instance) value(x []float64) (sum float64) {
	n := len(c.points)
	d := make([]float64, n)
	for i, point := range c.points {
		if d[i] = c.weights[i] * c.distance(point, x); c.objective["kind"] == "obnoxious" && c.weights[i] > 0 {
			sum += c.weights[i] / math.Pow(c.distance(point, x), 2)
		}
	}
	slices.Sort(d)
	slices.Reverse(d)
	count := func(name string) int { k, _ := c.objective[name].(int); return k }
	switch c.objective["kind"] {
	case "weber":
		return floats.Sum(d)
	case "center":
		return d[0]
	case "k-centrum":
		return floats.Sum(d[:count("k")])
	case "centdian":
		return d[0] + 0.3*floats.Sum(d[1:])
	case "trimmed-mean":
		return floats.Sum(d[count("drop_farthest") : n-count("drop_nearest")])
	case "range":
		return d[0] - d[n-1]
	case "custom":
		lambda, _ := c.objective["lambda"].([]float64)
		return floats.Dot(lambda, d)
	case "envy", "variance":
		for i := range d {
			for _, other := range d[:i] {
				if gap := other - d[i]; c.objective["kind"] == "envy" {
					sum += gap
				} else {
					sum += gap * gap / float64(n)
				}
			}
		}
	}
	return sum
}

func randomInstance(rng *rand.Rand, n int, place func() []float64) instance {
	var c instance
	lambda, signs := make([]float64, n), float64(rng.IntN(2))
	for i := range n {
		c.points = append(c.points, place())
		c.weights = append(c.weights, []float64{1, 1, 2, 0.5 + rng.Float64(), float64(i % 2)}[rng.IntN(5)])
		if lambda[i] = float64(rng.IntN(4)) - signs; i > 0 && rng.IntN(3) > 0 {
			lambda[i] = lambda[i-1]
		}
	}
	c.weights[0] = 1
	far := rng.IntN(n)
	c.objective = []object{
		{"kind": "weber"}, {"kind": "center"}, {"kind": "k-centrum", "k": 1 + far}, {"kind": "centdian", "alpha": 0.3},
		{"kind": "trimmed-mean", "drop_farthest": far, "drop_nearest": rng.IntN(n - far)}, {"kind": "range"},
		{"kind": "custom", "lambda": lambda}, {"kind": "envy"}, {"kind": "variance"}, {"kind": "obnoxious"},
	}[rng.IntN(10)]
	return c
}

// check holds a result against the plain objective, and its bound against a random search.
func (c instance) check(
	t *testing.T, rng *rand.Rand, result *solvers.Result, x []float64, place func() []float64, allowed func([]float64) bool,
) {
	t.Helper()
	solvetest.Near(t, "the objective", *result.Objective, c.value(x), 1e-9)
	if !allowed(x) {
		t.Errorf("%v is not feasible", x)
	}
	best, least := x, math.Inf(1)
	for k := range 4000 {
		trial := place()
		for axis := range trial {
			if k >= 2000 {
				trial[axis] = best[axis] + rng.NormFloat64()*math.Pow(1e-8, float64(k-2000)/2000)
			}
		}
		if value := c.value(trial); value < least && allowed(trial) {
			best, least = trial, value
		}
	}
	if least < *result.Bound-1e-11*max(1, math.Abs(least)) {
		t.Errorf("the bound is %v, but %v has %v", *result.Bound, best, least)
	}
}

func TestRandomProblemsAgainstBruteForce(t *testing.T) {
	for seed := range uint64(300) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 1))
			dimension, norm := []int{1, 2, 2, 2, 3, 4}[rng.IntN(6)], []float64{1, 1.5, 2, 2, 2.7, math.Inf(1)}[rng.IntN(6)]
			place := func() (x []float64) {
				for range dimension {
					x = append(x, 4*rng.Float64())
				}
				return x
			}
			rows := 2*dimension + 2 + rng.IntN(12)
			if seed%2 == 0 && dimension <= 3 { // These are enough for direct bounds.
				rows += 16
			}
			c := randomInstance(rng, rows, place)
			c.distance = func(a, b []float64) float64 { return floats.Distance(a, b, norm) }
			box := func(low, high float64) object {
				return object{"box": [][]float64{slices.Repeat([]float64{low}, dimension), slices.Repeat([]float64{high}, dimension)}}
			}
			problem := object{
				"points":    object{"coords": c.points, "weight": c.weights},
				"norm":      norm,
				"objective": c.objective,
				"region":    box(0, 4),
			}
			if math.IsInf(norm, 1) {
				problem["norm"] = "inf"
			}
			const slack = 4 * 32 * rounding.Unit // A border is that wide, at coordinates of up to 4.
			more, last := func([]float64) bool { return true }, dimension-1
			switch rng.IntN(6) {
			case 0:
				problem["constraints"] = []string{fmt.Sprintf("x1*(x%d - 1)^2 >= 5", dimension)}
				more = func(x []float64) bool { return x[0]*(x[last]-1)*(x[last]-1) >= 5-slack }
			case 1:
				problem["constraints"] = []string{fmt.Sprintf("x1^2 + x%d^2/2 <= 2", dimension), "x1 >= 0.5"}
				more = func(x []float64) bool { return x[0]*x[0]+x[last]*x[last]/2 <= 2+slack && x[0] >= 0.5-slack }
			case 2:
				problem["exclude"] = []object{box(0.7, 3.1)}
				more = func(x []float64) bool { return slices.Min(x) <= 0.7+slack || slices.Max(x) >= 3.1-slack }
			case 3:
				if dimension == 2 {
					problem["region"] = object{"type": "Polygon", "coordinates": [][][2]float64{{{0, 0}, {0, 4}, {2, 0}}}}
					more = func(x []float64) bool { return 2*x[0]+x[1] <= 4+10*slack }
				}
			}
			allowed := func(x []float64) bool { return slices.Min(x) >= 0 && slices.Max(x) <= 4 && more(x) }
			result, x := prove(t, problem, "auto")
			c.check(t, rng, result, x, place, allowed)
			if result.Method == "convex" {
				result, x = prove(t, problem, "branch-and-bound")
				c.check(t, rng, result, x, place, allowed)
			}
		})
	}
}

// Tables of this size have their ranks found by counting.
func TestTwoStepsOnLargerTablesAgainstBruteForce(t *testing.T) {
	for seed := range uint64(24) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng, n := rand.New(rand.NewPCG(seed, 2)), 60+5*int(seed)
			place := func() []float64 { return []float64{4 * rng.Float64(), 4 * rng.Float64(), 4 * rng.Float64()}[:2+seed%2] }
			c := randomInstance(rng, n, place)
			lambda := make([]float64, n)
			levels := [][3]float64{{0, 1, 0}, {1, 2, -1}, {-1, 1, 1}}[seed%3]
			for rank := range lambda {
				lambda[rank] = levels[3*rank/n]
			}
			if seed%4 == 3 { // A row of great weight makes the subtracted sum large, so that the terms are sifted.
				c.weights[0] = 1e4
			}
			c.objective = object{"kind": "custom", "lambda": lambda}
			c.distance = func(a, b []float64) float64 { return floats.Distance(a, b, 2) }
			result, x := prove(t, object{
				"points":    object{"coords": c.points, "weight": c.weights},
				"objective": c.objective,
				"region":    object{"box": [][]float64{make([]float64, 2+seed%2), slices.Repeat([]float64{4}, 2+int(seed%2))}},
			}, "auto")
			c.check(t, rng, result, x, place, func(x []float64) bool { return slices.Min(x) >= 0 && slices.Max(x) <= 4 })
		})
	}
}

func randomLambda(rng *rand.Rand, n int) []float64 {
	lambda := make([]float64, n)
	for rank := range lambda {
		lambda[rank] = 2*rng.Float64() - 1
	}
	return lambda
}

// Tables of this size get smoothings of their λ.
func TestRandomSignsAgainstBruteForce(t *testing.T) {
	for seed := range uint64(18) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 13))
			place := func() []float64 { return []float64{rng.Float64(), rng.Float64()} }
			c := randomInstance(rng, 40+4*int(seed), place)
			if seed%2 == 0 {
				c.weights = slices.Repeat([]float64{1}, len(c.points))
			}
			c.objective = object{"kind": "custom", "lambda": randomLambda(rng, len(c.points))}
			norm := []float64{2, 1, 3}[seed%3]
			c.distance = func(a, b []float64) float64 { return floats.Distance(a, b, norm) }
			result, x := prove(t, object{
				"points":    object{"coords": c.points, "weight": c.weights},
				"norm":      norm,
				"objective": c.objective,
				"region":    object{"box": [][]float64{{0, 0}, {1, 1}}},
			}, "auto")
			c.check(t, rng, result, x, place, func(x []float64) bool { return slices.Min(x) >= 0 && slices.Max(x) <= 1 })
		})
	}
}

// Subnormal terms are rounded by far more than any share of their size, and a step of λ lies among them.
func TestSubnormalWeightsAgainstBruteForce(t *testing.T) {
	for seed := range uint64(12) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			const ordinaryRows = 4
			rng := rand.New(rand.NewPCG(seed, 12))
			place := func() []float64 { return []float64{rng.Float64(), rng.Float64()} }
			c := randomInstance(rng, []int{12, 24}[seed%2], place) // The larger tables are sifted.
			for row := range c.weights {
				c.weights[row] = math.SmallestNonzeroFloat64 * float64(1+rng.IntN(20))
				if row < ordinaryRows {
					c.weights[row] = 1
				}
			}
			c.weights[0] = 1e4 // So that direct bounds are given up.
			c.objective = object{"kind": "trimmed-mean", "drop_farthest": 1, "drop_nearest": 3}
			c.distance = func(a, b []float64) float64 { return floats.Distance(a, b, 2) }
			result, x := prove(t, object{
				"points":    object{"coords": c.points, "weight": c.weights},
				"objective": c.objective,
				"region":    object{"box": [][]float64{{0, 0}, {1, 1}}},
			}, "branch-and-bound")
			c.check(t, rng, result, x, place, func(x []float64) bool { return slices.Min(x) >= 0 && slices.Max(x) <= 1 })
		})
	}
}

func greatCircle(a, b []float64) float64 {
	const radians = math.Pi / 180
	lon, lat := math.Sin((a[0]-b[0])*radians/2), math.Sin((a[1]-b[1])*radians/2)
	return 2 * 6371.0088 * math.Asin(min(1, math.Sqrt(lat*lat+math.Cos(a[1]*radians)*math.Cos(b[1]*radians)*lon*lon)))
}

func TestTheGlobeAgainstBruteForce(t *testing.T) {
	for seed := range uint64(60) {
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			t.Parallel()
			rng := rand.New(rand.NewPCG(seed, 2))
			anywhere := func() []float64 {
				return []float64{360*rng.Float64() - 180, math.Asin(2*rng.Float64()-1) * 180 / math.Pi}
			}
			c := randomInstance(rng, 6+rng.IntN(10), []func() []float64{
				anywhere,
				func() []float64 { return []float64{math.Remainder(177+6*rng.Float64(), 360), -20 + 4*rng.Float64()} },
				func() []float64 { return []float64{anywhere()[0], 80 + 10*rng.Float64()} },
			}[seed%3])
			c.distance = greatCircle
			var rows []object
			for i, point := range c.points {
				rows = append(rows, object{"lon": point[0], "lat": point[1], "weight": c.weights[i]})
			}
			problem := object{"points": rows, "objective": c.objective}
			if !slices.Contains([]any{"weber", "center", "k-centrum", "centdian", "trimmed-mean"}, c.objective["kind"]) {
				problem["region"] = object{"box": [][]float64{{-180, -90}, {180, 90}}}
			}
			result, x := prove(t, problem, "auto")
			c.check(t, rng, result, x, anywhere, func(x []float64) bool { return math.Abs(x[0]) <= 180 && math.Abs(x[1]) <= 90 })
		})
	}
}

func TestCasesThatBreakOtherTools(t *testing.T) {
	const center, epsilon = `, "objective": {"kind": "center"}`, 0x1p-52
	for name, c := range map[string]struct {
		problem  string
		want     float64
		location []float64
	}{
		"all points identical": {
			`"points": {"x": [7, 7, 7], "y": [0.1, 0.1, 0.1]}`, 0, []float64{7, 0.1},
		},
		"one point": {
			`"points": [{"x": 3, "y": 4}], "region": {"box": [[-9, -9], [9, 8]]}` + center, 0, []float64{3, 4},
		},
		"the range of one": {
			`"points": [{"x": 3, "y": 4}], "region": {"box": [[0, 0], [1, 1]]}, "objective": {"kind": "range"}`, 0, nil,
		},
		"collinear points": {
			`"points": {"x": [0, 3, 6, 30], "y": [0, 4, 8, 40]}`, 55, nil,
		},
		"repeated points": {
			`"points": {"x": [0, 0, 0, 5, 0], "y": [0, 0, 0, 0, 5], "weight": [0.5, 0.5, 0.5, 1, 1]}`, 10, []float64{0, 0},
		},
		"the last digit": {
			`"points": {"x": [1, 1.0000000000000002, 1], "y": [1, 1, 1.0000000000000002]}`, 2 * epsilon, []float64{1, 1},
		},
		"the last digit apart": {
			`"points": {"x": [1, 1.0000000000000002], "y": [1, 1]}` + center, epsilon, nil,
		},
		"last-digit twins": {
			`"points": {"x": [0.3, 0.30000000000000004, 4.3, 0.3], "y": [0, 0, 0, 3]}`, 7, []float64{0.3, 0},
		},
		"on a demand point": {
			`"points": {"x": [0, 3, 0, -3], "y": [0, 4, 6, 4], "weight": [5, 1, 2, 1]}`, 22, []float64{0, 0},
		},
		// The weighted mean, where the search starts, is the first point. The optimum is where the others are 120°
		// apart.
		"an iterate on a point": {
			`"points": {"x": [0, -1, -1, 2], "y": [0, 1, -1, 0], "weight": [1e-9, 1, 1, 1]}`,
			3 + math.Sqrt(3), []float64{1/math.Sqrt(3) - 1, 0},
		},
		"a flat triangle": {
			`"points": {"x": [0, 10, 5], "y": [0, 0, 1e-9]}` + center, 5, []float64{5, 0},
		},
		"a flat triangle's sum": {
			`"points": {"x": [0, 10, 5], "y": [0, 0, 1e-9]}`, 10, []float64{5, 1e-9},
		},
		"UTM coordinates": {
			`"points": {"x": [500000, 500006, 500000], "y": [5300000, 5300000, 5300008]}` + center, 5, []float64{500003, 5300004},
		},
		"tiny weights": {
			`"points": {"x": [0, 6, 0], "y": [0, 0, 8], "weight": [1e-9, 1e-9, 1e-9]}` + center, 5e-9, []float64{3, 4},
		},
		"huge weights": {
			`"points": {"x": [0, 6, 0], "y": [0, 0, 8], "weight": [1e12, 1e12, 1e12]}` + center, 5e12, []float64{3, 4},
		},
		"huge and tiny weights": {
			`"points": {"x": [0.1, 3.1, 0.1], "y": [0.7, 4.7, 2.7], "weight": [1e12, 1e-9, 1e-9]}`, 7e-9, []float64{0.1, 0.7},
		},
		"zero weights": {
			`"points": {"x": [0, 6, 900], "y": [0, 8, -900], "weight": [1, 1, 0]}` + center, 5, []float64{3, 4},
		},
		"a vast region": {
			`"points": {"x": [0, 6, 0], "y": [0, 0, 8]}, "region": {"box": [[-1e12, -1e12], [1e12, 1e12]]}` + center, 5, []float64{3, 4},
		},
		"a linear equality": {
			`"points": [{"x": 0, "y": 0}], "region": {"box": [[-9, -9], [9, 9]]}, "constraints": ["3*x1 + 4*x2 = 25"]`, 5, []float64{3, 4},
		},
		"a curved equality": {
			`"points": [{"x": 0.3, "y": 0.4}],
			"region": {"box": [[-9, -9], [9, 9]]}, "constraints": ["x1^2 + x2^2 = 25"]`, 4.5, []float64{3, 4},
		},
		"a plateau of the 1-norm": {
			`"points": {"coords": [[0, 0, 0], [1, 2, 3], [0, 2, 0], [1, 0, 3]]}, "norm": 1`, 12, nil,
		},
	} {
		for _, method := range []string{"auto", "branch-and-bound"} {
			t.Run(name+"/"+method, func(t *testing.T) {
				result, x := prove(t, "{"+c.problem+"}", method)
				if math.Abs(*result.Objective-c.want) > 1e-6*c.want {
					t.Errorf("the objective is %v, want %v", *result.Objective, c.want)
				}
				if *result.Bound > c.want*(1+1e-9) {
					t.Errorf("the bound %v is above the optimum %v", *result.Bound, c.want)
				}
				if c.location != nil && floats.Distance(x, c.location, 2) > 0.01 {
					t.Errorf("at %v, want %v", x, c.location)
				}
			})
		}
	}
}

// So far from the origin, a box can shrink to a single float, and its bound is then that float's value.
func TestARangeIsProvenAmongCoarseFloats(t *testing.T) {
	const far = 1e12
	c := instance{
		points:    [][]float64{{far, far}, {far + 5, far + 4}, {far + 5, far + 3}},
		weights:   []float64{1, 1, 1},
		objective: object{"kind": "range"},
		distance:  func(a, b []float64) float64 { return floats.Distance(a, b, 2) },
	}
	result, x := prove(t, object{"points": object{"coords": c.points}, "objective": c.objective}, "auto")
	solvetest.Near(t, "the objective", *result.Objective, c.value(x), 1e-9)
}

func TestAnEmptyFeasibleSetIsProven(t *testing.T) {
	for _, more := range []string{
		`"constraints": ["x1^2 + x2^2 <= 1", "x1 + x2 >= 1.5"]`,
		`"constraints": ["x1*x2 >= 1", "x1 + x2 = 1.99"]`,
		`"constraints": ["1 <= 0"]`,
		`"exclude": [{"box": [[-1, -1], [5, 5]]}]`,
	} {
		for _, method := range []string{"auto", "branch-and-bound"} {
			result := solvetest.Solve(t, "ordered-median", `{"points": {"x": [0, 4], "y": [0, 3]}, `+more+`}`, object{"method": method})
			if result.Outcome != solvers.Infeasible || !solvetest.Warns(result, "default region") {
				t.Errorf("%s by %s: %+v", more, method, result)
			}
		}
	}
}

// The paper's points are draws 91 to 150 of the Mersenne Twister with its default seed.
func TestExample15(t *testing.T) {
	twister, points := prng.NewMT19937(), make([][]float64, 50)
	twister.Seed(5489)
	for k := range 150 {
		high, low := twister.Uint32()>>5, twister.Uint32()>>6
		points[k/3] = append(points[k/3], (float64(high)*(1<<26)+float64(low))/(1<<53))
	}
	for want, constraints := range map[string][]string{"8.729976": {}, "10.109333": {"x1^2 - 2*x2^2 - 2*x3^2 >= 0"}} {
		result, _ := prove(t, object{"points": object{"coords": points[30:]}, "norm": 3, "constraints": constraints}, "auto")
		if got := fmt.Sprintf("%.6f", *result.Objective); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

func TestFiftyDimensions(t *testing.T) {
	for _, norm := range []float64{1, 2, 3} {
		for _, objective := range []object{{"kind": "center"}, {"kind": "k-centrum", "k": 20}, {"kind": "weber"}} {
			t.Run(fmt.Sprint(norm, objective), func(t *testing.T) {
				t.Parallel()
				rng := rand.New(rand.NewPCG(3, 3))
				c := instance{objective: objective, distance: func(a, b []float64) float64 { return floats.Distance(a, b, norm) }}
				place := func() []float64 {
					x := make([]float64, 50)
					for axis := range x {
						x[axis] = rng.NormFloat64()
					}
					return x
				}
				for range 80 {
					c.points = append(c.points, place())
					c.weights = append(c.weights, 1+rng.Float64())
				}
				points := object{"coords": c.points, "weight": c.weights}
				result, x := prove(t, object{"points": points, "norm": norm, "objective": objective}, "convex")
				c.check(t, rng, result, x, func() []float64 { return slices.Clone(x) }, func([]float64) bool { return true })
			})
		}
	}
}

func TestManyDimensionsGiveAnHonestGap(t *testing.T) {
	rng, points := rand.New(rand.NewPCG(4, 4)), make([][]float64, 40)
	for k := range 40 * 12 {
		points[k/12] = append(points[k/12], rng.Float64())
	}
	problem := object{"points": object{"coords": points}, "objective": object{"kind": "range"}}
	s := solvetest.Decode(t, solvetest.Submission(t, "ordered-median", problem, nil))
	result, err := s.Solve(t.Context(), solvers.Settings{Threads: 2, MemoryLimit: 1 << 20})
	switch {
	case err != nil:
		t.Fatal(err)
	case result.Outcome != solvers.Feasible:
		t.Errorf("the outcome is %s", result.Outcome)
	case result.StoppedBy != solvers.StopMemoryLimit:
		t.Errorf("stopped by %s", result.StoppedBy)
	case *result.Bound >= *result.Objective:
		t.Errorf("the bound %v leaves no gap below %v", *result.Bound, *result.Objective)
	}
}

func TestWarnings(t *testing.T) {
	for problem, want := range map[string]string{
		`"points": {"x": [0, 4, 2], "y": [0, 0, 1]}, "objective": {"kind": "range"}`:  "held back",
		`"points": {"x": [0, 4, 2], "y": [0, 0, 3]}, "objective": {"kind": "range"}`:  "",
		`"points": {"x": [0, 4, 2], "y": [0, 0, 1]}, "objective": {"kind": "center"}`: "",
		`"points": {"lon": [-120, -75, -95], "lat": [37, 41, 29]}, "norm": 1`:         "distorts",
		`"points": {"lon": [7.8, 7.9, 7.85], "lat": [48, 48.1, 47.9]}, "norm": 1`:     "",
	} {
		if result, _ := prove(t, "{"+problem+"}", "auto"); solvetest.Warns(result, want) != (want != "") {
			t.Errorf("%s: %q, want %q", problem, result.Warnings, want)
		}
	}
}

func TestFaults(t *testing.T) {
	const points = `{"points": {"x": [0, 4, 2], "y": [0, 0, 1]}, `
	for problem, want := range map[string]map[string]string{
		`"norm": 0.5, "objective": {"kind": "centre"}`: {
			"/problem/norm": "1 or more", "/problem/objective/kind": `"center"?`,
		},
		`"norm": "Inf", "objective": {"kind": "k-centrum", "k": 4}`: {
			"/problem/norm": `"inf"`, "/problem/objective/k": "from 1 to 3",
		},
		`"objective": {"kind": "trimmed-mean", "drop_farthest": 2, "drop_nearest": 1}`: {
			"/problem/objective": "at least one must be left",
		},
		`"objective": {"kind": "custom", "lambda": [1, 2], "k": 1}`: {
			"/problem/objective/lambda": "3 numbers", "/problem/objective/k": "unknown field",
		},
		`"constraints": ["x1 + x3 >= 0", 5]`: {
			"/problem/constraints/0": `column 6: unknown name "x3"`, "/problem/constraints/1": "text",
		},
		`"objective": {"kind": "range"}`: {
			"/options/method": "never rises",
		},
		`"constraints": ["x1^2 >= 1"]`: {
			"/options/method": "constraint 0",
		},
	} {
		solvetest.Refused(t, solvetest.Submission(t, "ordered-median", points+problem+"}", object{"method": "convex"}), want)
	}
}

// The region is nearest to the points across the antimeridian, and the nearest allowed corner is best.
func TestConstraintsCountLongitudeAsTheRegionDoes(t *testing.T) {
	for constraint, want := range map[string]float64{"x1 <= -120": -125, "x1 >= -120": -120} {
		_, x := prove(t, `{"points": {"lon": [140, 127, 135], "lat": [36, 37, 35]},
			"region": {"box": [[-125, 30], [-110, 49]]}, "constraints": ["`+constraint+`"]}`, "auto")
		solvetest.Near(t, constraint, x[0], want, 1e-5)
	}
	result := solvetest.Solve(t, "ordered-median", `{"points": {"lon": [170, -160], "lat": [0, 5]}, "constraints": ["x1 <= -100"]}`, nil)
	if !solvetest.Warns(result, "x1 runs from") {
		t.Error(result.Warnings)
	}
}

func TestAPolygonAcrossTheAntimeridianKeepsItsShape(t *testing.T) {
	const square = `{"type": "Polygon", "coordinates": [[[178, -17], [-179, -17], [-179, -16], [178, -16], [178, -17]]]}`
	_, x := prove(t, `{"points": {"type": "FeatureCollection", "features": [{"geometry": `+square+`}]}}`, "auto")
	solvetest.Near(t, "the centroid", x[0], 179.5, 1e-9)
	_, x = prove(t, `{"points": [{"lon": -179.1, "lat": -16.1}], "region": `+square+`}`, "auto")
	solvetest.Near(t, "a place inside", x[0], -179.1, 1e-9)
}
