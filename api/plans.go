package api

import (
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
	evaluation, err := solvers.Evaluate(r.Context(), body, s.store(r).Sources(r.Context()), solvers.Settings{})
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, evaluation)
}

// evaluateForJob scores the plan in the body under a stored problem.
func (s *server) evaluateForJob(w http.ResponseWriter, r *http.Request) error {
	plan, err := s.readBody(w, r)
	if err != nil {
		return err
	}
	body, err := s.store(r).Problem(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return err
	}
	submission, err := solvers.DecodeWith(body, s.store(r).StoredSources(r.Context()))
	if err != nil {
		return err
	}
	evaluation, err := submission.Evaluate(r.Context(), plan, solvers.Settings{})
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, evaluation)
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
	body, err := s.store(r).Problem(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return err
	}
	view.Solution = solvers.SolutionOf(result)
	drawn, err := solvers.Draw(r.Context(), body, s.store(r).StoredSources(r.Context()), view)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, drawn)
}
