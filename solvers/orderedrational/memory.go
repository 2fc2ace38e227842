package orderedrational

import (
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/ordered"
)

// Memory implements core.Sizer. Each thread has an evaluator, a number for each variable, and what package ordered
// needs. moment-sdp needs as much for its local steps, and checks the memory of its relaxations itself.
func (p *problem) Memory(work core.Work) float64 {
	size := ordered.Size{
		Objective:   p.search.Objective,
		Count:       len(p.functions),
		Dimension:   p.grammar.Dimension,
		Constraints: p.search.Domain.Constraints,
	}
	variables := ordered.NumberBytes * float64(p.grammar.Dimension+p.grammar.Distances)
	terms := variables + expr.EvaluatorMemory(p.grammar.Dimension, p.functions)
	if slices.Contains(p.likeLast, true) {
		terms += expr.FamilyMemory
	}
	threads := float64(work.Threads)
	if work.Scoring {
		return threads*(terms+size.PointMemory()) + size.CheckerMemory() // Naming violations takes a second checker.
	}
	return threads * (terms + size.SearchMemory())
}
