package expansion

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/random"
)

const (
	// batch is how many starts run side by side against the same tabu list.
	batch = 16
	// tabuLength bounds the list, of which the oldest entries go.
	tabuLength = 20000
	// closeness is the paper's ρ for joining boxes.
	closeness = 1.5
)

// multistart runs the heuristic in each intervalBox, with the starts shared by size and at least one each.
func (c *chain) multistart(ctx context.Context, run *core.Run, cubes []intervalBox, best candidate) core.Answer {
	type task struct {
		box   *intervalBox
		first bool
	}
	var tasks []task
	whole, total := c.wholeBox(), 0.0
	for k := range cubes {
		total += cubes[k].size(&whole)
	}
	for k := range cubes {
		for start := range max(int(math.Round(float64(run.Options.Count("starts"))*cubes[k].size(&whole)/total)), 1) {
			tasks = append(tasks, task{&cubes[k], start == 0})
		}
	}
	desks := make([]*workspace, run.Pool.Threads())
	for thread := range desks {
		desks[thread] = c.newWorkspace()
	}
	var tabu []plan
	run.Report(core.Guess(best.Value))
	run.Team.Span(ctx, len(tasks), batch, func(first, count int) {
		walks, found := make([]walk, count), make([]candidate, batch)
		run.Pool.Each(len(walks), func(thread, k int) {
			if c.stopped() {
				found[k].Value = math.Inf(-1)
				return
			}
			t := tasks[first+k]
			walks[k] = walk{ctx: ctx, workspace: desks[thread], box: t.box, units: localsearch.NewCube(c.feasible, 10), rng: random.Stream(run.Options.Seed, 0, first+k), tabu: tabu}
			if found[k] = walks[k].run(ctx, t.first); found[k].Value > best.Value-0.01*math.Abs(best.Value) {
				found[k], _ = desks[thread].Polish(ctx, found[k])
			}
		})
		for k := range walks {
			if tabu = append(tabu, walks[k].trail...); found[k].Value > best.Value {
				best = found[k]
			}
		}
		tabu = tabu[max(len(tabu)-tabuLength, 0):]
		run.Report(core.Guess(best.Value))
		run.Keep(core.Guess(best.Value), best.Solution)
	})
	answer := core.Answer{Standing: core.Guess(best.Value), Solution: best.Solution, StoppedBy: core.Ended(ctx)}
	for _, d := range desks {
		answer.Evaluations += d.evaluations
	}
	return answer
}

// size is the product of a intervalBox's widths that are not 0, each as a share of the whole.
func (b *intervalBox) size(whole *intervalBox) float64 {
	size := 1.0
	for v, span := range b.ranges {
		if span.width() > 0 {
			size *= span.width() / whole.ranges[v].width()
		}
	}
	return max(size, 1e-300)
}

// hybrid is the paper's section 5.
func (c *chain) hybrid(ctx context.Context, run *core.Run) core.Answer {
	type survivor struct {
		intervalBox
		bound float64
	}
	var survivors []survivor
	problem := c.intervalProblem("nonconc")
	problem.MostNodes, problem.Survivor = int64(run.Options.Count("nodes")), func(b *intervalBox, bound float64) { survivors = append(survivors, survivor{*b, bound}) }
	short := bnb.Search(ctx, run.Silent(), problem)
	start, _ := short.Solution.(plan)
	best := c.newWorkspace().underBudget(start)

	// The paper's index pup is not defined there. This one is the share of a box's range of profit that lies above the
	// best plan: near 0, the box survives only through the slack of its bound.
	var cubes []intervalBox
	for _, s := range survivors {
		if (s.bound-best.Value)/(s.bound-s.profit.low) >= run.Options.Amount("promise") {
			cubes = append(cubes, s.intervalBox)
		}
	}
	whole := c.wholeBox()
	cubes = c.join(c.join(cubes, &whole), &whole)
	answer := c.multistart(ctx, run, cubes[:min(len(cubes), 4*run.Options.Count("starts"))], best)
	answer.Nodes, answer.Evaluations = short.Nodes, answer.Evaluations+short.Evaluations
	return answer
}

// join merges each intervalBox into the first earlier one that is close, relative to their widths.
func (c *chain) join(cubes []intervalBox, whole *intervalBox) (joined []intervalBox) {
	for _, b := range cubes {
		if c.stopped() {
			return nil
		}
		k := slices.IndexFunc(joined, func(o intervalBox) bool {
			apart, widths := 0.0, 0.0
			for v, span := range b.ranges {
				if v < len(b.allowed) && b.allowed[v].has(closed) != o.allowed[v].has(closed) || v < len(b.allowed) && (b.allowed[v] == only(closed)) != (o.allowed[v] == only(closed)) {
					return false
				}
				if scale := whole.ranges[v].width(); scale > 0 {
					apart += max(math.Abs(span.low-o.ranges[v].low), math.Abs(span.high-o.ranges[v].high)) / scale
					widths += (span.width() + o.ranges[v].width()) / scale
				}
			}
			return apart < closeness*widths
		})
		if k < 0 {
			joined = append(joined, b.clone())
			continue
		}
		for v, span := range b.ranges {
			if joined[k].ranges[v] = joined[k].ranges[v].hull(span); v < len(b.allowed) {
				joined[k].allowed[v] |= b.allowed[v]
			}
		}
	}
	return joined
}
