package ordered

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/bnb"
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/random"
)

// Problem is an objective of some terms, over a domain.
type Problem struct {
	*Objective
	Domain *Domain
	// Count is the number of terms, and NewTerms returns them for one thread.
	Count    int
	NewTerms func() Terms
	// LeastParts stands in for the sum of the sizes of the objective's parts where that is smaller.
	LeastParts float64
	// LongestTerm is the most steps in the expression of a term, or 0 if the terms are plain distances.
	LongestTerm int
}

// Candidate is a feasible point. As the engine maximises, its Value is the objective negated.
type Candidate = bnb.Candidate[[]float64]

type box struct {
	// numbers holds the low corner, the high corner and a trial point.
	numbers []float64
	bands   [mostSifted]band
	nearest int
}

func newBox(low, high []float64) box {
	b := box{numbers: slices.Concat(low, high, low)}
	for step := range b.bands {
		b.bands[step] = band{math.Inf(-1), math.Inf(1)}
	}
	return b
}

func (b *box) split() (low, high, trial []float64) {
	n := len(b.numbers) / 3
	return b.numbers[:n], b.numbers[n : 2*n], b.numbers[2*n:]
}

// explorer is one thread's bnb.Explorer.
type explorer struct {
	Ranker
	Count   int
	terms   Terms
	checker *Checker
	watch   *Watch
	// blockSize is how many terms are handled between two looks at the watch, and termWork the work of enclosing one.
	blockSize, termWork int
	// weigher computes a λ that varies.
	weigher    *expr.Evaluator
	leastParts float64
	// distances, norms and sifter are the terms, where they are of that kind.
	distances         Distances
	norms             Norms
	sifter            Sifter
	creased, monotone bool
	// floor is a value that the objective is never below.
	floor float64
	// thorough makes a bound go on cutting when it cannot reach its aim, for the sake of its trial point.
	thorough bool

	cell  *Cell
	fold  fold
	model cutting.Model
	// summed is the longest chain of additions behind the folded terms.
	summed                   int
	sieve                    Sieve
	blockRows                [BlockRows]int
	corner                   []float64
	tangent                  Line
	plane, concave           plane
	upper                    []item
	concaveEnds, picked      []int
	corners, values, weights []float64
	heights, rises           []float64
	offset, slope            []float64
}

func (p *Problem) newExplorer(watch *Watch) *explorer {
	n := len(p.Domain.Low)
	vector := func() []float64 { return make([]float64, n) }
	e := &explorer{
		Ranker: Ranker{Objective: p.Objective}, Count: p.Count, terms: p.NewTerms(), checker: p.Domain.NewChecker(watch), watch: watch, monotone: p.Monotone(),
		cell: NewCell(n), sieve: Sieve{Slope: vector()}, corner: vector(), offset: vector(), slope: vector(), floor: math.Inf(-1),
		plane: plane{slope: vector()}, concave: plane{slope: vector()}, fold: fold{fixed: plane{slope: vector()}},
	}
	if e.leastParts = p.LeastParts; p.Varying != nil {
		e.Objective, e.weigher = new(*p.Objective), expr.NewEvaluator(n)
	}
	e.termWork = n * max(p.LongestTerm, 1)
	e.blockSize = min(max(graceWork/e.termWork, 1), BlockRows)
	e.model.SetGiveUp(watch.Spend)
	e.distances, _ = e.terms.(Distances)
	e.norms, _ = e.terms.(Norms)
	if e.isOrdered() && len(p.lambda.ends) > 1 { // In the first box every term is active.
		e.fold.rows, e.fold.lines, e.fold.slopes = make([]int, 0, p.Count), make([]Line, 0, p.Count), make([]float64, 0, n*p.Count)
	}
	e.sifter, _ = e.terms.(Sifter)
	e.creased = e.norms != nil && e.norms.Creased()
	if slices.Contains([]string{"range", "envy", Variance, Obnoxious}, p.Kind) || (e.monotone && e.distances != nil) {
		e.floor = 0
	}
	return e
}

// climbAbove is the dimension above which the search starts from a local optimum, since its own trial points are
// then too few to find one.
const climbAbove = 4

// Minimise proves the optimum by branch and bound. The answer's Solution is a []float64, or nil. The start is a good
// guess, and need not be feasible.
func (p *Problem) Minimise(ctx context.Context, run *core.Run, start []float64) core.Answer {
	watch := NewWatch(ctx)
	search := bnb.Problem[box, []float64]{
		Root: newBox(p.Domain.Low, p.Domain.High), BoxBytes: 24 * len(start), Negated: true,
		NewExplorer: func() bnb.Explorer[box, []float64] { return p.newExplorer(watch) },
	}
	e := p.newExplorer(watch)
	if first, feasible := e.candidate(slices.Clone(start)); feasible {
		if len(start) > climbAbove {
			first, _ = e.climb(ctx, first, 0.25, 20*len(start))
		}
		search.Start = &first
	}
	answer := bnb.Search(ctx, run, search)
	if answer.StoppedBy == core.StopConverged && watch.GaveUp() {
		answer.StoppedBy = core.Interrupted(ctx)
	}
	return answer
}

func (e *explorer) Bound(b *box, enough float64) (bound, noise float64) {
	bound, noise = e.lowerBound(b, -enough)
	return -bound, noise
}

// Split halves the longest side. Between two neighbouring floats there is no location to report, so such a side splits
// into its two ends.
func (e *explorer) Split(b *box, _, _ float64, parts []box) []box {
	low, high, _ := b.split()
	axis, longest := -1, -1.0
	for k := range low {
		if width := e.terms.Width(low, high, k); low[k] < high[k] && width > longest {
			axis, longest = k, width
		}
	}
	if axis < 0 {
		return parts
	}
	end := low[axis] + 0.5*(high[axis]-low[axis])
	if e.norms != nil {
		if crease, found := e.norms.Crease(axis, low[axis], high[axis]); found {
			end = crease
		}
	}
	start := end
	if end == low[axis] || end == high[axis] {
		end, start = low[axis], high[axis]
	}
	lower, upper := *b, *b
	both := slices.Concat(b.numbers, b.numbers)
	lower.numbers, upper.numbers = both[:len(b.numbers)], both[len(b.numbers):]
	lower.numbers[len(low)+axis], upper.numbers[axis] = end, start
	return append(parts, lower, upper)
}

// Try also tries the nearest term's place, if the box holds it: an optimum there may be a spike.
func (e *explorer) Try(b *box) (Candidate, bool) {
	low, high, trial := b.split()
	best, found := e.candidate(slices.Clone(trial))
	if e.distances == nil || e.Kind == Obnoxious {
		return best, found
	}
	place := make([]float64, len(low))
	e.distances.Place(b.nearest, place)
	for axis, x := range place {
		if x < low[axis] || x > high[axis] {
			return best, found
		}
	}
	if on, feasible := e.candidate(place); feasible && (!found || on.Value > best.Value) {
		return on, true
	}
	return best, found
}

// candidate makes a point feasible, evaluates it, and keeps it.
func (e *explorer) candidate(x []float64) (Candidate, bool) {
	if !e.checker.Repair(x) {
		return Candidate{}, false
	}
	return e.value(x)
}

// value evaluates any point, and reports whether the objective is finite there.
func (e *explorer) value(x []float64) (Candidate, bool) {
	e.values = resized(e.values, e.Count)
	for from := 0; from < e.Count; from += e.blockSize {
		block := e.values[from:min(from+e.blockSize, e.Count)]
		if e.watch.Spend(len(block) * e.termWork) {
			return Candidate{}, false
		}
		e.terms.Values(x, from, block)
	}
	if e.Varying != nil {
		e.freeze(func(weight *expr.Expression) float64 {
			if e.watch.Spend(weight.Steps()) {
				return math.NaN()
			}
			return e.weigher.Value(weight, x)
		})
	}
	value, parts := e.Value(e.values)
	return Candidate{Solution: x, Value: -value, Parts: max(parts, e.leastParts)}, !math.IsNaN(value) && !math.IsInf(value, 0)
}

const (
	polishSteps = 16
	// polishRadius is the first trust region, as a fraction of the domain.
	polishRadius = 1e-3
)

func (e *explorer) Polish(ctx context.Context, best Candidate) (Candidate, int64) {
	return e.climb(ctx, best, polishRadius, polishSteps)
}

// climb descends by trust regions, with the bound over a small box as the local model.
func (e *explorer) climb(ctx context.Context, best Candidate, radius float64, steps int) (_ Candidate, evaluations int64) {
	e.thorough = true
	defer func() { e.thorough = false }()
	for ; steps > 0 && radius > geo.Unit && ctx.Err() == nil; steps-- {
		b := newBox(best.Solution, best.Solution)
		low, high, _ := b.split()
		for axis := range low {
			reach := radius * (e.checker.High[axis] - e.checker.Low[axis])
			low[axis], high[axis] = low[axis]-reach, high[axis]+reach
		}
		e.checker.Clamp(low)
		e.checker.Clamp(high)
		evaluations += 2
		if bound, noise := e.lowerBound(&b, -best.Value); bound+2*noise >= -best.Value {
			break
		}
		if next, feasible := e.Try(&b); feasible && next.Value > best.Value {
			best, radius = next, min(1.2*radius, 0.25)
		} else {
			radius /= 4
		}
	}
	return best, evaluations
}

// Improves reports whether a local search from x soon beats its value by more than the margin.
func (p *Problem) Improves(ctx context.Context, x []float64, margin float64) bool {
	e := p.newExplorer(NewWatch(ctx))
	start, feasible := e.candidate(slices.Clone(x))
	if !feasible {
		return false
	}
	best, _ := e.climb(ctx, start, 10*polishRadius, polishSteps/2)
	return best.Value > start.Value+margin
}

// Descend returns the local optimum below a point, which need not be feasible. Its Value is −Inf if it finds none.
func (p *Problem) Descend(ctx context.Context, x []float64) Candidate {
	const radius, steps = 0.02, 150
	e := p.newExplorer(NewWatch(ctx))
	start, feasible := e.candidate(slices.Clone(x))
	if !feasible {
		return Candidate{Value: math.Inf(-1)}
	}
	best, _ := e.climb(ctx, start, radius, steps)
	return best
}

// AnyValue is the objective at some good feasible point, or +Inf if a few tries find none.
func (p *Problem) AnyValue(ctx context.Context) float64 {
	rng, value := random.Stream(1, 0, 0), math.Inf(1)
	for try := 0; try < 16 && (try == 0 || ctx.Err() == nil); try++ {
		x := slices.Clone(p.Domain.Low)
		for axis := range x {
			x[axis] += rng.Float64() * (p.Domain.High[axis] - x[axis])
		}
		value = min(value, -p.Descend(ctx, x).Value)
	}
	return value
}
