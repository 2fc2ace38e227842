// Package orderedrational minimises an ordered sum of rational functions of a place, and of its distances to some
// points. Solve it through package solvers; this package names its solution.
package orderedrational

import (
	"context"
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/moment"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/random"
)

// Relaxation describes the semidefinite relaxation that gave moment-sdp its bound.
type Relaxation = moment.Report

// Solution is the best place found.
type Solution struct {
	Location []float64 `json:"location"`
	// Minimizers are the optimal places, where moment-sdp extracts several.
	Minimizers [][]float64 `json:"minimizers,omitempty"`
	Relaxation *Relaxation `json:"relaxation,omitempty"`
}

// Type is the entry in the registry of package solvers.
func Type() core.Type {
	return core.Type{
		Name:         "ordered-rational",
		Description:  "Minimise an ordered sum of rational functions of a place and of its distances to some points.",
		Question:     "Which place is best by the given formulas?",
		Sense:        core.Minimise,
		Tables:       []core.Table{{Name: "points", Role: core.WeightedPlaces}},
		Presentation: core.OneSite(),
		Methods: []core.Method{
			{Name: core.Auto, Exact: true, Description: "The fastest exact method, which is branch-and-bound."},
			{
				Name:        "branch-and-bound",
				Exact:       true,
				Description: "Parallel branch and bound, with affine and interval arithmetic on the expressions.",
			},
			moment.Method(),
		},
		Divided:  []string{core.Auto, "branch-and-bound"},
		Read:     read,
		Generate: generate,
	}
}

// generate is the Huff example of Blanco, El-Haj Ben-Ali and Puerto (2011), negated, on random points of the unit
// square.
func generate(size int, seed uint64) any {
	draw := random.NewDraw(seed)
	functions := make([]string, size)
	for row := range functions {
		functions[row] = fmt.Sprintf("-%v/(1 + %v*d%d^2)", draw.Between(1, 10), draw.Between(1, 5), row+1)
	}
	return core.Object{
		"points":    core.Object{"x": draw.Column(size, 0, 1), "y": draw.Column(size, 0, 1)},
		"functions": functions,
		"region":    core.Object{"box": [][]float64{{0, 0}, {1, 1}}},
	}
}

// Solve implements core.Problem.
func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	run.Plan = core.PlanOf(core.SiteAt)
	start := p.start()
	search := *p.search
	search.LeastParts = p.leastParts(ctx, start)
	if run.Options.Method == moment.Name {
		answer := p.hierarchy(&search).Solve(ctx, run)
		if s, found := answer.Solution.(moment.Solution); found {
			answer.Solution = &Solution{Location: s.Location, Minimizers: s.Minimizers, Relaxation: s.Report}
		}
		return answer
	}
	answer := search.Minimise(ctx, run, start)
	if x, found := answer.Solution.([]float64); found {
		answer.Solution = &Solution{Location: x}
	}
	return answer
}

// start is a point of the domain's box. It is not the middle, where the functions are often all zero.
func (p *problem) start() []float64 {
	const goldenSection = 0.618
	domain := p.search.Domain
	start := make([]float64, len(domain.Low))
	for axis, low := range domain.Low {
		start[axis] = low + (domain.High[axis]-low)*goldenSection
	}
	return start
}

// leastParts is what the gap is relative to where the optimum and all its parts are zero, as for x1^2. It is a small
// share of the largest function's size at some point, or of 1 if that is less.
func (p *problem) leastParts(ctx context.Context, x []float64) float64 {
	const share = 1e-3
	t := p.newTerms()
	value := make([]float64, 1)
	parts := 0.0
	for row := 0; row < len(p.functions) && ctx.Err() == nil; row++ {
		t.Values(x, row, value)
		if size := math.Abs(value[0]); size < input.Largest {
			parts = max(parts, share*min(size, 1))
		}
	}
	return parts
}

// CheckMethod implements core.MethodChecker.
func (p *problem) CheckMethod(options core.Options, given input.Value) {
	if options.Method == moment.Name && moment.Applies(given, p.region, p.exclude, p.norm) {
		p.hierarchy(p.search).Check(given, options.Count("order"))
	}
}

// hierarchy returns the problem as moment-sdp takes it.
func (p *problem) hierarchy(search *ordered.Problem) *moment.Problem {
	t := p.newTerms()
	term := func(c *moment.Clique, row int, _ float64) (value moment.Polynomial, low, high float64) {
		distances := map[int]moment.Polynomial{}
		variable := func(number int) moment.Polynomial {
			if number < len(c.Place) {
				return c.Place[number]
			}
			if _, known := distances[number]; !known {
				distances[number], _ = c.Distance(p.norm, number-len(c.Place))
			}
			return distances[number]
		}
		value = c.Expand(p.functions[row], variable, t.span)
		low, high = t.span(p.functions[row])
		return value, low, high
	}
	return &moment.Problem{Search: search, Sides: p.region.ConvexSides(), Term: term}
}

// Score implements core.Scorer.
func (p *problem) Score(ctx context.Context, _ *core.Run, plan input.Value) core.Score {
	location := plan.Get("location").Floats(p.grammar.Dimension, input.Any)
	if plan.FaultCount() > 0 {
		return core.Score{}
	}
	score := p.search.Score(ctx, location)
	if rated, finished := score.Solution.([]float64); finished {
		score.Solution = &Solution{Location: rated}
	}
	score.OtherTerms = len(p.functions)
	return score
}
