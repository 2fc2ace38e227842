package moment

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/locus-solver/locus/solvers/internal/core"
	"github.com/locus-solver/locus/solvers/internal/ordered"
	"github.com/locus-solver/locus/solvers/internal/sdp"
)

const (
	// ceilingMargin lifts a known value well clear of its own rounding, so that it surely is above the optimum.
	ceilingMargin = 1 + 1e-9
	// A higher order is of no use once the gap is below smallGap, and the semidefinite solver's own inaccuracy is more
	// than inaccurateShare of it.
	smallGap        = 1e-4
	inaccurateShare = 1.0 / 3
)

// hierarchy is the state of one solve, which works through relaxations of rising order.
type hierarchy struct {
	*Problem
	run    *core.Run
	answer core.Answer
	best   Solution
	// order is that of the next relaxation, unless the polynomials need a higher one.
	order int
	// ceiling is a value that no optimum exceeds.
	ceiling float64
	// tangentAt, if not nil, is where the next relaxation has the distances' tangents.
	tangentAt []float64
}

// Solve solves relaxations until the gap is closed or none can help. The answer's Solution is a Solution, or nil.
func (p *Problem) Solve(ctx context.Context, run *core.Run) core.Answer {
	h := hierarchy{Problem: p, run: run, order: run.Options.Count("order"), ceiling: math.Inf(1)}
	h.answer = core.Answer{Standing: core.Standing{Objective: math.Inf(1), Bound: math.Inf(-1)}, Method: Name}
	if p.Search.Kind == ordered.Obnoxious { // Its terms have no highest value.
		h.ceiling = p.Search.AnyValue(ctx) * ceilingMargin
	}
	run.Report(h.answer.Standing)
	if h.splits() {
		h.answer.StoppedBy = h.split(ctx)
	}
	for h.answer.StoppedBy == "" {
		h.answer.StoppedBy = h.step(ctx)
	}
	if h.best.Location == nil && h.answer.Proven == "" { // A place without a bound is better than none.
		middle := make([]float64, len(p.Search.Domain.Low))
		h.polish(ctx, [][]float64{middle})
	}
	if h.best.Location != nil {
		h.answer.Solution = h.best
	}
	return h.answer
}

// prepare writes the cliques for the next relaxation, once it is known to fit in memory. Otherwise it returns why the
// solve ends.
func (h *hierarchy) prepare(ctx context.Context) (*formulation, core.Stop) {
	limit := float64(h.run.MemoryLimit)
	f, err := h.formulate(ctx, h.Search.Count, h.tangentAt, h.ceiling, limit)
	if err != nil {
		return nil, h.stopFor(ctx, f, err)
	}
	h.order = max(h.order, f.lowestOrder)
	need, err := f.memoryNeed(ctx, h.order, h.run.Pool.Threads(), limit)
	if err != nil || ctx.Err() != nil {
		return nil, h.stopFor(ctx, f, err)
	}
	if need.partial || need.bytes > limit {
		return nil, h.outOfMemory(fmt.Sprintf("the relaxation of order %d", h.order), need)
	}
	if err := f.keepCliques(ctx); err != nil {
		return nil, h.stopFor(ctx, f, err)
	}
	return f, ""
}

// stopFor ends the solve because writing the polynomials has failed.
func (h *hierarchy) stopFor(ctx context.Context, f *formulation, err error) core.Stop {
	switch {
	case ctx.Err() != nil:
		return core.Interrupted(ctx)
	case errors.Is(err, errOverBudget):
		return h.outOfMemory("writing the problem's polynomials", need{bytes: f.budget.peak, partial: true})
	}
	return h.giveUp(err.Error() + Advice)
}

// outOfMemory ends the solve, and says how much memory some work would need.
func (h *hierarchy) outOfMemory(work string, need need) core.Stop {
	const mebibyte = 1 << 20
	amount := fmt.Sprintf("about %.0f", math.Ceil(need.bytes/mebibyte))
	if need.partial {
		amount = fmt.Sprintf("more than %.0f", math.Floor(need.bytes/mebibyte))
	}
	warning := fmt.Sprintf("%s needs %s MiB of memory, and the limit leaves it %d MiB",
		work, amount, h.run.MemoryLimit/mebibyte)
	h.answer.Warnings = append(h.answer.Warnings, warning+Advice)
	return core.StopMemoryLimit
}

// step solves one relaxation. It returns why the solve ends there, or else prepares the next.
func (h *hierarchy) step(ctx context.Context) core.Stop {
	f, stop := h.prepare(ctx)
	if stop != "" {
		return stop
	}
	r := f.relax(ctx, h.run.Pool, h.order)
	if r == nil {
		return core.Interrupted(ctx)
	}

	boundBefore := h.answer.Bound
	result := sdp.Solve(ctx, h.run.Pool, &r.Problem, func(bound float64) {
		h.answer.Bound = min(max(h.answer.Bound, r.unscale(bound)), h.answer.Objective)
		h.run.Report(h.answer.Standing)
	})
	h.answer.Evaluations += int64(result.Iterations)
	// A bound above every value of the objective proves that no place is feasible. With a ceiling, one is known.
	noneKnown := h.best.Location == nil && math.IsInf(h.ceiling, 1)
	if noneKnown && h.answer.Bound > f.highestObjective() {
		h.answer.Proven = core.Infeasible
		return core.StopConverged
	}
	raised := h.answer.Bound > boundBefore
	if result.Shared != nil {
		places, flat := r.extract(ctx, result.Shared, f.base.variables, f.rankStep())
		objectiveBefore := h.answer.Objective
		minimizers := h.polish(ctx, places)
		if raised {
			h.best.Report = r.report(result, flat, h.tangentAt != nil)
		}
		if raised || h.answer.Objective < objectiveBefore {
			h.best.Minimizers = minimizers
		}
	}
	return h.next(ctx, r, result, raised)
}

// next chooses what follows a relaxation: the same order with tangents, a higher order, or the end. raised says whether
// the relaxation has raised the bound.
func (h *hierarchy) next(ctx context.Context, r *relaxation, result sdp.Result, raised bool) core.Stop {
	if h.answer.Gap() <= h.run.Options.Gap {
		return core.StopGap
	}
	if ctx.Err() != nil {
		return core.Interrupted(ctx)
	}
	fixedOrder := h.run.Options.Count("order") != 0
	wantsTangents := h.Tangents && h.run.Options.Choice("tangents") == "yes"
	if wantsTangents && h.best.Location != nil {
		// The first tangents get a relaxation of the same order, except that order 1 is left at once if it may be.
		sameOrder := h.tangentAt == nil && (h.order > 1 || fixedOrder)
		h.tangentAt = h.best.Location
		if sameOrder {
			return ""
		}
	}
	stuck := result.Status != sdp.Solved && !raised
	inaccurate := explainsGap(r.inaccuracy(result), h.answer.Standing)
	if fixedOrder || h.order == highestOrder || stuck || inaccurate {
		const warning = "the relaxation of order %d is %s and leaves the gap open; branch-and-bound can close it"
		return h.giveUp(fmt.Sprintf(warning, h.order, result.Status))
	}
	h.order++
	return ""
}

// explainsGap reports whether the semidefinite solver's inaccuracy is much of a small gap.
func explainsGap(inaccuracy float64, s core.Standing) bool {
	return s.Gap() < smallGap && inaccuracy > inaccurateShare*(s.Objective-s.Bound)
}

// giveUp ends the solve with its gap open, and says why.
func (h *hierarchy) giveUp(warning string) core.Stop {
	h.answer.Warnings = append(h.answer.Warnings, warning)
	h.answer.Explained = true
	return core.StopConverged
}
