package franchise

import (
	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/pareto"
)

var presentation = core.Presentation{
	Areas: []core.Path{{"new_facility"}},
	Features: []core.Feature{{
		Role:   "front",
		At:     core.Path{"front"},
		Tuples: map[string][]string{"objectives": {"chain_demand", "franchisee_profit"}},
	}},
}

// hypervolumeBeside measures a scored front from the reference of a solved one.
func hypervolumeBeside(scored, solved any) (float64, bool) {
	plan, isFront := scored.(*Solution)
	other, alsoFront := solved.(*Solution)
	if !isFront || !alsoFront {
		return 0, false
	}
	points := make(pareto.Front[struct{}], len(plan.Front))
	for k, point := range plan.Front {
		points[k].Values = point.Objectives
	}
	return points.Hypervolume(other.Reference), true
}
