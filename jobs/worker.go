package jobs

import (
	"cmp"
	"context"
	"fmt"
	"runtime"
	"time"

	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"

	"github.com/locus-solver/locus/solvers"
)

// solveArgs is the River job that starts one epoch of a job.
type solveArgs struct {
	ID    string `json:"id"`
	Epoch int    `json:"epoch"`
}

func (solveArgs) Kind() string { return "locus_solve" }

// scenarioOptions let a job that was submitted alone go before those of studies.
var scenarioOptions = &river.InsertOpts{Priority: 2}

// WorkerSettings are what a worker may use. The zero value is ready to use.
type WorkerSettings struct {
	// Threads is the most threads for one job, and sets how many jobs run at once. 0 is GOMAXPROCS.
	Threads int
	// MemoryLimit is the bytes that the searches of all running jobs may hold. 0 is solvers.DefaultMemoryLimit for each.
	MemoryLimit int64
}

const (
	// pollInterval catches a job whose notification was not sent, because it fell within the fetch cooldown.
	pollInterval = 100 * time.Millisecond
	// stopTimeout is how long a stopping worker tries to hand its jobs back. After that, their leases run out.
	stopTimeout = 10 * time.Second
)

type worker struct {
	river.WorkerDefaults[solveArgs]
	store    *Store
	settings solvers.Settings
	slots    int
	leases   leaseTimes
	// stopping ends when the worker is told to stop, before River cancels the contexts of its jobs.
	stopping context.Context
	solve    func(*solvers.Submission, context.Context, solvers.Settings) (*solvers.Result, error)
}

// Work runs jobs until ctx ends, and then hands the running ones back to the queue.
func (s *Store) Work(ctx context.Context, settings WorkerSettings) error {
	return s.newWorker(settings).run(ctx)
}

func (s *Store) newWorker(settings WorkerSettings) *worker {
	threads := cmp.Or(settings.Threads, runtime.GOMAXPROCS(0))
	slots := max(threads, 2)
	return &worker{
		store: s, settings: solvers.Settings{Threads: threads, MemoryLimit: settings.MemoryLimit / int64(slots)},
		slots: slots, leases: defaultLeases, solve: (*solvers.Submission).Solve,
	}
}

func (w *worker) run(ctx context.Context) error {
	w.stopping = ctx
	workers := river.NewWorkers()
	river.AddWorker(workers, w)
	client, err := river.NewClient(riverpgxv5.New(w.store.pool), &river.Config{
		Queues:  map[string]river.QueueConfig{river.QueueDefault: {MaxWorkers: w.slots}},
		Workers: workers, Logger: riverLogger(w.store.log), FetchCooldown: fetchCooldown, FetchPollInterval: pollInterval,
		// A job has its own time limit, and its lease does what River's timeout and rescuer would.
		JobTimeout: -1, SoftStopTimeout: stopTimeout,
	})
	if err != nil {
		return err
	}
	if err := client.Start(ctx); err != nil && ctx.Err() == nil {
		return fmt.Errorf("starting the worker: %w", err)
	}
	w.reap(ctx)
	<-client.Stopped()
	return nil
}
