package moment

import (
	"slices"

	"github.com/locus-solver/locus/solvers/internal/sdp"
)

// Solution is what the hierarchy found.
type Solution struct {
	Location []float64
	// Minimizers are the distinct optimal places, if the moments showed several.
	Minimizers [][]float64
	// Report is nil if no relaxation gave a bound.
	Report *Report
}

// Report describes the relaxation that gave the bound.
type Report struct {
	Order int `json:"order"`
	// Status is "solved", "nearly solved", "infeasible", "stalled" or "interrupted".
	Status string `json:"status"`
	// Blocks lists the sizes of the matrices, largest first.
	Blocks []Blocks `json:"blocks"`
	// Moments is the number of variables.
	Moments int `json:"moments"`
	// RankTest is true if the moments of the place are those of finitely many points.
	RankTest   bool `json:"rank_test"`
	Tangents   bool `json:"tangents"`
	Iterations int  `json:"iterations"`
}

// Blocks is how many matrices have one size.
type Blocks struct {
	Size  int `json:"size"`
	Count int `json:"count"`
}

func (r *relaxation) report(result sdp.Result, flat, tangents bool) *Report {
	report := &Report{
		Order:      r.order,
		Status:     string(result.Status),
		Moments:    r.Shared,
		RankTest:   flat,
		Tangents:   tangents,
		Iterations: result.Iterations,
	}
	largestFirst := func(entry Blocks, size int) int { return size - entry.Size }
	for _, g := range r.Groups {
		report.Moments += g.Variables
		for _, b := range g.Blocks {
			k, known := slices.BinarySearchFunc(report.Blocks, b.Size, largestFirst)
			if !known {
				report.Blocks = slices.Insert(report.Blocks, k, Blocks{Size: b.Size})
			}
			report.Blocks[k].Count++
		}
	}
	return report
}
