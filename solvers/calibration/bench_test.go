package calibration_test

import (
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/calibration"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

// BenchmarkFit times reading, both decays, the errors and the forecasts.
func BenchmarkFit(b *testing.B) {
	for _, c := range []struct {
		name     string
		simulate func() calibration.Problem
	}{
		{"survey-50x30", func() calibration.Problem { return newTown(1, 50, 30).survey(truths[1], 20, 1) }},
		{"sales-2543x135-25-known", func() calibration.Problem { return newTown(1, 2543, 135).accounts(truths[1], 25, 0.05) }},
		{"sales-2543x135-all-known", func() calibration.Problem { return newTown(1, 2543, 135).accounts(truths[1], 135, 0.05) }},
		{"million-pairs", func() calibration.Problem { return newTown(1, 11_000, 100).survey(attraction("power", 1, 1), 600, 1) }},
	} {
		b.Run(c.name, func(b *testing.B) {
			problem := c.simulate()
			problem.Attraction.Decay = ""
			data := solvetest.Submission(b, "calibration", problem, nil)
			fit := func() {
				if _, err := solvetest.Decode(b, data).Solve(b.Context(), solvers.Settings{}); err != nil {
					b.Fatal(err)
				}
			}
			for b.Loop() {
				fit()
			}
			b.ReportMetric(float64(len(problem.Flows)), "pairs")
			b.ReportMetric(float64(solvetest.PeakHeap(fit)+int64(len(data)))/1e6, "MB")
		})
	}
}
