package ordered

import (
	"math"

	"github.com/locus-solver/locus/solvers/internal/cutting"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/kernel"
	"github.com/locus-solver/locus/solvers/internal/rounding"
	"github.com/locus-solver/locus/solvers/internal/scratch"
)

// explorer is one thread's bnb.Explorer: it bounds boxes and rates points.
type explorer struct {
	Ranker
	count      int
	leastParts float64
	checker    *Checker
	// evaluator computes a λ that varies.
	evaluator *expr.Evaluator

	terms Terms
	// distances and norms are the terms, where they are of that kind, and otherwise nil.
	distances         Distances
	norms             Norms
	creased, monotone bool
	// floor is a value that the objective is never below.
	floor float64
	// thorough makes a bound go on cutting when it cannot reach its aim, for the sake of its trial point.
	thorough bool

	watch *Watch
	// termWork is the work of enclosing one term. blockSize terms are enclosed between two looks at the watch,
	// or passSize evaluated.
	termWork, blockSize, passSize int

	// These describe the cell that is being bounded.
	cell     *Cell
	gathered cellTerms
	model    cutting.Model
	// offset is the trial point less the cell's centre. values and weights are the active terms' in the last cut.
	offset          []float64
	values, weights []float64

	// concave is a plane over the function that the objective subtracts, and cornerValues its values at the corners.
	concave      plane
	cornerValues []float64
	// upper lists the terms that count in that function, and upperEnds the ends of its runs among them.
	// heights are their upper lines' values at the corner, and rises those lines' changes along each axis.
	upper          []item
	upperEnds      []int
	corner         []float64
	heights, rises []float64

	// direct is the state of a bound that encloses no term, and is nil if the problem has no such bounds.
	direct *directState
	// rough is nil unless those are rough bounds.
	rough *roughState

	// The rest is scratch memory, which no function expects to last through a call of another.
	blockValues, blockFactors [BlockRows]float64
	blockRows                 [BlockRows]int
	indices, fixedCounts      []int
	tangent                   Line
	scratchPlane              plane
	scratchVector             []float64
}

func (p *Problem) newExplorer(watch *Watch) *explorer {
	n := len(p.Domain.Low)
	e := &explorer{
		Ranker:        Ranker{Objective: p.Objective},
		count:         p.Count,
		leastParts:    p.LeastParts,
		checker:       p.Domain.NewChecker(watch),
		terms:         p.NewTerms(),
		monotone:      p.Monotone(),
		floor:         math.Inf(-1),
		watch:         watch,
		termWork:      n * max(p.LongestTerm, 1),
		cell:          NewCell(n),
		gathered:      cellTerms{fixed: newPlane(n)},
		offset:        make([]float64, n),
		concave:       newPlane(n),
		corner:        make([]float64, n),
		scratchPlane:  newPlane(n),
		scratchVector: make([]float64, n),
	}
	e.blockSize = min(max(graceWork/e.termWork, 1), BlockRows)
	e.passSize = min(max(graceWork/e.termWork, 1), kernel.Span)
	e.model.SetGiveUp(watch.Spend)
	e.distances, _ = e.terms.(Distances)
	e.norms, _ = e.terms.(Norms)
	e.creased = e.norms != nil && e.norms.Creased()
	if p.neverNegative() || (e.monotone && e.distances != nil) {
		e.floor = 0
	}
	size := Size{Objective: p.Objective, Count: p.Count, Dimension: n}
	if e.norms != nil && size.mayBoundDirectly() {
		e.direct = newDirectState(size)
		if size.isRough() {
			e.rough = e.newRoughState()
		}
	}
	if p.Varying != nil {
		e.Objective = new(*p.Objective) // A copy, whose λ it freezes.
		e.evaluator = expr.NewEvaluator(n)
	}
	return e
}

// candidate makes a point feasible, evaluates it, and keeps it.
func (e *explorer) candidate(x []float64) (Candidate, bool) {
	if !e.checker.Repair(x) {
		return Candidate{}, false
	}
	return e.value(x)
}

// value evaluates any point. It reports whether it finished, and the objective is finite there.
func (e *explorer) value(x []float64) (Candidate, bool) {
	e.values = scratch.Grown(e.values, e.count)
	if !e.evaluate(x, e.values) {
		return Candidate{}, false
	}
	if e.Varying != nil {
		e.freezeAt(x)
		if e.watch.GaveUp() {
			return Candidate{}, false
		}
	}
	value, parts := e.Value(e.values)
	return Candidate{Solution: x, Value: -value, Parts: max(parts, e.leastParts)}, rounding.IsFinite(value)
}

// evaluate writes all the terms' values at x, and reports whether it finished.
func (e *explorer) evaluate(x, values []float64) bool {
	for from := 0; from < e.count; from += e.passSize {
		block := values[from:min(from+e.passSize, e.count)]
		if e.watch.Spend(len(block) * e.termWork) {
			return false
		}
		e.terms.Values(x, from, block)
	}
	return true
}
