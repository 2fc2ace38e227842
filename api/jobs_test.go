package api

import (
	"bufio"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/locus-solver/locus/solvers"
)

func TestAJobsLife(t *testing.T) {
	h := newHarness(t)
	body := h.example("huff.json")
	job := h.submit(body)
	if got := h.want(http.StatusOK, "GET "+job+"?wait=0.05", nil); got.text("status") != "queued" || got.text("links", "self") != job {
		t.Errorf("before any worker: %s", got.body)
	}
	h.want(http.StatusConflict, "GET "+job+"/result", nil)

	h.startWorker()
	ended := h.want(http.StatusOK, "GET "+job+"?wait=60", nil)
	result := h.want(http.StatusOK, "GET "+job+"/result?format=json", nil)
	if ended.text("status") != "succeeded" || ended.at("attempts") != 1.0 || result.text("outcome") != "optimal" ||
		ended.at("progress", "objective") != result.at("objective") || result.at("metrics", "queue_s") == 0.0 {
		t.Errorf("the job is %s with the result %s", ended.body, result.body)
	}
	if sent := h.want(http.StatusOK, "GET "+job+"/problem", nil); !bytes.Equal(sent.body, body) {
		t.Errorf("the problem came back as %s", sent.body)
	}
	if got := h.want(http.StatusOK, "POST "+job+"/cancel", nil); !bytes.Equal(got.body, ended.body) {
		t.Errorf("a late cancel changed the job to %s", got.body)
	}

	h.want(http.StatusNoContent, "DELETE "+job, nil)
	for _, gone := range []string{job, "/v1/jobs/nonsense"} {
		for _, line := range []string{"GET %s", "GET %s/result", "GET %s/problem", "GET %s/events", "POST %s/cancel", "DELETE %s"} {
			h.want(http.StatusNotFound, fmt.Sprintf(line, gone), nil)
		}
	}
}

func gzipped(data []byte) []byte {
	var packed bytes.Buffer
	writer := gzip.NewWriter(&packed)
	_, _ = writer.Write(data)
	_ = writer.Close()
	return packed.Bytes()
}

func TestIdempotencyKey(t *testing.T) {
	h := newHarness(t)
	body := h.example("huff.json")
	first := h.want(http.StatusAccepted, "POST /v1/jobs", body, "Idempotency-Key", "k'1")
	again := h.want(http.StatusAccepted, "POST /v1/jobs", gzipped(body), "Idempotency-Key", "k'1", "Content-Encoding", "gzip")
	other := h.want(http.StatusAccepted, "POST /v1/jobs", body, "Idempotency-Key", "k2")
	if again.text("id") != first.text("id") || other.text("id") == first.text("id") {
		t.Errorf("the ids are %s, %s and %s", first.text("id"), again.text("id"), other.text("id"))
	}
	h.want(http.StatusConflict, "POST /v1/jobs", endless, "Idempotency-Key", "k'1")
}

func TestALargeProblemComesBackWhole(t *testing.T) {
	h := newHarness(t)
	body := append(bytes.Repeat([]byte(" \n\t"), 1<<20), h.example("huff.json")...)
	if got := h.want(http.StatusOK, "GET "+h.submit(body)+"/problem", nil); !bytes.Equal(got.body, body) {
		t.Errorf("%d bytes came back as %d others", len(body), len(got.body))
	}
}

func TestListing(t *testing.T) {
	h := newHarness(t)
	var newestFirst []string
	for range 5 {
		newestFirst = slices.Insert(newestFirst, 0, h.submit(endless))
	}
	h.want(http.StatusOK, "POST "+newestFirst[1]+"/cancel", nil)
	list := func(query string) (paths []string) {
		for cursor := ""; ; {
			var page struct {
				Jobs []jobReply
				Next *string
			}
			if err := json.Unmarshal(h.want(http.StatusOK, "GET /v1/jobs?"+query+cursor, nil).body, &page); err != nil {
				t.Fatal(err)
			}
			for _, job := range page.Jobs {
				paths = append(paths, job.Links["self"])
			}
			if page.Next == nil {
				return paths
			}
			cursor = "&cursor=" + *page.Next
		}
	}
	for query, want := range map[string][]string{"limit=2&type=huff": newestFirst, "status=cancelled": newestFirst[1:2],
		"status=failed": nil} {
		if got := list(query); !slices.Equal(got, want) {
			t.Errorf("%s lists %v, want %v", query, got, want)
		}
	}
	h.want(http.StatusConflict, "GET "+newestFirst[1]+"/result", nil)
}

// events calls visit for each event of a job's stream, until the stream closes.
func (h *harness) events(job string, visit func(name string, data reply)) {
	response := h.open("GET "+job+"/events", nil)
	defer func() { _ = response.Body.Close() }()
	if kind := response.Header.Get("Content-Type"); kind != "text/event-stream" {
		h.Fatalf("the stream is %s", kind)
	}
	name := ""
	for lines := bufio.NewScanner(response.Body); lines.Scan(); {
		if field, value, _ := strings.Cut(lines.Text(), ": "); field == "event" {
			name = value
		} else if field == "data" {
			data := reply{body: []byte(value)}
			if err := h.doc.Components.Schemas[map[string]string{"status": "Job",
				"progress": "Progress"}[name]].Value.VisitJSON(data.at()); err != nil {
				h.Error(err)
			}
			visit(name, data)
		}
	}
}

func TestEventsAndCancelKeepTheBestSoFar(t *testing.T) {
	h := newHarness(t)
	job := h.submit(endless)
	var statuses []string
	h.events(job, func(name string, data reply) {
		if name == "status" {
			if statuses = append(statuses, data.text("status")); len(statuses) == 1 {
				h.startWorker()
			}
		} else if data.at("objective") != nil {
			h.want(http.StatusOK, "POST "+job+"/cancel", nil)
		}
	})
	result := h.want(http.StatusOK, "GET "+job+"/result", nil)
	if !slices.Equal(statuses, []string{"queued", "running", "cancelled"}) || result.text("stopped_by") != "cancel" ||
		result.text("outcome") != "feasible" {
		t.Errorf("the statuses were %v, and the result is %s", statuses, result.body)
	}
}

func TestDrainingReleasesWaitingClients(t *testing.T) {
	h := newHarness(t)
	job := h.submit(endless)
	h.events(job, func(string, reply) { h.drain() })
	if got := h.want(http.StatusOK, "GET "+job+"?wait=60", nil); got.text("status") != "queued" {
		t.Errorf("the job is %s", got.body)
	}
	h.want(http.StatusServiceUnavailable, "GET /readyz", nil)
}

func TestEveryTypeSolvesThroughTheService(t *testing.T) {
	h := newHarness(t)
	h.startWorker()
	bodies := [][]byte{h.example("huff-lonlat.json")}
	for _, kind := range solvers.ProblemTypes() {
		generated, err := solvers.Generate(kind.Name, 12, 1)
		if err != nil {
			t.Fatal(err)
		}
		bodies = append(bodies, generated, h.want(http.StatusOK, "GET /v1/problem-types/"+kind.Name+"/example", nil).body)
	}
	for name, example := range h.doc.Components.RequestBodies["Submission"].Value.Content["application/json"].Examples {
		body, err := json.Marshal(example.Value.Value)
		if err != nil {
			t.Fatal(name, err)
		}
		bodies = append(bodies, body)
	}
	for _, body := range bodies {
		h.want(http.StatusOK, "POST /v1/validate", body)
		if job := h.want(http.StatusAccepted, "POST /v1/jobs?wait=60&include=result", body); job.at("result", "solution") == nil {
			t.Errorf("%s", job.body)
		}
	}
}

func TestAnInfeasibleProblemSucceeds(t *testing.T) {
	h := newHarness(t)
	h.startWorker()
	job := h.want(http.StatusAccepted, "POST /v1/jobs?wait=60&include=result",
		bytes.Replace(endless, []byte(`"min_distance": 0`), []byte(`"min_distance": 99`), 1))
	if job.text("status") != "succeeded" || job.text("result", "outcome") != "infeasible" {
		t.Errorf("%s", job.body)
	}
}
