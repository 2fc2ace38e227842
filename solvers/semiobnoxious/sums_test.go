package semiobnoxious

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/exact"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
)

func TestCompensatedSumsAgainstExactArithmetic(t *testing.T) {
	kernel.EachLevel(func() {
		rng := rand.New(rand.NewPCG(1, 1))
		for _, rows := range []int{0, 5, 2 * partialSums, 5*partialSums + 11} {
			const from, to = 2, 7
			s := side{coords: [][]float64{make([]float64, rows)}}
			between, distances := exact.Of(0), exact.Of(0)
			for row := range rows {
				x := float64(rng.IntN(10))
				weight := math.Exp(5 * rng.NormFloat64())
				s.coords[0][row] = x
				s.weights = append(s.weights, weight)
				if from < x && x < to {
					between = between.Add(exact.Of(weight))
				}
				distances = distances.Add(exact.Of(weight).Mul(exact.Of(math.Abs(x - from))))
			}
			weight := s.weightBetween(0, from, to)
			miss := exact.Of(weight.high).Add(exact.Of(weight.low)).Sub(between).Abs().Float()
			if miss > 1e-25*between.Float() {
				t.Errorf("level %d, %d rows: the weight is off by %v of %v", kernel.Active, rows, miss, between.Float())
			}
			got, want := s.distanceSum(0, from).float(), distances.Float()
			if math.Abs(got-want) > 4*rounding.Unit*want {
				t.Errorf("level %d, %d rows: the distances add up to %v, want %v", kernel.Active, rows, got, want)
			}
		}
	})
}
