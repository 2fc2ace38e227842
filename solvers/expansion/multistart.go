package expansion

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/random"
)

const (
	// batch is how many starts run side by side against the same tabu list. It is fixed so that the answer does not
	// depend on the threads.
	batch = 16
	// tabuLength bounds the list, since each check reads all of it. The oldest plans go first.
	tabuLength = 20000
	// polishShare is how far below the best profit a start may end, and still be polished.
	polishShare = 0.01
)

// start is one run of the heuristic that is yet to be made.
type start struct {
	box *intervalBox
	// fromPresent is true for a box's first start, which begins with the chain as it is. The others begin at random.
	fromPresent bool
}

// shareStarts divides about that many starts among some boxes by their sizes, with at least one each (section 5).
func (c *chain) shareStarts(boxes []intervalBox, count int) (starts []start) {
	whole := c.wholeBox()
	total := 0.0
	for k := range boxes {
		total += boxes[k].size(&whole)
	}
	for k := range boxes {
		share := int(math.Round(float64(count) * boxes[k].size(&whole) / total))
		for number := range max(share, 1) {
			starts = append(starts, start{box: &boxes[k], fromPresent: number == 0})
		}
	}
	return starts
}

// multistart runs the heuristic in each of some boxes, to improve on a plan.
func (c *chain) multistart(ctx context.Context, run *core.Run, boxes []intervalBox, best candidate) core.Answer {
	starts := c.shareStarts(boxes, run.Options.Count("starts"))
	workspaces := make([]*workspace, run.Pool.Threads())
	for thread := range workspaces {
		workspaces[thread] = c.newWorkspace()
	}
	var tabu []plan
	run.Report(core.Guess(best.Value))
	run.Team.Span(ctx, len(starts), batch, func(first, count int) {
		found := make([]candidate, count)
		visited := make([][]plan, count)
		run.Pool.Each(count, func(thread, k int) {
			h := heuristic{
				workspace: workspaces[thread],
				ctx:       ctx,
				box:       starts[first+k].box,
				units:     localsearch.NewCube(c.feasible, paperWidth),
				rng:       random.Stream(run.Options.Seed, 0, first+k),
				tabu:      tabu,
			}
			found[k] = h.run(starts[first+k].fromPresent)
			visited[k] = h.visited
			if found[k].Value > best.Value-polishShare*math.Abs(best.Value) {
				found[k], _ = h.Polish(ctx, found[k])
			}
		})
		for k := range found {
			tabu = append(tabu, visited[k]...)
			if found[k].Value > best.Value {
				best = found[k]
			}
		}
		tabu = tabu[max(len(tabu)-tabuLength, 0):]
		run.Report(core.Guess(best.Value))
		run.Keep(core.Guess(best.Value), best.Solution)
	})
	answer := core.Answer{Standing: core.Guess(best.Value), Solution: best.Solution, StoppedBy: core.Ended(ctx)}
	for _, w := range workspaces {
		answer.Evaluations += w.evaluations
	}
	return answer
}
