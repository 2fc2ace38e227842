package solvers_test

import (
	"cmp"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

type object = solvetest.Object

// wording is one of many ways to write down the same random problem, which lies in a square of side 10.
type wording struct {
	length, money float64
	// origin is the square's low corner. In degrees it is a longitude, and a unit of length is a hundredth of a degree.
	origin  float64
	degrees bool
	// shuffled and split say what is done to the rows, and cut that the exclusion comes in pieces.
	shuffled, split, cut bool
}

var plain = wording{length: 1, money: 1}

func (w wording) place(x, y float64) []float64 {
	if !w.degrees {
		return []float64{w.origin + w.length*x, w.origin + w.length*y}
	}
	return []float64{math.Remainder(w.origin+x/100, 360), -17 + y/100}
}

func (w wording) row(x, y float64, columns object) object {
	names := [2]string{"x", "y"}
	if w.degrees {
		names = [2]string{"lon", "lat"}
	}
	for axis, coordinate := range w.place(x, y) {
		columns[names[axis]] = coordinate
	}
	return columns
}

type weightedPlace struct{ x, y, weight float64 }

// places draws rows. The first is heavy and lies on a seam of the exclusion, so that the seam is worth standing on.
func (w wording) places(rng *rand.Rand, count int) []weightedPlace {
	places := []weightedPlace{{5, 5, 30}}
	for range count - 1 {
		places = append(places, weightedPlace{10 * rng.Float64(), 10 * rng.Float64(), 1 + 9*rng.Float64()})
	}
	if w.split {
		for i := range places {
			places[i].weight /= 2
		}
		places = slices.Concat(places, places)
	}
	if w.shuffled {
		slices.Reverse(places)
	}
	return places
}

func (w wording) table(places []weightedPlace) []object {
	var rows []object
	for _, p := range places {
		rows = append(rows, w.row(p.x, p.y, object{"weight": w.money * p.weight}))
	}
	return rows
}

func (w wording) region() object { return object{"box": [][]float64{w.place(0, 0), w.place(10, 10)}} }

func (w wording) exclusion() []object {
	rectangles := [][4]float64{{3, 3, 7, 7}}
	if w.cut {
		rectangles = [][4]float64{{3, 3, 5, 7}, {5, 3, 7, 4.5}, {5, 4.5, 7, 7}, {4, 6, 6, 7}}
	}
	var polygons [][][][]float64
	for _, r := range rectangles {
		ring := [][]float64{w.place(r[0], r[1]), w.place(r[2], r[1]), w.place(r[2], r[3]), w.place(r[0], r[3])}
		polygons = append(polygons, [][][]float64{ring})
	}
	return []object{{"type": "MultiPolygon", "coordinates": polygons}}
}

func (w wording) entrant(margin float64) object {
	area := w.length * w.length
	return object{
		"region":       w.region(),
		"exclude":      w.exclusion(),
		"quality":      object{"min": 0.5, "max": 5},
		"margin":       margin,
		"site_cost":    object{"scale": 0.3 * area, "offset": area},
		"quality_cost": object{"scale": 4, "shift": 2 + math.Log(w.money)},
	}
}

func (w wording) market(kind string, rng *rand.Rand) object {
	problem := object{
		"demand":       w.table(w.places(rng, 5)),
		"chain":        "ours",
		"min_distance": 0.4 * w.length,
		"new_facility": w.entrant(2.5),
	}
	var stores []object
	for _, chain := range []string{"ours", "theirs", "theirs"} {
		store := w.row(10*rng.Float64(), 10*rng.Float64(), object{"quality": 1 + 3*rng.Float64(), "chain": chain})
		if kind == "expansion" && chain == "ours" {
			store["fixed_cost"] = 6 * w.money
			store["change_cost"] = w.money
		}
		stores = append(stores, store)
	}
	problem["facilities"] = stores
	if rng.IntN(2) == 0 {
		problem["attraction"] = object{"decay": "exponential", "decay_rate": 0.6 / w.length}
	}
	switch kind {
	case "leader-follower":
		problem["follower"] = w.entrant(2)
	case "expansion":
		problem["budget"] = 30 * w.money
	case "maximum-capture":
		delete(problem, "new_facility")
		var candidates []object
		for range 12 {
			columns := object{"quality": 1 + 3*rng.Float64(), "cost": 2 * rng.Float64() * w.money}
			candidates = append(candidates, w.row(10*rng.Float64(), 10*rng.Float64(), columns))
		}
		problem["candidates"] = candidates
		problem["count"] = 4
		problem["separation"] = 1.5 * w.length
	}
	return problem
}

func (w wording) allocation(kind string, rng *rand.Rand) (problem object, unit float64) {
	unit = map[string]float64{"p-median": w.length * w.money, "p-center": w.length}[kind]
	unit = cmp.Or(unit, w.money)
	problem = object{"demand": w.table(w.places(rng, 40))}
	var candidates []object
	for k := range 25 { // Each is in its own cell of a grid, so that they cover the square.
		x, y := 2*(float64(k%5)+rng.Float64()), 2*(float64(k/5)+rng.Float64())
		candidates = append(candidates, w.row(x, y, object{"cost": (1 + 9*rng.Float64()) * unit}))
	}
	problem["candidates"] = candidates
	if kind != "set-covering" {
		problem["count"] = 4
	}
	if strings.HasSuffix(kind, "covering") {
		problem["radius"] = 3.2 * w.length
	}
	return problem, unit
}

// survey has few customers for the far stores. Its rows are named, so they are never split.
func (w wording) survey(rng *rand.Rand) object {
	var demand, stores, flows []object
	var sites []weightedPlace
	for store := range 5 {
		site := weightedPlace{10 * rng.Float64(), 10 * rng.Float64(), 1 + 3*rng.Float64()}
		sites = append(sites, site)
		stores = append(stores, w.row(site.x, site.y, object{"name": store, "quality": site.weight}))
	}
	for row := range 8 {
		x, y := 10*rng.Float64(), 10*rng.Float64()
		demand = append(demand, w.row(x, y, object{"name": row}))
		for store, site := range sites {
			count := (1 + rng.Float64()) * site.weight / (1 + math.Hypot(x-site.x, y-site.y))
			flows = append(flows, object{"origin": row, "destination": store, "count": w.money * count})
		}
	}
	if w.shuffled {
		slices.Reverse(demand)
	}
	return object{"demand": demand, "facilities": stores, "flows": flows}
}

// problem returns the problem of a seed, and the unit in which this wording counts its objective.
func (w wording) problem(kind string, seed uint64) (problem object, unit float64) {
	rng := rand.New(rand.NewPCG(seed, 14))
	switch kind {
	case "ordered-median":
		problem = object{"points": w.table(w.places(rng, 9)), "region": w.region(), "exclude": w.exclusion(), "norm": 1 + seed%3}
		return problem, w.length * w.money
	case "semi-obnoxious":
		problem = object{"attract": w.table(w.places(rng, 9)), "repel": w.table(w.places(rng, 7)), "region": w.region()}
		return problem, w.length * w.money
	case "ordered-rational":
		var points []object
		var functions []string
		for i, p := range w.places(rng, 5) {
			points = append(points, w.row(p.x, p.y, object{}))
			functions = append(functions, fmt.Sprintf("-%v/(1 + %v*d%d^2)", w.money*p.weight, 1/(w.length*w.length), i+1))
		}
		return object{"points": points, "functions": functions, "region": w.region(), "exclude": w.exclusion()}, w.money
	case "calibration":
		return w.survey(rng), w.money
	case "franchise":
		return w.market(kind, rng), w.money * w.money
	case "p-median", "p-center", "maximal-covering", "set-covering":
		return w.allocation(kind, rng)
	default:
		return w.market(kind, rng), w.money
	}
}

// eachSeed runs a test on a few random problems of every type.
func eachSeed(t *testing.T, test func(t *testing.T, kind solvers.ProblemType, seed uint64)) {
	for _, kind := range solvers.ProblemTypes() {
		seeds := uint64(6)
		if kind.Name == "leader-follower" {
			seeds = 2
		}
		for seed := range seeds {
			t.Run(fmt.Sprint(kind.Name, "/", seed), func(t *testing.T) {
				t.Parallel()
				test(t, kind, seed)
			})
		}
	}
}

// agreement is the relative difference that two right answers of a type may have.
func agreement(kind solvers.ProblemType) float64 {
	if !kind.Methods[0].Exact {
		return 1e-3
	}
	return 3 * kind.Defaults.Gap
}

func TestTheAnswerDoesNotDependOnTheWording(t *testing.T) {
	inDegrees := wording{length: 1, money: 1, origin: 20, degrees: true}
	changes := []struct {
		name     string
		from, to wording
	}{
		{"long", plain, wording{length: 1e9, money: 1}},
		{"short", plain, wording{length: 1e-9, money: 1}},
		{"rich", plain, wording{length: 1, money: 1e9}},
		{"poor", plain, wording{length: 1, money: 1e-9}},
		{"shifted", plain, wording{length: 1, money: 1, origin: 5e6}},
		{"shuffled and split", plain, wording{length: 1, money: 1, shuffled: true, split: true}},
		{"cut", plain, wording{length: 1, money: 1, cut: true}},
		{"across the antimeridian", inDegrees, wording{length: 1, money: 1, origin: 179.96, degrees: true}},
		{"cut at the antimeridian", inDegrees, wording{length: 1, money: 1, origin: 179.95, degrees: true, cut: true}},
	}
	eachSeed(t, func(t *testing.T, kind solvers.ProblemType, seed uint64) {
		type answer struct {
			outcome   solvers.Outcome
			objective float64
		}
		answers := map[wording]answer{}
		answerTo := func(w wording) answer {
			if _, known := answers[w]; !known {
				problem, unit := w.problem(kind.Name, seed)
				result := solvetest.Solve(t, kind.Name, problem, nil)
				if result.Objective == nil {
					t.Fatalf("%+v is %s", w, result.Outcome)
				}
				answers[w] = answer{result.Outcome, *result.Objective / unit}
			}
			return answers[w]
		}
		for _, change := range changes {
			if change.to.degrees && kind.Name == "ordered-rational" {
				continue
			}
			want, got := answerTo(change.from), answerTo(change.to)
			if got.outcome != want.outcome {
				t.Errorf("%s: the outcome is %s, want %s", change.name, got.outcome, want.outcome)
			}
			solvetest.Near(t, change.name+": the objective", got.objective, want.objective, agreement(kind))
		}
	})
}

// beats reports whether a value is better than a bound, by more than the rounding of one evaluation.
func beats(kind solvers.ProblemType, value, bound float64) bool {
	margin := 1e-12 * math.Abs(bound)
	if kind.Sense == "minimise" {
		return value < bound-margin
	}
	return value > bound+margin
}

func TestExactMethodsAgree(t *testing.T) {
	eachSeed(t, func(t *testing.T, kind solvers.ProblemType, seed uint64) {
		problem, _ := plain.problem(kind.Name, seed)
		switch kind.Name {
		case "leader-follower":
			t.Skip("it has only one exact method")
		case "ordered-median":
			delete(problem, "exclude") // The convex method takes none.
		case "franchise":
			problem["reference"] = []float64{0, -100} // The default moves with the front.
		}
		results := map[string]*solvers.Result{}
		for _, method := range kind.Methods {
			if method.Exact && method.Name != "moment-sdp" { // That has its own tests against branch and bound.
				results[method.Name] = solvetest.Solve(t, kind.Name, problem, object{"method": method.Name})
			}
		}
		for name, result := range results {
			if result.Outcome != solvers.Optimal {
				t.Fatalf("%s is %s", name, result.Outcome)
			}
			for otherName, other := range results {
				if beats(kind, *other.Objective, *result.Bound) {
					t.Errorf("%s finds %v, beyond the bound %v of %s", otherName, *other.Objective, *result.Bound, name)
				}
			}
		}
	})
}

// nudge moves every location and rate in a solution's JSON by a random step, or exchanges one of its sites for a candidate.
func nudge(solution any, step float64, rng *rand.Rand) {
	members, _ := solution.(object)
	if sites, _ := members["sites"].([]any); len(sites) > 0 {
		row := float64(rng.IntN(12))
		if !slices.ContainsFunc(sites, func(site any) bool { return site.(object)["row"] == row }) {
			sites[rng.IntN(len(sites))] = object{"row": row}
		}
	}
	for name, member := range members {
		if location, ok := member.([]any); ok && name == "location" {
			for axis := range location {
				location[axis] = location[axis].(float64) + step*rng.NormFloat64()
			}
		}
		if rate, ok := member.(float64); ok && name == "decay_rate" {
			members[name] = rate * math.Exp(step*rng.NormFloat64()/10)
		}
		nudge(member, step, rng)
	}
}

func TestNoFeasiblePlanBeatsTheBound(t *testing.T) {
	eachSeed(t, func(t *testing.T, kind solvers.ProblemType, seed uint64) {
		if kind.Name == "leader-follower" || kind.Name == "franchise" {
			t.Skip("its bound is not tight on one plan")
		}
		problem, _ := wording{length: 1, money: 1, cut: true}.problem(kind.Name, seed)
		submission := solvetest.Decode(t, solvetest.Submission(t, kind.Name, problem, object{"gap": 1e-7}))
		result := solve(t.Context(), t, submission, solvers.Settings{})
		optimum := mustMarshal(t, result.Solution)
		rng := rand.New(rand.NewPCG(seed, 15))
		feasible := 0
		for trial := range 240 {
			var plan any
			if err := json.Unmarshal(optimum, &plan); err != nil {
				t.Fatal(err)
			}
			nudge(plan, math.Pow(10, float64(-trial%12)), rng)
			evaluation, err := submission.Evaluate(t.Context(), mustMarshal(t, plan), solvers.Settings{Threads: 1})
			if err != nil {
				t.Fatal(err)
			}
			if !evaluation.Feasible {
				continue
			}
			feasible++
			if beats(kind, *evaluation.Objective, *result.Bound) {
				t.Fatalf("%s has %v, beyond the bound %v", mustMarshal(t, plan), *evaluation.Objective, *result.Bound)
			}
		}
		if feasible == 0 {
			t.Error("no plan near the optimum is feasible")
		}
	})
}

func mustMarshal(t *testing.T, value any) []byte {
	t.Helper()
	data, err := json.Marshal(value)
	if err != nil {
		t.Fatal(err)
	}
	return data
}
