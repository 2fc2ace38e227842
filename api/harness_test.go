package api

import (
	"bytes"
	"context"
	"encoding/json"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"os"
	"strings"
	"sync"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/getkin/kin-openapi/routers/legacy"

	"github.com/locus-solver/locus/examples"
	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/jobs"
)

func TestMain(m *testing.M) { pgtest.Main(m) }

type description struct {
	text   []byte
	doc    *openapi3.T
	router routers.Router
}

// loadDescription reads openapi.yaml, and closes its reply schemas so that a field which it does not describe fails.
var loadDescription = sync.OnceValues(func() (d description, err error) {
	if d.text, err = os.ReadFile("../openapi.yaml"); err != nil {
		return d, err
	}
	if d.doc, err = openapi3.NewLoader().LoadFromData(d.text); err != nil {
		return d, err
	}
	d.doc.Servers = nil
	for name, schema := range d.doc.Components.Schemas {
		if name == "Job" || name == "Event" || name == "Error" || name == "Summary" || name == "Map" || strings.HasSuffix(name, "Solution") {
			closeObjects(schema.Value)
		}
	}
	closeResults(d.doc.Components.Schemas)
	d.router, err = legacy.NewRouter(d.doc) // This validates the description and its examples.
	return d, err
})

// closeResults closes what the results of all types share, apart from the two members that each adds.
func closeResults(schemas openapi3.Schemas) {
	shared := schemas["ResultBase"].Value
	shared.WithProperty("type", openapi3.NewSchema())
	shared.WithProperty("solution", &openapi3.Schema{Type: &openapi3.Types{"object", "null"}})
	closeObjects(shared)
}

func closeObjects(schema *openapi3.Schema) {
	if len(schema.Properties) > 0 && schema.AdditionalProperties.Has == nil {
		schema.AdditionalProperties.Has = new(false)
	}
	for _, property := range schema.Properties {
		closeObjects(property.Value)
	}
	if schema.Items != nil {
		closeObjects(schema.Items.Value)
	}
}

// harness is the API on a database of its own.
type harness struct {
	testing.TB
	description
	url, databaseURL string
	handler          http.Handler
	store            *jobs.Store
	drain            context.CancelFunc
}

const testBodyLimit = 4 << 20

func newHarness(t *testing.T, changes ...func(*Config)) *harness {
	t.Parallel()
	return openHarness(t, slog.NewTextHandler(t.Output(), nil), changes...)
}

func openHarness(t testing.TB, logs slog.Handler, changes ...func(*Config)) *harness {
	h, log := &harness{TB: t, databaseURL: pgtest.URL(t)}, slog.New(logs)
	var err error
	if h.description, err = loadDescription(); err != nil {
		t.Fatal(err)
	}
	if h.store, err = jobs.Open(t.Context(), h.databaseURL, log); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(h.store.Close)
	ctx, drain := context.WithCancel(t.Context())
	config := Config{Store: h.store, OpenAPI: h.text, Log: log, MaxBodyBytes: testBodyLimit}
	for _, change := range changes {
		change(&config)
	}
	h.drain, h.handler = drain, New(ctx, config)
	server := httptest.NewServer(h.handler)
	t.Cleanup(server.Close)
	h.url = server.URL
	return h
}

func (h *harness) startWorker() {
	var worker sync.WaitGroup
	worker.Go(func() {
		if err := h.store.Work(h.Context(), jobs.WorkerSettings{Threads: 1}); err != nil {
			h.Error(err)
		}
	})
	h.Cleanup(worker.Wait)
}

type reply struct {
	header  http.Header
	body    []byte
	request *http.Request
}

// at returns the part of a JSON reply at a path of names.
func (r reply) at(names ...string) any {
	var value any
	_ = json.Unmarshal(r.body, &value)
	for _, name := range names {
		object, _ := value.(map[string]any)
		value = object[name]
	}
	return value
}

func (r reply) text(names ...string) string {
	text, _ := r.at(names...).(string)
	return text
}

// open sends a request such as "GET /healthz". Headers are pairs of name and value.
func (h *harness) open(line string, body []byte, headers ...string) *http.Response {
	h.Helper()
	method, path, _ := strings.Cut(line, " ")
	request, err := http.NewRequestWithContext(h.Context(), method, h.url+path, bytes.NewReader(body))
	if err != nil {
		h.Fatal(err)
	}
	request.Header.Set("Content-Type", "application/json")
	for k := 0; k < len(headers); k += 2 {
		request.Header.Set(headers[k], headers[k+1])
	}
	response, err := http.DefaultTransport.RoundTrip(request)
	if err != nil {
		h.Fatal(err)
	}
	return response
}

// send sends a request that must get that status.
func (h *harness) send(status int, line string, body []byte, headers ...string) reply {
	h.Helper()
	response := h.open(line, body, headers...)
	defer func() { _ = response.Body.Close() }()
	text, err := io.ReadAll(response.Body)
	if err != nil || response.StatusCode != status {
		h.Fatalf("%s: %s, want %d: %s %v", line, response.Status, status, text, err)
	}
	return reply{response.Header, text, response.Request}
}

// want is send, with the exchange held against the description.
func (h *harness) want(status int, line string, body []byte, headers ...string) reply {
	h.Helper()
	got := h.send(status, line, body, headers...)
	request := got.request.Clone(h.Context())
	request.Body = io.NopCloser(bytes.NewReader(body))
	route, parameters, err := h.router.FindRoute(request)
	if err != nil {
		if status < http.StatusBadRequest && !strings.HasPrefix(request.URL.Path, "/docs/") {
			h.Errorf("%s is not described: %v", line, err)
		}
		return got
	}
	options := &openapi3filter.Options{IncludeResponseStatus: true, SkipSettingDefaults: true,
		AuthenticationFunc: openapi3filter.NoopAuthenticationFunc, ExcludeRequestBody: request.Header.Get("Content-Encoding") != ""}
	exchange := &openapi3filter.RequestValidationInput{Request: request, PathParams: parameters, Route: route, Options: options}
	if err := openapi3filter.ValidateRequest(h.Context(), exchange); err != nil && status < http.StatusBadRequest {
		h.Errorf("%s was accepted against the description: %v", line, err)
	}
	if err := openapi3filter.ValidateResponse(h.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: exchange, Status: status, Header: got.header, Body: io.NopCloser(bytes.NewReader(got.body)),
		Options: options,
	}); err != nil {
		h.Errorf("the reply to %s does not fit the description: %v", line, err)
	}
	return got
}

// submit returns the new job's path.
func (h *harness) submit(body []byte) string {
	h.Helper()
	return h.want(http.StatusAccepted, "POST /v1/jobs", body).header.Get("Location")
}

func (h *harness) example(name string) []byte {
	data, err := examples.Files.ReadFile(name)
	if err != nil {
		h.Fatal(err)
	}
	return data
}

// endless has a whole ring of optima, which a gap of 0 has to cover in tiny boxes.
var endless = []byte(`{"type": "huff", "options": {"gap": 0, "time_limit_s": 600}, "problem": {
	"demand": [{"x": 0, "y": 0}], "facilities": [{"x": 2, "y": 0, "quality": 1}], "min_distance": 0, "attraction": {"decay_rate": 1},
	"new_facility": {"quality": {"min": 1, "max": 1}, "site_cost": {"offset": 0.1}, "region": {"box": [[-9, -9], [9, 9]]}}}}`)
