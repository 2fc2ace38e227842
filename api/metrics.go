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
	depthMetric   = prometheus.NewDesc("locus_queue_depth", "Jobs that wait for a worker.", nil, nil)
	runningMetric = prometheus.NewDesc("locus_jobs_running", "Jobs that a worker has.", nil, nil)
	oldestMetric  = prometheus.NewDesc("locus_queue_oldest_seconds", "The age of the oldest waiting job.", nil, nil)
	endedMetric   = prometheus.NewDesc("locus_jobs_total", "Jobs that a worker has ended.", []string{"type", "outcome"}, nil)
	timeMetrics   = map[string]*prometheus.Desc{
		"wait":  prometheus.NewDesc("locus_queue_wait_seconds", "From submission to the first start.", []string{"type"}, nil),
		"solve": prometheus.NewDesc("locus_solve_seconds", "The solver's wall time.", []string{"type"}, nil),
	}
)

func (s *server) metrics(w http.ResponseWriter, r *http.Request) error {
	all, err := s.Store.Statistics(r.Context())
	if err != nil {
		return err
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}),
		prometheus.CollectorFunc(func(out chan<- prometheus.Metric) { collect(all, out) }))
	promhttp.HandlerFor(registry, promhttp.HandlerOpts{}).ServeHTTP(w, r)
	return nil
}

func collect(all jobs.Statistics, out chan<- prometheus.Metric) {
	out <- prometheus.MustNewConstMetric(depthMetric, prometheus.GaugeValue, float64(all.Queued))
	out <- prometheus.MustNewConstMetric(runningMetric, prometheus.GaugeValue, float64(all.Running))
	out <- prometheus.MustNewConstMetric(oldestMetric, prometheus.GaugeValue, all.OldestWait)
	ended, histograms := map[[2]string]uint64{}, map[[2]string][]jobs.Tally{}
	for _, t := range all.Tallies {
		key := [2]string{t.Measure, t.Type}
		if histograms[key] = append(histograms[key], t); t.Measure == "wait" {
			ended[[2]string{t.Type, t.Outcome}] += t.Count
		}
	}
	for labels, count := range ended {
		out <- prometheus.MustNewConstMetric(endedMetric, prometheus.CounterValue, float64(count), labels[:]...)
	}
	for key, tallies := range histograms {
		count, sum, buckets := uint64(0), 0.0, map[float64]uint64{}
		for _, t := range tallies {
			count, sum = count+t.Count, sum+t.Sum
			for bucket := jobs.LowestBucket; bucket < jobs.HighestBucket; bucket++ {
				within := buckets[math.Pow10(bucket)]
				if t.Bucket <= bucket {
					within += t.Count
				}
				buckets[math.Pow10(bucket)] = within
			}
		}
		out <- prometheus.MustNewConstHistogram(timeMetrics[key[0]], count, sum, buckets, key[1])
	}
}
