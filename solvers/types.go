package solvers

import (
	"encoding/json"
	"fmt"
	"slices"

	"github.com/locus-solver/locus/examples"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/registry"
)

// ProblemType describes one kind of problem.
type ProblemType struct {
	Name        string `json:"name"`
	Description string `json:"description"`
	// Sense is "maximise" or "minimise".
	Sense   string   `json:"sense"`
	Methods []Method `json:"methods"`
	// Defaults are the options of a submission that gives none.
	Defaults Options `json:"defaults"`
	// Example is a whole submission.
	Example json.RawMessage `json:"example"`
}

// ProblemTypes returns the kinds of problem that Decode accepts.
func ProblemTypes() []ProblemType {
	types := make([]ProblemType, len(registry.Types))
	for i, t := range registry.Types {
		example, err := examples.Files.ReadFile(t.Name + ".json")
		if err != nil {
			panic(err) // The files are embedded, and a test reads each.
		}
		methods := slices.Clone(t.Methods)
		for k := range methods {
			methods[k].Parameters = append([]Parameter{}, methods[k].Parameters...)
		}
		types[i] = ProblemType{
			Name:        t.Name,
			Description: t.Description,
			Sense:       string(t.Sense),
			Methods:     methods,
			Defaults:    defaultOptions(t),
			Example:     example,
		}
	}
	return types
}

// largestGenerated is the most rows that Generate makes.
const largestGenerated = 10_000_000

// Generate returns a random submission of that type and number of rows, after the recipe in the type's publication.
// The same arguments always give the same text.
func Generate(problemType string, size int, seed uint64) ([]byte, error) {
	t, ok := registry.Find(problemType)
	if !ok {
		hint := input.Hint(problemType, registry.Names())
		return nil, fmt.Errorf("unknown problem type %s%s", input.Quote(problemType), hint)
	}
	if size < 1 || size > largestGenerated {
		return nil, fmt.Errorf("the size must be from 1 to %d, got %d", largestGenerated, size)
	}
	return json.Marshal(struct {
		Type    string `json:"type"`
		Name    string `json:"name"`
		Problem any    `json:"problem"`
	}{t.Name, fmt.Sprintf("Invented: %d random rows, seed %d", size, seed), t.Generate(size, seed)})
}
