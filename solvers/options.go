package solvers

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
)

const (
	defaultGap = 1e-6
	// defaultTimeLimit is in seconds, and longestTimeLimit is a year of them.
	defaultTimeLimit = 60
	longestTimeLimit = 365 * 24 * 3600
	mostThreads      = 4096
)

func defaultOptions(t core.Type) Options {
	return Options{
		Method:     core.Auto,
		Gap:        cmp.Or(t.DefaultGap, defaultGap),
		TimeLimit:  defaultTimeLimit,
		Seed:       1,
		Workers:    1,
		Parameters: map[string]any{},
	}
}

// readOptions checks the method only if the type is known.
func readOptions(v input.Value, t core.Type) Options {
	o := defaultOptions(t)
	v.OptionalFields("method", "gap", "time_limit_s", "seed", "threads", "workers", "parameters")
	o.Gap = v.Get("gap").FloatOr(o.Gap, input.Between(0, 1))
	o.TimeLimit = v.Get("time_limit_s").FloatOr(o.TimeLimit, input.Range{Max: longestTimeLimit, AboveMin: true})
	o.Seed = v.Get("seed").IntOr(o.Seed, math.MinInt64, math.MaxInt64)
	o.Threads = int(v.Get("threads").IntOr(0, 0, mostThreads))
	o.Workers = int(v.Get("workers").IntOr(1, 1, mostThreads))
	if len(t.Methods) == 0 {
		return o
	}
	var names []string
	for _, method := range t.Methods {
		names = append(names, method.Name)
	}
	o.Method = v.Get("method").ChoiceOr("method", names...)
	if method, known := findMethod(t, o.Method); known {
		if o.Workers > 1 && !slices.Contains(t.Divided, o.Method) {
			v.Warnf("options.workers is %d, but this method runs on one worker", o.Workers)
		}
		o.Parameters = core.ReadParameters(v.Get("parameters"), method.Parameters)
	}
	return o
}

func findMethod(t core.Type, name string) (Method, bool) {
	for _, method := range t.Methods {
		if method.Name == name {
			return method, true
		}
	}
	return Method{}, false
}

// checkMethod records a fault in given, the JSON of the options, if their method cannot solve this problem.
func (s *Submission) checkMethod(options Options, given input.Value) {
	if checker, ok := s.problem.(core.MethodChecker); ok {
		checker.CheckMethod(options, given)
	}
}

// validOptions returns the Options with the defaults filled in. If the caller has changed the method or its
// parameters since Decode, it validates them as Decode would. The error is a *ValidationError.
func (s *Submission) validOptions() (Options, error) {
	options := s.Options
	options.Method = cmp.Or(options.Method, core.Auto)
	options.Threads = max(options.Threads, 0)
	options.Workers = max(options.Workers, 1)
	if options.TimeLimit == 0 || math.IsNaN(options.TimeLimit) {
		options.TimeLimit = defaultTimeLimit
	}
	options.TimeLimit = min(options.TimeLimit, longestTimeLimit)
	if options.Method == s.decoded.Method && reflect.DeepEqual(options.Parameters, s.decoded.Parameters) {
		return options, nil
	}

	changed := core.Object{"method": options.Method, "parameters": s.chosenParameters(options.Method)}
	text, err := json.Marshal(core.Object{"options": changed})
	if err != nil {
		return options, &ValidationError{[]Fault{{Pointer: "/options/parameters", Detail: err.Error()}}}
	}
	doc, err := input.Parse(text)
	if err != nil {
		return options, err
	}
	given := doc.Root().Get("options")
	options.Parameters = readOptions(given, s.kind).Parameters
	if given.FaultCount() == 0 {
		s.checkMethod(options, given)
	}
	if faults := doc.Faults(); len(faults) > 0 {
		return options, &ValidationError{faults}
	}
	return options, nil
}

// chosenParameters returns the parameters without those that are left over from the decoded method: its defaults, and
// whatever the new method does not have.
func (s *Submission) chosenParameters(methodName string) map[string]any {
	chosen := maps.Clone(s.Options.Parameters)
	if methodName == s.decoded.Method {
		return chosen
	}
	before, _ := findMethod(s.kind, s.decoded.Method)
	after, _ := findMethod(s.kind, methodName)
	for _, old := range before.Parameters {
		shared := slices.ContainsFunc(after.Parameters, func(p Parameter) bool { return p.Name == old.Name })
		if !shared || chosen[old.Name] == old.Default {
			delete(chosen, old.Name)
		}
	}
	return chosen
}
