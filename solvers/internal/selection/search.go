package selection

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// Guess returns the greedy plan, improved by exchanges. The answer's Solution is a Plan, or nil.
func (p *Problem) Guess(ctx context.Context, run *core.Run) core.Answer {
	answer := core.Answer{Standing: core.Nothing(), StoppedBy: core.StopConverged}
	required, allowed := p.required()
	if !allowed {
		answer.Proven = core.Infeasible
		return answer
	}
	search := &localSearch{tangents: newTangents(p, run.Pool), fixed: required, items: p.freeAfter(required)}
	keep := func(c Candidate) {
		answer.Standing = core.Standing{Objective: c.Value, Bound: math.NaN(), Parts: c.Parts}
		answer.Solution = c.Solution
		run.Report(answer.Standing)
		run.Keep(answer.Standing, c.Solution)
	}
	greedy := search.filled(ctx, required, -1)
	keep(greedy)
	keep(search.improve(ctx, greedy))
	answer.Evaluations = search.evaluations
	answer.StoppedBy = core.Ended(ctx)
	return answer
}

// freeAfter returns the items that may join a plan, those of one plot together.
func (p *Problem) freeAfter(plan Plan) []int {
	var free []int
	left := p.roomAfter(plan)
	for item := range p.Items {
		if p.admits(plan, left, item) {
			free = append(free, item)
		}
	}
	slices.SortStableFunc(free, func(a, b int) int { return cmp.Compare(p.Items[a].Plot, p.Items[b].Plot) })
	return free
}

// Maximise proves the best plan by branch and bound. The answer's Solution is a Plan, or nil.
func (p *Problem) Maximise(ctx context.Context, run *core.Run) core.Answer {
	guess := p.Guess(ctx, run)
	plan, found := guess.Solution.(Plan)
	if !found || ctx.Err() != nil {
		return guess
	}
	root, best := p.tightenRoot(ctx, run, Candidate{Solution: plan, Value: guess.Objective, Parts: guess.Parts})
	answer := bnb.Search(ctx, run, bnb.Problem[box, Plan]{
		Root:     root,
		BoxBytes: 4*p.rows() + 8*len(root.free) + 8*len(plan),
		Start:    &best,
		NewExplorer: func() bnb.Explorer[box, Plan] {
			return &explorer{ctx: ctx, relaxation: newRelaxation(p, parallel.Serial())}
		},
	})
	answer.Evaluations += guess.Evaluations
	return answer
}

// box is a node of the search. The root comes with its bound.
type box struct {
	node
	bounded      bool
	bound, noise float64
}

// tightenRoot bounds the whole problem on all threads. It does so in phases, after each of which a local search from
// the relaxation's solution may find a better plan, and so rule out more items.
func (p *Problem) tightenRoot(ctx context.Context, run *core.Run, best Candidate) (box, Candidate) {
	const mostPhases = 8
	r := newRelaxation(p, run.Pool)
	root := box{node: r.rootNode(best.Solution), bounded: true, bound: math.Inf(1)}
	for phase := 0; phase < mostPhases && ctx.Err() == nil; phase++ {
		standing := core.Standing{Objective: best.Value, Parts: best.Parts}
		enough := bnb.Enough(standing, run.Options.Gap)
		before := root.bound
		if bound, noise := r.bound(ctx, &root.node, enough, rootEffort); bound < root.bound {
			root.bound, root.noise = bound, noise
		}
		if root.bound <= enough {
			break
		}
		search := &localSearch{tangents: r.tangents, fixed: root.chosen}
		for _, f := range root.free {
			search.items = append(search.items, int(f.item))
		}
		rounded := search.improve(ctx, search.filled(ctx, p.round(&root.node), -1))
		improved := rounded.Value > best.Value
		if improved {
			best = rounded
		}
		standing = core.Standing{Objective: best.Value, Bound: max(root.bound, best.Value), Parts: best.Parts}
		run.Report(standing)
		run.Keep(standing, best.Solution)
		const worthwhile = 0.1 // The share of the gap that a phase must close to earn another.
		if !improved && before-root.bound < worthwhile*(root.bound-enough) {
			break
		}
	}
	return root, best
}

// rootNode starts the relaxation at a plan: x is its items, and each row's t their pull.
func (r *relaxation) rootNode(start Plan) node {
	required, _ := r.required() // The start is a plan, so they are allowed.
	n := node{chosen: required, branch: -1, cutOff: math.Inf(-1), ratios: make([]float32, r.rows())}
	clear(r.point)
	for _, item := range r.freeAfter(required) {
		f := freeItem{item: int32(item)}
		if slices.Contains(start, item) {
			f.share = 1
			addTo(r.point, r.Items[item].Pull)
		}
		n.free = append(n.free, f)
	}
	r.setPlan(required)
	for row, point := range r.point {
		n.ratios[row] = float32(min(point/r.total[row], mostRatio))
	}
	return n
}

// explorer is one thread's bnb.Explorer.
type explorer struct {
	ctx context.Context
	*relaxation
}

func (e *explorer) Bound(b *box, enough float64) (bound, noise float64) {
	if b.bounded {
		return b.bound, b.noise
	}
	return e.bound(e.ctx, &b.node, enough, nodeEffort)
}

// Split takes an item, or refuses it.
func (e *explorer) Split(b *box, _, _ float64, parts []box) []box {
	if b.branch < 0 {
		return parts
	}
	with, without := box{node: b.node}, box{node: b.node}
	with.decided = taken
	without.decided = refused
	return append(parts, with, without)
}

func (e *explorer) Try(b *box) (Candidate, bool) { return e.candidate(e.round(&b.node)), true }

// Memory is the bytes that Maximise holds beyond the problem and its open nodes. Each thread, the root and the first
// plan have their tangents, a price for each block of rows and item, and the slices of a relaxation.
func Memory(rows, items float64, threads int) float64 {
	const floatBytes, floatsForAnItem = 8, 24
	return float64(threads+2) * floatBytes * (tangentColumns*rows + items*(rows/blockRows+floatsForAnItem))
}
