package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/kernel"
)

// Travel supplies the costs of travel from the demand rows to the existing facilities, in the unit of the decay rate
// and of min_distance. It must be safe for concurrent use.
type Travel interface {
	// Costs writes the costs of the rows from one up to another: for each row in turn, one for each facility.
	// A cost of +Inf means that there is no way.
	Costs(from, to int, costs []float64)
}

// FusedTravel is a Travel that computes its costs in one step with their decay g, which is faster than writing them
// down first. It applies the Spec's floor and spread itself, and only it can take a spread that is NaN.
type FusedTravel interface {
	Travel
	// Decays is Costs with g(cost) in place of each cost. It is called only if the Spec's decay is the inverse square.
	Decays(from, to int, decays []float64)
	// LogDecays is Costs with log g(cost) in place of each cost.
	LogDecays(from, to int, logDecays []float64)
	// KernelColumns returns the columns from which the vector kernels get the decays of some rows.
	KernelColumns(from, to int) kernel.Columns
	// KernelScalars returns the kernels' arguments for a facility with that appeal.
	KernelScalars(facility int, appeal, logAppeal float64) kernel.Scalars
}

// LeastCost stands in for a cost of 0 under power decay. It is the square root of Tiny.
const LeastCost = 1e-150

// logDecays writes log g(cost) for some rows, in the order of Travel.Costs.
func (s *Shares) logDecays(from, to int, out []float64) {
	if s.fused != nil {
		s.fused.LogDecays(from, to, out)
		return
	}
	s.travel.Costs(from, to, out)
	facilities := len(s.appeals)
	for row := from; row < to; row++ {
		floor := LeastCost
		if s.spec.Floor && s.spec.MinDistance[row] > floor {
			floor = s.spec.MinDistance[row]
		}
		isArea := s.spec.Spread != nil && s.spec.Spread[row] != 0
		costs := out[(row-from)*facilities:][:facilities]
		for j, cost := range costs {
			cost = max(cost, floor)
			if isArea {
				cost = math.Hypot(cost, s.spec.Spread[row])
			}
			costs[j] = s.spec.LogDecayOfCost(row, cost)
		}
	}
}

// LogDecayOfCost is log g(cost) for a row: rate·cost for exponential decay, and rate·log(cost) for power decay.
func (s *Spec) LogDecayOfCost(row int, cost float64) float64 {
	if s.Exponential {
		return s.DecayRate[row] * cost
	}
	return s.DecayRate[row] * math.Log(cost)
}
