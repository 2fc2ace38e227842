package solvers_test

import (
	"fmt"
	"testing"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/internal/solvetest"
)

// BenchmarkSolve proves generated instances with the default options.
func BenchmarkSolve(b *testing.B) {
	for _, c := range []struct {
		kind  string
		sizes []int
	}{
		{"huff", []int{100, 1000, 10000}},
		{"ordered-median", []int{1000, 1000000}},
		{"semi-obnoxious", []int{20000, 2000000}},
		{"leader-follower", []int{15, 50}},
		{"franchise", []int{50, 1600}},
		{"expansion", []int{100, 1000}},
		{"ordered-rational", []int{10, 100}},
		{"maximum-capture", []int{1000, 10000}},
		{"calibration", []int{100, 10000}},
		{"p-median", []int{300, 10000}},
		{"p-center", []int{300, 1000}},
		{"maximal-covering", []int{300, 3000}},
		{"set-covering", []int{300, 3000}},
	} {
		for _, size := range c.sizes {
			b.Run(fmt.Sprintf("%s/%d", c.kind, size), func(b *testing.B) {
				data, err := solvers.Generate(c.kind, size, 1)
				if err != nil {
					b.Fatal(err)
				}
				submission := solvetest.Decode(b, data)
				b.ReportAllocs()
				for b.Loop() {
					result, err := submission.Solve(b.Context(), solvers.Settings{})
					if err != nil {
						b.Fatal(err)
					}
					if result.Solution == nil {
						b.Fatalf("no solution in %+v", result)
					}
				}
			})
		}
	}
}
