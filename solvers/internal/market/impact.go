package market

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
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
	n := len(m.x)
	size := blockRows * (n/impactParts/blockRows + 1)
	blank := func() Impact {
		return Impact{Before: make([]float64, len(m.stores)), After: make([]float64, len(m.stores))}
	}
	parts := make([]Impact, (n+size-1)/size)
	pool.Blocks(n, size, func(_, from, to int) {
		part, pull := blank(), make([]float64, len(m.stores))
		for i := m.vectorImpact(from, to, plan, &part); i < to; i++ {
			sum, _ := m.pulls(i, pull)
			before, after, taken := m.spendingUnder(i, plan)
			if part.NewFacility += taken; sum == 0 {
				continue
			}
			before, after = before/sum, after/sum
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

// spendingUnder returns what a row spends at the existing facilities before and after a plan, and at the new one.
func (m *Market) spendingUnder(row int, plan Plan) (before, after, taken float64) {
	left, total := 1.0, math.Exp(m.logTotal[row])
	before = m.spending.spent(row, total)
	if m.perception[row] > 0 {
		logPull := m.logPerception[row] + m.logAppeal(plan.Quality) - m.logDecay(row, m.squaredDistance(row, plan.At))
		taken, left = shares(m.logTotal[row] - logPull)
		total += math.Exp(logPull)
	}
	spent := m.spending.spent(row, total)
	return before, spent * left, spent * taken
}

// borderStep is the distance, as a fraction of the region, at which heldBack looks past the border.
const borderStep = 1e-5

// RegionWarnings says if the default region has held back an answer, whose Solution is a Plan or nil.
// The field is the entrant's in the problem.
func (p *Profit) RegionWarnings(answer core.Answer, field string) []string {
	return p.ground.RegionWarnings(p.At, answer, field)
}

// RegionWarnings is that of a Profit, for any function of the plan.
func (g *Ground) RegionWarnings(hill Hill, answer core.Answer, field string) []string {
	widen := "the default region, the bounding box of the demand; give " + field + ".region to search further"
	switch plan, found := answer.Solution.(Plan); {
	case !g.entrant.defaultRegion:
	case found && g.heldBack(hill, plan):
		return []string{"the site is held back by the border of " + widen}
	case answer.Proven == core.Infeasible:
		return []string{"no place is allowed within " + widen}
	}
	return nil
}

// heldBack reports whether the plan is on the border of its region, with more profit just outside.
func (g *Ground) heldBack(hill Hill, plan Plan) bool {
	projection := g.market.projection
	bounds, at := g.entrant.region.Bounds(), projection.Inverse(plan.At)
	if projection != nil {
		at.X = geo.WrapLongitude(at.X, bounds.Centre().X)
	}
	step, profit := borderStep*bounds.Size().Magnitude(), hill(plan).Profit()
	if step == 0 {
		return true
	}
	for _, direction := range []geo.Point{{X: 1}, {X: -1}, {Y: 1}, {Y: -1}} {
		beyond := at.Add(direction.Scale(step))
		if !bounds.Meets(geo.BoxAt(beyond)) && hill(Plan{projection.Forward(beyond), plan.Quality}).Profit() > profit {
			return true
		}
	}
	return false
}
