package huff_test

import (
	"fmt"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/huff"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func TestUnitsDoNotChangeTheAnswer(t *testing.T) {
	for seed := range uint64(24) {
		options := object{"time_limit_s": 30}
		if seed%4 == 3 {
			options["method"] = []string{"uego", "uegof"}[seed/4%2]
			options["parameters"] = object{"max_species": 30, "levels": 10}
		}
		solve := func(t *testing.T, units markettest.Units) (*solvers.Result, *huff.Solution) {
			problem, err := markettest.Random(seed, 8).InUnits(units)
			if err != nil {
				t.Fatal(err)
			}
			result := solvetest.Solve(t, "huff", problem, options)
			return result, result.Solution.(*huff.Solution)
		}
		want, wanted := solve(t, markettest.Units{Length: 1, Money: 1})
		for _, units := range markettest.ExtremeUnits {
			t.Run(fmt.Sprint(seed, units), func(t *testing.T) {
				got, solution := solve(t, units)
				if got.Outcome != want.Outcome {
					t.Errorf("the outcome is %s, want %s", got.Outcome, want.Outcome)
				}
				solvetest.Near(t, "the profit", *got.Objective/units.Money, *want.Objective, 2e-6)
				solvetest.Near(t, "the chain's demand", solution.Captured.Chain, wanted.Captured.Chain, 1e-3)
			})
		}
	}
}
