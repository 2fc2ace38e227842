package ordered

import (
	"math"
	"unsafe"

	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/expr"
)

// Sizes in bytes.
const (
	// NumberBytes is that of a float64 or an int.
	NumberBytes = 8
	itemBytes   = float64(unsafe.Sizeof(item{}))
	lineBytes   = float64(unsafe.Sizeof(Line{}))
)

const (
	// regrowth is how much longer than asked for a long slice can be after it has grown.
	regrowth = 1.25
	// vectors is how many vectors of the dimension an explorer and its checker hold, from above.
	vectors = 32
)

// Size is what the memory of a problem depends on. Its methods estimate bytes from above, for one thread. They leave
// out the Terms, the Domain, and the boxes of a search, which keep within the run's limit as they grow.
type Size struct {
	*Objective
	Count, Dimension int
	Constraints      []expr.Constraint
}

// RankerMemory is that of Ranker.Weights: an item for each term, unless no ranks are needed.
func (s Size) RankerMemory() float64 {
	if !s.isOrdered() || s.Sum() {
		return 0
	}
	if s.lambda.steps() > fewSteps { // A sorter has another item, two keys, and two buckets of half a number each.
		return regrowth * (2*itemBytes + 3*NumberBytes) * float64(s.Count)
	}
	return itemBytes * float64(s.Count)
}

// CheckerMemory is that of a Checker: its evaluator, and a projector with two rows for each constraint.
func (s Size) CheckerMemory() float64 {
	bytes := vectors * NumberBytes * float64(s.Dimension)
	if len(s.Constraints) == 0 {
		return bytes
	}
	var polynomials []*expr.Expression
	for _, constraint := range s.Constraints {
		polynomials = append(polynomials, constraint.Expression)
	}
	bytes += expr.EvaluatorMemory(s.Dimension, polynomials)
	return bytes + cutting.ProjectorMemory(s.Dimension, 2*len(s.Constraints))
}

// PointMemory is that of rating points: a value for each term, and its level and item if ranks are needed. A λ that
// varies takes five vectors, twice over while they are replaced.
func (s Size) PointMemory() float64 {
	numbers := 1.0
	if s.RankerMemory() > 0 {
		numbers++
	}
	bytes := s.RankerMemory() + s.CheckerMemory()
	if s.Varying != nil {
		numbers += 2 * 5
		bytes += expr.EvaluatorMemory(s.Dimension, s.Varying)
	}
	return bytes + numbers*NumberBytes*float64(s.Count)
}

// SearchMemory is that of rating points and bounding boxes. In the first boxes every term may be active, so it is
//
//	points + terms·(active term + concave part) + runs·5 numbers + the model of the cuts and the constraints.
func (s Size) SearchMemory() float64 {
	n := float64(s.Dimension)
	// An active term has a row, a line and a slope. It has a weight and three indices in slices that may grow.
	perTerm := NumberBytes*(1+n) + lineBytes + regrowth*4*NumberBytes
	if s.lambda.steps() > 0 || s.Varying != nil {
		perTerm += regrowth * 2 * NumberBytes // The two ends of its range.
	}
	if s.hasConcavePart() || s.Varying != nil {
		perTerm += regrowth * itemBytes
		if s.Dimension <= mostCornerAxes {
			perTerm += regrowth * NumberBytes * n // The rises of its upper line.
		}
	}
	if s.mayBoundDirectly() && s.needsColumns() {
		perTerm += NumberBytes * (math.Exp2(n) + 1) // Its value at each corner, and the highest or its common weight.
	}
	perRun := 5.0 * NumberBytes // Two ends, a count and a band.
	model := cutting.ModelMemory(s.Dimension, mostCuts(s.Dimension)+2*len(s.Constraints))
	return s.PointMemory() + perTerm*float64(s.Count) + perRun*float64(len(s.lambda.ends)) + model
}

// SmoothingMemory is what all the threads of a search share, if the terms are norms: λ by rank, its smoothings, and
// the making of one.
func (s Size) SmoothingMemory() float64 {
	const making = 1 + 2*2*regrowth // The vector, and stretches of two numbers in a list that grows.
	if !s.mayBoundDirectly() || !s.isRough() {
		return 0
	}
	return NumberBytes * float64(s.Count) * (1 + making + smoothingVectors*float64(mostSmoothings(s.lambda.steps())))
}
