package jobs

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	standardwebhooks "github.com/standard-webhooks/standard-webhooks/libraries/go"

	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/solvers"
)

const testSecret = "whsec_AAECAwQFBgcICQoLDA0ODxAREhMUFRYXGBkaGxwdHh8="

// receiver is a server on loopback that checks each post with the standard's own library.
type receiver struct {
	*httptest.Server
	events chan event
	posts  atomic.Int64
}

// receive answers with those statuses in turn, and then with the last.
func (f fixture) receive(statuses ...int) *receiver {
	verifier, err := standardwebhooks.NewWebhook(testSecret)
	f.must(err)
	r := &receiver{events: make(chan event, 100)}
	r.Server = httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		var e event
		if err := errors.Join(verifier.Verify(body, request.Header), json.Unmarshal(body, &e)); err != nil || request.URL.Path != "/hook" {
			f.Errorf("a post to %s: %v", request.URL, err)
		}
		r.events <- e
		w.Header().Set("Location", "/elsewhere")
		w.WriteHeader(statuses[min(int(r.posts.Add(1)), len(statuses))-1])
	}))
	f.Cleanup(r.Close)
	return r
}

func (f fixture) hooked(r *receiver, more string) (*Store, Request) {
	body := fmt.Appendf(nil, `{"webhook": {"url": "%s/hook"}, %s`, r.URL, more)
	return f.AllowingWebhooks(WebhookHosts{strings.TrimPrefix(r.URL, "http://")}), Request{Body: append(body, f.example()[1:]...)}
}

func (f fixture) submitHooked(r *receiver) string {
	store, request := f.hooked(r, "")
	job, err := store.Submit(f.Context(), request)
	f.must(err)
	if job.Webhook == nil || job.Webhook.Status != webhookWaiting {
		f.Fatalf("the new job has %+v", job.Webhook)
	}
	return job.ID
}

// deliver starts a worker that tries three times.
func (f fixture) deliver(solve solveFunc) {
	key, err := ParseWebhookSecret(testSecret)
	f.must(err)
	w := f.testWorker(WorkerSettings{Webhooks: &WebhookSettings{Key: key}})
	w.webhookDelays = []time.Duration{time.Millisecond, time.Millisecond}
	if solve != nil {
		w.solve = solve
	}
	f.start(w)
}

// settled waits until a job's webhook has been delivered or has failed.
func (f fixture) settled(id string) Webhook {
	for range 3000 {
		job, err := f.Get(f.Context(), id)
		f.must(err)
		if job.Webhook.Status == webhookDelivered || job.Webhook.Status == webhookFailed {
			return *job.Webhook
		}
		time.Sleep(20 * time.Millisecond)
	}
	f.Fatal("the webhook is not settled")
	return Webhook{}
}

func TestAWebhookIsSignedAndRetried(t *testing.T) {
	f := newFixture(t)
	f.deliver(nil)
	for _, c := range []struct {
		answers  []int
		status   string
		attempts int
	}{
		{[]int{500, 204}, webhookDelivered, 2},
		{[]int{307}, webhookFailed, 3},
		{[]int{410}, webhookFailed, 1},
	} {
		r := f.receive(c.answers...)
		id := f.submitHooked(r)
		got := f.settled(id)
		if got.Status != c.status || got.Attempts != c.attempts || int(r.posts.Load()) != c.attempts ||
			*got.ResponseStatus != c.answers[len(c.answers)-1] || (got.Error == nil) != (c.status == webhookDelivered) {
			t.Errorf("after %v it is %+v, with %d posts", c.answers, got, r.posts.Load())
		}
		if e := <-r.events; e.ID != id || e.Status != Succeeded || *e.Outcome != "optimal" || *e.Objective <= 0 || len(e.Figures) == 0 {
			t.Errorf("the event is %+v", e)
		}
	}
}

func TestEveryEndingQueuesItsWebhookInItsTransaction(t *testing.T) {
	f := newFixture(t)
	r := f.receive(http.StatusOK)
	queued := func() (count int) {
		f.must(f.pool.QueryRow(f.Context(), `SELECT count(*) FROM river_job WHERE kind = 'locus_webhook'`).Scan(&count))
		return count
	}
	cancelled, failing := f.submitHooked(r), f.submitHooked(r)
	tx, err := f.pool.Begin(f.Context())
	f.must(err)
	_, err = tx.Exec(f.Context(), cancelJobs)
	f.must(errors.Join(err, tx.Rollback(f.Context())))
	if queued() != 0 {
		t.Error("an ending that was rolled back has a webhook")
	}
	f.must(f.Cancel(f.Context(), cancelled))
	if queued() != 1 {
		t.Error("a cancel has none")
	}

	// It is still pending in a backup, and is delivered after a restore.
	restored := pgtest.URL(t)
	f.must(restore(t, restored, backUp(t, f.url)))
	f = open(t, restored)
	f.deliver(func(*solvers.Submission, context.Context, solvers.Settings) (*solvers.Result, error) {
		return nil, errors.New("a defect")
	})
	statuses := map[string]Status{}
	for _, id := range []string{cancelled, failing} {
		f.settled(id)
		e := <-r.events
		statuses[e.ID] = e.Status
	}
	if statuses[cancelled] != Cancelled || statuses[failing] != Failed {
		t.Errorf("the events have %v", statuses)
	}
}

func TestAStudyPostsOnceAtItsEnd(t *testing.T) {
	f := newFixture(t)
	r := f.receive(http.StatusOK)
	f.deliver(nil)
	store, request := f.hooked(r, `"sweep": {"setting": "demand_scale", "from": 1, "to": 12},`)
	id, err := store.SubmitStudy(f.Context(), request)
	f.must(err)
	e := <-r.events
	if e.Event != "study.ended" || e.ID != id || e.Status != Succeeded || len(e.Scenarios) != 12 || *e.Scenarios[0].Objective != *e.Objective {
		t.Errorf("the event is %+v", e)
	}
	var queued int
	f.must(f.pool.QueryRow(f.Context(), `SELECT count(*) FROM river_job WHERE kind = 'locus_webhook'`).Scan(&queued))
	if study, err := f.Study(f.Context(), id, nil); err != nil || study.Webhook.Status == webhookWaiting || queued != 1 {
		t.Errorf("%d were queued, and the study has %+v: %v", queued, study.Webhook, err)
	}
}

// No URL here is ever requested.
func TestOnlyListedHostsAreAccepted(t *testing.T) {
	hosts := WebhookHosts{"Hooks.example", "ports.example:443", "2001:db8::1"}
	for address, allowed := range map[string]bool{
		"https://hooks.example/a": true, "http://HOOKS.example:81": true, "https://ports.example": true, "http://[2001:db8::1]:81/": true,
		"http://ports.example": false, "https://hooks.example.other.example": false, "https://sub.hooks.example": false,
		"https://hooks.example@other.example": false, "https://a:b@hooks.example": false, "ftp://hooks.example": false, "hooks.example": false,
	} {
		if err := hosts.check(address); (err == nil) != allowed {
			t.Errorf("%s: %v", address, err)
		}
	}
	if hosts.Validate() != nil || (WebhookHosts{"https://hooks.example"}).Validate() == nil {
		t.Error("a host is told from a URL wrongly")
	}
	f := newFixture(t)
	_, err := f.Submit(f.Context(), Request{Body: bytes.Replace(f.example(), []byte("{"), []byte(`{"webhook": {"url": "https://hooks.example"},`), 1)})
	if invalid, refused := errors.AsType[*solvers.ValidationError](err); !refused || invalid.Faults[0].Pointer != "/webhook/url" {
		t.Errorf("with no hosts listed: %v", err)
	}
}

func TestJobsAreFilteredByNameAndTime(t *testing.T) {
	f := newFixture(t)
	var stored []Job
	for _, name := range []string{"North 5%", "north 50", "South"} {
		job, err := f.Submit(f.Context(), Request{Body: fmt.Appendf(nil,
			`{"type": "ordered-median", "name": %q, "problem": {"points": [{"x": 1, "y": 1}]}}`, name)})
		f.must(err)
		stored = append(stored, job)
	}
	for want, filter := range map[string]Filter{
		"north 50|North 5%": {Name: "NORTH"},
		"North 5%":          {Name: "5%"},
		"South|north 50":    {Since: stored[1].CreatedAt},
		"north 50":          {Since: stored[1].CreatedAt, Before: stored[2].CreatedAt},
	} {
		filter.Limit = 10
		page, _, err := f.List(f.Context(), filter)
		var names []string
		for _, job := range page {
			names = append(names, job.Name)
		}
		if got := strings.Join(names, "|"); err != nil || got != want {
			t.Errorf("%+v gives %q: %v", filter, got, err)
		}
	}
}
