package moment

import (
	"context"
	"encoding/json"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/metric"
	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// splitRun is a run on one thread that splits the domain.
func splitRun() *core.Run {
	parameters := map[string]any{"order": 0, "tangents": "yes", "split": "yes"}
	return &core.Run{Options: core.Options{Gap: 1e-3, Parameters: parameters}, Pool: parallel.Serial(), MemoryLimit: 1 << 30}
}

// leastOnGrid is the least ordered sum on a grid over a box in the plane, by sorting.
func leastOnGrid(p *Problem, lambda, low, high []float64) float64 {
	const cells = 40
	terms := p.Search.NewTerms()
	values := make([]float64, len(lambda))
	least := math.Inf(1)
	for k := range (cells + 1) * (cells + 1) {
		scaled := []float64{2*float64(k%(cells+1))/cells - 1, 2*float64(k/(cells+1))/cells - 1}
		terms.Values(unscalePlace(scaled, low, high), 0, values)
		slices.Sort(values)
		slices.Reverse(values)
		sum := 0.0
		for rank, value := range values {
			sum += lambda[rank] * value
		}
		least = min(least, sum)
	}
	return least
}

// boundOfBox is what the relaxation of a box proves while no place is known.
func boundOfBox(t *testing.T, p *Problem, low, high []float64) float64 {
	h := &hierarchy{Problem: p, ceiling: math.Inf(1)}
	h.answer.Objective = math.Inf(1)
	s := splitter{hierarchy: h}
	return s.relaxBox(t.Context(), splitRun(), node{low: low, high: high, bound: math.Inf(-1)}, func(float64) {}).bound
}

func TestTheBoundOfABoxIsValidAndTightensWithItsWidth(t *testing.T) {
	const rows = 9
	rng := rand.New(rand.NewPCG(11, 11))
	for trial := range 90 {
		lambda := slices.Repeat([]float64{float64(rng.IntN(5) - 2)}, rows)
		for range mostCompactSteps {
			step := float64(rng.IntN(5) - 2)
			for rank := rng.IntN(rows); rank < rows; rank++ {
				lambda[rank] += step
			}
		}
		list, err := json.Marshal(lambda)
		if err != nil {
			t.Fatal(err)
		}
		p := paperProblem(t, fmt.Sprintf(`{"kind": "custom", "lambda": %s}`, list), rows)
		width := []float64{0.6, 0.1, 0.01}[trial%3]
		low := []float64{rng.Float64() * (1 - width), rng.Float64() * (1 - width)}
		high := []float64{low[0] + width, low[1] + width}

		bound := boundOfBox(t, p, low, high)
		least := leastOnGrid(p, lambda, low, high)
		if bound > least {
			t.Errorf("λ = %v from %v to %v: the bound %v is above the value %v", lambda, low, high, bound, least)
		}
		if bound < least-10*width*width {
			t.Errorf("λ = %v from %v to %v: the bound %v is far below the value %v", lambda, low, high, bound, least)
		}
	}
}

// Unequal weights give ranges of unequal widths, so that an open row may pass a decided one. A coarse grid gives ties.
func TestTheBoundOfABoxIsValidForUnequalWeights(t *testing.T) {
	const rows = 4
	rng := rand.New(rand.NewPCG(12, 12))
	draw := func(count int, choices ...float64) (drawn []float64) {
		for range count {
			drawn = append(drawn, choices[rng.IntN(len(choices))])
		}
		return drawn
	}
	for trial := range 400 {
		// Each λ has one step. Its sign decides whether the best places are far from the rows or near them.
		lambda := slices.Repeat(draw(1, -2, 1), rows)
		for rank := 1 + rng.IntN(rows-1); rank < rows; rank++ {
			lambda[rank]--
		}
		list, err := json.Marshal(lambda)
		if err != nil {
			t.Fatal(err)
		}
		coords := [][]float64{draw(rows, 0, 0.25, 0.5, 1), draw(rows, 0, 0.25, 0.5, 1)}
		weights := draw(rows, 0, 1, 1, 2, 10)
		norm := metric.NewNorm(coords, weights, float64(1+trial%2), nil)
		p := paperProblem(t, fmt.Sprintf(`{"kind": "custom", "lambda": %s}`, list), rows)
		p.Search.NewTerms = norm.Terms
		p.Term = func(c *Clique, row int, _ float64) (Polynomial, float64, float64) {
			distance, highest := c.Distance(norm, row)
			return distance, 0, highest
		}
		low := draw(2, 0, 0.25, 0.5, 0.75)
		high := []float64{low[0] + 0.25, low[1] + 0.25}

		bound := boundOfBox(t, p, low, high)
		least := leastOnGrid(p, lambda, low, high)
		if bound > least {
			t.Errorf("trial %d, λ = %v: the bound %v is above the value %v", trial, lambda, bound, least)
		}
	}
}

func TestACancelledSplitKeepsAValidBound(t *testing.T) {
	p := paperProblem(t, `{"kind": "range"}`, 6)
	p.Tangents = true
	lambda := []float64{1, 0, 0, 0, 0, -1}
	least := leastOnGrid(p, lambda, p.Search.Domain.Low, p.Search.Domain.High)
	term := p.Term
	for end := 1; end < 300; end *= 2 {
		ctx, cancel := context.WithCancel(t.Context())
		terms := 0
		p.Term = func(c *Clique, row int, ceiling float64) (Polynomial, float64, float64) {
			terms++
			if terms == end {
				cancel()
			}
			return term(c, row, ceiling)
		}
		answer := p.Solve(ctx, splitRun())
		cancel()
		if answer.StoppedBy != core.StopCancel || terms > end {
			t.Errorf("term %d: stopped by %s after %d terms", end, answer.StoppedBy, terms)
		}
		if answer.Bound > least {
			t.Errorf("term %d: the bound %v is above the value %v", end, answer.Bound, least)
		}
		solution, found := answer.Solution.(Solution)
		if !found {
			t.Fatalf("term %d: no solution in %+v", end, answer)
		}
		if hasBound := !math.IsInf(answer.Bound, -1); hasBound != (solution.Report != nil) {
			t.Errorf("term %d: the bound %v has the report %v", end, answer.Bound, solution.Report)
		}
	}
}
