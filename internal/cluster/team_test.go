//go:build unix

package cluster

import (
	"bytes"
	"fmt"
	"math"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/solvers"
)

// These replace the start of a generated market's attraction.
const (
	asGenerated = `"attraction":{`
	slowDecay   = `"attraction":{"decay_rate":1.5,`
	logistic    = `"spending":{"model":"logistic","rate":2},"attraction":{`
)

// hard is a market whose proof takes seconds.
func hard(r rig, kind string, size int, market, options string) []byte {
	body, err := solvers.Generate(kind, size, 1)
	r.must(err)
	body = bytes.Replace(body, []byte(asGenerated), []byte(market), 1)
	return bytes.Replace(body, []byte("{"), []byte(`{"options": {`+options+`, "time_limit_s": 200},`), 1)
}

func (r rig) workers(count int) (all []*Process) {
	for range count {
		all = append(all, r.worker())
	}
	for strings.Count(r.Cluster.Log(), "worker started") < count {
		r.must(r.Call("GET /readyz", nil, "", new(any)))
	}
	return all
}

func TestEightWorkersProveOneOptimumThoughSomeDie(t *testing.T) {
	r := start(t)
	workers := r.workers(8)
	body := sphere(1e-4, 8)
	for _, kills := range []int{0, 3} {
		id := r.submit(body)
		conn, err := pgx.Connect(t.Context(), r.Database.URL)
		r.must(err)
		for divided := kills == 0; !divided; {
			r.must(conn.QueryRow(t.Context(), `
				SELECT EXISTS (SELECT FROM locus_boards WHERE job_id = $1) OR finished_at IS NOT NULL
				FROM locus_jobs
				WHERE id = $1`,
				id).Scan(&divided))
		}
		r.must(conn.Close(t.Context()))
		for _, victim := range workers[:kills] {
			victim.Stop(syscall.SIGKILL)
		}
		job, err := r.Await(id)
		r.must(err)
		if got := job.Result; got.Outcome != solvers.Optimal || *got.Bound > 1 || *got.Objective < 1 ||
			(kills == 0 && got.Metrics.Workers < 2) {
			t.Errorf("%+v", got)
		}
		t.Logf("%+v", job.Result.Metrics)
	}
}

func TestEightWorkersShareTheHeuristics(t *testing.T) {
	r := start(t)
	r.workers(8)
	solve := func(kind string, size int, options string) *solvers.Result {
		job, err := r.Await(r.submit(hard(r, kind, size, asGenerated, options)))
		r.must(err)
		return job.Result
	}
	helpers := 0
	for _, c := range []struct {
		kind    string
		size    int
		options string
	}{
		{"huff", 8000, `"method": "uegof"`},
		{"leader-follower", 15, `"method": "tluego", "parameters": {"levels": 12, "max_species": 100}`},
		{"leader-follower", 15, `"method": "tluego", "parameters": {"levels": 12, "max_species": 100, "parallel": "master-worker"}`},
	} {
		got, want := solve(c.kind, c.size, c.options+`, "workers": 8`), solve(c.kind, c.size, `"method": "auto"`)
		if helpers += got.Metrics.Workers - 1; math.Abs(*got.Objective-*want.Objective) > 0.05*math.Abs(*want.Objective) {
			t.Errorf("%s: %v on %d workers, and auto gives %v", c.options, *got.Objective, got.Metrics.Workers, *want.Objective)
		}
	}
	if helpers == 0 { // Any one search may end before a helper comes.
		t.Error("no search was shared")
	}
}

// BenchmarkTeam compares two workers of one thread with one.
func BenchmarkTeam(b *testing.B) {
	r := start(b)
	r.workers(2)
	market := func(kind string, size int, market, options string) func(int) []byte {
		return func(workers int) []byte {
			return hard(r, kind, size, market, fmt.Sprintf(`%s, "workers": %d`, options, workers))
		}
	}
	for name, body := range map[string]func(workers int) []byte{
		"islands":       market("leader-follower", 50, asGenerated, `"method": "tluego"`),
		"master-worker": market("leader-follower", 50, asGenerated, `"method": "tluego", "parameters": {"parallel": "master-worker"}`),
		"femoea":        market("franchise", 30000, asGenerated, `"method": "femoea"`),
		"million-rows":  market("huff", 1000000, asGenerated, `"method": "auto"`),
		"slow-decay":    market("huff", 400000, slowDecay, `"method": "auto"`),
		"logistic":      market("huff", 250000, logistic, `"method": "auto"`),
		"sphere":        func(workers int) []byte { return sphere(2e-5, workers) },
	} {
		for _, workers := range []int{1, 2} {
			b.Run(fmt.Sprint(name, "/", workers), func(b *testing.B) {
				for b.Loop() {
					job, err := r.Await(r.submit(body(workers)))
					r.must(err)
					b.ReportMetric(job.Result.Metrics.Solve, "solve-s")
					b.ReportMetric(*job.Result.Objective, "objective")
					b.Logf("%s, %+v", job.Result.StoppedBy, job.Result.Metrics)
				}
			})
		}
	}
}
