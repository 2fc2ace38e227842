package solvers

import (
	"bytes"
	"context"
	"fmt"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/study"
)

// Study is a validated submission with scenarios.
type Study struct {
	Type, Name string
	Options    Options
	// Webhook is that of a Submission.
	Webhook string
	// Submission is the JSON without the scenarios.
	Submission []byte
	Scenarios  []Scenario
}

// Scenario is an RFC 7396 patch of a problem.
type Scenario struct {
	Name  string
	Patch []byte
}

// DecodeStudy reads a study, and validates every scenario. Its errors are those of DecodeWith and of ctx.
func DecodeStudy(ctx context.Context, data []byte, sources Sources) (*Study, error) {
	doc, err := input.Parse(data)
	if err != nil {
		return nil, err
	}
	unpatched, err := decoder{sources: sources, more: study.Members, reusesTables: true}.decode(doc)
	if err != nil {
		return nil, err
	}
	base, scenarios := study.Read(doc.Root())
	if err := invalid(doc.Faults()); err != nil {
		return nil, err
	}

	decodeScenario := func(patched *input.Document) error {
		_, err := decoder{sources: sources}.read(patched)
		return err
	}
	faults, err := study.Validate(ctx, base.Root(), unpatched.kind, scenarios, decodeScenario)
	if err != nil {
		return nil, err
	}
	if err := invalid(faults); err != nil {
		return nil, err
	}

	s := &Study{Type: unpatched.Type, Name: unpatched.Name, Options: unpatched.Options, Submission: base.Text()}
	s.Webhook = unpatched.Webhook
	for _, scenario := range scenarios {
		s.Scenarios = append(s.Scenarios, Scenario{Name: scenario.Name, Patch: bytes.Clone(scenario.Patch.Raw())})
	}
	return s, nil
}

// ApplyPatch returns a study's submission with a scenario's patch applied to its problem. It fails if either text is
// not JSON, or if the submission is no object.
func ApplyPatch(submission, patch []byte) ([]byte, error) {
	// The causes are not wrapped: a *SyntaxError would blame the text that the user has just sent.
	target, err := input.Parse(submission)
	if err != nil {
		return nil, fmt.Errorf("the study's submission is %s", err.Error())
	}
	if kind := target.Root().Kind(); kind != input.Object {
		return nil, fmt.Errorf("the study's submission is %v, not an object", kind)
	}
	changes, err := input.Parse(patch)
	if err != nil {
		return nil, fmt.Errorf("the scenario's patch is %s", err.Error())
	}
	return study.Apply(target.Root(), changes.Root()).Text(), nil
}

// Patch is ApplyPatch for a caller that cannot use an error. It then returns nil, which Decode refuses.
func Patch(submission, patch []byte) []byte {
	patched, err := ApplyPatch(submission, patch)
	if err != nil {
		return nil
	}
	return patched
}
