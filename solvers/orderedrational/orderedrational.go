// Package orderedrational minimises an ordered sum of rational functions of a place, and of its distances to some points.
// Solve it through package solvers; this package names its solution.
package orderedrational

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/moment"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/random"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// Relaxation describes the last semidefinite relaxation that moment-sdp solved.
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
		Sense:        core.Minimise,
		Tables:       []core.Table{{Name: "points", Role: core.WeightedPlaces}},
		Presentation: core.OneSite(),
		Methods: []core.Method{
			{Name: core.Auto, Exact: true, Description: "The fastest exact method, which is branch-and-bound."},
			{Name: "branch-and-bound", Exact: true, Description: "Parallel branch and bound, with affine and interval arithmetic on the expressions."},
			moment.Method(),
		},
		Divided:  []string{core.Auto, "branch-and-bound"},
		Read:     read,
		Generate: generate,
	}
}

// generate is the paper's Huff example, negated, on random points of the unit square.
func generate(size int, seed uint64) any {
	draw, functions := random.NewDraw(seed), make([]string, size)
	for row := range functions {
		functions[row] = fmt.Sprintf("-%v/(1 + %v*d%d^2)", draw.Between(1, 10), draw.Between(1, 5), row+1)
	}
	return core.Object{
		"points": core.Object{"x": draw.Column(size, 0, 1), "y": draw.Column(size, 0, 1)}, "functions": functions,
		"region": core.Object{"box": [][]float64{{0, 0}, {1, 1}}},
	}
}

type problem struct {
	grammar   expr.Grammar
	functions []*expr.Expression
	// pointsRead lists, for each function, the rows of the points whose distances it reads.
	pointsRead [][]int
	// norm is nil without points.
	norm    *metric.Norm
	region  geo.Region
	exclude []geo.Region
	search  *ordered.Problem
}

func read(v input.Value, _ core.Options) core.Problem {
	p, faults := &problem{grammar: expr.Grammar{Dimension: 2, Rational: true}}, v.FaultCount()
	v.Fields("functions", "points", "norm", "objective", "region", "exclude", "constraints")
	if box := v.Get("region").Get("box"); box.Given() {
		p.grammar.Dimension = min(max(box.Index(0).Len(), 1), table.MaxDimension)
	}
	space := geo.Space{Dimension: p.grammar.Dimension}
	p.region = geo.ReadRegion(v.Get("region"), space)
	p.exclude = geo.ReadRegions(v.Get("exclude"), space)
	constraints := ordered.ReadConstraints(v.Get("constraints"), space.Dimension)
	if norm := metric.ReadNorm(v.Get("norm")); v.Get("points").Given() {
		points := table.Read(v.Get("points"), table.Schema{Title: "points"})
		if points.Valid && points.Space() != space {
			v.Get("points").Faultf("must have %d plain coordinates, as the region has", space.Dimension)
		}
		p.norm, p.grammar.Distances = metric.NewNorm(points.Coords, slices.Repeat([]float64{1}, points.Rows), norm, nil), points.Rows
	}
	functions := v.Get("functions")
	if functions.Len() == 0 {
		functions.Mismatch(`an array of one or more expressions such as "x1/(1 + x2^2)"`)
	}
	for _, text := range functions.Elements() {
		if text.Is(input.Text) {
			function, err := p.grammar.Parse(text.Text())
			if p.functions = append(p.functions, function); err != nil {
				text.Faultf("%v", err)
			}
		}
	}
	objective := ordered.ReadObjective(v.Get("objective"), functions.Len(), &expr.Grammar{Dimension: space.Dimension})
	if objective.Kind == ordered.Obnoxious {
		v.Get("objective").Get("kind").Faultf(`obnoxious is no ordering; write its terms as functions such as "3/d1^2", and sum them with weber`)
	}
	if v.FaultCount() > faults || v.Full() {
		return p
	}

	p.search = &ordered.Problem{Objective: objective, Domain: ordered.NewDomain(p.region, p.exclude, constraints), Count: len(p.functions), NewTerms: func() ordered.Terms { return p.newTerms() }}
	for _, function := range p.functions {
		var rows []int
		for _, number := range function.Variables() {
			if number >= space.Dimension {
				rows = append(rows, number-space.Dimension)
			}
		}
		p.pointsRead = append(p.pointsRead, rows)
		p.search.LongestTerm = max(p.search.LongestTerm, function.Steps())
	}
	t := p.newTerms()
	for row, text := range functions.Elements() {
		for _, denominator := range p.functions[row].Denominators() {
			if doubt := t.findZero(denominator); doubt != "" {
				text.Faultf("a denominator of function %d %s; shrink the region, or add a constraint that keeps clear of it", row, doubt)
				break
			}
		}
	}
	return p
}

func (p *problem) CheckMethod(options core.Options, given input.Value) {
	if options.Method == moment.Name && moment.Applies(given, p.region, p.exclude, p.norm) {
		p.hierarchy().Check(given, options.Count("order"))
	}
}

func (p *problem) hierarchy() *moment.Problem {
	t := p.newTerms()
	return &moment.Problem{Search: p.search, Sides: p.region.ConvexSides(), Term: func(c *moment.Clique, row int, _ float64) (moment.Polynomial, float64, float64) {
		distances := map[int]moment.Polynomial{}
		value := c.Expand(p.functions[row], func(k int) moment.Polynomial {
			if k < len(c.Place) {
				return c.Place[k]
			}
			if _, known := distances[k]; !known {
				distances[k], _ = c.Distance(p.norm, k-len(c.Place))
			}
			return distances[k]
		}, t.span)
		low, high := t.span(p.functions[row])
		return value, low, high
	}}
}

// zeroShare sets what the gap is relative to where the optimum and all its parts are zero, as for x1^2.
const zeroShare = 1e-3

func (p *problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	search, domain := *p.search, p.search.Domain
	solver := *p
	run.Plan = core.PlanOf(core.SiteAt)
	solver.search = &search
	start, values := make([]float64, len(domain.Low)), make([]float64, len(p.functions))
	for axis, low := range domain.Low {
		start[axis] = low + (domain.High[axis]-low)*0.618 // Not the middle, which is often the zero itself.
	}
	t := p.newTerms()
	for row := 0; row < len(values) && ctx.Err() == nil; row++ {
		t.Values(start, row, values[row:row+1])
	}
	for _, value := range values {
		if size := math.Abs(value); size < input.Largest {
			search.LeastParts = max(search.LeastParts, zeroShare*min(size, 1))
		}
	}
	if run.Options.Method != moment.Name {
		answer := search.Minimise(ctx, run, start)
		if x, found := answer.Solution.([]float64); found {
			answer.Solution = &Solution{Location: x}
		}
		return answer
	}
	answer := solver.hierarchy().Solve(ctx, run)
	if s, found := answer.Solution.(moment.Solution); found {
		answer.Solution = &Solution{s.Location, s.Minimizers, s.Report}
	}
	return answer
}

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
