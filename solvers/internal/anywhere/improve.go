package anywhere

import (
	"context"
	"math"
	"slices"

	"github.com/locus-solver/locus/solvers/internal/random"
)

const (
	// The list of places to choose from has at most mostPlaces of the demand's, and with the rows, at most mostPairs pairs.
	mostPlaces = 4000
	mostPairs  = 1e7
	// pairBytes is what the choice from a list may hold for a pair of a row and a site.
	pairBytes = 24
	// mostSweeps ends a local search that creeps.
	mostSweeps = 100
)

// listLength is the most sites that a list may have.
func (s *search) listLength() int {
	pairs := min(mostPairs, float64(s.run.MemoryLimit)/pairBytes/2)
	return int(min(mostPlaces, pairs/float64(s.Rows())))
}

// demandPlaces returns allowed sites at or beside the demand's places: all of them, or a sample by weight.
func (s *search) demandPlaces() (list Plan) {
	// Keeping the least of the keys −log(uniform)/weight draws without replacement (Efraimidis and Spirakis).
	rng := random.Stream(s.run.Options.Seed, 0, 0)
	keys := make([]float64, s.places)
	for row, weight := range s.Weight {
		keys[row] = rng.ExpFloat64() / weight
	}
	wanted := min(s.listLength(), s.places)
	if wanted == 0 {
		return nil
	}
	highest := slices.Sorted(slices.Values(keys))[wanted-1]
	for row, key := range keys {
		if key > highest || s.Weight[row] == 0 {
			continue
		}
		place := s.siteOfPlace(row)
		site, allowed := s.allow(place.At, nil)
		if site.At == place.At {
			site = place
		}
		if allowed {
			list = append(list, site)
		}
	}
	return list
}

// choose picks a plan from the best so far and some other sites.
func (s *search) choose(ctx context.Context, others Plan) (plan Plan) {
	list := slices.Concat(s.best, others[:min(len(others), s.listLength())])
	if len(list) == 0 {
		return nil
	}
	run := s.run.Silent()
	run.MemoryLimit /= 2
	for _, k := range s.Choose(ctx, run, list, len(s.best)) {
		crowds := func(other Site) bool { return s.between(&list[k], &other) < s.Separation }
		if !slices.ContainsFunc(plan, crowds) {
			plan = append(plan, list[k])
		}
	}
	return plan
}

// settle adds sites to a plan while it has room, and then moves one site at a time to the best place for it, until a
// sweep over all gains less than the tolerance.
func (s *search) settle(ctx context.Context, plan Plan, tolerance float64) {
	s.settled = tolerance
	plan = s.fill(ctx, slices.Clone(plan), tolerance)
	s.offer(plan)
	for sweep := 0; sweep < mostSweeps && len(plan) > 0 && ctx.Err() == nil; sweep++ {
		gained := s.sweep(ctx, plan, 0, len(plan), s.alone(), tolerance/float64(len(plan)))
		s.offer(plan)
		if gained <= tolerance {
			break
		}
	}
}

func (s *search) fill(ctx context.Context, plan Plan, tolerance float64) Plan {
	pulls := s.alone()
	s.joinAll(plan, pulls)
	for len(plan) < s.Count {
		q := query{gain: s.Model.Beside(pulls), tolerance: tolerance, others: plan}
		if len(plan) == 0 { // Any site is better than none.
			q.threshold = math.Inf(-1)
		}
		found := s.searchSingle(ctx, q)
		s.noPlace = len(plan) == 0 && math.IsInf(found.bound, -1)
		if len(found.sites) == 0 {
			break
		}
		plan = append(plan, found.sites[0].site)
		s.joinAll(plan[len(plan)-1:], pulls)
	}
	return plan
}

// sweep moves the sites from one index up to another, given the joint pull of all the rest, and returns the gain.
// Halving the range joins each site's pull only as often as there are levels.
func (s *search) sweep(ctx context.Context, plan Plan, from, to int, rest []float64, tolerance float64) float64 {
	if ctx.Err() != nil {
		return 0
	}
	if to-from == 1 {
		return s.move(ctx, plan, from, rest, tolerance)
	}
	middle := (from + to) / 2
	pulls := slices.Clone(rest)
	s.joinAll(plan[middle:to], pulls)
	gained := s.sweep(ctx, plan, from, middle, pulls, tolerance)
	s.joinAll(plan[from:middle], rest)
	return gained + s.sweep(ctx, plan, middle, to, rest, tolerance)
}

// move puts one site in the best place beside the others, and returns the gain. For a lone site, that proves the plan.
func (s *search) move(ctx context.Context, plan Plan, k int, others []float64, tolerance float64) float64 {
	q := query{gain: s.Model.Beside(others), tolerance: tolerance, others: slices.Concat(plan[:k], plan[k+1:])}
	q.threshold = s.gainAt(q.gain, &plan[k], s.allRows)
	found := s.searchSingle(ctx, q)
	if s.Count == 1 {
		base := s.valueOf(others)
		s.tighten(base + found.bound + s.relativeError()*math.Abs(base))
	}
	if len(found.sites) == 0 {
		return 0
	}
	plan[k] = found.sites[0].site
	return found.sites[0].gain - q.threshold
}
