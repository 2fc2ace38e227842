package solvers

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
)

const (
	longestName = 1000
	// longestTimeLimit is a year, in seconds.
	longestTimeLimit = 365 * 24 * 3600
	mostThreads      = 4096
)

// Submission is a validated problem with its options. Only Decode makes one.
type Submission struct {
	Type string
	// Name is the user's label, and may be empty.
	Name    string
	Options Options
	// Warnings are things that are allowed but may not be meant. The result repeats them.
	Warnings []string

	problem core.Problem
	sense   core.Sense
}

// ValidationError lists what is wrong with a submission that is well-formed JSON.
type ValidationError struct {
	// Faults has up to 50 entries, in the order of the text.
	Faults []Fault
}

func (e *ValidationError) Error() string {
	var text strings.Builder
	text.WriteString("the submission is not valid:")
	for _, fault := range e.Faults {
		fmt.Fprintf(&text, "\n  %s: %s", fault.Pointer, fault.Detail)
	}
	return text.String()
}

// Decode reads and validates a submission. The error is a *SyntaxError or a *ValidationError.
// The Submission keeps no reference to data.
func Decode(data []byte) (*Submission, error) { return DecodeWith(data, Sources{}) }

// DecodeWith is Decode for a submission whose tables may be references. It also passes on the errors of the sources.
func DecodeWith(data []byte, sources Sources) (*Submission, error) {
	s, _, err := decode(data, sources)
	return s, err
}

// decode allows more members beside a submission's, and returns the root with its tables in place.
func decode(data []byte, sources Sources, more ...string) (_ *Submission, root input.Value, _ error) {
	doc, err := input.Parse(data)
	if err != nil {
		return nil, root, err
	}
	in, err := inline(data, doc, sources, false)
	if err == nil && len(in.tables) > 0 {
		doc, err = input.Parse(in.data)
	}
	if err != nil {
		return nil, root, err
	}
	s := &Submission{}
	if root = doc.Root(); root.Fields(append([]string{"type", "name", "problem", "options"}, more...)...) {
		s.read(root, sources.Limits)
	}
	if faults := doc.Faults(); len(faults) > 0 {
		return nil, root, &ValidationError{in.locate(faults)}
	}
	s.Warnings = append(in.warnings, doc.Warnings()...)
	return s, root, nil
}

func readName(v input.Value) string {
	name := v.Label()
	if utf8.RuneCountInString(name) > longestName {
		v.Faultf("must have at most %d characters", longestName)
	} else if strings.ContainsRune(name, 0) {
		v.Faultf("must not hold the character U+0000")
	}
	return name
}

func (s *Submission) read(root input.Value, limits Limits) {
	s.Name = readName(root.Get("name"))
	s.Type = root.Get("type").Choice("problem type", typeNames()...)
	t, known := findType(s.Type)
	s.Options, s.sense = readOptions(root.Get("options"), t), t.Sense
	limits.capTime(root.Get("options").Get("time_limit_s"), &s.Options)
	if problem := root.Get("problem"); problem.Is(input.Object) && known && limits.check(problem) {
		s.problem = t.Read(problem, s.Options)
	}
}

// Workers is how many workers the submission asks for and its method can use.
func (s *Submission) Workers() int {
	if t, _ := findType(s.Type); slices.Contains(t.Divided, s.Options.Method) {
		return min(s.Options.Workers, core.MostWorkers)
	}
	return 1
}

func defaultOptions(t core.Type) Options {
	return Options{Method: core.Auto, Gap: cmp.Or(t.DefaultGap, 1e-6), TimeLimit: 60, Seed: 1, Workers: 1, Parameters: map[string]any{}}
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
	if i := slices.Index(names, o.Method); i >= 0 {
		if o.Workers > 1 && !slices.Contains(t.Divided, o.Method) {
			v.Warnf("options.workers is %d, but this method runs on one worker", o.Workers)
		}
		o.Parameters = core.ReadParameters(v.Get("parameters"), t.Methods[i].Parameters)
	}
	return o
}
