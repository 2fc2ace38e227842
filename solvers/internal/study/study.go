// Package study reads and validates the scenarios of a study. A scenario is a merge patch of the study's problem.
package study

import (
	"context"
	"fmt"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/mergepatch"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Members are those that make a submission a study.
var Members = []string{"scenarios", "sweep"}

// mostScenarios is the size of the largest study.
const mostScenarios = 1000

// Scenario is a named patch.
type Scenario struct {
	Name  string
	Patch input.Value
	// swept is true if a sweep has made it.
	swept bool
}

// Read returns a study's submission without its scenarios, and the scenarios. It records their faults of form.
func Read(root input.Value) (base *input.Document, scenarios []Scenario) {
	list := root.Get("scenarios")
	if sweep := root.Get("sweep"); sweep.Kind() != input.Absent {
		if list.Kind() != input.Absent {
			sweep.Faultf(`cannot stand beside "scenarios"; give only one`)
		}
		return mergepatch.Without(root, "sweep"), readSweep(sweep, root.Get("problem"))
	}
	if list.Len() == 0 {
		list.Mismatch(`an array of one or more scenarios such as {"name": "low", "patch": {"demand_scale": 0.95}}`)
	} else if list.Len() > mostScenarios {
		list.Faultf("may have at most %d entries, got %d", mostScenarios, list.Len())
	}
	for k, v := range list.Elements() {
		if !v.Fields("name", "patch") || !v.Get("patch").Is(input.Object) {
			continue
		}
		name := v.Get("name").Name()
		if name == "" {
			name = fmt.Sprint("scenario ", k+1)
		}
		scenarios = append(scenarios, Scenario{Name: name, Patch: v.Get("patch")})
	}
	return mergepatch.Without(root, "scenarios"), scenarios
}

// Apply returns a submission with a scenario's patch applied to its problem.
func Apply(submission, patch input.Value) *input.Document {
	return mergepatch.Member(submission, "problem", patch)
}

// Decoder reads a submission and records its faults in the document. Its error is one that is no fault of the text.
type Decoder func(submission *input.Document) error

// Validate decodes the base under each scenario, and returns up to input.MaxFaults faults, with pointers into the
// patches. A table is decoded once for all the scenarios that leave it alone.
func Validate(
	ctx context.Context, base input.Value, kind core.Type, scenarios []Scenario, decode Decoder,
) ([]input.Fault, error) {
	for _, given := range kind.TablesOf(base.Get("problem")) {
		table.Memoise(given.Value)
	}
	var faults []input.Fault
	for k, scenario := range scenarios {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		patched := Apply(base, scenario.Patch)
		if err := decode(patched); err != nil {
			return nil, err
		}
		for _, fault := range patched.Faults() {
			if scenario.swept {
				fault = input.Fault{Pointer: "/sweep", Detail: fmt.Sprintf("with %s, %s: %s", scenario.Name, fault.Pointer, fault.Detail)}
			} else {
				fault.Pointer = fmt.Sprintf("/scenarios/%d/patch%s", k, strings.TrimPrefix(fault.Pointer, "/problem"))
			}
			faults = append(faults, fault)
		}
		if len(faults) >= input.MaxFaults {
			return faults[:input.MaxFaults], nil
		}
	}
	return faults, nil
}
