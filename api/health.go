package api

import (
	"context"
	"net/http"
	"time"
)

// pingTimeout lets /readyz answer before a prober gives up.
const pingTimeout = 2 * time.Second

func health(w http.ResponseWriter, _ *http.Request) error {
	return writeJSON(w, http.StatusOK, map[string]string{"status": "ok"})
}

func (s *server) readiness(w http.ResponseWriter, r *http.Request) error {
	ctx, cancel := context.WithTimeout(r.Context(), pingTimeout)
	defer cancel()
	if s.draining.Err() != nil {
		return refuse(http.StatusServiceUnavailable, "the server is stopping")
	}
	if err := s.Store.Ready(ctx); err != nil {
		return refuse(http.StatusServiceUnavailable, "%v", err)
	}
	return health(w, r)
}
