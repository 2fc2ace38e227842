package solvers_test

import (
	"context"
	"fmt"
	"log"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/huff"
)

func mustSolve(text string) *solvers.Result {
	submission, err := solvers.Decode([]byte(text))
	if err != nil {
		log.Fatal(err)
	}
	result, err := submission.Solve(context.Background(), solvers.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	return result
}

// A newcomer opens against one rival, between two invented towns.
func Example_huff() {
	result := mustSolve(`{"type": "huff", "problem": {
		"demand": [{"x": 0, "y": 0, "weight": 900}, {"x": 6, "y": 0, "weight": 400}],
		"facilities": [{"x": 2, "y": 0, "quality": 1}],
		"min_distance": 1,
		"new_facility": {"quality": {"min": 1, "max": 1}}}}`)
	if solution, ok := result.Solution.(*huff.Solution); ok {
		fmt.Printf("%s at %.2f, capturing %.1f\n", result.Outcome, solution.Location, solution.Captured.NewFacility)
	}
	// Output: optimal at [1.00 0.00], capturing 876.1
}
