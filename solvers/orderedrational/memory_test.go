package orderedrational_test

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func cube(dimension int) object {
	return object{"box": [][]int{slices.Repeat([]int{-1}, dimension), slices.Repeat([]int{1}, dimension)}}
}

func manyFunctions(count, dimension int) object {
	functions := make([]string, count)
	for row := range functions {
		functions[row] = fmt.Sprintf("(x%d - 0.%d)^2", 1+row%dimension, row)
	}
	return object{"functions": functions, "region": cube(dimension), "objective": object{"kind": "range"}}
}

func TestThePeakIsWithinTheEstimate(t *testing.T) {
	for name, problem := range map[string]object{
		"many functions":  manyFunctions(20_000, 3),
		"a long function": {"functions": []string{strings.Repeat("x1+", 6000) + "x2"}, "region": cube(150)},
	} {
		submission := solvetest.Decode(t, solvetest.Submission(t, kind, problem, nil))
		need := solvetest.MemoryNeed(t, submission, 2)
		// The peak is in the first boxes, so the search ends after a few reports.
		ctx, cancel := context.WithCancel(t.Context())
		reports := 0
		settings := solvers.Settings{Threads: 2, OnProgress: func(solvers.Progress) {
			reports++
			if reports == 3 {
				cancel()
			}
		}}
		solvetest.CheckPeak(t, name, need, func() error {
			defer cancel()
			_, err := submission.Solve(ctx, settings)
			return err
		})
	}
}

func TestFunctionsTimesDimensionAreRefused(t *testing.T) {
	submission := solvetest.Decode(t, solvetest.Submission(t, kind, manyFunctions(20_000, 500), nil))
	result := solvetest.SolveWithin(t, submission, 1, 64<<20)
	if result.StoppedBy != solvers.StopMemoryLimit {
		t.Errorf("stopped by %s", result.StoppedBy)
	}
	if !solvetest.Warns(result, "MiB") {
		t.Errorf("the warnings %q do not give the need", result.Warnings)
	}
}
