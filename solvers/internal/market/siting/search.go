package siting

import (
	"context"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/market/localsearch"
	"github.com/locus-solver/locus/solvers/internal/market/plane"
	"github.com/locus-solver/locus/solvers/internal/uego"
)

// Climb rises from an allowed plan to a local optimum of the profit, or as far as it gets before ctx ends.
// It also returns its evaluations.
func (p *Profit) Climb(ctx context.Context, plan plane.Plan) (plane.Candidate, int) {
	return localsearch.Climb(ctx, p.feasible, p.At, plan)
}

// ApartFrom returns the profit over the plans that are at least a distance from a place. It shares this one's columns,
// so neither may get another rival.
func (p *Profit) ApartFrom(place geo.Point, distance float64) *Profit {
	rest := *p
	rest.feasible = p.feasible.ApartFrom(place, distance)
	return &rest
}

// Evolve searches for the profit's local optima with UEGO, and returns them best first.
func (p *Profit) Evolve(
	ctx context.Context, run *core.Run, settings uego.Settings, local localsearch.Weiszfeld,
) (optima []plane.Candidate, evaluations int64) {
	return localsearch.Evolve(ctx, run, p.feasible, p.At, settings, local)
}

// RegionWarnings says if the default region has held back an answer, whose Solution is a plane.Plan or nil.
// The field is the entrant's in the problem.
func (p *Profit) RegionWarnings(answer core.Answer, field string) []string {
	return p.feasible.RegionWarnings(p.At, answer, field)
}
