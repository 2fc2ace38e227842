package api

import (
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/locus-solver/locus/solvers"
)

func typeNames() []string {
	var names []string
	for _, t := range solvers.ProblemTypes() {
		names = append(names, t.Name)
	}
	return names
}

func listProblemTypes(w http.ResponseWriter, _ *http.Request) error {
	return writeJSON(w, http.StatusOK, map[string]any{"types": solvers.ProblemTypes()})
}

func getExample(w http.ResponseWriter, r *http.Request) error {
	for _, t := range solvers.ProblemTypes() {
		if t.Name == chi.URLParam(r, "type") {
			writeBytes(w, http.StatusOK, "application/json", t.Example)
			return nil
		}
	}
	return refuse(http.StatusNotFound,
		"there is no such problem type; the types are %s", strings.Join(typeNames(), ", "))
}

func (s *server) validate(w http.ResponseWriter, r *http.Request) error {
	body, err := s.readBody(w, r)
	if err != nil {
		return err
	}
	submission, err := solvers.DecodeWith(body, s.store(r).PackedSources(r.Context()))
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, map[string]any{
		"valid":    true,
		"type":     submission.Type,
		"options":  submission.Options,
		"warnings": append([]string{}, submission.Warnings...),
	})
}
