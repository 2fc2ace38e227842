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
// client that reconnects needs no event id.
func (s *server) streamEvents(w http.ResponseWriter, r *http.Request) error {
	streams := &s.allowanceOf(visitOf(r).owner).streams
	defer streams.Add(-1)
	if streams.Add(1) > int64(s.Limits.Streams) {
		return refuse(http.StatusTooManyRequests, "more event streams are open than the limit of %d (--max-streams)", s.Limits.Streams)
	}
	var last jobs.Job
	for job, err := range s.store(r).Follow(r.Context(), chi.URLParam(r, "id"), s.draining.Done()) {
		switch {
		case err != nil && last.ID == "":
			return err
		case err != nil:
			return nil // The reply has begun. The client learns the cause when it reconnects.
		case last.ID == "":
			w.Header().Set("Content-Type", "text/event-stream")
			w.Header().Set("Cache-Control", "no-store")
			w.Header().Set("X-Accel-Buffering", "no") // Or nginx holds the events back.
		}
		text := ""
		if job.Progress != nil && !reflect.DeepEqual(job.Progress, last.Progress) {
			text += event("progress", job.Progress)
		}
		if job.Status != last.Status || job.Attempts != last.Attempts {
			text += event("status", present(job))
		}
		if text == "" {
			text = ":\n\n" // A comment, which keeps proxies from closing a quiet stream.
		}
		if _, err := fmt.Fprint(w, text); err != nil || http.NewResponseController(w).Flush() != nil {
			break
		}
		last = job
	}
	return nil
}

func event(name string, value any) string {
	data, _ := json.Marshal(value) // It was read from JSON, so it holds no NaN.
	return fmt.Sprintf("event: %s\ndata: %s\n\n", name, data)
}
