package solvers

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/registry"
	"github.com/locus-solver/locus/solvers/internal/team"
)

const longestName = 1000

// Submission is a validated problem with its options. Only Decode makes one.
type Submission struct {
	Type string
	// Name is the user's label, and may be empty.
	Name string
	// Options may be changed before Solve, which validates them again and fills in the defaults.
	Options Options
	// Warnings are things that are allowed but may not be meant. The result repeats them.
	Warnings []string

	problem core.Problem
	kind    core.Type
	// decoded is the Options as Decode validated them.
	decoded Options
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
	s.Type = root.Get("type").Choice("problem type", registry.Names()...)
	kind, known := registry.Find(s.Type)
	s.kind = kind

	options := root.Get("options")
	s.Options = readOptions(options, kind)
	limits.capTime(options.Get("time_limit_s"), &s.Options)
	s.decoded = s.Options
	s.decoded.Parameters = maps.Clone(s.Options.Parameters)

	problem := root.Get("problem")
	if !problem.Is(input.Object) || !known || !limits.check(problem, kind) {
		return
	}
	faults := root.FaultCount()
	s.problem = kind.Read(problem, s.Options)
	if root.FaultCount() == faults && !root.Full() {
		s.checkMethod(s.Options, options)
	}
}

// Workers is how many workers the submission asks for and its method can use.
func (s *Submission) Workers() int {
	if slices.Contains(s.kind.Divided, cmp.Or(s.Options.Method, core.Auto)) {
		return min(max(s.Options.Workers, 1), team.MostWorkers)
	}
	return 1
}
