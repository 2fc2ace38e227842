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
	return s.computeJSON(w, r, func(ctx context.Context, store *jobs.Store, memoryLimit int64) (any, error) {
		return solvers.Evaluate(ctx, body, store.PackedSources(ctx), solvers.Settings{MemoryLimit: memoryLimit})
	})
}

// evaluateForJob scores the plan in the body under a stored problem.
func (s *server) evaluateForJob(w http.ResponseWriter, r *http.Request) error {
	return s.scoreForJob(w, r, func(_ context.Context, _ *jobs.Store, e *solvers.Evaluation) (any, error) { return e, nil })
}

// scoreForJob answers with what a function makes of that score.
func (s *server) scoreForJob(
	w http.ResponseWriter, r *http.Request, reply func(context.Context, *jobs.Store, *solvers.Evaluation) (any, error),
) error {
	plan, err := s.readBody(w, r)
	if err != nil {
		return err
	}
	return s.computeJSON(w, r, func(ctx context.Context, store *jobs.Store, memoryLimit int64) (any, error) {
		submission, err := store.Submission(ctx, chi.URLParam(r, "id"))
		if err != nil {
			return nil, err
		}
		evaluation, err := submission.Evaluate(ctx, plan, solvers.Settings{MemoryLimit: memoryLimit})
		if err != nil {
			return nil, err
		}
		return reply(ctx, store, evaluation)
	})
}

// largestCorner keeps the width and the area of a map's box finite.
const largestCorner = 1e100

// queryBox reads the corners of a map. They are all 0 if the request gives none.
func queryBox(r *http.Request) (box [4]float64, err error) {
	text := r.URL.Query().Get("box")
	if text == "" {
		return box, nil
	}
	malformed := refuse(http.StatusBadRequest, "box must be four numbers, west,south,east,north, got %q", text)
	parts := strings.Split(text, ",")
	if len(parts) != len(box) {
		return box, malformed
	}
	for k, part := range parts {
		box[k], err = strconv.ParseFloat(part, 64)
		if err != nil || math.IsNaN(box[k]) || math.Abs(box[k]) >= largestCorner {
			return box, malformed
		}
	}
	if box[0] >= box[2] || box[1] >= box[3] {
		return box, malformed
	}
	return box, nil
}

func (s *server) getMap(w http.ResponseWriter, r *http.Request) error {
	box, err := queryBox(r)
	if err != nil {
		return err
	}
	view := solvers.View{Box: box, NoShares: box != [4]float64{}}
	_, result, err := s.store(r).Result(r.Context(), chi.URLParam(r, "id"))
	if err != nil && !errors.Is(err, jobs.ErrNoResult) {
		return err
	}
	view.Solution, err = solvers.ReadSolution(result)
	if err != nil {
		return err
	}
	return s.computeJSON(w, r, func(ctx context.Context, store *jobs.Store, memoryLimit int64) (any, error) {
		body, err := store.Problem(ctx, chi.URLParam(r, "id"))
		if err != nil {
			return nil, err
		}
		view.MemoryLimit = memoryLimit
		return solvers.Draw(ctx, body, store.StoredPackedSources(ctx), view)
	})
}
