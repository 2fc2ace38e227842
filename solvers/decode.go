package solvers

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/registry"
	"github.com/locus-solver/locus/solvers/internal/team"
)

// Submission is a validated problem with its options. Only Decode makes one.
type Submission struct {
	Type string
	// Name is the user's label, and may be empty.
	Name string
	// Webhook is the URL that a service is to tell of the end, or empty.
	Webhook string
	// Options may be changed before Solve, which validates them again and fills in the defaults.
	Options Options
	// Warnings are things that are allowed but may not be meant. The result repeats them.
	Warnings []string

	problem core.Problem
	kind    core.Type
	frame   geo.Frame
	// tables is nil unless some come from files.
	tables map[string]TableReading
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

// invalid returns a *ValidationError, or nil if there are no faults.
func invalid(faults []Fault) error {
	if len(faults) == 0 {
		return nil
	}
	return &ValidationError{Faults: faults}
}

// Decode reads and validates a submission. The error is a *SyntaxError or a *ValidationError.
// The Submission keeps no reference to data.
func Decode(data []byte) (*Submission, error) { return DecodeWith(data, Sources{}) }

// DecodeWith is Decode for a submission whose tables may be references. It also passes on the errors of the sources.
func DecodeWith(data []byte, sources Sources) (*Submission, error) {
	s, _, err := decoder{sources: sources}.parse(data)
	return s, err
}

// decoder says how a submission is read.
type decoder struct {
	sources Sources
	// more names the members that are allowed beside a submission's own.
	more []string
	// reusesTables is true if the tables of the document will be read again.
	reusesTables bool
}

// parse decodes a text, and also returns its root, in which each reference has its columns attached.
func (d decoder) parse(data []byte) (*Submission, input.Value, error) {
	doc, err := input.Parse(data)
	if err != nil {
		return nil, input.Value{}, err
	}
	s, err := d.decode(doc)
	return s, doc.Root(), err
}

// decode is read with the document's faults as a *ValidationError.
func (d decoder) decode(doc *input.Document) (*Submission, error) {
	s, err := d.read(doc)
	if err != nil {
		return nil, err
	}
	if err := invalid(doc.Faults()); err != nil {
		return nil, err
	}
	s.Warnings = append(s.Warnings, doc.Warnings()...)
	return s, nil
}

// read records the submission's faults in the document. Its error is that of a source.
func (d decoder) read(doc *input.Document) (*Submission, error) {
	s := &Submission{}
	root := doc.Root()
	for _, r := range references(root) {
		found, err := d.sources.load(r)
		if err != nil {
			return nil, err
		}
		if found != nil {
			found.Attach(r.Value, d.reusesTables)
			s.Warnings = append(s.Warnings, r.warnings(found)...)
		}
	}
	if err := d.sources.attachNetwork(root); err != nil {
		return nil, err
	}
	if root.FaultCount() > 0 { // A reference without its columns would be read as a table, with faults that mislead.
		return s, nil
	}
	members := append([]string{"type", "name", "problem", "options", "webhook"}, d.more...)
	if root.Fields(members...) {
		s.Webhook = d.sources.readWebhook(root.Get("webhook"))
		s.read(root, d.sources.Limits, d.sources.Wording)
	}
	return s, storageFailure(s.kind, root.Get("problem"))
}

func (s *Submission) read(root input.Value, limits Limits, wording Wording) {
	s.Name = root.Get("name").Name()
	s.Type = root.Get("type").Choice("problem type", registry.Names()...)
	kind, known := registry.Find(s.Type)
	s.kind = kind

	options := root.Get("options")
	s.Options = readOptions(options, kind)
	limits.capTime(options.Get("time_limit_s"), &s.Options, wording)
	s.decoded = s.Options
	s.decoded.Parameters = maps.Clone(s.Options.Parameters)

	problem := root.Get("problem")
	if !problem.Is(input.Object) || !known || !limits.check(problem, kind, wording) {
		return
	}
	s.frame = chooseFrame(kind, problem)
	s.tables = readingsOf(kind, problem)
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
