package siting

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/markettest"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

func TestKernelsAgreeWithTheGoLoopsAndEachOther(t *testing.T) {
	used := map[kernel.Kernel]bool{}
	for seed := range uint64(400) {
		var levels [][]float64
		kernel.EachLevel(func() {
			problem := markettest.Random(seed, 19)
			if seed%2 == 0 { // The kernels for the existing facilities take no perceived qualities.
				problem.Facilities[1].Perceived = nil
			}
			e := explore(t, problem)
			rng := rand.New(rand.NewPCG(seed, 6))
			var figures []float64
			for width := 3.0; width > 1e-3; width /= 2 {
				plan := randomPlan(rng, e)
				b, here := boxAround(rng, e, plan, width), e.At(plan)
				bound, _ := e.Bound(&b, 0)
				impact, _ := e.Impact(t.Context(), parallel.Serial(), e.Newcomer(plan))
				figures = slices.Concat(figures, impact.Before, impact.After)
				figures = append(figures, impact.NewFacility, bound, here.Sales, here.Site)
				figures = append(figures, here.PlaceSlope.X, here.PlaceSlope.Y, here.Curvature, here.QualitySlope)
			}
			for _, k := range e.kernels.bounds {
				used[k] = true
			}
			levels = append(levels, figures)
		})
		for level, figures := range levels {
			for k, want := range levels[0] {
				if got := figures[k]; got != want && !(math.Abs(got-want) <= 1e-7*(1+math.Abs(want))) {
					t.Fatalf("seed %d, level %d: figure %d is %v, want %v", seed, level, k, got, want)
				}
			}
		}
		if len(levels) > int(kernel.AVX512) && !slices.Equal(levels[kernel.AVX2], levels[kernel.AVX512]) {
			t.Fatalf("seed %d: AVX2 and AVX-512 differ", seed)
		}
	}
	if len(used) != 12 {
		t.Errorf("the markets reach only the kernels %v", used)
	}
}

func BenchmarkKernels(b *testing.B) {
	const rows = 2048
	for _, c := range []struct {
		name, field string
		value       core.Object
	}{
		{"square", "attraction", nil}, {"power", "attraction", core.Object{"decay_rate": 1.5}},
		{"exponential", "attraction", core.Object{"decay": "exponential", "decay_rate": 0.3}},
		{"saturating", "spending", core.Object{"model": "exponential", "rate": 0.5}},
		{"logistic", "spending", core.Object{"model": "logistic", "rate": 2}},
	} {
		problem := market.Generate(rows, 1, false)
		problem[c.field] = c.value
		e := explore(b, problem)
		place := geo.Box{Low: geo.Point{X: 10, Y: 10}, High: geo.Point{X: 11, Y: 11}}
		e.feasible.Clip(place, &e.cell)
		for name, do := range map[string]func(){
			"bound": func() { e.boundBox(&e.cell, [3]float64{4, 4.5, 5}, nil, &e.memory) },
			"value": func() { e.At(plane.Plan{At: place.Low, Quality: 4}) },
		} {
			kernel.EachLevel(func() {
				b.Run(fmt.Sprint(c.name, "/", name, "/", []string{"go", "avx2", "avx512"}[kernel.Active]), func(b *testing.B) {
					for b.Loop() {
						do()
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/rows, "ns/row")
				})
			})
		}
	}
}
