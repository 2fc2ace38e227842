package api

import (
	"math"
	"net/http"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"

	"github.com/locus-solver/locus/jobs"
)

var (
	depthMetric   = describe("locus_queue_depth", "Jobs that wait for a worker.")
	runningMetric = describe("locus_jobs_running", "Jobs that a worker has.")
	oldestMetric  = describe("locus_queue_oldest_seconds", "The age of the oldest waiting job.")
	endedMetric   = describe("locus_jobs_total", "Jobs that a worker has ended.", "type", "outcome")
	// timeMetrics has a histogram for each measure of a jobs.Tally.
	timeMetrics = map[string]*prometheus.Desc{
		"wait":  describe("locus_queue_wait_seconds", "From submission to the first start.", "type"),
		"solve": describe("locus_solve_seconds", "The solver's wall time.", "type"),
	}
)

func describe(name, help string, labels ...string) *prometheus.Desc {
	return prometheus.NewDesc(name, help, labels, nil)
}

func (s *server) metrics(w http.ResponseWriter, r *http.Request) error {
	all, err := s.Store.Statistics(r.Context())
	if err != nil {
		return err
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(
		collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { collect(all, out) }),
	)
	promhttp.HandlerFor(registry, promhttp.HandlerOpts{}).ServeHTTP(w, r)
	return nil
}

func collect(all jobs.Statistics, out chan<- prometheus.Metric) {
	out <- prometheus.MustNewConstMetric(depthMetric, prometheus.GaugeValue, float64(all.Queued))
	out <- prometheus.MustNewConstMetric(runningMetric, prometheus.GaugeValue, float64(all.Running))
	out <- prometheus.MustNewConstMetric(oldestMetric, prometheus.GaugeValue, all.OldestWait)
	collectEndings(all.Tallies, out)
	collectTimes(all.Tallies, out)
}

// collectEndings counts the ended jobs by their waits, since every job has one.
func collectEndings(tallies []jobs.Tally, out chan<- prometheus.Metric) {
	type labels struct{ kind, outcome string }
	ended := map[labels]uint64{}
	for _, t := range tallies {
		if t.Measure == "wait" {
			ended[labels{t.Type, t.Outcome}] += t.Count
		}
	}
	for key, count := range ended {
		out <- prometheus.MustNewConstMetric(
			endedMetric, prometheus.CounterValue, float64(count), key.kind, key.outcome)
	}
}

// collectTimes makes a histogram for each measure and type. Prometheus's buckets are cumulative.
func collectTimes(tallies []jobs.Tally, out chan<- prometheus.Metric) {
	type series struct{ measure, kind string }
	groups := map[series][]jobs.Tally{}
	for _, t := range tallies {
		key := series{t.Measure, t.Type}
		groups[key] = append(groups[key], t)
	}
	for key, group := range groups {
		var count uint64
		var sum float64
		buckets := map[float64]uint64{}
		for _, t := range group {
			count += t.Count
			sum += t.Sum
			for bucket := jobs.LowestBucket; bucket < jobs.HighestBucket; bucket++ {
				within := buckets[math.Pow10(bucket)]
				if t.Bucket <= bucket {
					within += t.Count
				}
				buckets[math.Pow10(bucket)] = within
			}
		}
		out <- prometheus.MustNewConstHistogram(timeMetrics[key.measure], count, sum, buckets, key.kind)
	}
}
