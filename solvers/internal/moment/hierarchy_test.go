package moment

import (
	"context"
	"math"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// countdown is a context that ends at a given look at it.
type countdown struct {
	context.Context
	looks, end int
}

func (c *countdown) Err() error {
	c.looks++
	if c.looks > c.end {
		return context.Canceled
	}
	return nil
}

func runAt(order int) *core.Run {
	parameters := map[string]any{"order": order, "tangents": "no"}
	return &core.Run{Options: core.Options{Gap: 0.02, Parameters: parameters}, Pool: parallel.Serial(), MemoryLimit: 1 << 30}
}

func TestACancelAtAnyStageReportsTheOrderOfTheBound(t *testing.T) {
	p := paperProblem(t, `{"kind": "weber"}`, 4)
	// bounds has what each order proves when it is solved to the end.
	bounds := []float64{math.Inf(-1), p.Solve(t.Context(), runAt(1)).Bound, p.Solve(t.Context(), runAt(2)).Bound}
	whole := &countdown{Context: t.Context(), end: math.MaxInt}
	last := p.Solve(whole, runAt(0))
	if order := last.Solution.(Solution).Report.Order; order != len(bounds) {
		t.Fatalf("the whole solve ends at order %d", order)
	}

	term := p.Term
	lateTerms := 0
	var ctx *countdown
	p.Term = func(c *Clique, row int, ceiling float64) (Polynomial, float64, float64) {
		if ctx.looks > ctx.end {
			lateTerms++
		}
		return term(c, row, ceiling)
	}
	interrupted := map[int]bool{}
	for end := 0; end < whole.looks; end += 1 + end/25 {
		ctx = &countdown{Context: t.Context(), end: end}
		answer := p.Solve(ctx, runAt(0))
		solution, found := answer.Solution.(Solution)
		if !found {
			t.Fatalf("look %d: no solution in %+v", end, answer)
		}
		if answer.Bound > last.Objective {
			t.Fatalf("look %d: %+v, where %v is feasible", end, answer, last.Objective)
		}
		if late := ctx.looks - end; late > 100 || lateTerms > 0 {
			t.Fatalf("look %d: the solve went on for %d looks and %d terms", end, late, lateTerms)
		}
		want, _ := slices.BinarySearch(bounds, answer.Bound)
		got := 0
		if report := solution.Report; report != nil {
			got = report.Order
			interrupted[got] = interrupted[got] || report.Status == "interrupted"
		}
		if got != want {
			t.Fatalf("look %d: the bound %v is of order %d, and the report of order %d", end, answer.Bound, want, got)
		}
	}
	if !interrupted[1] || !interrupted[2] {
		t.Errorf("the orders that were reported as interrupted are %v", interrupted)
	}
}

func TestSlackCoversUnderflowAndDoubtfulDivisors(t *testing.T) {
	if p := Constant(1e-200).Scale(1e-200).Scale(1e300); p.size()+p.slack < 1e-100 {
		t.Errorf("1e-100 has become %v ± %v", p.size(), p.slack)
	}
	divisor := Constant(1)
	divisor.slack = 0.9
	if p := Constant(1).overConstant(divisor); p.size()+p.slack < 10 {
		t.Errorf("1/(1 ± 0.9) has become %v ± %v", p.size(), p.slack)
	}
}
