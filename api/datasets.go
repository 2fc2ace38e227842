package api

import (
	"errors"
	"io"
	"math"
	"net/http"
	"strings"

	"github.com/go-chi/chi/v5"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers/datasets"
)

const (
	// longestName is in bytes.
	longestName = 1000
	// mostRows is the longest page of a dataset's rows.
	mostRows = 100_000
)

// openUpload is openBody for a file.
func (s *server) openUpload(w http.ResponseWriter, r *http.Request) (io.Reader, error) {
	if strings.HasPrefix(r.Header.Get("Content-Type"), "multipart/") {
		return nil, refuse(http.StatusUnsupportedMediaType,
			"send the file itself as the body, as with curl --data-binary @FILE, and not in a form")
	}
	body, _, err := s.openBody(w, r)
	return body, err
}

// readTable reads the file in a request's body as it arrives, and no further than the limit on rows.
func (s *server) readTable(w http.ResponseWriter, r *http.Request, options datasets.Options) (*datasets.Packed, error) {
	body, err := s.openUpload(w, r)
	if err != nil {
		return nil, err
	}
	table, err := datasets.Pack(body, options, s.Limits.Rows)
	if errors.Is(err, datasets.ErrTooManyRows) {
		return nil, refuse(http.StatusUnprocessableEntity,
			"the file has at least %d rows, more than the limit of %d (--max-rows)", s.Limits.Rows+1, s.Limits.Rows)
	}
	return table, err
}

func (s *server) addDataset(w http.ResponseWriter, r *http.Request) error {
	decimal, err := queryChoice(r, "decimal", "point", "comma")
	if err != nil {
		return err
	}
	name, err := queryName(r)
	if err != nil {
		return err
	}
	skips, err := queryChoice(r, "skip_bad_rows", "true", "false")
	if err != nil {
		return err
	}
	reuses, err := queryChoice(r, "reuse", "true", "false")
	if err != nil {
		return err
	}
	query := r.URL.Query()
	table, err := s.readTable(w, r, datasets.Options{
		Decimal:     decimal,
		Sheet:       query.Get("sheet"),
		Encoding:    query.Get("encoding"),
		CRS:         query.Get("crs"),
		SkipBadRows: skips == "true",
		MaxBytes:    s.MaxBodyBytes,
	})
	if err != nil {
		return err
	}
	if reuses == "true" {
		same, err := s.store(r).SameDataset(r.Context(), name, table)
		if !errors.Is(err, jobs.ErrNotFound) {
			return writeCopy(w, same, err)
		}
	}
	dataset, err := s.store(r).AddPacked(r.Context(), name, table)
	if err != nil {
		return err
	}
	w.Header().Set("Location", "/v1/datasets/"+dataset.ID)
	return writeJSON(w, http.StatusCreated, dataset)
}

// writeCopy answers an upload with the stored one that is the same.
func writeCopy(w http.ResponseWriter, same any, err error) error {
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, same)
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
	offset, err := queryNumber(r, "offset", 0, 0, math.MaxInt32)
	if err != nil {
		return err
	}
	limit, err := queryNumber(r, "limit", mostRows, 1, mostRows)
	if err != nil {
		return err
	}
	table, err := s.store(r).Packed(r.Context(), chi.URLParam(r, "id"))
	if err != nil {
		return err
	}
	rows, err := table.Rows(int(offset), int(limit))
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, map[string]any{"rows": rows, "total": table.Len()})
}

func (s *server) deleteDataset(w http.ResponseWriter, r *http.Request) error {
	return noContent(w, s.store(r).DeleteDataset(r.Context(), chi.URLParam(r, "id")))
}
