package covering

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/travel"
	"github.com/locus-solver/locus/solvers/internal/uncapacitated"
)

// CoverAll minimises the Cost of sites that have every row with a weight within the Radius.
func (p *Problem) CoverAll(ctx context.Context, run *core.Run) core.Answer {
	m := p.incidence(ctx, run)
	if m != nil {
		for row, weight := range p.Weight {
			if weight > 0 && !m.sitesOf[row].any() {
				return noCover
			}
		}
		reducing, stop := timeForReductions(ctx, run)
		m.reduceCover(reducing, p.Cost)
		stop()
	}
	switch {
	case ctx.Err() != nil:
		return core.NoAnswer(ctx)
	case m == nil || !fitsAsLists(m, run):
		return p.coverUnreduced(ctx, run)
	}
	c := newCover(ctx, m, p.Cost)
	if p.Guess {
		for _, one := range c.components {
			one.offer(one.improve(ctx, one.plan, guessSteps*len(one.sites)))
		}
		return c.conclude(run, math.NaN(), core.Ended(ctx))
	}
	return c.minimise(ctx, run)
}

var noCover = core.Answer{Standing: core.Nothing(), StoppedBy: core.StopConverged, Proven: core.Infeasible}

// guessSteps is the length of a local search that has no bound to end it, for each site.
const guessSteps = 10

// coverUnreduced is for a problem whose pairs are too many to hold.
func (p *Problem) coverUnreduced(ctx context.Context, run *core.Run) core.Answer {
	choice := setCovering(p.Travel, p.Cost)
	choice.Radius = p.Radius
	choice.Penalty = uncapacitated.MustServe(p.Weight)
	choice.Required = p.Required
	start := choice.Seed(ctx, run.Options.Seed)
	switch {
	case ctx.Err() != nil:
		return core.NoAnswer(ctx)
	case math.IsInf(choice.Cost(start), 1): // With no limit, seeding leaves out only rows that no site covers.
		return noCover
	}
	return choice.Minimise(ctx, run, start, uncapacitated.Goal{Guess: p.Guess})
}

// setCovering is the problem of serving every origin, where that costs nothing from any site that it reaches.
func setCovering(reach travel.Costs, costs []float64) *uncapacitated.Problem {
	return &uncapacitated.Problem{
		Travel:  reach,
		Weight:  make([]float64, reach.Origins()),
		Penalty: slices.Repeat([]float64{math.Inf(1)}, reach.Origins()),
		Opening: costs,
		Count:   len(costs),
		Budget:  math.Inf(1),
	}
}

// cover is a set covering problem that has been reduced to open sites and independent components.
type cover struct {
	open       []int
	openCost   float64
	components []*component
	// nodes and evaluations count the work on all components.
	nodes, evaluations int64
}

// component is a part with its best cover, and a bound on the cost of any.
type component struct {
	*part
	costs       []float64
	plan        Plan
	cost, bound float64
}

// newCover gives each component a first plan.
func newCover(ctx context.Context, m *incidence, costs []float64) *cover {
	c := &cover{open: m.open, openCost: sumAt(costs, m.open)}
	for _, p := range m.components() {
		one := &component{part: p, costs: pick(costs, p.sites), cost: math.Inf(1)}
		one.bound = one.packingBound()
		one.offer(one.improve(ctx, nil, len(p.rows)))
		c.components = append(c.components, one)
	}
	return c
}

// packingBound adds up the cheapest site of each of some rows that share no site.
func (one *component) packingBound() float64 {
	used := make([]bool, len(one.sites))
	bound := 0.0
	for _, sites := range one.sitesOf {
		if slices.ContainsFunc(sites, func(site int32) bool { return used[site] }) {
			continue
		}
		cheapest := math.Inf(1)
		for _, site := range sites {
			used[site] = true
			cheapest = min(cheapest, one.costs[site])
		}
		bound += cheapest
	}
	return rounding.GranuleOf(one.costs).Up(bound * (1 - 2*rounding.Unit*float64(len(one.rows))))
}

// improve is the component's uncapacitated.Goal.Improve.
func (one *component) improve(ctx context.Context, start Plan, steps int) Plan {
	return one.cheapCover(ctx, one.costs, start, steps, one.bound)
}

func (one *component) offer(plan Plan) {
	if cost := sumAt(one.costs, plan); plan != nil && cost < one.cost {
		one.plan, one.cost = plan, cost
	}
}

func (one *component) choice() *uncapacitated.Problem {
	return setCovering(travel.Incidence(len(one.rows), one.rowsOf), one.costs)
}

// search works on a component alone, and returns why it stopped.
func (c *cover) search(ctx context.Context, run *core.Run, one *component, goal uncapacitated.Goal) core.Stop {
	goal.Improve = func(ctx context.Context, start Plan, steps int) Plan {
		return one.cheapCover(ctx, one.costs, start, steps, goal.Floor)
	}
	goal.Floor = max(goal.Floor, one.bound)
	answer := one.choice().Minimise(ctx, run, one.plan, goal)
	c.nodes += answer.Nodes
	c.evaluations += answer.Evaluations
	plan, _ := answer.Solution.(Plan)
	one.offer(plan)
	if answer.Bound > goal.Floor {
		one.bound = answer.Bound
	}
	return answer.StoppedBy
}

// totals returns the cost of the best plan, and a bound.
func (c *cover) totals() (cost, bound float64) {
	cost, bound = c.openCost, c.openCost
	for _, one := range c.components {
		cost += one.cost
		bound += min(one.bound, one.cost)
	}
	return cost, bound
}

func (c *cover) plan() Plan {
	lists := [][]int{c.open}
	for _, one := range c.components {
		lists = append(lists, one.inWhole(one.plan))
	}
	return sorted(lists...)
}

// conclude reports the best plan beside a bound, and returns them as an answer.
func (c *cover) conclude(run *core.Run, bound float64, stop core.Stop) core.Answer {
	cost, _ := c.totals()
	standing := core.Standing{Objective: cost, Bound: bound, Parts: cost}
	plan := c.plan()
	run.Report(standing)
	run.Keep(standing, plan)
	return core.Answer{Standing: standing, Solution: plan, StoppedBy: stop, Nodes: c.nodes, Evaluations: c.evaluations}
}

// minimise searches the components in turn, with ever more nodes, so that a hard one does not starve the others. The
// last that is left gets the run itself.
func (c *cover) minimise(ctx context.Context, run *core.Run) core.Answer {
	const firstNodes, growth = 200, 8
	aside := run.Silent()
	aside.Options.Gap /= 2 // The last component has the other half.
	left := slices.Clone(c.components)
	for nodes := int64(firstNodes); ; nodes *= growth {
		for k := 0; k < len(left) || len(left) == 0; {
			_, bound := c.totals()
			answer := c.conclude(run, bound, core.Ended(ctx))
			switch {
			case answer.Gap() <= run.Options.Gap:
				answer.StoppedBy = core.StopGap
				return answer
			case ctx.Err() != nil || len(left) == 0:
				return answer
			case len(left) == 1:
				return c.finish(ctx, run, left[0])
			}
			one, before := left[k], c.nodes
			stop := core.StopGap
			if one.bound < one.cost {
				stop = c.search(ctx, aside, one, uncapacitated.Goal{MostNodes: nodes})
			}
			if stop == core.StopMemoryLimit {
				_, bound = c.totals()
				return c.conclude(run, bound, stop)
			}
			if stop == core.StopGap || c.nodes-before < nodes {
				left = slices.Delete(left, k, k+1)
			} else {
				k++
			}
		}
	}
}

// finish solves the last component, with all the others as a constant.
func (c *cover) finish(ctx context.Context, run *core.Run, last *component) core.Answer {
	others := &cover{open: c.open, openCost: c.openCost}
	others.components = slices.DeleteFunc(slices.Clone(c.components), func(one *component) bool { return one == last })
	cost, bound := others.totals()
	choice := last.choice()
	choice.Constant = cost
	choice.Slack = cost - bound

	settled := others.plan()
	whole := func(plan Plan) Plan { return sorted(settled, last.inWhole(plan)) }
	defer relabel(run, whole)()
	answer := choice.Minimise(ctx, run, last.plan, uncapacitated.Goal{Floor: last.bound, Improve: last.improve})
	plan, _ := answer.Solution.(Plan)
	answer.Solution = whole(plan)
	answer.Nodes += c.nodes
	answer.Evaluations += c.evaluations
	return answer
}

// verdict says whether there is a cover within some count.
type verdict int

const (
	undecided verdict = iota
	possible
	impossible
	outOfMemory
)

// decide looks for a cover of sites that each cost 1 within a count, with at most that many nodes for a component.
func (c *cover) decide(ctx context.Context, run *core.Run, count float64, nodes int64) verdict {
	for k := 0; ; k++ {
		cost, bound := c.totals()
		switch {
		case cost <= count:
			return possible
		case bound > count:
			return impossible
		case k == len(c.components) || ctx.Err() != nil:
			return undecided
		}
		if one := c.components[k]; one.bound < one.cost {
			goal := uncapacitated.Goal{
				Ceiling:   count + 1 - (bound - one.bound),
				Floor:     count - (cost - one.cost),
				MostNodes: nodes,
			}
			// A local search finds a cover far sooner than branching does, if there is one.
			const stepsForANode = 100
			one.offer(one.cheapCover(ctx, one.costs, one.plan, stepsForANode*int(nodes), max(goal.Floor, one.bound)))
			if one.cost > goal.Floor && c.search(ctx, run, one, goal) == core.StopMemoryLimit {
				return outOfMemory
			}
		}
	}
}
