package api

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"

	"github.com/go-chi/chi/v5"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

// getSummary words a job's result.
func (s *server) getSummary(w http.ResponseWriter, r *http.Request) error {
	job, result, err := s.result(r)
	if err != nil {
		return err
	}
	return s.computeJSON(w, r, func(ctx context.Context, store *jobs.Store, _ int64) (any, error) {
		return summarise(ctx, store, job.ID, result)
	})
}

func summarise(ctx context.Context, store *jobs.Store, id string, result []byte) (*solvers.Summary, error) {
	body, err := store.Problem(ctx, id)
	if err != nil {
		return nil, err
	}
	return solvers.Summarise(body, store.StoredPackedSources(ctx), result, false)
}

// summarisePlan words the plan in the body under a stored problem. The rules that it breaks are the warnings.
func (s *server) summarisePlan(w http.ResponseWriter, r *http.Request) error {
	return s.scoreForJob(w, r, func(ctx context.Context, store *jobs.Store, e *solvers.Evaluation) (any, error) {
		scored, err := json.Marshal(e)
		if err != nil {
			return nil, fmt.Errorf("encoding the plan's score: %w", err)
		}
		return summarise(ctx, store, chi.URLParam(r, "id"), scored)
	})
}

// preview shows how the files of an unfinished submission are read.
func (s *server) preview(w http.ResponseWriter, r *http.Request) error {
	body, err := s.readBody(w, r)
	if err != nil {
		return err
	}
	return s.computeJSON(w, r, func(ctx context.Context, store *jobs.Store, _ int64) (any, error) {
		return solvers.PreviewOf(body, store.PackedSources(ctx))
	})
}
