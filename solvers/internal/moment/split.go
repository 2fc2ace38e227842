package moment

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/heap"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/sdp"
)

const (
	// roundSplits is the most boxes that are halved in a round. It does not depend on the threads, so no result does.
	roundSplits = 8
	// narrowestShare is the share of the domain's width below which a box is not halved. The cuts' error is then below
	// the semidefinite solver's.
	narrowestShare = 1e-8
	// nodeBytes covers a node with its report and its place in the queue, and cornerBytes its corners on one axis.
	nodeBytes   = 512
	cornerBytes = 32
	// mostMinimizers is the most optimal places that are kept, as a flat optimum has any number.
	mostMinimizers = 32
)

// node is a box with the best bound that its own relaxation, or that of a box around it, has proven.
type node struct {
	low, high []float64
	bound     float64
	report    *Report
	// inaccuracy is how much of its relaxation's value the semidefinite solver has left unproven.
	inaccuracy float64
}

// outcome is what the relaxation of a box gave.
type outcome struct {
	node
	// found is the local optimum below the mean place, if that was looked for.
	found      ordered.Candidate
	iterations int
	// stop is why the relaxation could not be written, with the warnings that explain it.
	stop     core.Stop
	warnings []string
}

// splitter is a solve that halves the box with the least bound, and relaxes each half, until the gap is closed.
type splitter struct {
	*hierarchy
	// queue has the boxes that may hold a better place, by their negated bounds.
	queue heap.Max[node]
	terms ordered.Terms
	// optima are the distinct places that equal the best.
	optima []ordered.Candidate
}

// splits reports whether the solve splits the domain before it raises the order.
func (h *hierarchy) splits() bool {
	search := h.Search
	ends, _ := search.Steps()
	ranked := search.Kind != ordered.Variance && search.Kind != ordered.Obnoxious
	if !h.Tangents || !ranked || len(ends) > mostCompactSteps+1 {
		return false
	}
	options := h.run.Options
	if options.Choice("split") != "auto" {
		return options.Choice("split") == "yes"
	}
	return !search.Convex() && options.Count("order") == 0 && options.Choice("tangents") == "yes"
}

// split relaxes ever smaller boxes, and returns why the solve ends. It returns nothing if smaller boxes cannot close
// the gap, which relaxations of the whole domain may then still do.
func (h *hierarchy) split(ctx context.Context) core.Stop {
	s := &splitter{hierarchy: h, terms: h.Search.NewTerms()}
	nodes := []node{{low: h.Search.Domain.Low, high: h.Search.Domain.High, bound: math.Inf(-1)}}
	for {
		stop := s.absorb(s.relaxAll(ctx, nodes))
		switch {
		case len(s.queue) == 0 && s.best.Location == nil:
			s.answer.Proven = core.Infeasible
			return core.StopConverged
		case s.answer.Gap() <= s.run.Options.Gap:
			return core.StopGap
		case ctx.Err() != nil:
			return core.Interrupted(ctx)
		case stop != "":
			return stop
		}
		nodes = s.nextRound()
		if len(nodes) == 0 {
			return ""
		}
	}
}

// standingWith is the best objective beside a bound.
func (s *splitter) standingWith(bound float64) core.Standing {
	standing := s.answer.Standing
	standing.Bound = min(bound, standing.Objective)
	return standing
}

// nextRound takes the boxes with the least bounds from the queue, and returns their halves. It stops at the first whose
// gap is closed, or which halving cannot help.
func (s *splitter) nextRound() (halves []node) {
	for len(halves) < 2*roundSplits && len(s.queue) > 0 {
		n := s.queue[0].Value
		standing := s.standingWith(n.bound)
		axis, middle, wide := s.cut(n)
		if standing.Gap() <= s.run.Options.Gap || explainsGap(n.inaccuracy, standing) || !wide {
			break
		}
		s.queue.Pop()
		lower, upper := n, n
		lower.high = slices.Clone(n.high)
		lower.high[axis] = middle
		upper.low = slices.Clone(n.low)
		upper.low[axis] = middle
		halves = append(halves, lower, upper)
	}
	return halves
}

// cut returns the longest axis of a box and its middle there, and whether the box is wide enough to halve.
func (s *splitter) cut(n node) (axis int, middle float64, wide bool) {
	domain := s.Search.Domain
	longest := 0.0
	for other := range n.low {
		centre := n.low[other] + (n.high[other]-n.low[other])/2
		width := s.terms.Width(n.low, n.high, other)
		narrow := width <= narrowestShare*s.terms.Width(domain.Low, domain.High, other)
		if width > longest && !narrow && n.low[other] < centre && centre < n.high[other] {
			axis = other
			middle = centre
			longest = width
		}
	}
	return axis, middle, longest > 0
}

// relaxAll relaxes boxes side by side, each on one thread with its share of the memory. A box that is alone, or that
// does not fit in a share, gets all threads and all the memory instead.
func (s *splitter) relaxAll(ctx context.Context, nodes []node) []outcome {
	queued := int64(len(s.queue)+len(nodes)) * int64(nodeBytes+cornerBytes*len(s.Search.Domain.Low))
	whole := s.run.Silent()
	whole.MemoryLimit = max(0, whole.MemoryLimit-queued)
	outcomes := make([]outcome, len(nodes))
	sideBySide := len(nodes) > 1 && whole.Pool.Threads() > 1
	standing := s.answer.Standing
	report := func(bound float64) {
		if len(nodes) == 1 { // Only the whole domain is alone, and its bound is the problem's.
			standing.Bound = bound
		}
		s.run.Report(standing)
	}
	if sideBySide {
		whole.Pool.Each(len(nodes), func(thread, k int) {
			onBound := report
			if thread != 0 { // Only the solving goroutine may report.
				onBound = func(float64) {}
			}
			outcomes[k] = s.relaxBox(ctx, whole.Serial(), nodes[k], onBound)
		})
	}
	for k, n := range nodes {
		if !sideBySide || outcomes[k].stop == core.StopMemoryLimit {
			outcomes[k] = s.relaxBox(ctx, whole, n, report)
		}
	}
	return outcomes
}

// relaxBox solves the relaxation of a box, or as much of it as proves that the box holds no better place. It changes
// nothing in the splitter. onBound gets each better bound on the way.
func (s *splitter) relaxBox(ctx context.Context, run *core.Run, n node, onBound func(float64)) outcome {
	o := outcome{node: n, found: ordered.Candidate{Value: math.Inf(-1)}}
	if ctx.Err() != nil {
		return o
	}
	part := hierarchy{run: run.Silent(), order: s.order, ceiling: s.ceiling}
	f, stop := part.prepareWithin(ctx, s.Problem, n)
	if stop != "" {
		o.stop = stop
		o.warnings = part.answer.Warnings
		return o
	}
	r := f.relax(ctx, run.Pool, part.order)
	if r == nil {
		return o
	}

	// A bound above every value of the objective proves that no place in the box is feasible.
	useless := min(s.answer.Objective, f.highestObjective())
	solving, enough := context.WithCancel(ctx)
	defer enough()
	result := sdp.Solve(solving, run.Pool, &r.Problem, func(bound float64) {
		bound = r.unscale(bound)
		if bound > useless {
			enough()
		} else {
			onBound(bound)
		}
	})
	o.iterations = result.Iterations
	bound := r.unscale(result.Bound)
	if bound > useless {
		o.bound = math.Inf(1)
		return o
	}
	if result.Shared == nil {
		return o
	}
	places, flat := r.extract(ctx, result.Shared, f.base.variables, f.rankStep())
	o.inaccuracy = r.inaccuracy(result)
	if bound > o.bound {
		o.bound = bound
		o.report = r.report(result, flat, true)
	}
	mean := places[len(places)-1]
	o.found = s.Search.Descend(ctx, unscalePlace(mean, n.low, n.high))
	return o
}

// prepareWithin is prepare for a problem within a box, whose lines take their part of the run's memory first.
func (h *hierarchy) prepareWithin(ctx context.Context, p *Problem, n node) (*formulation, core.Stop) {
	bytes := p.boxBytes()
	if bytes > h.run.MemoryLimit {
		return nil, h.outOfMemory("the relaxation of a box", need{bytes: float64(bytes), partial: true})
	}
	h.run.MemoryLimit -= bytes
	h.Problem = p.within(n.low, n.high)
	return h.prepare(ctx)
}

// absorb queues the boxes of a round, and takes its best place. The bound is then the least of any box. It returns why
// the solve must end, if a relaxation could not be written.
func (s *splitter) absorb(outcomes []outcome) (stop core.Stop) {
	for _, o := range outcomes {
		if o.iterations > 0 {
			s.answer.Nodes++
			s.answer.Evaluations += int64(o.iterations)
		}
		if stop == "" && o.stop != "" {
			stop = o.stop
			s.answer.Warnings = append(s.answer.Warnings, o.warnings...)
			s.answer.Explained = len(o.warnings) > 0
		}
		s.offer(o.found)
		if o.bound < s.answer.Objective {
			s.queue.Push(heap.Entry[node]{Key: -o.bound, Value: o.node})
		}
	}
	s.answer.Bound = min(-s.queue.Top(), s.answer.Objective)
	if len(s.queue) > 0 {
		s.best.Report = s.queue[0].Value.report
	}
	s.run.Report(s.answer.Standing)
	return stop
}

// offer keeps a local optimum if it is the best so far, or equals the best at another place.
func (s *splitter) offer(found ordered.Candidate) {
	if found.Solution == nil {
		return
	}
	if s.improve(found) {
		s.optima = slices.Insert(s.optima, 0, found)
	} else {
		s.optima = append(s.optima, found)
	}
	s.optima = s.distinctBest(s.optima)
	s.optima = s.optima[:min(len(s.optima), mostMinimizers)]
	s.best.Minimizers = s.minimizers(s.optima)
}
