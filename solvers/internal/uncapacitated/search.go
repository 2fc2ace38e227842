package uncapacitated

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/parallel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/travel"
)

// candidate is a plan whose Value is minus its objective.
type candidate = bnb.Candidate[Plan]

// Goal narrows a search. The zero value asks for the optimum.
type Goal struct {
	// Ceiling, unless it is 0, is a cost from which plans are of no interest. If there is none below it, the answer has
	// that cost and a nil Plan.
	Ceiling float64
	// Floor is a cost that is good enough. The objective and the bound count any lower one as this.
	Floor float64
	// MostNodes, unless it is 0, ends the search as converged after about that many nodes.
	MostNodes int64
	// Guess ends the search after its first local search, with no bound.
	Guess bool
	// Improve, if not nil, is a local search that is better than exchanges. It takes some sites that may be no plan, and
	// returns a plan after about that many steps, or nil. It is called concurrently.
	Improve func(ctx context.Context, start Plan, steps int) Plan
}

// search is what the threads of one Minimise share.
type search struct {
	problem *Problem
	goal    Goal
	run     *core.Run
	granule rounding.Granule
	// mostPenalty stands in for a penalty that is higher. No plan that pays it is better than the start.
	mostPenalty float64
	// rowScales has the size of each row's multiplier, and clauseScale that of a clause's.
	rowScales   []float64
	clauseScale float64
	base        *shortlists
	best        candidate
	evaluations int64
}

// Minimise improves a plan of finite cost, and proves the result. The answer's Solution is a Plan.
func (p *Problem) Minimise(ctx context.Context, run *core.Run, start Plan, goal Goal) core.Answer {
	s := &search{problem: p, goal: goal, run: run, granule: p.granule()}
	cost := p.Cost(start)
	if cost > rounding.MostWhole*float64(s.granule) {
		s.granule = 0
	}
	s.mostPenalty = 2 * cost
	s.best = s.candidateOf(start, cost)
	if goal.Ceiling > 0 && cost >= goal.Ceiling {
		s.best = s.candidateOf(nil, goal.Ceiling)
	}
	s.setScales(start)
	root := &rootSearch{search: s, guide: start}
	stop := root.tighten(ctx)
	if goal.Guess {
		if stop != core.StopMemoryLimit {
			stop = core.Ended(ctx)
		}
		return s.answer(math.NaN(), stop)
	}
	if stop != "" {
		bound, _ := s.valueBound(&root.node)
		return s.answer(max(bound, s.best.Value), stop)
	}

	const numberBytes, shareBytes = 8, 4
	rest := run.MemoryLimit
	run.MemoryLimit -= int64(len(s.base.entries)) * bytesForAnEntry(run.Pool.Threads())
	answer := bnb.Search(ctx, run, bnb.Problem[node, Plan]{
		Root:        root.node,
		BoxBytes:    shareBytes*p.rows() + (numberBytes+shareBytes)*len(root.node.free) + numberBytes*len(root.guide),
		Start:       &s.best,
		Negated:     !p.Maximised,
		MostNodes:   goal.MostNodes,
		NewExplorer: func() bnb.Explorer[node, Plan] { return &explorer{ctx, s.newBounder(nil)} },
	})
	run.MemoryLimit = rest
	answer.Evaluations += s.evaluations
	return answer
}

// newBounder takes the pool that divides its passes, or nil.
func (s *search) newBounder(pool *parallel.Pool) *bounder {
	b := &bounder{search: s, divided: pool != nil}
	b.pool = pool
	if pool == nil {
		b.pool = parallel.Serial()
	}
	return b
}

// setScales estimates each row's multiplier: its cost at a plan's second site, and its part of the plan's openings.
// Half of that cost is by the mean distance, so that no row's scale vanishes.
func (s *search) setScales(plan Plan) {
	p := s.problem
	s.rowScales = make([]float64, p.rows())
	if !p.onlyCovers() {
		nearest := travel.Nearest(p.Travel, plan, 2)
		mean := 0.0
		for row := range s.rowScales {
			for rank := range 2 {
				if distance := nearest.Cost(row, rank); !math.IsInf(distance, 1) {
					s.rowScales[row] = distance
				}
			}
			mean += s.rowScales[row] / float64(p.rows())
		}
		for row, distance := range s.rowScales {
			s.rowScales[row] = p.Weight[row] * (distance + mean) / 2
		}
	}
	openings := p.openingCost(plan) / float64(p.rows())
	total := 0.0
	for row, penalty := range p.Penalty {
		s.rowScales[row] += openings
		if !math.IsInf(penalty, 1) {
			s.rowScales[row] += penalty
		}
		s.rowScales[row] = max(s.rowScales[row], rounding.Unit*s.mostPenalty)
		total += s.rowScales[row]
	}
	// A clause's multiplier is what it costs to move a site, which is a part of what that site's rows pay.
	const partOfASite = 0.3
	s.clauseScale = total * max(partOfASite/float64(max(len(plan), 1)), 1/float64(p.rows()))
}

func (s *search) scaleOf(row int) float64 {
	if row < len(s.rowScales) {
		return s.rowScales[row]
	}
	return s.clauseScale
}

func (s *search) candidateOf(plan Plan, cost float64) candidate {
	objective := s.problem.Constant + max(cost, s.goal.Floor)
	return candidate{Solution: plan, Value: 0 - objective, Parts: math.Abs(objective)}
}

// standing is the best plan beside a bound on its Value, in the problem's own sense.
func (s *search) standing(bound float64) core.Standing {
	if s.problem.Maximised {
		return core.Standing{Objective: s.best.Value, Bound: bound, Parts: s.best.Parts}
	}
	return core.Standing{Objective: 0 - s.best.Value, Bound: 0 - bound, Parts: s.best.Parts}
}

func (s *search) answer(bound float64, stop core.Stop) core.Answer {
	return core.Answer{
		Standing:    s.standing(bound),
		StoppedBy:   stop,
		Solution:    s.best.Solution,
		Evaluations: s.evaluations,
	}
}

// relativeError bounds that of a sum over the rows and the sites.
func (s *search) relativeError() float64 {
	return 2 * rounding.Unit * float64(s.problem.rows()+s.problem.sites()+1)
}

// valueBound turns a node's bound on the cost into one on a candidate's Value.
func (s *search) valueBound(n *node) (bound, noise float64) {
	cost := s.granule.Up(max(min(n.bound, n.setAside), s.goal.Floor))
	noise = s.constantError()
	if s.granule == 0 {
		noise += n.noise
	}
	return s.constantError() - (s.problem.Constant + cost), noise
}

// constantError is the slack, and the rounding of a Constant that is not a sum of granules.
func (s *search) constantError() float64 {
	p := s.problem
	if s.granule > 0 && s.granule.Up(p.Constant) == p.Constant {
		return p.Slack
	}
	return p.Slack + s.relativeError()*math.Abs(p.Constant)
}

// cutoffFor returns a bound on the cost whose valueBound is enough.
func (s *search) cutoffFor(enough float64) float64 {
	best := -enough - s.problem.Constant + s.constantError()
	return s.granule.Cutoff(best)
}

// costOf is Problem.Cost for sites that are all in the shortlists.
func (s *search) costOf(sites []int) float64 {
	p := s.problem
	isOpen := make([]bool, p.sites())
	for _, site := range sites {
		isOpen[site] = true
	}
	total := p.openingCost(sites)
	for row := 0; row < p.rows() && !math.IsInf(total, 1); row++ {
		list := s.base.of(row)
		if k := slices.IndexFunc(list, func(e entry) bool { return isOpen[e.index] }); k >= 0 {
			total += list[k].cost
			continue
		}
		cost := p.Penalty[row]
		if s.base.caps[row] < cost {
			for _, site := range sites {
				cost = min(cost, p.rowCost(row, p.Travel.Between(row, site)))
			}
		}
		total += cost
	}
	return total
}

// explorer is one thread's bnb.Explorer.
type explorer struct {
	ctx context.Context
	*bounder
}

// A node's bound is worth less than a split as soon as it is clear that it will not reach the cutoff.
var nodeEffort = effort{steps: 200, precision: 0.3}

func (e *explorer) Bound(n *node, enough float64) (bound, noise float64) {
	if !n.bounded {
		e.tighten(e.ctx, n, e.cutoffFor(enough), nodeEffort)
	}
	return e.valueBound(n)
}

func (e *explorer) Split(n *node, _, incumbent float64, parts []node) []node {
	if len(n.free) == 0 {
		return parts
	}
	enough := bnb.Enough(core.Standing{Objective: incumbent, Parts: math.Abs(incumbent)}, e.run.Options.Gap)
	with, without := e.branch(e.ctx, n, e.cutoffFor(enough))
	return append(parts, with, without)
}

func (e *explorer) Try(n *node) (candidate, bool) {
	c := e.round(e.ctx, n, nodeEffort.steps/4)
	const levelsForADive = 3 // A dive costs about as much as several nodes.
	if n.scattered() && n.depth%levelsForADive == 0 {
		if dived := e.dive(e.ctx, n, e.cutoffFor(e.best.Value)); dived.Value > c.Value {
			c = dived
		}
	}
	return c, !math.IsInf(c.Value, -1)
}
