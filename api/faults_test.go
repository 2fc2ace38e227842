package api

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"slices"
	"strings"
	"sync"
	"testing"

	"golang.org/x/sync/semaphore"

	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/jobs"
	"github.com/locus-solver/locus/solvers"
)

func TestARevokedKeyLosesItsEventStream(t *testing.T) {
	h := newHarness(t)
	id, key := h.key(nil)
	job := h.want(http.StatusAccepted, "POST /v1/jobs", endless, key...).header.Get("Location")
	response := h.open("GET "+job+"/events", nil, key...)
	defer func() { _ = response.Body.Close() }()
	stream := bufio.NewReader(response.Body)
	if line, err := stream.ReadString('\n'); line != "event: status\n" {
		t.Fatalf("the stream starts with %q: %v", line, err)
	}
	if err := h.store.RevokeKey(t.Context(), id); err != nil {
		t.Fatal(err)
	}
	if err := h.store.As(id).Cancel(t.Context(), job[len("/v1/jobs/"):]); err != nil {
		t.Fatal(err)
	}
	if rest, err := io.ReadAll(stream); err != nil || bytes.Contains(rest, []byte("event:")) {
		t.Errorf("after the revocation it sent %q: %v", rest, err)
	}
}

func TestHeadOnAnEventStreamReturns(t *testing.T) {
	h := newHarness(t)
	recorder := httptest.NewRecorder()
	url := "http://localhost" + h.submit(endless) + "/events"
	h.handler.ServeHTTP(recorder, httptest.NewRequestWithContext(t.Context(), http.MethodHead, url, nil))
	if got := recorder.Header().Get("Content-Type"); recorder.Code != http.StatusOK || got != "text/event-stream" {
		t.Errorf("the reply is %d, of type %q", recorder.Code, got)
	}
}

func TestASilentDatabaseGivesA503(t *testing.T) {
	direct := newHarness(t)
	proxy := pgtest.NewProxy(t, direct.databaseURL)
	store, err := jobs.Open(t.Context(), proxy.URL, slog.New(slog.DiscardHandler))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(store.Close)
	direct.store = store
	h := direct.with(Config{})
	job := h.submit(endless)

	proxy.Silent.Store(true)
	var clients sync.WaitGroup
	// There are more requests than connections, so some wait in a query and some for the pool.
	for _, line := range slices.Repeat([]string{"GET " + job, "DELETE " + job, "GET /metrics", "GET /readyz"}, 5) {
		clients.Go(func() {
			response := h.open(line, nil)
			_ = response.Body.Close()
			if response.StatusCode != http.StatusServiceUnavailable || response.Header.Get("Retry-After") == "" {
				t.Errorf("%s: %s, with the headers %v", line, response.Status, response.Header)
			}
		})
	}
	clients.Wait()
}

func TestAFullDiskIsNamedAndMakesTheServerUnready(t *testing.T) {
	h := newHarness(t)
	h.want(http.StatusOK, "GET /readyz", nil)
	pgtest.Exec(t, h.databaseURL, `
		CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$;
		CREATE TRIGGER refuse BEFORE INSERT ON locus_problems FOR EACH ROW EXECUTE FUNCTION refuse()`)
	for _, got := range []reply{
		h.want(http.StatusServiceUnavailable, "POST /v1/jobs", endless),
		h.want(http.StatusServiceUnavailable, "GET /readyz", nil),
	} {
		if !bytes.Contains(got.body, []byte("disk is full")) {
			t.Errorf("%s: %s", got.request.URL.Path, got.body)
		}
	}
}

func TestAComputationGetsTheSharesThatItNeeds(t *testing.T) {
	s := &server{computing: semaphore.NewWeighted(8), computeShares: 8}
	s.Limits.Memory = 803
	for need, want := range map[int64][]int64{100: {100}, 250: {100, 400}, 803: {100, 803}, 804: {100}} {
		var limits []int64
		request := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/", nil)
		err := s.compute(request, func(_ context.Context, limit int64) error {
			limits = append(limits, limit)
			if need > limit {
				return &solvers.MemoryError{Need: need, Limit: limit}
			}
			return nil
		})
		if !slices.Equal(limits, want) {
			t.Errorf("a need of %d got the limits %v, want %v", need, limits, want)
		}
		shortage, refused := errors.AsType[*solvers.MemoryError](err)
		if refused != (need > s.Limits.Memory) || (refused && shortage.Limit != s.Limits.Memory) {
			t.Errorf("a need of %d gave %#v", need, err)
		}
		if refused && !strings.Contains(explain(err).Detail, "MiB (--scoring-memory-mb)") {
			t.Errorf("the refusal is %+v", explain(err))
		}
	}
}
