package api

import (
	"bytes"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/go-chi/chi/v5"
)

func TestRoutesAndTypesMatchTheDescription(t *testing.T) {
	h := newHarness(t)
	var served, described []string
	routes, _ := h.handler.(chi.Routes)
	if err := chi.Walk(routes, func(method, route string, _ http.Handler, _ ...func(http.Handler) http.Handler) error {
		if !strings.HasSuffix(route, "*") {
			served = append(served, method+" "+route)
		}
		return nil
	}); err != nil {
		t.Fatal(err)
	}
	for path, item := range h.doc.Paths.Map() {
		for method := range item.Operations() {
			described = append(described, method+" "+path)
		}
	}
	slices.Sort(served)
	if slices.Sort(described); !slices.Equal(served, described) {
		t.Errorf("served    %v\ndescribed %v", served, described)
	}
	if got, want := fmt.Sprint(h.doc.Components.Schemas["TypeName"].Value.Enum), fmt.Sprint(typeNames()); got != want {
		t.Errorf("the description has the types %s, want %s", got, want)
	}
}

func TestReferenceRoutes(t *testing.T) {
	h := newHarness(t)
	for _, path := range []string{"/healthz", "/readyz", "/v1/problem-types"} {
		h.want(http.StatusOK, "GET "+path, nil)
	}
	if got := h.want(http.StatusOK, "GET /openapi.yaml", nil); !bytes.Equal(got.body, h.text) {
		t.Error("/openapi.yaml is not the description")
	}
	assets := regexp.MustCompile(`(?:src|href)="([^"]+)"`).FindAllSubmatch(h.want(http.StatusOK, "GET /docs", nil).body, -1)
	for _, asset := range assets {
		if !bytes.HasPrefix(asset[1], []byte("/docs/")) {
			t.Fatalf("/docs loads %s", asset[1])
		}
		h.want(http.StatusOK, "GET "+string(asset[1]), nil)
	}
	if len(assets) == 0 {
		t.Error("/docs loads nothing")
	}
}

func TestRefusalsNameTheirCauseAndStoreNothing(t *testing.T) {
	h := newHarness(t)
	valid, huge := h.example("huff.json"), bytes.Repeat([]byte(" "), testBodyLimit+1)
	negative := bytes.Replace(valid, []byte("6400"), []byte("-4"), 1)
	for _, c := range []struct {
		status  int
		line    string
		body    []byte
		headers []string
		cause   string
	}{
		{422, "POST /v1/jobs", negative, nil, `{"pointer":"/problem/demand/3/weight","detail":"must be 0 or more, got -4"}`},
		{422, "POST /v1/validate", negative, nil, "/problem/demand/3/weight"},
		{400, "POST /v1/jobs", []byte("{\n\"type\" 1"), nil, "line 2, column 8"},
		{400, "POST /v1/jobs", valid, []string{"Content-Encoding", "gzip"}, "says gzip"},
		{400, "POST /v1/jobs", gzipped(valid)[:100], []string{"Content-Encoding", "gzip"}, "to its end"},
		{400, "POST /v1/jobs", valid, []string{"Idempotency-Key", strings.Repeat("k", 256)}, "at most 255"},
		{415, "POST /v1/jobs", valid, []string{"Content-Encoding", "br"}, "gzip or absent"},
		{413, "POST /v1/jobs", gzipped(huge), []string{"Content-Encoding", "gzip"}, "limit of 4194304 bytes"},
		{400, "POST /v1/jobs?wait=61", valid, nil, "wait must be a number from 0 to 60"},
		{400, "GET /v1/jobs?status=done", nil, nil, "queued, running"},
		{400, "GET /v1/jobs?limit=0", nil, nil, "limit must be"},
		{400, "GET /v1/jobs?cursor=x", nil, nil, "cursor must be"},
		{404, "GET /v1/problem-types/huf/example", nil, nil, "the types are huff"},
		{404, "GET /v2/jobs", nil, nil, "no such route"},
		{405, "PUT /v1/jobs", nil, nil, "GET and POST"},
	} {
		got := h.want(c.status, c.line, c.body, c.headers...)
		if !bytes.Contains(got.body, []byte(c.cause)) || got.header.Get("Content-Type") != "application/problem+json" {
			t.Errorf("%s: %s, want %q", c.line, got.body, c.cause)
		}
	}
	h.want(http.StatusOK, "POST /v1/validate", valid)
	if got := h.want(http.StatusOK, "GET /v1/jobs", nil); string(got.body) != `{"jobs":[],"next":null}`+"\n" {
		t.Errorf("stored: %s", got.body)
	}
}
