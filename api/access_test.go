package api

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

// with returns the harness on another server of the same database.
func (h *harness) with(config Config) *harness {
	other := *h
	config.Store, config.Log = h.store, slog.New(slog.DiscardHandler)
	other.handler = New(h.Context(), config)
	server := httptest.NewServer(other.handler)
	h.Cleanup(server.Close)
	other.url = server.URL
	return &other
}

func (h *harness) key(from *string) (id string, header []string) {
	id, secret, err := h.store.CreateKey(h.Context(), "test", from)
	if err != nil {
		h.Fatal(err)
	}
	return id, []string{"Authorization", "Bearer " + secret}
}

func TestOnlyTheOwnerSeesAnything(t *testing.T) {
	h := newHarness(t)
	keyless := h.submit(endless)
	firstID, first := h.key(nil)
	_, second := h.key(new(""))
	h.want(http.StatusUnauthorized, "GET /v1/jobs", nil)
	h.want(http.StatusUnauthorized, "GET /v1/jobs", nil, "Authorization", "Bearer wrong")
	h.want(http.StatusNotFound, "GET "+keyless, nil, first...)
	h.want(http.StatusOK, "GET "+keyless, nil, second...)

	job := h.want(http.StatusAccepted, "POST /v1/jobs", endless, append(first, "Idempotency-Key", "k")...).header.Get("Location")
	study := h.want(http.StatusAccepted, "POST /v1/studies", h.example("studies/budget.json"), first...).header.Get("Location")
	dataset := h.send(http.StatusCreated, "POST /v1/datasets", []byte(townsFile), first...)
	file := dataset.header.Get("Location")
	for _, line := range []string{
		"GET " + job, "GET " + job + "/result", "GET " + job + "/problem", "GET " + job + "/events", "GET " + job + "/map",
		"POST " + job + "/evaluate",
		"POST " + job + "/cancel", "DELETE " + job, "GET " + study, "POST " + study + "/cancel", "DELETE " + study, "GET " + file,
		"GET " + file + "/rows", "DELETE " + file,
	} {
		h.want(http.StatusNotFound, line, nil, second...)
	}
	for list, want := range map[string]int{"jobs": 1, "studies": 0, "datasets": 0} {
		if got, _ := h.want(http.StatusOK, "GET /v1/"+list, nil, second...).at(list).([]any); len(got) != want {
			t.Errorf("the other key sees the %s %v", list, got)
		}
	}
	borrowed := fmt.Appendf(nil, `{"type": "ordered-median", "problem": {"points": {"dataset": %q}}}`, dataset.text("id"))
	h.want(http.StatusOK, "POST /v1/validate", borrowed, first...)
	h.want(http.StatusUnprocessableEntity, "POST /v1/validate", borrowed, second...)
	if h.want(http.StatusAccepted, "POST /v1/jobs", endless, append(second, "Idempotency-Key", "k")...).header.Get("Location") == job {
		t.Error("an idempotency key is shared")
	}
	if err := h.store.RevokeKey(t.Context(), firstID); err != nil {
		t.Fatal(err)
	}
	h.want(http.StatusUnauthorized, "GET "+job, nil, first...)
}

func TestHostAndOrigin(t *testing.T) {
	h := newHarness(t).with(Config{AllowedHosts: []string{"locus.test"}, AllowedOrigins: []string{"https://maps.test"}})
	for host, want := range map[string]int{"localhost:8080": 200, "[::1]:8080": 200, "locus.test:80": 200, "other.test": 403,
		"localhost.other.test": 403} {
		recorder := httptest.NewRecorder()
		if h.handler.ServeHTTP(recorder, httptest.NewRequestWithContext(t.Context(), http.MethodGet, "http://"+host+"/v1/jobs",
			nil)); recorder.Code != want {
			t.Errorf("%s: %d", host, recorder.Code)
		}
	}
	for origin, want := range map[string]int{h.url: 202, "https://maps.test": 202, "https://other.test": 403, "null": 403} {
		h.want(want, "POST /v1/jobs", endless, "Origin", origin)
	}
	if got := h.send(http.StatusNoContent, "OPTIONS /v1/jobs", nil, "Origin",
		"https://maps.test"); got.header.Get("Access-Control-Allow-Origin") != "https://maps.test" {
		t.Error(got.header)
	}
}

func TestEachLimitNamesItself(t *testing.T) {
	base := newHarness(t)
	h := base.with(Config{Limits: Limits{Limits: jobs.Limits{Limits: solvers.Limits{Rows: 3, Pairs: 3, Dimension: 2,
		TimeLimit: 1000}, Queued: 1}, Streams: 1}})
	names := func(got reply, flag string) {
		if t.Helper(); !bytes.Contains(got.body, []byte(flag)) {
			t.Errorf("want %s: %s", flag, got.body)
		}
	}
	for flag, body := range map[string]string{
		"--max-rows":       `"type": "ordered-median", "problem": {"points": {"x": [1, 2, 3, 4], "y": [1, 2, 3, 4]}}`,
		"--max-dimension":  `"type": "ordered-median", "problem": {"points": [{"coords": [1, 2, 3]}]}`,
		"--max-pairs":      `"type": "huff", "problem": {"demand": [{}, {}], "facilities": [{}, {}]}`,
		"--max-time-limit": `"type": "huff", "options": {"time_limit_s": 1001}`,
	} {
		names(h.want(http.StatusUnprocessableEntity, "POST /v1/jobs", []byte("{"+body+"}")), flag)
	}
	job := h.submit(endless)
	names(h.want(http.StatusTooManyRequests, "POST /v1/jobs", endless), "--max-queued")
	stream := h.open("GET "+job+"/events", nil)
	defer func() { _ = stream.Body.Close() }()
	names(h.want(http.StatusTooManyRequests, "GET "+job+"/events", nil), "--max-streams")

	slow := base.with(Config{Limits: Limits{Rate: 1}})
	for status := 0; status != http.StatusTooManyRequests; {
		response := slow.open("GET /v1/jobs", nil)
		status = response.StatusCode
		_ = response.Body.Close()
	}
}

// stall starts a large upload, and returns once the server is reading it.
func (h *harness) stall() *bufio.Reader {
	conn, err := new(net.Dialer).DialContext(h.Context(), "tcp", strings.TrimPrefix(h.url, "http://"))
	if err != nil {
		h.Fatal(err)
	}
	h.Cleanup(func() { _ = conn.Close() })
	_, _ = io.WriteString(conn, "POST /v1/jobs HTTP/1.1\r\nHost: localhost\r\nContent-Length: 3000000\r\nExpect: 100-continue\r\n\r\n")
	replies := bufio.NewReader(conn)
	if line, err := replies.ReadString('\n'); !strings.Contains(line, "100") {
		h.Fatal(line, err)
	}
	return replies
}

func TestSlowAndLargeBodies(t *testing.T) {
	base := newHarness(t)
	if got, _ := io.ReadAll(base.with(Config{Limits: Limits{Patience: 200 * time.Millisecond}}).stall()); !bytes.Contains(got,
		[]byte("--client-timeout")) {
		t.Errorf("%s", got)
	}
	h := base.with(Config{Limits: Limits{BytesInFlight: 4 << 20, Patience: time.Hour}})
	var packed bytes.Buffer
	w := gzip.NewWriter(&packed)
	if _, err := w.Write(append(bytes.Repeat([]byte(" "), 5<<20), endless...)); err != nil || w.Close() != nil {
		t.Fatal(err)
	}
	h.want(http.StatusOK, "POST /v1/validate", packed.Bytes(), "Content-Encoding", "gzip")
	h.stall()
	h.want(http.StatusTooManyRequests, "POST /v1/validate", packed.Bytes(), "Content-Encoding", "gzip")
	h.want(http.StatusOK, "POST /v1/validate", endless)
}

func TestMetrics(t *testing.T) {
	h := newHarness(t)
	job := h.submit(h.example("huff.json"))
	if got := h.want(http.StatusOK, "GET /metrics", nil); !bytes.Contains(got.body, []byte("\nlocus_queue_depth 1\n")) {
		t.Errorf("%s", got.body)
	}
	h.startWorker()
	h.want(http.StatusOK, "GET "+job+"?wait=60", nil)
	for _, line := range []string{`locus_jobs_total{outcome="optimal",type="huff"} 1`,
		`locus_solve_seconds_bucket{type="huff",le="10000"} 1`, `locus_queue_wait_seconds_count{type="huff"} 1`} {
		for tries := 0; !bytes.Contains(h.want(http.StatusOK, "GET /metrics", nil).body, []byte(line)); tries++ {
			if tries > 1000 {
				t.Fatal("there is no", line)
			}
		}
	}
}
