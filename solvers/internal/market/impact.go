package market

import (
	"context"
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

// impactRows is how many rows the kernels take against all facilities between two looks at the context.
const impactRows = 4 * blockRows

// Impact divides the demand among the facilities under a plan. It fails if ctx ends first.
func (m *Market) Impact(ctx context.Context, pool *parallel.Pool, plan Plan) (Impact, bool) {
	n := len(m.x)
	size := blockRows * (n/impactParts/blockRows + 1)
	blank := func() Impact {
		return Impact{Before: make([]float64, len(m.stores)), After: make([]float64, len(m.stores))}
	}
	parts := make([]Impact, (n+size-1)/size)
	pool.Blocks(n, size, func(_, from, to int) {
		part, pull := blank(), make([]float64, len(m.stores))
		for start := from; start < to && ctx.Err() == nil; start += impactRows {
			end := min(start+impactRows, to)
			for i := m.vectorImpact(start, end, plan, &part); i < end && ctx.Err() == nil; i++ {
				m.addImpact(i, plan, pull, &part)
			}
		}
		parts[from/size] = part
	})
	if ctx.Err() != nil {
		return Impact{}, false
	}
	total := blank()
	for _, part := range parts {
		total.NewFacility += part.NewFacility
		for j := range total.Before {
			total.Before[j] += part.Before[j]
			total.After[j] += part.After[j]
		}
	}
	return total, true
}

// addImpact adds one row to an impact. Pull is scratch memory, as long as the facilities.
func (m *Market) addImpact(row int, plan Plan, pull []float64, into *Impact) {
	sum, _ := m.pulls(row, pull)
	before, after, taken := m.spendingUnder(row, plan)
	into.NewFacility += taken
	if sum == 0 {
		return
	}
	before, after = before/sum, after/sum
	for j, attraction := range pull {
		into.Before[j] += before * attraction
		into.After[j] += after * attraction
	}
}

// Totals is the demand that is captured under a plan: by the new facility, by its whole chain, by that chain without
// the plan, and by all facilities.
type Totals struct{ NewFacility, Chain, ChainBefore, Market float64 }

// Totals sums an Impact, in a time that does not grow with the number of facilities.
func (m *Market) Totals(pool *parallel.Pool, plan Plan) (sum Totals) {
	parts := make([]Totals, len(m.x)/blockRows+1)
	pool.Blocks(len(m.x), blockRows, func(_, from, to int) {
		part := &parts[from/blockRows]
		for i := from; i < to; i++ {
			before, after, taken := m.spendingUnder(i, plan)
			part.NewFacility += taken
			part.Chain += taken + after*m.ownShare[i]
			part.ChainBefore += before * m.ownShare[i]
			part.Market += taken + after*(m.ownShare[i]+m.followerShare[i]+m.thirdShare[i])
		}
	})
	for _, part := range parts {
		sum.NewFacility += part.NewFacility
		sum.Chain += part.Chain
		sum.ChainBefore += part.ChainBefore
		sum.Market += part.Market
	}
	return sum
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
