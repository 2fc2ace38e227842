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

// smallBytes covers what does not grow with a problem, and the few boxes of these short searches.
const smallBytes = 1 << 20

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
		need, err := submission.MemoryNeed(2)
		if err != nil {
			t.Fatal(err)
		}
		// The peak is in the first boxes, so the search ends after a few reports.
		ctx, cancel := context.WithCancel(t.Context())
		reports := 0
		settings := solvers.Settings{Threads: 2, OnProgress: func(solvers.Progress) {
			reports++
			if reports == 3 {
				cancel()
			}
		}}
		peak := solvetest.PeakHeap(func() { _, err = submission.Solve(ctx, settings) })
		cancel()
		if err != nil {
			t.Fatal(err)
		}
		t.Logf("%s: solving holds %d bytes, and its estimate is %d", name, peak, need)
		if peak > need+smallBytes {
			t.Errorf("%s: solving exceeds its estimate", name)
		}
	}
}

func TestFunctionsTimesDimensionAreRefused(t *testing.T) {
	submission := solvetest.Decode(t, solvetest.Submission(t, kind, manyFunctions(20_000, 500), nil))
	result, err := submission.Solve(t.Context(), solvers.Settings{Threads: 1, MemoryLimit: 64 << 20})
	if err != nil {
		t.Fatal(err)
	}
	if result.StoppedBy != solvers.StopMemoryLimit {
		t.Errorf("stopped by %s", result.StoppedBy)
	}
	if !solvetest.Warns(result, "MiB") {
		t.Errorf("the warnings %q do not give the need", result.Warnings)
	}
}
