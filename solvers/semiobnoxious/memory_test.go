package semiobnoxious_test

import (
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

func TestThePeakIsWithinTheEstimate(t *testing.T) {
	data, err := solvers.Generate("semi-obnoxious", 200_000, 1)
	if err != nil {
		t.Fatal(err)
	}
	submission := solvetest.Decode(t, data)
	for _, method := range []string{"auto", "primal", "dual", "merged"} {
		submission.Options.Method = method
		need, err := submission.MemoryNeed(2)
		if err != nil {
			t.Fatal(err)
		}
		peak := solvetest.PeakHeap(func() { _, err = submission.Solve(t.Context(), solvers.Settings{Threads: 2}) })
		if err != nil || peak > need {
			t.Errorf("%s holds %d bytes, and its estimate is %d (%v)", method, peak, need, err)
		}
	}
}
