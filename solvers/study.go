package solvers

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/input"
)

// mostScenarios is the size of the largest study.
const mostScenarios = 1000

// Study is a validated submission with scenarios.
type Study struct {
	Type, Name string
	Options    Options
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
	base, _, err := decode(data, sources, "scenarios")
	if err != nil {
		return nil, err
	}
	doc, _ := input.Parse(data) // It has just been parsed.
	study, list := &Study{Type: base.Type, Name: base.Name, Options: base.Options, Submission: merge(doc.Root(), parse(`{"scenarios": null}`))}, doc.Root().Get("scenarios")
	if list.Len() == 0 {
		list.Mismatch(`an array of one or more scenarios such as {"name": "low", "patch": {"demand_scale": 0.95}}`)
	} else if list.Len() > mostScenarios {
		list.Faultf("may have at most %d entries, got %d", mostScenarios, list.Len())
	}
	for k, v := range list.Elements() {
		if v.Fields("name", "patch") && v.Get("patch").Is(input.Object) {
			name := readName(v.Get("name"))
			if name == "" {
				name = fmt.Sprint("scenario ", k+1)
			}
			study.Scenarios = append(study.Scenarios, Scenario{name, bytes.Clone(v.Get("patch").Raw())})
		}
	}
	faults := doc.Faults()
	for k, malformed := 0, len(faults) > 0; !malformed && k < len(study.Scenarios) && len(faults) < input.MaxFaults; k++ {
		_, err := DecodeWith(Patch(study.Submission, study.Scenarios[k].Patch), sources)
		if invalid, ok := errors.AsType[*ValidationError](err); ok {
			for _, fault := range invalid.Faults {
				faults = append(faults, Fault{Pointer: fmt.Sprintf("/scenarios/%d/patch%s", k, strings.TrimPrefix(fault.Pointer, "/problem")), Detail: fault.Detail})
			}
		} else if err = errors.Join(err, ctx.Err()); err != nil {
			return nil, err
		}
	}
	if len(faults) > 0 {
		return nil, &ValidationError{faults[:min(len(faults), input.MaxFaults)]}
	}
	return study, nil
}

// Patch returns a study's submission with a scenario's patch applied to its problem.
func Patch(submission, patch []byte) []byte {
	return merge(parse(submission), parse(`{"problem":`+string(patch)+"}"))
}

// parse gives a text that is not JSON as an empty object.
func parse[Text string | []byte](text Text) input.Value {
	doc, err := input.Parse([]byte(text))
	if err != nil {
		return parse("{}")
	}
	return doc.Root()
}

// merge copies the text of all that the patch leaves alone.
func merge(target, patch input.Value) []byte {
	if patch.Kind() != input.Object {
		return patch.Raw()
	}
	text, changes := []byte("{"), map[string]input.Value{}
	write := func(name string, value []byte) {
		if len(text) > 1 {
			text = append(text, ',')
		}
		key, _ := json.Marshal(name) // A string always encodes.
		text = append(append(append(text, key...), ':'), value...)
	}
	for name, change := range patch.Members() {
		changes[string(name)] = change
	}
	for key, member := range target.Members() {
		name := string(key)
		if change, changed := changes[name]; !changed {
			write(name, member.Raw())
		} else if delete(changes, name); change.Given() {
			write(name, merge(member, change))
		}
	}
	for key := range patch.Members() {
		if change, added := changes[string(key)]; added && change.Given() {
			delete(changes, string(key))
			write(string(key), merge(parse("{}"), change))
		}
	}
	return append(text, '}')
}
