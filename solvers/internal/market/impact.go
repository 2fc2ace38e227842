package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// Impact is the demand that each facility captures, before and after a new one opens.
type Impact struct {
	NewFacility   float64
	Before, After []float64
}

// impactParts is the most partial sums that Impact keeps, each as long as the facilities.
const impactParts = 64

// Impact divides the demand among the facilities under a plan.
func (m *Market) Impact(pool *parallel.Pool, plan Plan) Impact {
	n, logAppeal := len(m.x), m.logAppeal(plan.Quality)
	size := max(blockRows, n/impactParts+1)
	blank := func() Impact {
		return Impact{Before: make([]float64, len(m.stores)), After: make([]float64, len(m.stores))}
	}
	parts := make([]Impact, (n+size-1)/size)
	pool.Blocks(n, size, func(_, from, to int) {
		part, pull := blank(), make([]float64, len(m.stores))
		for i := from; i < to; i++ {
			sum, _ := m.pulls(i, pull)
			taken, left := 0.0, 1.0
			if m.perception[i] > 0 && sum == 0 {
				taken = 1
			} else if m.perception[i] > 0 {
				y := m.logTotal[i] - math.Log(m.perception[i]) + m.logDecay(i, m.squaredDistance(i, plan.At)) - logAppeal
				taken, left = 1/(1+math.Exp(y)), 1/(1+math.Exp(-y))
			}
			if part.NewFacility += m.weight[i] * taken; sum == 0 {
				continue
			}
			before, after := m.weight[i]/sum, m.weight[i]/sum*left
			for j, attraction := range pull {
				part.Before[j] += before * attraction
				part.After[j] += after * attraction
			}
		}
		parts[from/size] = part
	})
	total := blank()
	for _, part := range parts {
		total.NewFacility += part.NewFacility
		for j := range total.Before {
			total.Before[j] += part.Before[j]
			total.After[j] += part.After[j]
		}
	}
	return total
}

// borderStep is the distance, as a fraction of the region, at which HeldBack looks past the border.
const borderStep = 1e-5

// DefaultRegion reports whether the user gave no region.
func (g *Ground) DefaultRegion() bool { return g.entrant.defaultRegion }

// HeldBack reports whether the plan is on the border of the default region, with more profit just outside.
func (p *Profit) HeldBack(plan Plan) bool {
	if !p.entrant.defaultRegion {
		return false
	}
	bounds, at := p.entrant.region.Bounds(), p.projection.Inverse(plan.At)
	if p.projection != nil {
		at.X = geo.WrapLongitude(at.X, bounds.Centre().X)
	}
	step, profit := borderStep*bounds.Size().Magnitude(), p.At(plan).Profit()
	if step == 0 {
		return true
	}
	for _, direction := range []geo.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
		beyond := at.Add(direction.Scale(step))
		if !bounds.Meets(geo.BoxAt(beyond)) && p.At(Plan{p.projection.Forward(beyond), plan.Quality}).Profit() > profit {
			return true
		}
	}
	return false
}
