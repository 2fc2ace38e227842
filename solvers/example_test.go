package solvers_test

import (
	"context"
	"fmt"
	"log"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/expansion"
	"github.com/locus-solver/locus/solvers/franchise"
	"github.com/locus-solver/locus/solvers/huff"
	"github.com/locus-solver/locus/solvers/leaderfollower"
	"github.com/locus-solver/locus/solvers/orderedmedian"
	"github.com/locus-solver/locus/solvers/orderedrational"
	"github.com/locus-solver/locus/solvers/semiobnoxious"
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

// The smallest circle round a right triangle is centred on its longest side.
func Example_orderedMedian() {
	result := mustSolve(`{"type": "ordered-median", "problem": {
		"points": {"x": [0, 6, 0], "y": [0, 0, 8]}, "objective": {"kind": "center"}}}`)
	if solution, ok := result.Solution.(*orderedmedian.Solution); ok {
		fmt.Printf("%s at %.2f, with the radius %.4f\n", result.Outcome, solution.Location, *result.Objective)
	}
	// Output: optimal at [3.00 4.00], with the radius 5.0000
}

// A school half way between two works makes both ends of the road optimal, and nothing between them.
func Example_semiObnoxious() {
	result := mustSolve(`{"type": "semi-obnoxious", "problem": {
		"attract": {"coords": [[0], [10]]}, "repel": {"coords": [[5]]}}}`)
	if solution, ok := result.Solution.(*semiobnoxious.Solution); ok {
		for _, interval := range solution.OptimalSet[0] {
			fmt.Println(*interval[0], "to", *interval[1])
		}
	}
	// Output:
	// 0 to 0
	// 10 to 10
}

// The leader takes the larger of two invented towns, knowing that the follower will go there too.
func Example_leaderFollower() {
	result := mustSolve(`{"type": "leader-follower", "problem": {
		"demand": [{"x": 0, "y": 0, "weight": 900}, {"x": 6, "y": 0, "weight": 100}], "facilities": [], "min_distance": 1,
		"new_facility": {"quality": {"min": 1, "max": 1}}, "follower": {"quality": {"min": 1, "max": 1}}}}`)
	if solution, ok := result.Solution.(*leaderfollower.Solution); ok {
		fmt.Printf("the leader at %.1f keeps %.0f\n", solution.Leader.Location, solution.Leader.Profit)
	}
	// Output: the leader at [1.0 0.0] keeps 500
}

// The franchisee would rather open in the chain's own town, and the chain in its rival's.
func Example_franchise() {
	result := mustSolve(`{"type": "franchise", "problem": {
		"demand": {"x": [0, 20], "y": [0, 0], "weight": [300, 100]}, "min_distance": 1, "chain": "ours",
		"facilities": {"x": [0, 20], "y": [2, 2], "quality": [1, 1], "chain": ["ours", "theirs"]},
		"new_facility": {"quality": {"min": 1, "max": 1}}}}`)
	if solution, ok := result.Solution.(*franchise.Solution); ok {
		for _, point := range solution.Front {
			fmt.Printf("at %.0f: chain %.0f, franchisee %.0f\n", point.Location[0], point.Objectives[0], point.Objectives[1])
		}
	}
	// Output:
	// at 1: chain 301, franchisee 241
	// at 19: chain 377, franchisee 83
}

// An invented shop far from everyone is worth closing, to pay for one in town.
func Example_expansion() {
	result := mustSolve(`{"type": "expansion", "problem": {
		"demand": {"x": [0, 30], "y": [0, 0], "weight": [1000, 1]}, "min_distance": 1, "chain": "ours", "budget": 120,
		"facilities": [{"x": 30, "y": 1, "quality": 1, "chain": "ours", "fixed_cost": 100, "closing_cost": 20}, {"x": 0, "y": 1, "quality": 1}],
		"new_facility": {"quality": {"min": 1, "max": 5}, "operating_cost": 50}}}`)
	if solution, ok := result.Solution.(*expansion.Solution); ok {
		fmt.Printf("%s the old shop, and open one of quality %.2f\n", solution.Facilities[0].Action, solution.NewFacility.Quality)
	}
	// Output: close the old shop, and open one of quality 2.00
}

// The larger of a falling and a rising function is least where they cross.
func Example_orderedRational() {
	result := mustSolve(`{"type": "ordered-rational", "problem": {
		"functions": ["4/x1", "x1"], "objective": {"kind": "center"}, "region": {"box": [[1], [5]]}}}`)
	if solution, ok := result.Solution.(*orderedrational.Solution); ok {
		fmt.Printf("%.3f at %.3f\n", *result.Objective, solution.Location)
	}
	// Output: 2.000 at [2.000]
}
