package api

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/datasets"
)

// problem is an error reply, after RFC 9457.
type problem struct {
	Type   string          `json:"type"`
	Title  string          `json:"title"`
	Status int             `json:"status"`
	Detail string          `json:"detail"`
	Errors []solvers.Fault `json:"errors,omitempty"`
}

func (p *problem) Error() string { return p.Detail }

func refuse(status int, format string, args ...any) *problem {
	return &problem{
		Type:   "about:blank",
		Title:  http.StatusText(status),
		Status: status,
		Detail: fmt.Sprintf(format, args...),
	}
}

// explain words an error for the client, or returns nil if it is a defect of ours.
func explain(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	if invalid, ok := errors.AsType[*solvers.ValidationError](err); ok {
		p := refuse(http.StatusUnprocessableEntity, "the submission is not valid; errors lists its faults")
		p.Errors = invalid.Faults
		return p
	}
	if syntax, ok := errors.AsType[*solvers.SyntaxError](err); ok {
		return refuse(http.StatusBadRequest, "the body is %v", syntax)
	}
	if unreadable, ok := errors.AsType[*datasets.Error](err); ok {
		p := refuse(http.StatusUnprocessableEntity, "%v", unreadable)
		p.Errors = []solvers.Fault{{Detail: p.Detail}}
		return p
	}
	if shortage, ok := errors.AsType[*solvers.MemoryError](err); ok {
		p := refuse(http.StatusUnprocessableEntity, "%v (--scoring-memory-mb)", shortage)
		p.Errors = []solvers.Fault{{Pointer: "/problem", Detail: p.Detail}}
		return p
	}
	switch {
	case errors.Is(err, solvers.ErrUnfinished):
		return refuse(http.StatusUnprocessableEntity, "%v, which is options.time_limit_s and at most a minute", err)
	case errors.Is(err, jobs.ErrNotFound):
		return refuse(http.StatusNotFound, "there is nothing with this id; it may have been deleted")
	case errors.Is(err, jobs.ErrBadKey):
		return refuse(http.StatusUnauthorized, "%v; send one as Authorization: Bearer KEY", err)
	case errors.Is(err, jobs.ErrQueueFull):
		return refuse(http.StatusTooManyRequests, "%v (--max-queued)", err)
	case errors.Is(err, jobs.ErrKeyReused):
		return refuse(http.StatusConflict,
			"this Idempotency-Key was first sent with a different body; use a new key for a new submission")
	case errors.Is(err, jobs.ErrBadCursor):
		return refuse(http.StatusBadRequest, `cursor must be the "next" of an earlier page`)
	case jobs.Refusal(err) != "":
		return refuse(http.StatusServiceUnavailable, "%s; try again later", jobs.Refusal(err))
	case jobs.Unavailable(err):
		return refuse(http.StatusServiceUnavailable, "the database cannot be reached; try again shortly")
	}
	return nil
}

func (s *server) writeError(w http.ResponseWriter, r *http.Request, err error) {
	p := explain(err)
	if p == nil {
		if r.Context().Err() == nil {
			s.Log.Error("request failed", "method", r.Method, "path", r.URL.Path, "error", err)
		}
		p = refuse(http.StatusInternalServerError, "something went wrong in Locus; the server's log has the cause")
	}
	switch p.Status {
	case http.StatusServiceUnavailable, http.StatusTooManyRequests:
		w.Header().Set("Retry-After", "1")
	case http.StatusUnauthorized:
		w.Header().Set("WWW-Authenticate", "Bearer")
	}
	body, _ := json.Marshal(p) // Strings and integers always encode.
	writeBytes(w, p.Status, "application/problem+json", append(body, '\n'))
}

func writeJSON(w http.ResponseWriter, status int, value any) error {
	body, err := json.Marshal(value)
	if err == nil {
		writeBytes(w, status, "application/json", append(body, '\n'))
	}
	return err
}

func writeBytes(w http.ResponseWriter, status int, contentType string, body []byte) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(body)))
	w.WriteHeader(status)
	_, _ = w.Write(body) // A client that has gone cannot be told.
}

// writeFile takes a name that holds no text of the user's.
func writeFile(w http.ResponseWriter, name, contentType string, body []byte) {
	w.Header().Set("Content-Disposition", `inline; filename="`+name+`"`)
	writeBytes(w, http.StatusOK, contentType, body)
}

func noContent(w http.ResponseWriter, err error) error {
	if err == nil {
		w.WriteHeader(http.StatusNoContent)
	}
	return err
}

// listByID answers with a page whose cursor is the id of its last entry.
func listByID[T any](
	w http.ResponseWriter, r *http.Request,
	name string, list func(context.Context, int, string) ([]T, error), id func(T) string,
) error {
	limit, err := queryNumber(r, "limit", usualPage, 1, largestPage)
	if err != nil {
		return err
	}
	page, err := list(r.Context(), int(limit)+1, r.URL.Query().Get("cursor"))
	if err != nil {
		return err
	}
	var next *string
	if len(page) > int(limit) {
		page = page[:int(limit)]
		next = new(id(page[len(page)-1]))
	}
	return writeJSON(w, http.StatusOK, map[string]any{name: page, "next": next})
}
