package cutting

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

func TestTightenCutsAtAPlanesLevel(t *testing.T) {
	var model Model
	model.Reset([]float64{-1, -1}, []float64{1, 1})
	model.Objective(0, []float64{2, -1})
	low, high := make([]float64, 2), make([]float64, 2)
	model.Tighten(-2, low, high)
	if !floats.EqualApprox(low, []float64{-1, 0}, 1e-12) || !floats.EqualApprox(high, []float64{-0.5, 1}, 1e-12) {
		t.Errorf("2x − y ≤ −2 leaves the box from %v to %v", low, high)
	}
}

func TestTightenKeepsEveryFeasiblePointUnderTheLevel(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	var model Model
	shrunk := 0
	for round := range 3000 {
		n := 1 + rng.IntN(4)
		from, to, point := make([]float64, n), make([]float64, n), make([]float64, n)
		// These are eighths, so that the planes can pass exactly through the point.
		for axis := range point {
			from[axis] = -float64(rng.IntN(9)) / 8
			to[axis] = float64(rng.IntN(9)) / 8
			point[axis] = min(max(float64(rng.IntN(17)-8)/8, from[axis]), to[axis])
		}
		model.Reset(from, to)
		level := float64(rng.IntN(7) - 3)
		for k := range 1 + rng.IntN(4) {
			slope := make([]float64, n)
			for axis := range slope {
				slope[axis] = math.Round(3 * rng.NormFloat64())
			}
			if k%2 == 0 {
				model.Objective(level-floats.Dot(slope, point), slope)
			} else {
				model.Constraint(-floats.Dot(slope, point), slope)
			}
		}
		low, high := make([]float64, n), make([]float64, n)
		model.Tighten(level, low, high)
		for axis, x := range point {
			if x < low[axis] || x > high[axis] {
				t.Fatalf("round %d: the box from %v to %v has lost %v", round, low, high, point)
			}
		}
		if !floats.Equal(low, from) || !floats.Equal(high, to) {
			shrunk++
		}
	}
	if shrunk < 1000 {
		t.Errorf("only %d boxes have shrunk", shrunk)
	}
}
