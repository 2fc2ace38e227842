package solvers_test

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"io/fs"
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/locus-solver/locus/examples"
	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

// The slower types and methods get less to do, and the quickest enough to be interrupted.
var (
	smallSizes = map[string]int{
		"leader-follower": 5, "franchise": 10, "expansion": 8, "ordered-rational": 4,
		"maximum-capture": 150, "set-covering": 900,
	}
	// The relaxations have a size and a gap of their own.
	relaxedSize, relaxedGap = 4, 1e-4
	// The proof of a game closes too slowly for the default gap.
	gameGap         = 0.25
	quickParameters = solvetest.Object{"max_species": 12, "levels": 5, "starts": 6, "step": 5}
)

// eachMethod runs a test on a generated instance, for every method of every problem type.
func eachMethod(t *testing.T, test func(t *testing.T, kind solvers.ProblemType, method solvers.Method, s *solvers.Submission)) {
	for _, kind := range solvers.ProblemTypes() {
		for _, method := range kind.Methods {
			t.Run(kind.Name+"/"+method.Name, func(t *testing.T) {
				t.Parallel()
				size, parameters := cmp.Or(smallSizes[kind.Name], 60), solvetest.Object{}
				options := solvetest.Object{"method": method.Name, "parameters": parameters}
				if method.Name == "moment-sdp" {
					size, options["gap"] = relaxedSize, relaxedGap
				}
				if kind.Name == "leader-follower" && method.Name == "branch-and-bound" {
					options["gap"] = gameGap
				}
				data, err := solvers.Generate(kind.Name, size, 1)
				if err != nil {
					t.Fatal(err)
				}
				var generated struct{ Problem json.RawMessage }
				if err := json.Unmarshal(data, &generated); err != nil {
					t.Fatal(err)
				}
				for _, parameter := range method.Parameters {
					if value, ok := quickParameters[parameter.Name]; ok {
						parameters[parameter.Name] = value
					}
				}
				test(t, kind, method, solvetest.Decode(t, solvetest.Submission(t, kind.Name, generated.Problem, options)))
			})
		}
	}
}

func solve(ctx context.Context, t *testing.T, s *solvers.Submission, settings solvers.Settings) *solvers.Result {
	t.Helper()
	result, err := s.Solve(ctx, settings)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := json.Marshal(result); err != nil {
		t.Fatal(err)
	}
	return result
}

func TestSameAnswerOnAnyThreads(t *testing.T) {
	eachMethod(t, func(t *testing.T, _ solvers.ProblemType, _ solvers.Method, s *solvers.Submission) {
		one := solve(t.Context(), t, s, solvers.Settings{Threads: 1})
		for _, threads := range []int{2, 7} {
			many := solve(t.Context(), t, s, solvers.Settings{Threads: threads})
			if many.Metrics.Threads != threads || many.Metrics.Evaluations != one.Metrics.Evaluations ||
				!reflect.DeepEqual([]any{one.Solution, one.Objective, one.Bound}, []any{many.Solution, many.Objective, many.Bound}) {
				t.Errorf("%d threads give %+v, and one gives %+v", threads, many, one)
			}
		}
	})
}

func TestProgressAndTraceLeadToTheResult(t *testing.T) {
	eachMethod(t, func(t *testing.T, kind solvers.ProblemType, method solvers.Method, s *solvers.Submission) {
		reports := 0
		result := solve(t.Context(), t, s, solvers.Settings{OnProgress: func(solvers.Progress) { reports++ }})
		if reports == 0 || method.Exact != (result.Outcome == solvers.Optimal) || result.Method == "auto" {
			t.Fatalf("%d reports, and the result %+v", reports, result)
		}
		sense := map[string]float64{"maximise": 1, "minimise": -1}[kind.Sense]
		for _, point := range result.Trace {
			if kind.Name == "franchise" { // A hypervolume's default reference moves with the front.
				break
			}
			if point.Objective != nil && sense*(*point.Objective-*result.Objective) > 0 {
				t.Errorf("the trace's objective is better than the result's at %v s", point.Elapsed)
			}
			if point.Bound != nil && sense*(*point.Bound-*result.Bound) < 0 {
				t.Errorf("the trace's bound is tighter than the result's at %v s", point.Elapsed)
			}
		}
		if last := result.Trace[len(result.Trace)-1]; *last.Objective != *result.Objective {
			t.Errorf("the trace ends at %v, and the result is %v", *last.Objective, *result.Objective)
		}
	})
}

func TestCancelKeepsTheBestSoFar(t *testing.T) {
	eachMethod(t, func(t *testing.T, _ solvers.ProblemType, _ solvers.Method, s *solvers.Submission) {
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		s.Options.Gap = 0
		result := solve(ctx, t, s, solvers.Settings{OnProgress: func(p solvers.Progress) {
			if p.Objective != nil {
				cancel()
			}
		}})
		// A method that has no solution before its last step is done by then.
		finished := result.StoppedBy == solvers.StopConverged && len(result.Trace) <= 3
		if (result.StoppedBy != solvers.StopCancel && !finished) || result.Outcome != solvers.Feasible || result.Solution == nil {
			t.Errorf("%+v", result)
		}
	})
}

func TestTimeLimitIsNoError(t *testing.T) {
	eachMethod(t, func(t *testing.T, _ solvers.ProblemType, _ solvers.Method, s *solvers.Submission) {
		s.Options.TimeLimit = 1e-12
		result := solve(t.Context(), t, s, solvers.Settings{})
		if result.StoppedBy != solvers.StopTimeLimit {
			t.Errorf("it is stopped by %s", result.StoppedBy)
		}
		if (result.Outcome == solvers.Unknown) != (result.Solution == nil) {
			t.Errorf("it is %s, with the solution %+v", result.Outcome, result.Solution)
		}
	})
}

func TestGenerateDependsOnTheSeedAlone(t *testing.T) {
	for _, kind := range solvers.ProblemTypes() {
		first, _ := solvers.Generate(kind.Name, 30, 5)
		again, _ := solvers.Generate(kind.Name, 30, 5)
		other, _ := solvers.Generate(kind.Name, 30, 6)
		if !bytes.Equal(first, again) || bytes.Equal(first[100:], other[100:]) {
			t.Errorf("%s: the seed does not decide the instance", kind.Name)
		}
		for _, size := range []int{1, 2, 201} {
			data, _ := solvers.Generate(kind.Name, size, 1)
			solvetest.Decode(t, data)
		}
	}
}

func exampleFiles(t testing.TB) map[string][]byte {
	names, err := fs.Glob(examples.Files, "*.json")
	if err != nil {
		t.Fatal(err)
	}
	files := map[string][]byte{}
	for _, name := range names {
		if files[name], err = examples.Files.ReadFile(name); err != nil {
			t.Fatal(err)
		}
	}
	return files
}

func TestExamplesSolveWithoutWarnings(t *testing.T) {
	for name, data := range exampleFiles(t) {
		if result := solve(t.Context(), t, solvetest.Decode(t, data), solvers.Settings{}); result.Solution == nil || len(result.Warnings) > 0 {
			t.Errorf("%s: %s with %q", name, result.Outcome, result.Warnings)
		}
	}
}

func TestEnvelopeFaults(t *testing.T) {
	solvetest.Refused(t, []byte(`[]`), map[string]string{"": "must be an object"})
	solvetest.Refused(t, []byte(`{"type": "huf", "name": "a\u0000", "option": {}}`), map[string]string{
		"/type": `did you mean "huff"?`, "/name": "U+0000", "/option": `did you mean "options"?`, "/problem": "is required",
	})
	solvetest.Refused(t, []byte(`{"type": "huff", "problem": 1, "options": {"method": "branch_and_bound", "gap": -1, "time_limit_s": 0, "threads": 1.5, "seed": null}}`),
		map[string]string{
			"/problem": "an object", "/options/method": `did you mean "branch-and-bound"?`, "/options/gap": "from 0 to 1",
			"/options/time_limit_s": "more than 0", "/options/threads": "whole number", "/options/seed": "got null",
		})
	solvetest.Refused(t, []byte(`{"type": "huff", "problem": 1, "options": {"parameters": {"speed": 11}}}`),
		map[string]string{"/problem": "an object", "/options/parameters/speed": "unknown field"})
}

// Whatever decodes must solve without a panic, to a result that JSON can hold, which rules out NaN.
func FuzzDecodeAndSolve(f *testing.F) {
	for _, data := range exampleFiles(f) {
		var compact bytes.Buffer
		if err := json.Compact(&compact, data); err != nil {
			f.Fatal(err)
		}
		f.Add(compact.Bytes())
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if s, err := solvers.Decode(data); err == nil {
			s.Options.TimeLimit = 0.02
			solve(t.Context(), t, s, solvers.Settings{Threads: 1})
		}
	})
}

func TestAResumedSolveKeepsItsPlanAndItsTime(t *testing.T) {
	eachMethod(t, func(t *testing.T, kind solvers.ProblemType, _ solvers.Method, s *solvers.Submission) {
		var kept *solvers.Incumbent
		first := solve(t.Context(), t, s, solvers.Settings{OnIncumbent: func(in *solvers.Incumbent) { kept = in }})
		if kind.Name == "semi-obnoxious" { // It has no plan before its last step.
			return
		}
		spent := solve(t.Context(), t, s, solvers.Settings{Incumbent: kept, Used: time.Hour})
		if spent.StoppedBy != solvers.StopTimeLimit || spent.Outcome != solvers.Feasible || spent.Metrics.Solve < 3600 {
			t.Fatalf("%+v", spent)
		}
		again := solve(t.Context(), t, s, solvers.Settings{Incumbent: kept})
		if again.Outcome != first.Outcome {
			t.Errorf("%+v after %+v", again, first)
		}
		for _, got := range []float64{*spent.Objective, *again.Objective} {
			if math.Abs(got-*first.Objective) > 0.05*math.Abs(*first.Objective) {
				t.Errorf("%v after %v", got, *first.Objective)
			}
		}
	})
}

func TestPlansThatAreHeldBackEndInTheBest(t *testing.T) {
	data, err := solvers.Generate("huff", 200, 1)
	if err != nil {
		t.Fatal(err)
	}
	submission := solvetest.Decode(t, data)
	plansAfter := func(wait time.Duration) (plans []*solvers.Incumbent) {
		keep := func(plan *solvers.Incumbent) { plans = append(plans, plan) }
		if _, err := submission.Solve(t.Context(), solvers.Settings{KeepAfter: wait, OnIncumbent: keep}); err != nil {
			t.Fatal(err)
		}
		return plans
	}
	all, held := plansAfter(0), plansAfter(time.Hour)
	if len(all) < 2 || len(held) != 1 {
		t.Fatalf("it passes on %d plans at once, and %d if it may wait", len(all), len(held))
	}
	if best := all[len(all)-1]; string(held[0].Plan) != string(best.Plan) {
		t.Errorf("it passes on %s, but the best is %s", held[0].Plan, best.Plan)
	}
}
