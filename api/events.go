package api

import (
	"encoding/json"
	"fmt"
	"net/http"
	"reflect"

	"github.com/go-chi/chi/v5"

	"github.com/locus-solver/locus/jobs"
)

// streamEvents sends the job as it is, and then each change, until it ends. Every event holds a whole state, so a
// client that reconnects needs no event id. The key is checked again before each.
func (s *server) streamEvents(w http.ResponseWriter, r *http.Request) error {
	streams := &s.allowanceOf(visitOf(r).owner).streams
	open := streams.Add(1)
	defer streams.Add(-1)
	if open > int64(s.Limits.Streams) {
		return refuse(http.StatusTooManyRequests,
			"more event streams are open than the limit of %d (--max-streams)", s.Limits.Streams)
	}
	var last jobs.Job
	for job, err := range s.store(r).Follow(r.Context(), chi.URLParam(r, "id"), s.draining.Done()) {
		begun := last.ID != ""
		if err == nil && begun {
			err = s.checkKey(r)
		}
		switch {
		case err != nil && !begun:
			return err
		case err != nil:
			return nil // The client learns the cause when it reconnects.
		case !begun:
			w.Header().Set("Content-Type", "text/event-stream")
			w.Header().Set("Cache-Control", "no-store")
			w.Header().Set("X-Accel-Buffering", "no") // Or nginx holds the events back.
		}
		if r.Method == http.MethodHead || !sendNow(w, eventsBetween(last, job)) {
			break
		}
		last = job
	}
	return nil
}

// sendNow reports whether the client is still there.
func sendNow(w http.ResponseWriter, text string) bool {
	if _, err := fmt.Fprint(w, text); err != nil {
		return false
	}
	return http.NewResponseController(w).Flush() == nil
}

// eventsBetween returns the events that bring a client from one state of a job to the next.
func eventsBetween(last, job jobs.Job) string {
	text := ""
	if job.Progress != nil && !reflect.DeepEqual(job.Progress, last.Progress) {
		text += event("progress", job.Progress)
	}
	if job.Status != last.Status || job.Attempts != last.Attempts {
		text += event("status", present(job))
	}
	if text == "" {
		return ":\n\n" // A comment, which keeps proxies from closing a quiet stream.
	}
	return text
}

func event(name string, value any) string {
	data, _ := json.Marshal(value) // It was read from JSON, so it holds no NaN.
	return fmt.Sprintf("event: %s\ndata: %s\n\n", name, data)
}
