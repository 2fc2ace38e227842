package orderedrational

import (
	"slices"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/expr"
	"github.com/locus-solver/locus/solvers/internal/geo"
	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// problem is a validated problem.
type problem struct {
	grammar   expr.Grammar
	functions []*expr.Expression
	// pointsRead lists, for each function, the rows of the points whose distances it reads.
	pointsRead [][]int
	// likeLast is true for a function with the shape of the one before it.
	likeLast []bool
	// norm is nil without points.
	norm    *metric.Norm
	region  geo.Region
	exclude []geo.Region
	search  *ordered.Problem
}

func read(v input.Value, _ core.Options) core.Problem {
	faults := v.FaultCount()
	v.Fields("functions", "points", "norm", "objective", "region", "exclude", "constraints")
	space := geo.Space{Dimension: dimensionOf(v.Get("region"))}
	p := &problem{grammar: expr.Grammar{Dimension: space.Dimension, Rational: true}}
	p.region = geo.ReadRegion(v.Get("region"), space)
	p.exclude = geo.ReadRegions(v.Get("exclude"), space)
	constraints := ordered.ReadConstraints(v.Get("constraints"), space.Dimension)
	norm := metric.ReadNorm(v.Get("norm"))
	if v.Get("points").Given() {
		p.readPoints(v.Get("points"), space, norm)
	}
	functions := v.Get("functions")
	p.readFunctions(functions)
	objective := ordered.ReadObjective(v.Get("objective"), functions.Len(), &expr.Grammar{Dimension: space.Dimension})
	if objective.Kind == ordered.Obnoxious {
		v.Get("objective").Get("kind").Faultf(
			`obnoxious is no ordering; write its terms as functions such as "3/d1^2", and sum them with weber`)
	}
	if v.FaultCount() > faults || v.Full() {
		return p
	}

	p.search = &ordered.Problem{
		Objective: objective,
		Domain:    ordered.NewDomain(p.region, p.exclude, constraints),
		Count:     len(p.functions),
		NewTerms:  func() ordered.Terms { return p.newTerms() },
	}
	for row, function := range p.functions {
		p.likeLast = append(p.likeLast, row > 0 && expr.SameShape(function, p.functions[row-1], space.Dimension))
		p.pointsRead = append(p.pointsRead, p.pointsOf(function))
		p.search.LongestTerm = max(p.search.LongestTerm, function.Steps())
	}
	p.checkDenominators(functions)
	return p
}

// dimensionOf is that of a box, and otherwise 2, as polygons have.
func dimensionOf(region input.Value) int {
	box := region.Get("box")
	if !box.Given() {
		return 2
	}
	return min(max(box.Index(0).Len(), 1), table.MaxDimension)
}

func (p *problem) readPoints(v input.Value, space geo.Space, norm float64) {
	points := table.Read(v, table.Schema{Title: "points"})
	if points.Valid && points.Space() != space {
		v.Faultf("must have %d plain coordinates, as the region has", space.Dimension)
	}
	p.norm = metric.NewNorm(points.Coords, slices.Repeat([]float64{1}, points.Rows), norm, nil)
	p.grammar.Distances = points.Rows
}

func (p *problem) readFunctions(v input.Value) {
	if v.Len() == 0 {
		v.Mismatch(`an array of one or more expressions such as "x1/(1 + x2^2)"`)
	}
	for _, text := range v.Elements() {
		if !text.Is(input.Text) {
			continue
		}
		function, err := p.grammar.Parse(text.Text())
		if err != nil {
			text.Faultf("%v", err)
		}
		p.functions = append(p.functions, function)
	}
}

// pointsOf lists the rows of the points whose distances a function reads.
func (p *problem) pointsOf(function *expr.Expression) (rows []int) {
	for _, number := range function.Variables() {
		if number >= p.grammar.Dimension {
			rows = append(rows, number-p.grammar.Dimension)
		}
	}
	return rows
}

// checkDenominators records a fault for each function that may divide by zero at a feasible place.
func (p *problem) checkDenominators(functions input.Value) {
	const format = "a denominator of function %d %s; shrink the region, or add a constraint that keeps clear of it"
	t := p.newTerms()
	for row, text := range functions.Elements() {
		if functions.Full() {
			return
		}
		for _, denominator := range p.functions[row].Denominators() {
			if doubt := t.findZero(denominator); doubt != "" {
				text.Faultf(format, row, doubt)
				break
			}
		}
	}
}
