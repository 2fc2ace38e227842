package metric

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/exact"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// randomSieve has points round the origin, a cell among them, and bands that leave some in each run.
func randomSieve(rng *rand.Rand, dimension, count int) (*euclidean, *ordered.Cell, ordered.Sieve) {
	column := func(draw func() float64) []float64 {
		values := make([]float64, count)
		for i := range values {
			values[i] = draw()
		}
		return values
	}
	coords := make([][]float64, dimension)
	low, high := make([]float64, dimension), make([]float64, dimension)
	width := math.Pow(10, -1-12*rng.Float64())
	for axis := range coords {
		coords[axis] = column(rng.NormFloat64)
		low[axis], high[axis] = coords[axis][0], coords[axis][0]+width
	}
	cell := ordered.NewCell(dimension)
	cell.Set(low, high)
	return &euclidean{Norm: NewNorm(coords, column(func() float64 { return 0.5 + rng.Float64() }), 2, nil)}, cell, ordered.Sieve{
		Below:  [2]float64{2, 1},
		Above:  [2]float64{2.2, 1.1},
		Levels: [3]float64{rng.NormFloat64(), 1, rng.NormFloat64()},
		Slope:  make([]float64, dimension),
	}
}

func TestSiftedPlanesAreUnderTheExactSum(t *testing.T) {
	for seed := range uint64(60) {
		var figures [][]float64
		kernel.EachLevel(func() {
			rng := rand.New(rand.NewPCG(seed, 3))
			m, cell, sieve := randomSieve(rng, 2+int(seed%3), 43)
			open, x, values := m.Sift(cell, 0, &sieve, make([]int, 43)), slices.Clone(cell.Centre), make([]float64, 43)
			plane, sum, counts := exact.Of(sieve.Value), exact.Of(0), [3]int{}
			for axis := range x {
				x[axis] += cell.Half[axis] * (rng.Float64() - 0.5)
				plane = plane.Add(exact.Of(sieve.Slope[axis]).Mul(exact.Of(x[axis]).Sub(exact.Of(cell.Centre[axis]))))
			}
			m.Values(x, 0, values)
			for row, value := range values {
				squared := exact.Of(0)
				for axis, column := range m.Coords {
					offset := exact.Of(x[axis]).Sub(exact.Of(column[row]))
					squared = squared.Add(offset.Mul(offset))
				}
				truth := squared.Pow(exact.Of(0.5)).Mul(exact.Of(m.Weights[row]))
				if math.Abs(value-truth.Float()) > 8*rounding.Unit*value {
					t.Fatalf("seed %d, level %d: distance %d is %v, want %v", seed, kernel.Active, row, value, truth.Float())
				}
				if run := kernel.Bit(value < 2.1) + kernel.Bit(value < 1.05); !slices.Contains(open, row) {
					sum, counts[run] = sum.Add(truth.Mul(exact.Of(sieve.Levels[run]))), counts[run]+1
				}
			}
			switch allowance := 64 * rounding.Unit * sieve.Size; {
			case counts != sieve.Counts:
				t.Fatalf("seed %d, level %d: %+v, but the runs have %v", seed, kernel.Active, sieve, counts)
			case plane.Sub(sum).Float() > allowance:
				t.Fatalf("seed %d, level %d: the plane of %+v is above the sum %v", seed, kernel.Active, sieve, sum.Float())
			case sieve.Least > sum.Float()+allowance:
				t.Fatalf("seed %d, level %d: the least of %+v is above the sum %v", seed, kernel.Active, sieve, sum.Float())
			}
			sums := []float64{sieve.Value, sieve.Least, sieve.Size, float64(len(open))}
			figures = append(figures, slices.Concat(values, sieve.Slope, sums))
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
	const count = ordered.BlockRows
	m, cell, sieve := randomSieve(rand.New(rand.NewPCG(1, 1)), 3, count)
	rows, values := make([]int, count), make([]float64, count)
	for name, do := range map[string]func(){
		"sift":      func() { m.Sift(cell, 0, &sieve, rows) },
		"distances": func() { m.Values(cell.Centre, 0, values) },
	} {
		kernel.EachLevel(func() {
			b.Run(fmt.Sprint(name, "/", []string{"go", "avx2", "avx512"}[kernel.Active]), func(b *testing.B) {
				for b.Loop() {
					do()
				}
				b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N)/count, "ns/row")
			})
		})
	}
}
