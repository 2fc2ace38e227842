package covering

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// center is a search for the least radius at which Count sites cover every row with a weight.
//
// If no Count sites cover some witness rows within a radius, the optimum is at least the next cost of travel above it. If
// some do, the rows that they leave furthest out become witnesses too (Chen and Chen 2009).
type center struct {
	*Problem
	run *core.Run
	// aside is for the covers. Their costs are whole, and a gap would blur a verdict.
	aside *core.Run
	units []float64

	// witnesses has, for each of those rows, the sites that were nearer than the best plan's radius when it was added.
	witnesses []witness
	pairs     int64

	// plan is the best so far, and latest the last that covered the witnesses of its time.
	plan, latest   Plan
	radius, bound  float64
	nodes, covers  int64
	costsOfWitness []float64
}

// Center minimises the longest travel from a row with a weight to the nearest of at most Count sites.
func (p *Problem) Center(ctx context.Context, run *core.Run) core.Answer {
	c := &center{Problem: p, run: run, aside: run.Silent(), radius: math.Inf(1)}
	c.aside.Options.Gap = 0
	c.units = slices.Repeat([]float64{1}, p.Travel.Destinations())
	c.seed(ctx)
	stop := c.search(ctx)
	answer := core.Answer{Standing: c.standing(), StoppedBy: stop, Nodes: c.nodes, Evaluations: c.covers}
	if c.plan != nil {
		answer.Solution = c.plan
	} else if math.IsInf(c.bound, 1) {
		answer.Proven = core.Infeasible
	}
	return answer
}

func (c *center) standing() core.Standing {
	if c.Guess {
		return core.Guess(c.radius)
	}
	return core.Standing{Objective: c.radius, Bound: min(c.bound, c.radius), Parts: c.radius}
}

// seed opens, one after another, the site nearest to the row that is furthest out (Gonzalez 1985).
func (c *center) seed(ctx context.Context) {
	plan := slices.Clone(c.Required)
	nearest := travel.Nearest(c.Travel, plan, 1)
	away := make([]float64, len(c.Weight))
	for row, weight := range c.Weight {
		if weight > 0 {
			away[row] = nearest.Cost(row, 0)
		}
	}
	var rows []int
	var costs []float64
	for ctx.Err() == nil {
		row := slices.Index(away, slices.Max(away))
		costs = c.Travel.From(row, costs)
		site := slices.Index(costs, slices.Min(costs))
		if len(plan) == c.Count || costs[site] >= away[row] {
			break
		}
		rows = append(rows, row)
		plan = append(plan, site)
		costs = c.Travel.To(site, costs)
		for row, cost := range costs {
			away[row] = min(away[row], cost)
		}
	}
	if ctx.Err() == nil {
		c.addWitnesses(ctx, slices.Concat(rows, c.try(sorted(plan), -1)))
	}
}

// try keeps a plan if it is the best so far. It returns the furthest row of each site, of those beyond a radius.
func (c *center) try(plan Plan, radius float64) []int {
	nearest := travel.Nearest(c.Travel, plan, 1)
	furthest := map[int]int{}
	longest := 0.0
	for row, weight := range c.Weight {
		cost := nearest.Cost(row, 0)
		if weight == 0 {
			continue
		}
		longest = max(longest, cost)
		if cost <= radius {
			continue
		}
		site := nearest.Destination(row)
		if other, known := furthest[site]; !known || cost > nearest.Cost(other, 0) {
			furthest[site] = row
		}
	}
	if longest < c.radius {
		c.plan, c.radius = plan, longest
		c.run.Keep(c.standing(), plan)
	}
	c.run.Report(c.standing())
	var rows []int
	for _, row := range furthest {
		rows = append(rows, row)
	}
	slices.Sort(rows)
	return rows
}

// top is the least radius that closes the gap if no plan has it.
func (c *center) top() float64 {
	const insideGap = 0.999
	return min(math.Nextafter(c.radius, 0), math.MaxFloat64, c.radius*(1-insideGap*c.run.Options.Gap))
}

// search narrows the radii between the bound and the best plan. It looks for better plans at a growing or shrinking
// step below the best, with hardly any branching. Only the top radius is worth a long search, since a proof there is the
// last one needed.
func (c *center) search(ctx context.Context) core.Stop {
	const firstNodes, growth, shrinkage = 500, 4, 4
	nodes := int64(firstNodes)
	// hard is the least radius that was left undecided without branching. Half as many witnesses again may decide it.
	witnessesThen := 0
	step, hard := math.Inf(1), math.Inf(1)
	for {
		switch {
		case ctx.Err() != nil:
			return core.Interrupted(ctx)
		case c.bound >= c.radius, c.standing().Gap() <= c.run.Options.Gap:
			return core.StopGap
		}
		step = min(step, (c.radius-c.bound)/2)
		radius := c.radius - step
		atTop := c.plan == nil || radius >= c.top() || c.nextAbove(radius) >= c.top()
		if atTop && c.Guess && c.plan != nil {
			return core.StopConverged
		}
		var result verdict
		if atTop {
			result = c.decide(ctx, c.top(), nodes)
		} else {
			result = c.decide(ctx, radius, 1)
		}
		switch {
		case result == outOfMemory:
			return core.StopMemoryLimit
		case result == possible:
			step *= 2
		case !atTop:
			step /= shrinkage
			if result == undecided && !c.Guess {
				if 2*len(c.witnesses) >= 3*witnessesThen {
					hard, witnessesThen = radius, len(c.witnesses)
				}
				hard = c.raiseBound(ctx, min(hard, radius), 1)
			}
		case result == undecided:
			const bisections = 3
			above := c.top()
			for range bisections {
				above = c.raiseBound(ctx, above, nodes)
			}
			nodes *= growth
		}
	}
}

// closeEnough is the share of the radius within which a bound is not worth raising before the proof.
const closeEnough = 0.01

// raiseBound tries to refute the radius halfway from the bound to a hard one, so that a time limit finds a good bound.
// It returns the radius that is hard then.
func (c *center) raiseBound(ctx context.Context, hard float64, nodes int64) float64 {
	hard = min(hard, c.top())
	radius := (c.bound + hard) / 2
	if c.plan == nil || hard-c.bound <= closeEnough*c.radius || c.decide(ctx, radius, nodes) == impossible {
		return hard
	}
	return radius
}

// decide finds a plan within a radius, or raises the bound above it, unless a cover needs more than that many nodes.
func (c *center) decide(ctx context.Context, radius float64, nodes int64) verdict {
	for ctx.Err() == nil {
		if c.bound > radius {
			return impossible
		}
		// A pair is in a witness's two growing lists, and in a part's two. A bit is kept both ways.
		const pairBytes, bitsForAByte = 32, 4
		held := c.pairs*pairBytes + int64(len(c.witnesses)*len(c.units)/bitsForAByte)
		c.aside.MemoryLimit = c.run.MemoryLimit - held
		if c.aside.MemoryLimit <= 0 {
			return outOfMemory
		}
		plan, result := c.coverWitnesses(ctx, radius, nodes)
		if result == impossible {
			c.bound = c.nextAbove(radius)
			c.run.Report(c.standing())
		}
		if result != possible {
			return result
		}
		c.latest = c.recentred(plan)
		outside := c.try(c.latest, radius)
		if len(outside) == 0 {
			return possible
		}
		c.addWitnesses(ctx, outside)
		if c.radius <= radius {
			return possible
		}
	}
	return undecided
}
