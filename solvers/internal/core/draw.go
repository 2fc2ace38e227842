package core

import (
	"math"
	"math/rand/v2"
)

// Object is a JSON object of a generated problem.
type Object = map[string]any

// Draw gives the random numbers of a generated problem: the same for a seed on every machine, and short when printed.
type Draw struct{ rng *rand.Rand }

// NewDraw starts a stream of numbers.
func NewDraw(seed uint64) Draw { return Draw{rand.New(rand.NewPCG(seed, 0))} }

// Between returns a uniform number with six decimals.
func (d Draw) Between(low, high float64) float64 {
	return math.Round(1e6*(low+float64(d.rng.Float64()*(high-low)))) / 1e6 // The conversion forbids a fused multiply-add.
}

// Column returns n such numbers.
func (d Draw) Column(n int, low, high float64) []float64 {
	column := make([]float64, n)
	for i := range column {
		column[i] = d.Between(low, high)
	}
	return column
}

// Stream returns the random numbers of one task in one stage of a method, so that they do not depend on the threads.
func Stream(seed int64, stage, task int) *rand.Rand {
	const odd = 0x9e3779b97f4a7c15 // Multiplying by it spreads neighbouring numbers over the state.
	return rand.New(rand.NewPCG(uint64(seed)*odd, (uint64(stage)<<40+uint64(task)+1)*odd))
}
