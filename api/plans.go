package api

import (
	"context"
	"errors"
	"math"
	"net/http"
	"strconv"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

func (s *server) evaluate(w http.ResponseWriter, r *http.Request) error {
	body, err := s.readBody(w, r)
	if err != nil {
		return err
	}
	return s.computeJSON(w, r, func(ctx context.Context, store *jobs.Store) (any, error) {
		return solvers.Evaluate(ctx, body, store.Sources(ctx), solvers.Settings{})
	})
}

// evaluateForJob scores the plan in the body under a stored problem.
func (s *server) evaluateForJob(w http.ResponseWriter, r *http.Request) error {
	plan, err := s.readBody(w, r)
	if err != nil {
		return err
	}
	return s.computeJSON(w, r, func(ctx context.Context, store *jobs.Store) (any, error) {
		submission, err := store.Submission(ctx, chi.URLParam(r, "id"))
		if err != nil {
			return nil, err
		}
		return submission.Evaluate(ctx, plan, solvers.Settings{})
	})
}

func (s *server) getMap(w http.ResponseWriter, r *http.Request) error {
	var view solvers.View
	if text := r.URL.Query().Get("box"); text != "" {
		parts := strings.Split(text, ",")
		for k := 0; len(parts) == len(view.Box) && k < len(parts); k++ {
			var err error
			if view.Box[k], err = strconv.ParseFloat(parts[k], 64); err != nil || !(math.Abs(view.Box[k]) < 1e100) {
				view.Box[k] = math.NaN()
			}
		}
		if ordered := view.Box[0] < view.Box[2] && view.Box[1] < view.Box[3]; !ordered {
			return refuse(http.StatusBadRequest, "box must be four numbers, west,south,east,north, got %q", text)
		}
	}
	_, result, err := s.store(r).Result(r.Context(), chi.URLParam(r, "id"))
	if err != nil && !errors.Is(err, jobs.ErrNoResult) {
		return err
	}
	view.Solution, err = solvers.ReadSolution(result)
	if err != nil {
		return err
	}
	return s.computeJSON(w, r, func(ctx context.Context, store *jobs.Store) (any, error) {
		body, err := store.Problem(ctx, chi.URLParam(r, "id"))
		if err != nil {
			return nil, err
		}
		return solvers.Draw(ctx, body, store.StoredSources(ctx), view)
	})
}
