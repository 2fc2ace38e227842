package solvers

import (
	"encoding/json"
	"fmt"

	"github.com/locus-solver/locus/solvers/internal/layout"
	"github.com/locus-solver/locus/solvers/internal/registry"
)

// ReadSolution returns the solution in a result's JSON. It is nil if the text is empty or has no solution.
func ReadSolution(result []byte) (json.RawMessage, error) {
	if len(result) == 0 {
		return nil, nil
	}
	var members struct{ Solution json.RawMessage }
	if err := json.Unmarshal(result, &members); err != nil {
		return nil, fmt.Errorf("reading the result: %w", err)
	}
	return members.Solution, nil
}

// SolutionOf is ReadSolution for a caller that cannot use an error: a text that is not a result gives nil.
func SolutionOf(result []byte) json.RawMessage {
	solution, err := ReadSolution(result)
	if err != nil {
		return nil
	}
	return solution
}

// FiguresOf returns the numbers that sum up the JSON of a solution of that problem type. That may be empty.
func FiguresOf(problemType string, solution []byte) ([]Figure, error) {
	kind, _ := registry.Find(problemType) // An unknown type has no figures.
	decoded, err := layout.ReadSolution(solution)
	figures := []Figure{}
	for _, figure := range decoded.Figures(kind) {
		figures = append(figures, Figure(figure))
	}
	return figures, err
}
