package solvers

import (
	"encoding/json"
	"fmt"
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
