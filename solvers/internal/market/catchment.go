package market

import (
	"context"
	"math"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// NewStore is one that a plan opens. Unless it IsOwn, it is the follower's.
type NewStore struct {
	Location []float64
	Quality  float64
	IsOwn    bool
}

// Catchment is the part of a demand row's spending that goes to the user's new stores.
type Catchment struct {
	Row int `json:"row"`
	// Site counts among the user's new stores, and is the one that gets the most.
	Site  int     `json:"site"`
	Share float64 `json:"share"`
}

// Catchments returns those of some rows, by straight lines and the problem's own attraction. Qualities has the existing
// facilities whose quality the plan changes, with 0 for one that closes.
func (s *Spec) Catchments(
	ctx context.Context, pool *parallel.Pool, rows []int, opened []NewStore, qualities map[int]float64,
) []Catchment {
	coordinates := make([][]float64, 2)
	for _, store := range opened {
		coordinates[0] = append(coordinates[0], store.Location[0])
		coordinates[1] = append(coordinates[1], store.Location[1])
	}
	demand := NewPlaces(s.DemandAt, s.Geographic())
	existing, sites := NewPlaces(s.FacilitiesAt, s.Geographic()), NewPlaces(coordinates, s.Geographic())
	minDistance, spread := (&Neighbours{Demand: demand}).Defaults(ctx, pool, s)
	logPull := func(row int, places Places, store int, quality float64, chain string) float64 {
		distance := max(demand.To(row, places, store, s.Axis), minDistance[row], LeastCost)
		if spread != nil {
			distance = math.Hypot(distance, spread[row])
		}
		return s.LogAppeal(quality) + math.Log(s.ChainEffect(chain)) - s.LogDecayOfCost(row, distance)
	}

	catchments := make([]Catchment, len(rows))
	pool.Each(len(rows), func(_, k int) {
		if ctx.Err() != nil {
			return
		}
		c := Catchment{Row: rows[k]}
		all, own, strongest := math.Inf(-1), math.Inf(-1), math.Inf(-1)
		for store, f := range s.Facilities {
			quality, changed := qualities[store]
			if !changed {
				quality = f.QualityFor(c.Row)
			}
			all = logAdd(all, logPull(c.Row, existing, store, quality, f.Chain))
		}
		for store, opening := range opened {
			chain := s.Chain
			if !opening.IsOwn {
				chain = s.Follower.Chain
			}
			pull := logPull(c.Row, sites, store, opening.Quality, chain) + math.Log(s.Perception[c.Row])
			all = logAdd(all, pull)
			if opening.IsOwn {
				own = logAdd(own, pull)
			}
			if opening.IsOwn && pull > strongest {
				strongest, c.Site = pull, store
			}
		}
		if !math.IsInf(own, -1) {
			c.Share = math.Exp(own - all)
		}
		catchments[k] = c
	})
	return catchments
}

// logAdd is ln(exp(a) + exp(b)).
func logAdd(a, b float64) float64 {
	low, high := min(a, b), max(a, b)
	if math.IsInf(low, -1) {
		return high
	}
	return high + math.Log1p(math.Exp(low-high))
}
