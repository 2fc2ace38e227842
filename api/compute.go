package api

import (
	"context"
	"net/http"
	"time"

	"github.com/locus-solver/locus/jobs"
)

// computationsPerCore is how many requests may score or draw at once for each core. They also wait for the database.
const computationsPerCore = 4

// computeTime limits the work that a request does itself, in place of a worker.
const computeTime = time.Minute

// compute lets only a few such requests work at once. They have read their bodies by then.
func (s *server) compute(r *http.Request, work func(ctx context.Context) error) error {
	ctx, cancel := context.WithTimeout(r.Context(), computeTime)
	defer cancel()
	select {
	case s.computing <- struct{}{}:
		defer func() { <-s.computing }()
		return work(ctx)
	case <-ctx.Done():
		return refuse(http.StatusTooManyRequests,
			"the server is busy scoring and drawing; at most %d such requests run at once", cap(s.computing))
	}
}

// computeJSON answers with what some such work returns.
func (s *server) computeJSON(
	w http.ResponseWriter, r *http.Request, work func(ctx context.Context, store *jobs.Store) (any, error),
) error {
	var reply any
	err := s.compute(r, func(ctx context.Context) (err error) {
		reply, err = work(ctx, s.store(r))
		return err
	})
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, reply)
}
