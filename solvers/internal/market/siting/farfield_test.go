package siting

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/markettest"
)

// The test follows a plan down the search tree, through far fields that are made, inherited and made again.
func TestBoundsWithFarFieldsHoldAndClose(t *testing.T) {
	inherited := 0
	for seed := range uint64(60) {
		problem, rng := markettest.Random(seed, farFieldFrom+300+int(seed)), rand.New(rand.NewPCG(seed, 7))
		for i := range problem.Demand {
			problem.Demand[i].MinDistance /= 50
			// Rows far from the region are the ones for a far field.
			problem.Demand[i].X += float64(i%4*i%5) * markettest.Side
		}
		e := explore(t, problem)
		plan := randomPlan(rng, e)
		truth := problem.Plain().Profit(markettest.Plan{X: plan.At.X, Y: plan.At.Y, Quality: plan.Quality}).Float()
		b := box{Box: e.feasible.Whole()}
		for depth := range 27 {
			if bound, _ := e.Bound(&b, 0); !(bound >= truth) {
				t.Fatalf("seed %d: %+v has the bound %v, but %v earns %v", seed, b, bound, plan, truth)
			}
			if b.farField != nil && b.farField.far.size > 0 {
				inherited++
			}
			b.anchorBound = float64(depth % 3) // This makes every third split one of the quality.
			parts := e.Split(&b, 1, 0, nil)
			b = parts[slices.IndexFunc(parts, func(part box) bool {
				return part.Place.Clamp(plan.At) == plan.At && part.Low <= plan.Quality && plan.Quality <= part.High
			})]
		}
		trend := b.trend
		withFarField, _ := e.Bound(&b, 0)
		b.farField, b.trend = nil, trend
		plain, _ := (&explorer{Profit: e.Profit, bounder: e.Profit}).Bound(&b, 0)
		if math.Abs(withFarField-plain) > 1e-4*e.At(plan).Parts() {
			t.Errorf("seed %d: the last bound is %v, and without a far field %v", seed, withFarField, plain)
		}
	}
	if inherited < 1000 {
		t.Errorf("only %d boxes had far rows", inherited)
	}
}

func TestAMovedQuadraticIsTheSameFunction(t *testing.T) {
	q, axis, offset, z := Quadratic{3, -5, 7, 2}, geo.Point{X: 2, Y: 0.5}, geo.Point{X: 3, Y: -4}, geo.Point{X: -1, Y: 6}
	if got, want := q.moved(offset, axis).At(z, axis), q.At(z.Add(offset), axis); got != want {
		t.Errorf("%v, want %v", got, want)
	}
}
