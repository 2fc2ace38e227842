package api

import (
	"context"
	"errors"
	"net/http"
	"time"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

const (
	// computationsPerCore is how many requests may score or draw at once for each core. They also wait for the
	// database.
	computationsPerCore = 4
	// computeTime limits the work that a request does itself, in place of a worker.
	computeTime = time.Minute
)

// computation scores or draws, within a memory limit in bytes.
type computation func(ctx context.Context, memoryLimit int64) error

// compute lets only a few such requests work at once. They have read their bodies by then. Each gets one equal share
// of the memory, and one that is refused for that runs again with as many shares as it needs.
func (s *server) compute(r *http.Request, work computation) error {
	ctx, cancel := context.WithTimeout(r.Context(), computeTime)
	defer cancel()
	share := max(s.Limits.Memory/s.computeShares, 1)
	err := s.computeWith(ctx, 1, share, work)
	shortage, short := errors.AsType[*solvers.MemoryError](err)
	switch {
	case !short:
		return err
	case shortage.Need > s.Limits.Memory:
		return &solvers.MemoryError{Need: shortage.Need, Limit: s.Limits.Memory}
	}
	// What it needs beyond the estimate, for a search, is one share as for any other.
	shares := min(shortage.Need/share+2, s.computeShares)
	limit := shares * share
	if shares == s.computeShares {
		limit = s.Limits.Memory
	}
	return s.computeWith(ctx, shares, limit, work)
}

func (s *server) computeWith(ctx context.Context, shares, memoryLimit int64, work computation) error {
	if s.computing.Acquire(ctx, shares) != nil {
		return refuse(http.StatusTooManyRequests,
			"the server is busy scoring and drawing; at most %d such requests run at once", s.computeShares)
	}
	defer s.computing.Release(shares)
	return work(ctx, memoryLimit)
}

// computeJSON answers with what some such work returns.
func (s *server) computeJSON(
	w http.ResponseWriter, r *http.Request,
	work func(ctx context.Context, store *jobs.Store, memoryLimit int64) (any, error),
) error {
	var reply any
	err := s.compute(r, func(ctx context.Context, memoryLimit int64) (err error) {
		reply, err = work(ctx, s.store(r), memoryLimit)
		return err
	})
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, reply)
}
