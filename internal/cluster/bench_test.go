//go:build unix

package cluster

import (
	"encoding/json"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/locus-solver/locus/examples"
	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/solvers"
)

// BenchmarkThroughput has 16 clients send the bundled example and wait for its stored result.
func BenchmarkThroughput(b *testing.B) {
	r := start(b)
	r.worker("--threads", "0")
	body, err := examples.Files.ReadFile("huff.json")
	r.must(err)
	const count = 2000
	for b.Loop() {
		var sent atomic.Int32
		var clients sync.WaitGroup
		for range 16 {
			clients.Go(func() {
				for sent.Add(1) <= count {
					var job Job
					if err := r.Call("POST /v1/jobs?wait=60", body, "", &job); err != nil || !job.Status.Ended() {
						b.Error(job, err)
					}
				}
			})
		}
		clients.Wait()
	}
	b.ReportMetric(float64(count*b.N)/b.Elapsed().Seconds(), "jobs/s")
}

// BenchmarkPolling reads a job and the list while a worker keeps all cores busy.
func BenchmarkPolling(b *testing.B) {
	r := start(b)
	r.worker("--threads", "0")
	id := r.submit(long)
	r.solving(id, 1, 0)
	for _, stored := range []int{0, 100000} {
		pgtest.Exec(b, r.Database.URL, `INSERT INTO locus_jobs (id, type, name, status, problem_bytes, finished_at)
			SELECT gen_random_uuid(), 'huff', '', 'succeeded', 0, now() FROM generate_series(1, 50 + $1)`, stored)
		for name, line := range map[string]string{"job": "GET /v1/jobs/" + id, "list": "GET /v1/jobs"} {
			b.Run(fmt.Sprint(stored, "/", name), func(b *testing.B) {
				var times []time.Duration
				for b.Loop() {
					start := time.Now()
					_, _, _, err := r.Send(line, nil, "")
					times = append(times, time.Since(start))
					r.must(err)
				}
				slices.Sort(times)
				b.ReportMetric(1000*times[len(times)*99/100].Seconds(), "p99-ms")
			})
		}
	}
}

// BenchmarkLargeBody takes two million rows from POST to stored result, beside encoding/json's time to decode them.
func BenchmarkLargeBody(b *testing.B) {
	r := start(b)
	r.workers(1)
	body, err := solvers.Generate("semi-obnoxious", 2_000_000, 1)
	r.must(err)
	b.Run("locus", func(b *testing.B) {
		for b.Loop() {
			_, err := r.Await(r.submit(body))
			r.must(err)
		}
	})
	b.Run("json", func(b *testing.B) {
		for b.Loop() {
			var typed struct {
				Problem map[string]map[string][]float64
			}
			r.must(json.Unmarshal(body, &typed))
		}
	})
}
