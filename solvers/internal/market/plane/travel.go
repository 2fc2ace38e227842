package plane

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/market"
)

// SquaredDistance is D from a row to z.
func (m *Market) SquaredDistance(row int, z geo.Point) float64 {
	dx, dy := z.X-m.X[row], z.Y-m.Y[row]
	return m.Axis.X*dx*dx + m.Axis.Y*dy*dy
}

// Corrected is the D that the decay gets for a row at a squared distance: D + spread². This is Drezner and Drezner's
// distance correction for a row that stands for an area.
func (m *Market) Corrected(row int, squared float64) float64 {
	if m.SpreadSquared == nil {
		return squared
	}
	return squared + m.SpreadSquared[row]
}

// LogDecay is log g(√D) for a row, at a corrected D.
func (m *Market) LogDecay(row int, squared float64) float64 {
	if m.Exponential {
		return m.DecayRate[row] * math.Sqrt(squared)
	}
	return 0.5 * m.DecayRate[row] * math.Log(squared)
}

// LogDecaySlope is the derivative of LogDecay in D.
func (m *Market) LogDecaySlope(row int, squared float64) float64 {
	if m.Exponential {
		return 0.5 * m.DecayRate[row] / math.Sqrt(squared)
	}
	return 0.5 * m.DecayRate[row] / squared
}

// leastSquared is the least D at which an existing facility counts for a row.
func (m *Market) leastSquared(row int) float64 {
	if m.Floor {
		return max(market.Tiny, m.FloorSquared[row])
	}
	return market.Tiny
}

// FacilityLogDecay is LogDecay from a row to an existing facility.
func (m *Market) FacilityLogDecay(row, facility int) float64 {
	return m.LogDecay(row, m.ExistingSquared(row, m.FacilityPlaces[facility]))
}

// ExistingSquared is the corrected D from a row to an existing facility at a place. The floor comes first.
func (m *Market) ExistingSquared(row int, at geo.Point) float64 {
	squared := m.SquaredDistance(row, at)
	if least := m.leastSquared(row); squared < least {
		squared = least
	}
	return m.Corrected(row, squared)
}

// Newcomer returns the user's new facility under a plan, as the share model sees it.
func (m *Market) Newcomer(plan Plan) market.Newcomer {
	logAppeal := m.LogEffect(m.Entrant) + m.LogAppeal(plan.Quality)
	return func(from int, logAttractions []float64) {
		for k := range logAttractions {
			row := from + k
			if m.Perception[row] == 0 {
				logAttractions[k] = math.Inf(-1)
				continue
			}
			squared := m.Corrected(row, m.SquaredDistance(row, plan.At))
			logAttractions[k] = m.LogPerception[row] + logAppeal - m.LogDecay(row, squared)
		}
	}
}

// KernelScalars returns the vector kernels' arguments for a facility with that place and appeal.
func (m *Market) KernelScalars(at geo.Point, appeal, logAppeal float64) kernel.Scalars {
	scalars := kernel.Scalars{
		kernel.AtX:       at.X,
		kernel.AtY:       at.Y,
		kernel.AxisX:     m.Axis.X,
		kernel.AxisY:     m.Axis.Y,
		kernel.Appeal:    appeal,
		kernel.PerAppeal: 1 / appeal,
		kernel.LogAppeal: logAppeal,
	}
	if m.Floor {
		scalars[kernel.FloorShare] = 1
	}
	return scalars
}

// straightLines is the market.FusedTravel whose costs are the model's distances. It works with their squares, which
// saves a square root for each pair under power decay.
type straightLines struct{ m *Market }

var _ market.FusedTravel = straightLines{}

// squares writes D in the order of Costs, and returns the part of out that it has written.
func (t straightLines) squares(from, to int, out []float64) []float64 {
	m := t.m
	facilities := len(m.FacilityPlaces)
	axis := m.Axis
	for row := from; row < to; row++ {
		place := m.Place(row)
		least := m.leastSquared(row)
		squares := out[(row-from)*facilities:][:facilities]
		for j, at := range m.FacilityPlaces {
			// This is SquaredDistance, with the row's place loaded once.
			dx, dy := at.X-place.X, at.Y-place.Y
			squared := axis.X*dx*dx + axis.Y*dy*dy
			if squared < least {
				squared = least
			}
			squares[j] = squared
		}
	}
	return out[:(to-from)*facilities]
}

func (t straightLines) Costs(from, to int, costs []float64) {
	for k, squared := range t.squares(from, to, costs) {
		costs[k] = math.Sqrt(squared)
	}
}

// Decays writes the corrected D, which is the decay under the inverse square.
func (t straightLines) Decays(from, to int, decays []float64) {
	t.squares(from, to, decays)
	if t.m.SpreadSquared == nil {
		return
	}
	facilities := len(t.m.FacilityPlaces)
	for row := from; row < to; row++ {
		floats.AddConst(t.m.SpreadSquared[row], decays[(row-from)*facilities:][:facilities])
	}
}

func (t straightLines) LogDecays(from, to int, logDecays []float64) {
	t.Decays(from, to, logDecays)
	facilities := len(t.m.FacilityPlaces)
	for row := from; row < to; row++ {
		values := logDecays[(row-from)*facilities:][:facilities]
		for j, squared := range values {
			values[j] = t.m.LogDecay(row, squared)
		}
	}
}

func (t straightLines) KernelColumns(from, to int) kernel.Columns {
	columns := kernel.Columns{
		kernel.X:         t.m.X[from:to],
		kernel.Y:         t.m.Y[from:to],
		kernel.Floor:     t.m.FloorSquared[from:to],
		kernel.DecayRate: t.m.DecayRate[from:to],
	}
	if t.m.SpreadSquared != nil {
		columns[kernel.Spread] = t.m.SpreadSquared[from:to]
	}
	return columns
}

func (t straightLines) KernelScalars(facility int, appeal, logAppeal float64) kernel.Scalars {
	return t.m.KernelScalars(t.m.FacilityPlaces[facility], appeal, logAppeal)
}
