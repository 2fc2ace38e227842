package siting

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/exact"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/markettest"
)

// smoothMarket is a random market that suits Taylor polynomials.
func smoothMarket(seed uint64, rows int) *markettest.Market {
	for ; ; seed += 1000 {
		problem := markettest.Random(seed, rows)
		if problem.Attraction.Decay == "exponential" && problem.Spending.Model == "fixed" {
			problem.NewFacility.SiteCost.Scale = 0
			return problem
		}
	}
}

func TestTaylorBoundsAreNeverBelowTheExactProfit(t *testing.T) {
	kernel.EachLevel(func() {
		expanded := 0
		for seed := range uint64(60) {
			problem := smoothMarket(seed, []int{1, 1, 11}[seed%3]) // One row has no others' slack to hide behind.
			rng := rand.New(rand.NewPCG(seed, 8))
			e, model := explore(t, problem), problem.Exact()
			for range 8 {
				plan := randomPlan(rng, e)
				truth := model.Profit(markettest.Plan{X: plan.At.X, Y: plan.At.Y, Quality: plan.Quality})
				for width := 4.0; width > 1e-17; width /= 1.2 {
					b := boxAround(rng, e, plan, width)
					b.Low, b.High = plan.Quality, plan.Quality
					expanded += kernel.Bit(e.suitsTaylor(&b, 1))
					if bound, _ := e.Bound(&b, 0); math.IsNaN(bound) || exact.Of(bound).Cmp(truth) < 0 {
						t.Fatalf("seed %d: %+v has the bound %v, but %v earns %v", seed, b, bound, plan, truth.Float())
					}
				}
			}
		}
		if expanded < 90_000 {
			t.Errorf("level %d: only %d boxes were expanded", kernel.Active, expanded)
		}
	})
}

// On a box that is flat along one axis, the bound is the profit's second-order Taylor polynomial but for the remainder.
func TestATaylorBoundConvergesWithTheCubeOfTheWidth(t *testing.T) {
	for seed := range uint64(30) {
		e, rng := explore(t, smoothMarket(seed, 20)), rand.New(rand.NewPCG(seed, 9))
		plan := randomPlan(rng, e)
		about := e.anchoring([3]float64{plan.Quality, plan.Quality, plan.Quality}, &e.memory)
		excess := func(half float64) float64 {
			e.cell.Reset(geo.BoxAt(plan.At).Grow(geo.Point{X: half}))
			sums := e.taylorSums(&e.cell, about)
			curve := e.Axis.X * (sums[kernel.TaylorRound] + e.Axis.X*sums[kernel.TaylorOuter])
			sales := func(step float64) float64 {
				return e.At(plane.Plan{At: plan.At.Add(geo.Point{X: step}), Quality: plan.Quality}).Sales
			}
			return curve*half*half - (sales(half)+sales(-half))/2 + sales(0)
		}
		if wide, narrow := excess(1.0/512), excess(1.0/2048); !(-1e-12 < narrow && narrow < wide/30+1e-12) {
			t.Errorf("seed %d: a quarter of the width takes the excess from %.3g to %.3g", seed, wide, narrow)
		}
	}
}
