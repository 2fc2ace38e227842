package api

import (
	"log/slog"
	"net/http"
	"slices"
	"testing"
	"time"
)

// BenchmarkSmallJob times the bundled example from POST to result, with each job sent as soon as the last has ended.
func BenchmarkSmallJob(b *testing.B) {
	h := openHarness(b, slog.DiscardHandler)
	h.startWorker()
	body := h.example("huff.json")
	var times []time.Duration
	for b.Loop() {
		start := time.Now()
		job := h.send(http.StatusAccepted, "POST /v1/jobs?wait=10", body).header.Get("Location")
		h.send(http.StatusOK, "GET "+job+"/result", nil)
		times = append(times, time.Since(start))
	}
	slices.Sort(times)
	b.ReportMetric(1000*times[len(times)/2].Seconds(), "median-ms")
	b.ReportMetric(1000*times[len(times)*99/100].Seconds(), "p99-ms")
}
