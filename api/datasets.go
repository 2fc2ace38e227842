package api

import (
	"math"
	"net/http"
	"strings"
	"unicode/utf8"

	"github.com/go-chi/chi/v5"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers/datasets"
)

const longestName = 1000

func (s *server) addDataset(w http.ResponseWriter, r *http.Request) error {
	decimal, err := queryChoice(r, "decimal", "point", "comma")
	if err != nil {
		return err
	}
	name := r.URL.Query().Get("name")
	if len(name) > longestName || !utf8.ValidString(name) || strings.ContainsRune(name, 0) {
		return refuse(http.StatusBadRequest, "name must be text of at most %d bytes", longestName)
	}
	if strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/") {
		return refuse(http.StatusUnsupportedMediaType, "send the file itself as the body, as with curl --data-binary @FILE, and not in a form")
	}
	body, err := s.readBody(w, r)
	if err != nil {
		return err
	}
	table, err := datasets.Read(body, datasets.Options{Decimal: decimal, Sheet: r.URL.Query().Get("sheet"), MaxBytes: s.MaxBodyBytes})
	if err != nil {
		return err
	}
	if rows := int64(len(table.Lines)); rows > s.Limits.Rows {
		return refuse(http.StatusUnprocessableEntity, "the file has %d rows, more than the limit of %d (--max-rows)", rows, s.Limits.Rows)
	}
	dataset, err := s.store(r).AddDataset(r.Context(), name, table)
	if err != nil {
		return err
	}
	w.Header().Set("Location", "/v1/datasets/"+dataset.ID)
	return writeJSON(w, http.StatusCreated, dataset)
}

func (s *server) listDatasets(w http.ResponseWriter, r *http.Request) error {
	return listByID(w, r, "datasets", s.store(r).Datasets, func(d jobs.Dataset) string { return d.ID })
}

func (s *server) getDataset(w http.ResponseWriter, r *http.Request) error {
	dataset, err := s.store(r).Dataset(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, dataset)
}

func (s *server) getRows(w http.ResponseWriter, r *http.Request) error {
	const mostRows = 100000
	offset, err := queryNumber(r, "offset", 0, 0, math.MaxInt32)
	if err != nil {
		return err
	}
	limit, err := queryNumber(r, "limit", mostRows, 1, mostRows)
	if err != nil {
		return err
	}
	table, err := s.store(r).Table(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, map[string]any{"rows": table.Rows(int(offset), int(limit)), "total": len(table.Lines)})
}

func (s *server) deleteDataset(w http.ResponseWriter, r *http.Request) error {
	return noContent(w, s.store(r).DeleteDataset(r.Context(), chi.URLParam(r, "id")))
}
