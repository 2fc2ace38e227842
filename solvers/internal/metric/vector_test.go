package metric

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/exact"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// randomRows has points round the origin, a place, and a factor for each row. Some points share coordinates with the
// place, or are equally far from it on two axes.
func randomRows(rng *rand.Rand, p float64, dimension, count int) (m *Norm, x, factors []float64) {
	column := func(draw func() float64) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = draw()
		}
		return values
	}
	coords := make([][]float64, dimension)
	for axis := range coords {
		coords[axis] = column(func() float64 { return []float64{0, 2, rng.NormFloat64(), rng.NormFloat64()}[rng.IntN(4)] })
		x = append(x, float64(rng.IntN(2)))
	}
	var scale []float64
	if p != 2 && rng.IntN(2) == 0 {
		scale = []float64{0.3, 1, 7, 2}[:dimension]
	}
	weights := column(func() float64 { return 0.5 + rng.Float64() })
	return NewNorm(coords, weights, p, scale), x, column(func() float64 { return float64(rng.IntN(4) - 1) })
}

// exactValue is a row's weighted distance.
func exactValue(m *Norm, row int, x []float64) exact.Number {
	var sizes []exact.Number
	for axis, column := range m.Coords {
		sizes = append(sizes, exact.Of(x[axis]).Sub(exact.Of(column[row])).Abs().Mul(exact.Of(m.Scale[axis])))
	}
	return exactLength(sizes, m.p).Mul(exact.Of(m.Weights[row]))
}

func exactSum(m *Norm, x, factors []float64) exact.Number {
	sum := exact.Of(0)
	for row, factor := range factors {
		sum = sum.Add(exactValue(m, row, x).Mul(exact.Of(max(factor, 0))))
	}
	return sum
}

func TestSumsAreTangentsOfTheExactSum(t *testing.T) {
	exponents := []float64{1, 1.01, 1.5, 2, 3, 40, math.Inf(1)}
	for seed := range uint64(42) {
		var figures [][]float64
		kernel.EachLevel(func() {
			rng := rand.New(rand.NewPCG(seed, 3))
			m, x, factors := randomRows(rng, exponents[seed%7], 2+int(seed%3), []int{27, 27, 27, 27, 3 * gatheredRows}[seed%5])
			values := make([]float64, len(factors))
			m.Values(x, 0, values)
			for row, value := range values {
				if want := exactValue(m, row, x).Float(); !(math.Abs(value-want) <= 16*rounding.Unit*want) {
					t.Fatalf("seed %d, level %d: distance %d is %v, want %v", seed, kernel.Active, row, value, want)
				}
			}
			sum := NewSum(len(x), m.p == 2)
			m.AddRows(x, 0, factors, make([]float64, len(factors)), &sum)
			nearest := sum.Nearest.Number
			if distance := values[nearest] / m.Weights[nearest]; math.Abs(distance-sum.Nearest.Distance) > 1e-12 || factors[nearest] <= 0 {
				t.Fatalf("seed %d, level %d: the nearest row is given as %+v", seed, kernel.Active, sum.Nearest)
			}
			for _, step := range []float64{0, 1e-7, 1} {
				moved := slices.Clone(x)
				tangent := exact.Of(sum.Value)
				for axis := range x {
					moved[axis] += step * rng.NormFloat64()
					tangent = tangent.Add(exact.Of(sum.Slope[axis]).Mul(exact.Of(moved[axis]).Sub(exact.Of(x[axis]))))
				}
				truth := exactSum(m, moved, factors)
				if excess := tangent.Sub(truth).Float(); !(excess <= 64*rounding.Unit*truth.Float()) {
					t.Fatalf("seed %d, level %d: the tangent is %v above the sum", seed, kernel.Active, excess)
				}
			}
			sums := []float64{sum.Value, sum.WeightHere, sum.WeightElsewhere, sum.Nearest.Distance}
			figures = append(figures, slices.Concat(values, sum.Slope, sum.Hessian, sums))
		})
		for level := range figures {
			if !slices.EqualFunc(figures[level], figures[0], func(a, b float64) bool { return math.Abs(a-b) < 1e-10 }) {
				t.Fatalf("seed %d: level %d differs from the Go loops", seed, level)
			}
			if level == int(kernel.AVX512) && !slices.Equal(figures[level], figures[kernel.AVX2]) {
				t.Fatalf("seed %d: AVX-512 differs from AVX2", seed)
			}
		}
	}
}

func BenchmarkKernels(b *testing.B) {
	const count = 1024
	for _, p := range []float64{2, 3} {
		m, x, factors := randomRows(rand.New(rand.NewPCG(1, 1)), p, 3, count)
		values := make([]float64, count)
		for name, do := range map[string]func(){
			"tangents":  func() { m.SumTangents(x, 0, factors, values[:len(x)]) },
			"distances": func() { m.Values(x, 0, values) },
		} {
			kernel.EachLevel(func() {
				b.Run(fmt.Sprint("norm", p, "/", name, "/", []string{"go", "avx2", "avx512"}[kernel.Active]), func(b *testing.B) {
					for b.Loop() {
						do()
					}
					b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/count, "ns/row")
				})
			})
		}
	}
}
