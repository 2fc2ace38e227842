package api

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"time"

	"github.com/go-chi/chi/v5"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers/export"
)

const (
	// longestWait is the most seconds that a request may wait for a job. Proxies commonly cut a longer one.
	longestWait = 60
	// cancelWait is how long a cancel waits for the worker, so that its reply nearly always shows the ended job.
	cancelWait = 2 * time.Second
	// longestKey is the most characters of an idempotency key.
	longestKey = 255
	// usualPage and largestPage are the default and the most for the limit of a listing.
	usualPage   = 50
	largestPage = 1000
)

// jobReply is a job as clients see it.
type jobReply struct {
	jobs.Job
	Links  map[string]string `json:"links"`
	Result json.RawMessage   `json:"result,omitempty"`
}

func present(job jobs.Job) jobReply {
	self := "/v1/jobs/" + job.ID
	return jobReply{Job: job, Links: map[string]string{
		"self":    self,
		"result":  self + "/result",
		"problem": self + "/problem",
		"events":  self + "/events",
		"cancel":  self + "/cancel",
	}}
}

// view is how a client wants a job shown.
type view struct {
	wait       time.Duration
	withResult bool
}

func readView(r *http.Request) (view, error) {
	seconds, err := queryNumber(r, "wait", 0, 0, longestWait)
	if err != nil {
		return view{}, err
	}
	include, err := queryChoice(r, "include", "result")
	return view{wait: time.Duration(seconds * float64(time.Second)), withResult: include != ""}, err
}

// look returns the job once it has ended, or as it is when the wait is over.
func (s *server) look(r *http.Request, id string, v view) (jobReply, error) {
	waiting, stop := context.WithTimeout(s.draining, v.wait)
	defer stop()
	began := time.Now()
	var reply jobReply
	for job, err := range s.store(r).Follow(r.Context(), id, waiting.Done()) {
		if err != nil {
			return reply, err
		}
		reply = present(job)
	}
	if err := s.checkKeySince(r, began); err != nil {
		return jobReply{}, err
	}
	if v.withResult && reply.Status.Ended() {
		_, result, err := s.store(r).Result(r.Context(), id)
		reply.Result = withType(result, reply.Type)
		if !errors.Is(err, jobs.ErrNoResult) {
			return reply, err
		}
	}
	return reply, nil
}

func (s *server) readSubmission(w http.ResponseWriter, r *http.Request) (jobs.Request, view, error) {
	v, err := readView(r)
	if err != nil {
		return jobs.Request{}, v, err
	}
	key := r.Header.Get("Idempotency-Key")
	unprintable := func(c rune) bool { return c < ' ' || c > '~' }
	if len(key) > longestKey || strings.ContainsFunc(key, unprintable) {
		return jobs.Request{}, v, refuse(http.StatusBadRequest,
			"Idempotency-Key must be at most %d printable ASCII characters", longestKey)
	}
	body, err := s.readBody(w, r)
	return jobs.Request{Body: body, IdempotencyKey: key}, v, err
}

func (s *server) submitJob(w http.ResponseWriter, r *http.Request) error {
	request, v, err := s.readSubmission(w, r)
	if err != nil {
		return err
	}
	job, err := s.store(r).Submit(r.Context(), request)
	if err != nil {
		return err
	}
	s.releaseBody(r)
	s.Log.Info("job accepted", "job", job.ID, "type", job.Type, "owner", visitOf(r).owner)
	reply := present(job)
	if v != (view{}) {
		// The job is stored, so the client must learn its id even if looking at it again fails.
		if later, err := s.look(r, job.ID, v); err == nil {
			reply = later
		}
	}
	w.Header().Set("Location", reply.Links["self"])
	return writeJSON(w, http.StatusAccepted, reply)
}

func (s *server) getJob(w http.ResponseWriter, r *http.Request) error {
	v, err := readView(r)
	if err != nil {
		return err
	}
	return s.showJob(w, r, v)
}

func (s *server) showJob(w http.ResponseWriter, r *http.Request, v view) error {
	reply, err := s.look(r, chi.URLParam(r, "id"), v)
	if err != nil {
		return err
	}
	return writeJSON(w, http.StatusOK, reply)
}

func (s *server) cancelJob(w http.ResponseWriter, r *http.Request) error {
	if err := s.store(r).Cancel(r.Context(), chi.URLParam(r, "id")); err != nil {
		return err
	}
	return s.showJob(w, r, view{wait: cancelWait})
}

func (s *server) deleteJob(w http.ResponseWriter, r *http.Request) error {
	return noContent(w, s.store(r).Delete(r.Context(), chi.URLParam(r, "id")))
}

func (s *server) listJobs(w http.ResponseWriter, r *http.Request) error {
	status, statusErr := queryChoice(r, "status", string(jobs.Queued), string(jobs.Running),
		string(jobs.Succeeded), string(jobs.Failed), string(jobs.Cancelled))
	kind, kindErr := queryChoice(r, "type", typeNames()...)
	limit, limitErr := queryNumber(r, "limit", usualPage, 1, largestPage)
	name, nameErr := queryName(r)
	since, sinceErr := queryTime(r, "created_after")
	before, beforeErr := queryTime(r, "created_before")
	if err := errors.Join(statusErr, kindErr, limitErr, nameErr, sinceErr, beforeErr); err != nil {
		return err
	}
	page, next, err := s.store(r).List(r.Context(), jobs.Filter{
		Status: jobs.Status(status),
		Type:   kind,
		Name:   name,
		Since:  since,
		Before: before,
		Limit:  int(limit),
		Cursor: r.URL.Query().Get("cursor"),
	})
	if err != nil {
		return err
	}
	reply := struct {
		Jobs []jobReply `json:"jobs"`
		Next *string    `json:"next"`
	}{Jobs: make([]jobReply, len(page))}
	for i, job := range page {
		reply.Jobs[i] = present(job)
	}
	if next != "" {
		reply.Next = &next
	}
	return writeJSON(w, http.StatusOK, reply)
}

func (s *server) getResult(w http.ResponseWriter, r *http.Request) error {
	format, err := queryChoice(r, "format", export.Formats()...)
	if err != nil {
		return err
	}
	job, result, err := s.result(r)
	if err != nil {
		return err
	}
	if format != "" && format != "json" {
		return s.exportResult(w, r, job.ID, format, result)
	}
	writeBytes(w, http.StatusOK, "application/json", append(result, '\n'))
	return nil
}

// result returns that of the request's job, or a refusal that says why there is none.
func (s *server) result(r *http.Request) (jobs.Job, []byte, error) {
	job, result, err := s.store(r).Result(r.Context(), chi.URLParam(r, "id"))
	switch {
	case !errors.Is(err, jobs.ErrNoResult):
		return job, withType(result, job.Type), err
	case job.Error != nil:
		err = refuse(http.StatusConflict, "the job failed: %s", *job.Error)
	case job.Status.Ended():
		err = refuse(http.StatusConflict, "the job was cancelled before it had a result")
	default:
		err = refuse(http.StatusConflict,
			"the job is %s and has no result yet; wait for it at /v1/jobs/%s?wait=30", job.Status, job.ID)
	}
	return job, nil, err
}

// withType gives a result that an earlier release has stored its member "type", which is otherwise the first.
func withType(result []byte, kind string) []byte {
	if len(result) == 0 || bytes.HasPrefix(result, []byte(`{"type"`)) {
		return result
	}
	return slices.Concat([]byte(`{"type":"`+kind+`",`), result[1:])
}

func (s *server) exportResult(w http.ResponseWriter, r *http.Request, id, format string, result []byte) error {
	var data []byte
	var mediaType string
	err := s.compute(r, func(ctx context.Context, memoryLimit int64) error {
		body, err := s.store(r).Problem(ctx, id)
		if err == nil {
			sources := s.store(r).StoredPackedSources(ctx)
			data, mediaType, err = export.WriteWithin(ctx, format, body, sources, result, memoryLimit)
		}
		return err
	})
	if errors.Is(err, export.ErrTooLong) {
		return refuse(http.StatusUnprocessableEntity, "%v", err)
	}
	if err == nil {
		w.Header().Set("Content-Security-Policy", "default-src 'none'; img-src data:; style-src 'unsafe-inline'")
		writeFile(w, "result-"+id+"."+format, mediaType, data)
	}
	return err
}

func (s *server) getProblem(w http.ResponseWriter, r *http.Request) error {
	body, err := s.store(r).Problem(r.Context(), chi.URLParam(r, "id"))
	if err == nil {
		writeBytes(w, http.StatusOK, "application/json", body)
	}
	return err
}
