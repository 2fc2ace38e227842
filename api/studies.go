package api

import (
	"context"
	"net/http"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/locus-solver/locus/jobs"
)

func (s *server) lookAtStudy(r *http.Request, id string, wait time.Duration) (jobs.Study, error) {
	waiting, stop := context.WithTimeout(s.draining, wait)
	defer stop()
	began := time.Now()
	study, err := s.store(r).Study(r.Context(), id, waiting.Done())
	if err != nil {
		return study, err
	}
	return study, s.checkKeySince(r, began)
}

func (s *server) submitStudy(w http.ResponseWriter, r *http.Request) error {
	request, v, err := s.readSubmission(w, r)
	if err != nil {
		return err
	}
	id, err := s.store(r).SubmitStudy(r.Context(), request)
	if err != nil {
		return err
	}
	s.releaseBody(r)
	w.Header().Set("Location", "/v1/studies/"+id)
	study, err := s.lookAtStudy(r, id, v.wait)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusAccepted, study)
}

func (s *server) listStudies(w http.ResponseWriter, r *http.Request) error {
	return listByID(w, r, "studies", s.store(r).Studies, func(s jobs.Study) string { return s.ID })
}

func (s *server) getStudy(w http.ResponseWriter, r *http.Request) error {
	v, err := readView(r)
	if err != nil {
		return err
	}
	return s.showStudy(w, r, v.wait)
}

func (s *server) showStudy(w http.ResponseWriter, r *http.Request, wait time.Duration) error {
	format, err := queryChoice(r, "format", "json", "csv")
	if err != nil {
		return err
	}
	study, err := s.lookAtStudy(r, chi.URLParam(r, "id"), wait)
	if err != nil {
		return err
	} else if format != "csv" {
		return writeJSON(w, http.StatusOK, study)
	}
	return writeStudyCSV(w, study)
}

func (s *server) exportStudy(w http.ResponseWriter, r *http.Request) error {
	study, err := s.lookAtStudy(r, chi.URLParam(r, "id"), 0)
	if err != nil {
		return err
	}
	return writeStudyCSV(w, study)
}

func writeStudyCSV(w http.ResponseWriter, study jobs.Study) error {
	table, err := study.CSV()
	if err == nil {
		writeFile(w, "study-"+study.ID+".csv", "text/csv; charset=utf-8", table)
	}
	return err
}

func (s *server) cancelStudy(w http.ResponseWriter, r *http.Request) error {
	if err := s.store(r).CancelStudy(r.Context(), chi.URLParam(r, "id")); err != nil {
		return err
	}
	return s.showStudy(w, r, cancelWait)
}

func (s *server) deleteStudy(w http.ResponseWriter, r *http.Request) error {
	return noContent(w, s.store(r).DeleteStudy(r.Context(), chi.URLParam(r, "id")))
}
