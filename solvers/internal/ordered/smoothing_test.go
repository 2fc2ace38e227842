package ordered

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/exact"
)

func TestSmoothingsStayUnderLambdaInExactArithmetic(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	for round := range 120 {
		var lambda runs
		for range 4 + rng.IntN(200) {
			level := []float64{rng.NormFloat64(), 1e6 + rng.Float64(), math.Sinh(20 * rng.NormFloat64() / 3)}[round%3]
			lambda.extend(1+rng.IntN(1+round%4), level)
		}
		rough := smooth(lambda)
		if round%3 == 0 && len(rough.smoothings) < 2 {
			t.Errorf("round %d: a random λ has no smoothing", round)
		}
		for k, s := range rough.smoothings {
			lead := exact.Of(0)
			for rank, entry := range rough.entries {
				lead = lead.Add(exact.Of(s.falling[rank])).Sub(exact.Of(s.subtracted[rank])).Sub(exact.Of(entry))
				if lead.Float() > 0 {
					t.Fatalf("round %d, smoothing %d: its sum to rank %d is %v above λ's", round, k, rank, lead.Float())
				}
				if rank > 0 && (s.falling[rank] > s.falling[rank-1] || s.subtracted[rank] > s.subtracted[rank-1]) {
					t.Fatalf("round %d, smoothing %d: a part rises at rank %d", round, k, rank)
				}
				if s.least[rank] < 0 {
					t.Fatalf("round %d, smoothing %d: a part is negative at rank %d", round, k, rank)
				}
			}
			if size := s.falling[0] + s.subtracted[0]; lead.Float() < -1e-9*size*float64(len(rough.entries)) {
				t.Errorf("round %d, smoothing %d: its total is %v short of λ's", round, k, -lead.Float())
			}
		}
	}
}

func TestLimitFallsSpreadsAFallOverItsNeighbours(t *testing.T) {
	got := limitFalls([]float64{0, 3, -3, 0}, 2)
	for rank, want := range []float64{0, 1, -1, 0} {
		if math.Abs(got[rank]-want) > 1e-15 {
			t.Fatalf("got %v, want %v at rank %d", got, want, rank)
		}
	}
}
