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
		found[k] = h.Search.Descend(ctx, unscalePlace(places[k], domain.Low, domain.High))
	})
	slices.SortStableFunc(found, func(x, y ordered.Candidate) int { return cmp.Compare(y.Value, x.Value) })
	h.improve(found[0])
	h.answer.Bound = min(h.answer.Bound, h.answer.Objective)
	h.run.Report(h.answer.Standing)
	return h.minimizers(found)
}

// unscalePlace turns a place that is scaled to ±1 into one in the box from low to high.
func unscalePlace(scaled, low, high []float64) []float64 {
	place := make([]float64, len(scaled))
	for axis, x := range scaled {
		place[axis] = low[axis] + (x+1)/2*(high[axis]-low[axis])
	}
	return place
}

// improve keeps a candidate if it is the best so far, and reports whether it is.
func (h *hierarchy) improve(c ordered.Candidate) bool {
	better := -c.Value < h.answer.Objective
	if better {
		h.best.Location = c.Solution
		h.answer.Objective = 0 - c.Value // Never −0.
		h.answer.Parts = c.Parts
		h.run.Keep(h.answer.Standing, h.best.Location)
	}
	return better
}

// distinctBest returns the candidates that equal the best, with only the first at each place.
func (h *hierarchy) distinctBest(candidates []ordered.Candidate) (best []ordered.Candidate) {
	for _, c := range candidates {
		if c.Solution == nil || -c.Value > h.answer.Objective+equalObjectives*h.answer.Scale() {
			continue
		}
		same := func(known ordered.Candidate) bool { return samePlace(h.Search.Domain, known.Solution, c.Solution) }
		if !slices.ContainsFunc(best, same) {
			best = append(best, c)
		}
	}
	return best
}

// minimizers returns the distinct places among the candidates that equal the best, or nil unless there are several.
func (h *hierarchy) minimizers(candidates []ordered.Candidate) (places [][]float64) {
	for _, c := range h.distinctBest(candidates) {
		places = append(places, c.Solution)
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
