package ordered

import (
	"math"
	"math/bits"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/rounding"
)

// With the partial sums Λₖ = λ₁ + … + λₖ and f₍ₙ₊₁₎ = 0, an ordered sum is
//
//	Σ Λₖ·(f₍ₖ₎ − f₍ₖ₊₁₎).
//
// No bracket is negative if no term is, so any λ with lower partial sums gives a function under the objective. A
// smoothing is such a λ that falls less from rank to rank. It lies lower, but its bound loses less on a large box.

const (
	// The first smoothing may fall by firstFall times λ's mean fall at each rank, and each next by fallRatio times less.
	firstFall = 1.5
	fallRatio = 4
	// A smoothing is kept if its falls add up to at most worthKeeping of those of the one before.
	worthKeeping = 0.75
)

// mostSmoothings counts λ itself too. The last is nearly flat if the steps of λ are random.
func mostSmoothings(steps int) int { return bits.Len(uint(steps)) }

// roughLambda is a λ by rank, with its smoothings. The first is λ itself, and each next is smoother.
type roughLambda struct {
	entries    []float64
	smoothings []smoothing
}

// smoothing is the vector falling − subtracted. Neither of the two ever rises, or is negative.
type smoothing struct {
	falling, subtracted []float64
	// least is the lesser of the two at each rank, and guessing is falling − (1 − uncancelledShare)·subtracted.
	least, guessing []float64
}

// smoothingVectors is how many vectors a smoothing has.
const smoothingVectors = 4

func smooth(byRuns runs) *roughLambda {
	lambda := byRuns.entries()
	r := &roughLambda{entries: lambda, smoothings: []smoothing{newSmoothing(lambda, lambda)}}
	falls := totalFall(lambda)
	mostFall := firstFall * falls / float64(len(lambda))
	for try := 1; try < mostSmoothings(byRuns.steps()) && falls > 0; try++ {
		smoother := limitFalls(lambda, mostFall)
		if left := totalFall(smoother); left <= worthKeeping*falls {
			r.smoothings = append(r.smoothings, newSmoothing(smoother, lambda))
			falls = left
		}
		mostFall /= fallRatio
	}
	return r
}

// totalFall is Σ max(0, λₖ − λₖ₊₁).
func totalFall(lambda []float64) (sum float64) {
	for k, next := range lambda[1:] {
		sum += max(0, lambda[k]-next)
	}
	return sum
}

// limitFalls returns the vector with the highest partial sums that are at most λ's, among those that fall by at most
// mostFall from one rank to the next. With k·mostFall added to each entry, it is the one that never falls. Pooling
// adjacent violators finds that: a stretch with a lower mean than the one before it is averaged with it.
func limitFalls(lambda []float64, mostFall float64) []float64 {
	type stretch struct {
		mean   float64
		length int
	}
	var pooled []stretch
	for k, entry := range lambda {
		last := stretch{mean: entry + float64(k)*mostFall, length: 1}
		for len(pooled) > 0 && pooled[len(pooled)-1].mean > last.mean {
			before := pooled[len(pooled)-1]
			pooled = pooled[:len(pooled)-1]
			last.length += before.length
			last.mean += (before.mean - last.mean) * float64(before.length) / float64(last.length)
		}
		pooled = append(pooled, last)
	}
	limited := make([]float64, 0, len(lambda))
	for _, s := range pooled {
		for range s.length {
			limited = append(limited, s.mean-float64(len(limited))*mostFall)
		}
	}
	return limited
}

// newSmoothing splits a vector whose partial sums are at most λ's, but for rounding.
func newSmoothing(vector, lambda []float64) smoothing {
	var s smoothing
	for _, part := range [smoothingVectors]*[]float64{&s.falling, &s.subtracted, &s.least, &s.guessing} {
		*part = make([]float64, len(vector))
	}
	last := len(vector) - 1
	s.falling[last] = max(vector[last], 0)
	s.subtracted[last] = max(-vector[last], 0)
	for k := range slices.Backward(vector[:last]) {
		s.subtracted[k] = s.subtracted[k+1] + max(0, vector[k+1]-vector[k])
		s.falling[k] = max(s.falling[k+1], vector[k]+s.subtracted[k])
	}
	s.subtracted[0] += s.excessOver(lambda)
	for k, subtracted := range s.subtracted {
		s.least[k] = min(s.falling[k], subtracted)
		s.guessing[k] = s.falling[k] - (1-uncancelledShare)*subtracted
	}
	return s
}

// excessOver is more than any partial sum of the smoothing is above λ's, in exact arithmetic.
func (s smoothing) excessOver(lambda []float64) float64 {
	const roundings = 8 // Twice the three of a step, and the one of adding the result to an entry.
	var lead, excess, size float64
	for k, entry := range lambda {
		lead += s.falling[k] - s.subtracted[k] - entry
		excess = max(excess, lead)
		size += s.falling[k] + s.subtracted[k] + math.Abs(entry) + math.Abs(lead)
	}
	return excess + roundings*rounding.Unit*size
}
