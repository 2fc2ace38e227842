package moment

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/ordered"
)

const (
	// equalObjectives is the relative difference within which two polished places are equally good.
	equalObjectives = 1e-6
	// distinctPlaces is the share of the domain's width from which two places are two. Local searches that end in one
	// flat minimum may still lie well apart.
	distinctPlaces = 1e-2
)

// polish takes each place, scaled to ±1, to a feasible local optimum, and keeps the best. It returns the distinct
// places that equal the best, if there are several. Once ctx has ended, it rates only the last place.
func (h *hierarchy) polish(ctx context.Context, places [][]float64) (minimizers [][]float64) {
	domain := h.Search.Domain
	// A candidate's Value is the negated objective.
	found := slices.Repeat([]ordered.Candidate{{Value: math.Inf(-1)}}, len(places))
	h.run.Pool.Each(len(places), func(_, k int) {
		if ctx.Err() != nil && k < len(places)-1 {
			return
		}
		for axis, low := range domain.Low {
			places[k][axis] = low + (places[k][axis]+1)/2*(domain.High[axis]-low)
		}
		found[k] = h.Search.Descend(ctx, places[k])
	})
	slices.SortStableFunc(found, func(x, y ordered.Candidate) int { return cmp.Compare(y.Value, x.Value) })
	if top := found[0]; -top.Value < h.answer.Objective {
		h.best.Location = top.Solution
		h.answer.Objective = 0 - top.Value // Never −0.
		h.answer.Parts = top.Parts
		h.run.Keep(h.answer.Standing, h.best.Location)
	}
	h.answer.Bound = min(h.answer.Bound, h.answer.Objective)
	h.run.Report(h.answer.Standing)
	return h.minimizers(found)
}

// minimizers returns the distinct places among the candidates that equal the best, or nil unless there are several.
func (h *hierarchy) minimizers(candidates []ordered.Candidate) (places [][]float64) {
	for _, c := range candidates {
		if c.Solution == nil || -c.Value > h.answer.Objective+equalObjectives*h.answer.Scale() {
			continue
		}
		same := func(known []float64) bool { return samePlace(h.Search.Domain, known, c.Solution) }
		if !slices.ContainsFunc(places, same) {
			places = append(places, c.Solution)
		}
	}
	if len(places) < 2 {
		return nil
	}
	return places
}

func samePlace(domain *ordered.Domain, a, b []float64) bool {
	for axis := range a {
		if math.Abs(a[axis]-b[axis]) > distinctPlaces*(domain.High[axis]-domain.Low[axis]) {
			return false
		}
	}
	return true
}
