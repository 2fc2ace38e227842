package api

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers/export"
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
	return writeStudy(w, http.StatusAccepted, study)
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
		return writeStudy(w, http.StatusOK, study)
	}
	return writeStudyCSV(w, study)
}

// scenarioReply is a row of a study, with the names and the locations of its new facilities.
type scenarioReply struct {
	jobs.Scenario
	SiteNames []string    `json:"site_names"`
	Locations [][]float64 `json:"locations"`
}

func writeStudy(w http.ResponseWriter, status int, study jobs.Study) error {
	var errs []error
	present := func(row jobs.Scenario) scenarioReply {
		names, namesErr := export.SiteNames(study.Type, row.Solution)
		locations, locationsErr := export.Locations(study.Type, row.Solution)
		errs = append(errs, namesErr, locationsErr)
		return scenarioReply{Scenario: row, SiteNames: append([]string{}, names...), Locations: locations}
	}
	reply := struct {
		jobs.Study
		Base      *scenarioReply  `json:"base,omitempty"`
		Scenarios []scenarioReply `json:"scenarios"`
	}{Study: study, Scenarios: []scenarioReply{}}
	if study.Base != nil {
		reply.Base = new(present(*study.Base))
	}
	for _, row := range study.Scenarios {
		reply.Scenarios = append(reply.Scenarios, present(row))
	}
	if err := errors.Join(errs...); err != nil {
		return err
	}
	return writeJSON(w, status, reply)
}

func writeStudyCSV(w http.ResponseWriter, study jobs.Study) error {
	rows := [][]any{{
		"name", "job", "status", "outcome", "objective", "base_plan_objective", "base_plan_feasible",
		"x", "y", "quality",
	}}
	chosen := []string{"sites"}
	for _, row := range study.Scenarios {
		site, err := export.SiteOf(study.Type, row.Solution)
		if err != nil {
			return err
		}
		names, err := export.SiteNames(study.Type, row.Solution)
		if err != nil {
			return err
		}
		chosen = append(chosen, strings.Join(names, " | "))
		cells := []any{
			row.Name, row.Job, row.Status, cell(row.Outcome), cell(row.Objective),
			cell(row.BasePlanObjective), cell(row.BasePlanFeasible),
		}
		rows = append(rows, append(cells, site...))
	}
	if strings.Join(chosen[1:], "") != "" { // Only a type that chooses among candidates has the column.
		for k := range rows {
			rows[k] = append(rows[k], chosen[k])
		}
	}
	writeFile(w, "study-"+study.ID+".csv", "text/csv; charset=utf-8", export.CSV(rows))
	return nil
}

// cell leaves the cell of a nil value empty.
func cell[T any](value *T) any {
	if value == nil {
		return nil
	}
	return *value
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
