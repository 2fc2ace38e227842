// Package registry lists the problem types.
package registry

import (
	"github.com/locus-solver/locus/solvers/allocation"
	"github.com/locus-solver/locus/solvers/calibration"
	"github.com/locus-solver/locus/solvers/capture"
	"github.com/locus-solver/locus/solvers/expansion"
	"github.com/locus-solver/locus/solvers/franchise"
	"github.com/locus-solver/locus/solvers/huff"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/leaderfollower"
	"github.com/locus-solver/locus/solvers/orderedmedian"
	"github.com/locus-solver/locus/solvers/orderedrational"
	"github.com/locus-solver/locus/solvers/semiobnoxious"
)

// Types has every problem type. Each also has an example of its name and a schema in openapi.yaml.
var Types = []core.Type{
	huff.Type(),
	orderedmedian.Type(),
	semiobnoxious.Type(),
	leaderfollower.Type(),
	franchise.Type(),
	expansion.Type(),
	orderedrational.Type(),
	capture.Type(),
	allocation.MedianType(),
	allocation.CenterType(),
	allocation.MaximalCoveringType(),
	allocation.SetCoveringType(),
	calibration.Type(),
}

// Names lists the types' names.
func Names() []string {
	names := make([]string, len(Types))
	for i, t := range Types {
		names[i] = t.Name
	}
	return names
}

// Find returns the type of that name.
func Find(name string) (core.Type, bool) {
	for _, t := range Types {
		if t.Name == name {
			return t, true
		}
	}
	return core.Type{}, false
}
