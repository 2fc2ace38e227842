//go:build unix

package cluster

import (
	"context"
	"net/http"
	"os"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/locus-solver/locus/jobs"
)

var program string

func TestMain(m *testing.M) {
	folder, err := os.MkdirTemp("", "locus-")
	if err == nil {
		defer func() { _ = os.RemoveAll(folder) }()
		program, err = Build(context.Background(), folder)
	}
	if err != nil {
		panic(err)
	}
	m.Run()
}

type rig struct {
	testing.TB
	*Cluster
}

// start gives a test or a benchmark a cluster, which stops answering if it is used for much longer than they should take.
func start(t testing.TB) rig {
	patience := time.Hour
	if test, ok := t.(*testing.T); ok {
		test.Parallel()
		patience = 4 * time.Minute
	}
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	t.Cleanup(cancel)
	c, err := Start(ctx, program)
	t.Cleanup(func() {
		if t.Failed() {
			t.Log(c.Warnings(8000))
		}
		c.Close()
	})
	r := rig{t, c}
	r.must(err)
	return r
}

func (r rig) must(err error) {
	if r.Helper(); err != nil {
		r.Fatal(err)
	}
}

func (r rig) worker(flags ...string) *Process {
	p, err := r.StartWorker(flags...)
	r.must(err)
	return p
}

func (r rig) submit(body []byte) string {
	r.Helper()
	var job Job
	r.must(r.Call("POST /v1/jobs", body, "", &job))
	return job.ID
}

// long would search a grid for hours.
var long = []byte(`{"type": "leader-follower", "options": {"method": "grid", "parameters": {"step": 0.01}, "time_limit_s": 3600}, "problem": {
	"demand": {"x": [0, 5, 9], "y": [0, 7, 2]}, "facilities": [{"x": 2, "y": 0, "quality": 1}],
	"new_facility": {"quality": {"min": 1, "max": 5}}, "follower": {"quality": {"min": 1, "max": 1}}}}`)

func (r rig) until(id string, holds func(Job) bool) (job Job) {
	r.Helper()
	for r.must(r.Call("GET /v1/jobs/"+id, nil, "", &job)); !holds(job); {
		if job.Status.Ended() {
			r.Fatalf("the job has ended: %+v", job)
		}
		r.must(r.Call("GET /v1/jobs/"+id+"?wait=0.1", nil, "", &job))
	}
	return job
}

// solving waits until that attempt has gone on for half a second beyond a time.
func (r rig) solving(id string, attempt int, beyond float64) Job {
	r.Helper()
	return r.until(id, func(j Job) bool {
		if j.Attempts > attempt {
			r.Fatalf("attempt %d is over: %+v", attempt, j)
		}
		return j.Attempts == attempt && j.Status == jobs.Running && j.Progress != nil && j.Progress.Objective != nil &&
			j.Progress.Elapsed > beyond+0.5
	})
}

// cancelled checks that the job's result is no worse, and has used no less time, than it had at one point.
func (r rig) cancelled(before Job, attempts int) {
	r.Helper()
	r.must(r.Call("POST /v1/jobs/"+before.ID+"/cancel", nil, "", new(any)))
	job, err := r.Await(before.ID)
	r.must(err)
	if job.Status != jobs.Cancelled || job.Attempts != attempts || job.Result == nil ||
		*job.Result.Objective < *before.Progress.Objective*(1-1e-5) || job.Result.Metrics.Solve < before.Progress.Elapsed-0.1 {
		r.Errorf("%+v with %+v, after %+v", job, job.Result, before.Progress)
	}
}

func TestKillsOfItsWorkerDoNotFailAJob(t *testing.T) {
	r := start(t)
	id := r.submit(long)
	worker := r.worker()
	const kills = 5
	var before Job
	used := 0.0
	for attempt := 1; attempt <= kills; attempt++ {
		job := r.until(id, func(j Job) bool { return j.Attempts == attempt })
		if attempt > 1 && job.Progress.Elapsed < used-0.1 {
			t.Errorf("the time went back from %v to %v", used, job.Progress.Elapsed)
		}
		if attempt > 1 { // The last attempt may have gone on, and its progress must not pass for that of this one.
			used = max(used, job.Progress.Elapsed)
		}
		before = r.solving(id, attempt, used)
		used = before.Progress.Elapsed
		worker.Stop(syscall.SIGKILL)
		worker = r.worker()
	}
	r.solving(id, kills+1, used)
	if lapses := strings.Count(r.Cluster.Log(), "job has lost its worker"); lapses != 1 {
		t.Errorf("%d leases ran out, but the job's own process should hand it back after the first", lapses)
	}
	r.cancelled(before, kills+1)
}

func TestAThawedWorkerCannotOverwriteItsSuccessor(t *testing.T) {
	r := start(t)
	id, frozen := r.submit(long), r.worker()
	before := r.solving(id, 1, 0)
	r.must(frozen.Process.Signal(syscall.SIGSTOP))
	r.worker()
	r.solving(id, 2, before.Progress.Elapsed)
	r.cancelled(before, 2)
	_, _, first, _ := r.Send("GET /v1/jobs/"+id+"?include=result", nil, "")
	r.must(frozen.Process.Signal(syscall.SIGCONT))
	frozen.Stop(syscall.SIGTERM)
	if _, _, again, _ := r.Send("GET /v1/jobs/"+id+"?include=result", nil, ""); string(again) != string(first) {
		t.Errorf("%s became %s", first, again)
	}
}

func TestSIGTERMAndAPostgresRestartLoseNothing(t *testing.T) {
	r := start(t)
	id, worker := r.submit(long), r.worker()
	before := r.solving(id, 1, 0)
	r.must(r.CrashDatabase())
	if status, header, _, err := r.Send("GET /v1/jobs/"+id, nil, ""); status != http.StatusServiceUnavailable ||
		header.Get("Retry-After") == "" {
		t.Errorf("%d %v %v", status, header, err)
	}
	r.must(r.StartDatabase())
	before = r.solving(id, 1, before.Progress.Elapsed+1)
	if worker.Stop(syscall.SIGTERM); !worker.ProcessState.Success() {
		t.Error(worker.ProcessState)
	}
	r.until(id, func(j Job) bool { return j.Status == jobs.Queued })
	r.cancelled(before, 1) // With no worker left, the result comes from the checkpoint.
}

func TestShortJobsPassLongOnes(t *testing.T) {
	r := start(t)
	for range 8 { // More than the worker has slots.
		r.submit(long)
	}
	r.worker()
	short := []byte(`{"type": "ordered-median", "problem": {"points": {"x": [0, 1], "y": [0, 1]}}}`)
	if job, err := r.Await(r.submit(short)); err != nil || job.Status != jobs.Succeeded {
		t.Errorf("%+v, %v", job, err)
	}
}

func TestShortSoak(t *testing.T) {
	summary, err := start(t).Soak(70, 7*time.Second, 1)
	if t.Log(summary); err != nil {
		t.Errorf("%.3000v", err)
	}
}
