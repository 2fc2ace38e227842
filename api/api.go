// Package api serves Locus over HTTP, as openapi.yaml describes. It holds no SQL and no mathematics.
package api

import (
	"cmp"
	"context"
	"fmt"
	"log/slog"
	"net/http"
	"runtime"
	"runtime/debug"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/go-chi/chi/v5"
	"github.com/go-chi/chi/v5/middleware"
	"github.com/swaggest/swgui/v5emb"
	"golang.org/x/sync/semaphore"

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
	Limits       Limits
	// AllowedHosts are the names that a server without keys answers to, besides localhost and addresses.
	AllowedHosts []string
	// AllowedOrigins are those of other web pages that may use the API.
	AllowedOrigins []string
	// WebhookHosts are those that a submission's webhook may go to.
	WebhookHosts jobs.WebhookHosts
	// MapTiles is the URL of a street map's tiles, with {z}, {x} and {y}, which the page offers. MapCredit goes with them.
	MapTiles, MapCredit string
}

// server holds what the handlers share.
type server struct {
	Config
	// draining ends when the server is about to stop.
	draining context.Context
	// allowances has an *allowance for each owner.
	allowances sync.Map
	// inFlight is the bytes of the large bodies that are being handled.
	inFlight atomic.Int64
	// computing hands out the computeShares shares of the time and memory for scoring and drawing.
	computing     *semaphore.Weighted
	computeShares int64
	readingRoads  *semaphore.Weighted
}

// New returns the API's handler. When ctx ends, waiting requests are answered and event streams are closed, so that
// the server can shut down promptly.
func New(ctx context.Context, config Config) http.Handler {
	config.Log = cmp.Or(config.Log, slog.Default())
	config.MaxBodyBytes = cmp.Or(config.MaxBodyBytes, DefaultMaxBodyBytes)
	config.Limits = config.Limits.orDefaults()
	config.Store = config.Store.Within(config.Limits.Limits).AllowingWebhooks(config.WebhookHosts)
	shares := int64(computationsPerCore * runtime.GOMAXPROCS(0))
	s := &server{
		Config:        config,
		draining:      ctx,
		computing:     semaphore.NewWeighted(shares),
		computeShares: shares,
		readingRoads:  semaphore.NewWeighted(1),
	}
	r := chi.NewRouter()
	r.Use(s.dropSlowClients, s.recoverPanics, middleware.GetHead)
	r.Use(middleware.SetHeader("X-Content-Type-Options", "nosniff"), s.checkOrigin)
	s.routePrivate(r)
	s.routePublic(r)
	s.routeMistakes(r)
	return r
}

// routePrivate adds the routes that need a key, if there are any keys.
func (s *server) routePrivate(r chi.Router) {
	r.Post("/v1/jobs", s.private(s.submitJob))
	r.Get("/v1/jobs", s.private(s.listJobs))
	r.Get("/v1/jobs/{id}", s.private(s.getJob))
	r.Delete("/v1/jobs/{id}", s.private(s.deleteJob))
	r.Get("/v1/jobs/{id}/result", s.private(s.getResult))
	r.Get("/v1/jobs/{id}/export", s.private(s.getResult))
	r.Get("/v1/jobs/{id}/problem", s.private(s.getProblem))
	r.Get("/v1/jobs/{id}/events", s.private(s.streamEvents))
	r.Post("/v1/jobs/{id}/cancel", s.private(s.cancelJob))
	r.Get("/v1/jobs/{id}/map", s.private(s.getMap))
	r.Get("/v1/jobs/{id}/summary", s.private(s.getSummary))
	r.Post("/v1/jobs/{id}/summary", s.private(s.summarisePlan))
	r.Post("/v1/jobs/{id}/evaluate", s.private(s.evaluateForJob))
	r.Post("/v1/datasets", s.private(s.addDataset))
	r.Get("/v1/datasets", s.private(s.listDatasets))
	r.Get("/v1/datasets/{id}", s.private(s.getDataset))
	r.Get("/v1/datasets/{id}/rows", s.private(s.getRows))
	r.Delete("/v1/datasets/{id}", s.private(s.deleteDataset))
	r.Post("/v1/networks", s.private(s.addNetwork))
	r.Get("/v1/networks", s.private(s.listNetworks))
	r.Get("/v1/networks/{id}", s.private(s.getNetwork))
	r.Delete("/v1/networks/{id}", s.private(s.deleteNetwork))
	r.Post("/v1/networks/{id}/matrix", s.private(s.getMatrix))
	r.Post("/v1/studies", s.private(s.submitStudy))
	r.Get("/v1/studies", s.private(s.listStudies))
	r.Get("/v1/studies/{id}", s.private(s.getStudy))
	r.Get("/v1/studies/{id}/export", s.private(s.exportStudy))
	r.Post("/v1/studies/{id}/cancel", s.private(s.cancelStudy))
	r.Delete("/v1/studies/{id}", s.private(s.deleteStudy))
	r.Post("/v1/evaluate", s.private(s.evaluate))
	r.Post("/v1/preview", s.private(s.preview))
	r.Post("/v1/validate", s.private(s.validate))
}

func (s *server) routePublic(r chi.Router) {
	r.Get("/v1/problem-types", s.handle(listProblemTypes))
	r.Get("/v1/problem-types/{type}/example", s.handle(getExample))

	r.Get("/healthz", s.handle(health))
	r.Get("/metrics", s.handle(s.metrics))
	r.Get("/readyz", s.handle(s.readiness))
	r.Get("/openapi.yaml", func(w http.ResponseWriter, _ *http.Request) {
		writeBytes(w, http.StatusOK, "application/yaml", s.OpenAPI)
	})
	docs := v5emb.New("Locus API", "/openapi.yaml", "/docs/")
	r.Get("/docs", docs.ServeHTTP)
	r.Get("/docs/*", docs.ServeHTTP)
	page := web.Page{MapTiles: s.MapTiles, MapCredit: s.MapCredit}
	r.Get("/", page.ServeHTTP)
	r.Get("/web/*", page.ServeHTTP)
}

// routeMistakes answers the requests that match no route.
func (s *server) routeMistakes(r chi.Router) {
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
}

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
