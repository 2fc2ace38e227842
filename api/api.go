// Package api serves Locus over HTTP, as openapi.yaml describes. It holds no SQL and no mathematics.
package api

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"runtime/debug"
	"strings"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/swaggest/swgui/v5emb"

	"github.com/locus-solver/locus/internal/web"
	"github.com/locus-solver/locus/jobs"
)

// DefaultMaxBodyBytes is the largest request body unless Config says otherwise.
const DefaultMaxBodyBytes = 512 << 20

// Config is what the API needs.
type Config struct {
	Store *jobs.Store
	// OpenAPI is the text of openapi.yaml.
	OpenAPI []byte
	// Log is slog's default if nil.
	Log *slog.Logger
	// MaxBodyBytes limits a request body, before and after gzip. 0 is DefaultMaxBodyBytes.
	MaxBodyBytes int64
}

type server struct {
	Config
	// draining ends when the server is about to stop.
	draining context.Context
}

// New returns the API's handler. When ctx ends, waiting requests are answered and event streams are closed, so that
// the server can shut down promptly.
func New(ctx context.Context, config Config) http.Handler {
	config.Log, config.MaxBodyBytes = cmp.Or(config.Log, slog.Default()), cmp.Or(config.MaxBodyBytes, DefaultMaxBodyBytes)
	s := &server{config, ctx}
	r := chi.NewRouter()
	r.Use(s.recoverPanics, middleware.GetHead, middleware.SetHeader("X-Content-Type-Options", "nosniff"))

	r.Post("/v1/jobs", s.handle(s.submitJob))
	r.Get("/v1/jobs", s.handle(s.listJobs))
	r.Get("/v1/jobs/{id}", s.handle(s.getJob))
	r.Delete("/v1/jobs/{id}", s.handle(s.deleteJob))
	r.Get("/v1/jobs/{id}/result", s.handle(s.getResult))
	r.Get("/v1/jobs/{id}/problem", s.handle(s.getProblem))
	r.Get("/v1/jobs/{id}/events", s.handle(s.streamEvents))
	r.Post("/v1/jobs/{id}/cancel", s.handle(s.cancelJob))
	r.Get("/v1/jobs/{id}/map", s.handle(s.getMap))
	r.Post("/v1/jobs/{id}/evaluate", s.handle(s.evaluateForJob))
	r.Post("/v1/datasets", s.handle(s.addDataset))
	r.Get("/v1/datasets", s.handle(s.listDatasets))
	r.Get("/v1/datasets/{id}", s.handle(s.getDataset))
	r.Get("/v1/datasets/{id}/rows", s.handle(s.getRows))
	r.Delete("/v1/datasets/{id}", s.handle(s.deleteDataset))
	r.Post("/v1/studies", s.handle(s.submitStudy))
	r.Get("/v1/studies", s.handle(s.listStudies))
	r.Get("/v1/studies/{id}", s.handle(s.getStudy))
	r.Post("/v1/studies/{id}/cancel", s.handle(s.cancelStudy))
	r.Delete("/v1/studies/{id}", s.handle(s.deleteStudy))
	r.Post("/v1/evaluate", s.handle(s.evaluate))
	r.Post("/v1/validate", s.handle(s.validate))
	r.Get("/v1/problem-types", s.handle(listProblemTypes))
	r.Get("/v1/problem-types/{type}/example", s.handle(getExample))

	r.Get("/healthz", s.handle(health))
	r.Get("/readyz", s.handle(s.readiness))
	r.Get("/openapi.yaml", func(w http.ResponseWriter, _ *http.Request) {
		writeBytes(w, http.StatusOK, "application/yaml", s.OpenAPI)
	})
	docs := v5emb.New("Locus API", "/openapi.yaml", "/docs/")
	r.Get("/docs", docs.ServeHTTP)
	r.Get("/docs/*", docs.ServeHTTP)
	r.Get("/", web.ServeHTTP)
	r.Get("/web/*", web.ServeHTTP)

	r.NotFound(s.handle(func(http.ResponseWriter, *http.Request) error {
		return refuse(http.StatusNotFound, "there is no such route; /docs lists them")
	}))
	r.MethodNotAllowed(s.handle(func(w http.ResponseWriter, request *http.Request) error {
		var allowed []string
		for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
			if r.Match(chi.NewRouteContext(), method, request.URL.Path) {
				allowed = append(allowed, method)
			}
		}
		w.Header().Set("Allow", strings.Join(allowed, ", "))
		return refuse(http.StatusMethodNotAllowed, "this route takes %s", strings.Join(allowed, " and "))
	}))
	return r
}

// store sees what belongs to the request's sender.
func (s *server) store(*http.Request) *jobs.Store { return s.Store }

// handle turns a handler's error into the reply.
func (s *server) handle(handler func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if err := handler(w, r); err != nil {
			s.writeError(w, r, err)
		}
	}
}

func (s *server) recoverPanics(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		defer func() {
			if cause := recover(); cause != nil {
				s.writeError(w, r, fmt.Errorf("panic: %v\n%s", cause, debug.Stack()))
			}
		}()
		next.ServeHTTP(w, r)
	})
}
