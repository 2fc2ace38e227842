// Package random gives the random numbers of generated problems and of randomised methods. They are the same for a seed
// on every machine and any number of threads.
package random

import (
	"math"
	"math/rand/v2"
)

// Draw gives the numbers of a generated problem, which are short when printed.
type Draw struct{ rng *rand.Rand }

// NewDraw starts a stream of numbers.
func NewDraw(seed uint64) Draw { return Draw{rand.New(rand.NewPCG(seed, 0))} }

// Between returns a uniform number with six decimals.
func (d Draw) Between(low, high float64) float64 {
	offset := float64(d.rng.Float64() * (high - low)) // The conversion forbids a fused multiply-add.
	return math.Round(1e6*(low+offset)) / 1e6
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
	const (
		// Multiplying by 2⁶⁴ over the golden ratio spreads neighbouring numbers over the generator's state.
		spread = 0x9e3779b97f4a7c15
		// taskBits leaves room for more tasks than a stage can have.
		taskBits = 40
	)
	number := uint64(stage)<<taskBits + uint64(task) + 1
	return rand.New(rand.NewPCG(uint64(seed)*spread, number*spread))
}
