package uncapacitated

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// trial estimates how much each half of a division would raise a node's bound. It relaxes only the rows round the
// group. The multipliers of all other rows, and the charges of the limits, stay as they are and move into the sites'
// openings. Nothing is proven by it.
type trial struct {
	relaxation
	// origin is where the whole relaxation stands.
	origin point
	// siteAt has, for each site of the whole view, its position here plus 1, or 0. isNear marks the rows that are here.
	siteAt []int32
	isNear []bool
}

const (
	// trialMass is how many open sites' rows a trial takes.
	trialMass = 5
	// trialSteps is the length of each of a half's two runs.
	trialSteps = 24
)

// gains returns those of the two halves. The group is by positions in the whole view, whose reduced costs are current.
func (t *trial) gains(whole *bounder, g group) (with, without float64) {
	t.surround(whole, g)
	defer t.forget()
	// The group's sites are the first, and its clause is the last row. With a fallback of 0, that asks for nothing.
	for j := range int32(len(g)) {
		t.entries = append(t.entries, entry{index: j})
	}
	t.takeUp(whole)
	base, _ := t.lagrangian(t.origin.multipliers, 0)
	t.fallback[len(t.rows)-1] = math.Inf(1)
	with = t.climb(whole.pace) - base

	t.fallback[len(t.rows)-1] = 0
	for j := range g {
		t.opening[j] = whole.mostPenalty
		t.origin.shares[j] = 0
	}
	return with, t.climb(whole.pace) - base
}

// surround takes the rows that a group may serve, then those of the sites that serve them, and so on.
func (t *trial) surround(whole *bounder, g group) {
	t.siteAt = scratch.Resized(t.siteAt, len(whole.sites))
	t.isNear = scratch.Resized(t.isNear, len(whole.rows))
	t.sites = t.sites[:0]
	t.rows = t.rows[:0]
	t.entries = t.entries[:0]
	t.start = append(t.start[:0], 0)
	t.opening = t.opening[:0]
	position := func(j int) int32 {
		if t.siteAt[j] == 0 {
			t.sites = append(t.sites, j)
			t.opening = append(t.opening, whole.reduced[j])
			t.siteAt[j] = int32(len(t.sites))
		}
		return t.siteAt[j] - 1
	}
	for _, j := range g {
		position(j)
	}
	mass := 0.0
	for k := 0; k < len(t.sites) && mass < trialMass; k++ {
		j := t.sites[k]
		if whole.now.shares[j] == 0 && k > 0 {
			continue
		}
		mass += whole.now.shares[j]
		for _, own := range whole.columns.of(j) {
			row := own.index
			multiplier := whole.now.multipliers[row]
			if t.isNear[row] || own.cost > multiplier {
				continue
			}
			t.isNear[row] = true
			t.rows = append(t.rows, row)
			for _, e := range whole.of(int(row)) {
				local := position(int(e.index))
				t.entries = append(t.entries, entry{e.cost, local})
				t.opening[local] += greater(multiplier-e.cost, 0)
			}
			t.start = append(t.start, len(t.entries))
		}
	}
}

// takeUp ends the clause's row, and copies the whole relaxation's state.
func (t *trial) takeUp(whole *bounder) {
	t.rows = append(t.rows, -1)
	t.start = append(t.start, len(t.entries))
	t.pool = parallel.Serial()
	t.price = nil
	t.left = room{budget: math.Inf(1)}
	t.allocate(false)
	t.fallback = scratch.Resized(t.fallback, len(t.rows))
	t.origin.resize(len(t.sites), len(t.rows))
	for k, j := range t.sites {
		t.origin.shares[k] = whole.now.shares[j]
	}
	for k, row := range t.rows {
		t.fallback[k] = 0
		t.scales[k] = whole.clauseScale
		t.origin.multipliers[k] = 0
		if row >= 0 {
			t.fallback[k] = whole.fallback[row]
			t.scales[k] = whole.scales[row]
			t.origin.multipliers[k] = whole.now.multipliers[row]
		}
	}
}

// climb returns the bound after some steps from the origin.
func (t *trial) climb(from pace) float64 {
	t.pace = from
	t.now.set(&t.origin)
	best := math.Inf(-1)
	for range 2 {
		t.begin()
		for range trialSteps {
			t.step()
		}
		t.takeMean()
		for _, at := range []*point{&t.now, &t.mean} {
			bound, _ := t.lagrangian(at.multipliers, 0)
			best = max(best, bound)
		}
	}
	return best
}

// forget clears the marks.
func (t *trial) forget() {
	for _, j := range t.sites {
		t.siteAt[j] = 0
	}
	for _, row := range t.rows[:len(t.rows)-1] {
		t.isNear[row] = false
	}
}
