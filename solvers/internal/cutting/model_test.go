package cutting

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// The bound is under every feasible sample, and the returned point is feasible and reaches it. Together they are
// optimality.
func TestMinimiseSolvesRandomLinearPrograms(t *testing.T) {
	rng, infeasible := rand.New(rand.NewPCG(1, 1)), 0
	var model Model
	for range 2000 {
		n := 1 + rng.IntN(5)
		vector := func(draw func() float64) []float64 {
			v := make([]float64, n)
			for axis := range v {
				v[axis] = draw()
			}
			return v
		}
		low, high, point := vector(func() float64 { return -rng.Float64() }), vector(rng.Float64), make([]float64, n)
		model.Reset(low, high)
		var values []float64
		var slopes [][]float64
		bound := 0.0
		for k := 0; k < 8 && !math.IsInf(bound, 1); k++ {
			values = append(values, rng.NormFloat64()-0.5)
			slopes = append(slopes, vector(func() float64 { return math.Round(rng.NormFloat64()) }))
			if k%3 == 2 {
				model.Constraint(values[k], slopes[k])
			} else {
				model.Objective(values[k], slopes[k])
			}
			bound = model.Minimise(point)
		}
		at := func(x []float64) (height, violation float64) {
			height = math.Inf(-1)
			for k, value := range values {
				if value += floats.Dot(slopes[k], x); k%3 == 2 {
					violation = max(violation, value)
				} else {
					height = max(height, value)
				}
			}
			return height, violation
		}
		if height, violation := at(point); math.IsInf(bound, 1) {
			infeasible++
		} else if height > bound+1e-4 {
			t.Fatalf("the bound is %v, but its point has %v", bound, height)
		} else if violation > 1e-7 {
			t.Fatalf("the bound's point violates a constraint by %v", violation)
		}
		for range 50 {
			for axis := range point {
				point[axis] = min(max(rng.NormFloat64(), low[axis]), high[axis])
			}
			if height, violation := at(point); violation == 0 && height < bound {
				t.Fatalf("the bound is %v, but %v has %v", bound, point, height)
			}
		}
	}
	if infeasible < 50 {
		t.Errorf("only %d programs were infeasible", infeasible)
	}
}
