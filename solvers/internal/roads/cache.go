package roads

import (
	"context"
	"slices"
	"sync"

	"github.com/locus-solver/locus/solvers/internal/parallel"
)

// matrixCache keeps a network's latest routes, so that the scenarios of a study share them.
type matrixCache struct {
	mutex sync.Mutex
	// latest has the most recent last.
	latest []*cachedRoutes
}

type cachedRoutes struct {
	trips Trips
	// turn is held by whoever reads or computes the routes.
	turn   chan struct{}
	routes *Routes
}

// Beside the latest routes, a cache keeps earlier ones up to these limits.
const mostCached, mostCachedPairs = 8, 16 << 20

func (t *Trips) same(other *Trips) bool {
	return t.Profile == other.Profile && t.FromSites == other.FromSites &&
		slices.Equal(t.Rows, other.Rows) && slices.Equal(t.Sites, other.Sites)
}

func (c *matrixCache) entry(t *Trips) *cachedRoutes {
	c.mutex.Lock()
	defer c.mutex.Unlock()
	wanted := &cachedRoutes{trips: *t, turn: make(chan struct{}, 1)}
	var kept []*cachedRoutes
	pairs := len(t.Rows) * len(t.Sites)
	for _, earlier := range slices.Backward(c.latest) {
		if earlier.trips.same(t) {
			wanted = earlier
			continue
		}
		pairs += len(earlier.trips.Rows) * len(earlier.trips.Sites)
		if pairs <= mostCachedPairs && len(kept) < mostCached {
			kept = append(kept, earlier)
		}
	}
	slices.Reverse(kept)
	kept = append(kept, wanted)
	c.latest = kept
	return wanted
}

// Routes finds the trips' costs, or waits for another caller who is finding the same. It tells progress what share is
// done, on the caller's goroutine. It returns nil if ctx ends first.
func (t *Trips) Routes(ctx context.Context, pool *parallel.Pool, progress func(share float64)) *Routes {
	cached := t.Network.matrices.entry(t)
	select {
	case cached.turn <- struct{}{}:
		defer func() { <-cached.turn }()
	case <-ctx.Done():
		return nil
	}
	if cached.routes == nil {
		cached.routes = t.route(ctx, pool, progress)
	}
	return cached.routes
}
