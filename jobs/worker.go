package jobs

import (
	"cmp"
	"context"
	"crypto/rand"
	"fmt"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/jackc/pgx/v5"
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

// WorkerSettings are what a worker may use. The zero value is ready to use.
type WorkerSettings struct {
	// Threads is the most threads for one job, and sets how many long jobs run at once. 0 is GOMAXPROCS.
	Threads int
	// MemoryLimit is the bytes that the searches of all running jobs may hold.
	// 0 is solvers.DefaultMemoryLimit for each.
	MemoryLimit int64
	// Retention is how long an ended job or study is kept. 0 is for ever.
	Retention time.Duration
}

const (
	// pollInterval catches a job whose notification was not sent, because it fell within the fetch cooldown.
	pollInterval = 100 * time.Millisecond
	// stopTimeout is how long a stopping worker tries to hand its jobs back. After that, their leases run out.
	stopTimeout = 10 * time.Second
	// leastLongSlots keeps one long job from holding up all others on a worker of one thread.
	leastLongSlots = 2
	// workerNameLength gives a name 40 random bits, so that those of a team differ.
	workerNameLength = 8
)

// worker runs the jobs that River delivers to this process.
type worker struct {
	river.WorkerDefaults[solveArgs]
	store *Store
	// name stands for the worker in a job's metrics.
	name string
	// settings are what one job may use.
	settings solvers.Settings
	// long holds a token for each long job that runs.
	long chan struct{}
	// working has the solveArgs of the jobs that the worker leads or helps.
	working sync.Map
	// stopping ends when the worker is told to stop, before River cancels the contexts of its jobs.
	stopping context.Context

	retention time.Duration
	// expired is when old rows were last deleted.
	expired time.Time

	// Tests replace these.
	trial        time.Duration
	recruitAfter time.Duration
	leases       leaseTimes
	solve        func(*solvers.Submission, context.Context, solvers.Settings) (*solvers.Result, error)
}

// Work runs jobs until ctx ends, and then hands the running ones back to the queue.
func (s *Store) Work(ctx context.Context, settings WorkerSettings) error {
	return s.newWorker(settings).run(ctx)
}

func (s *Store) newWorker(settings WorkerSettings) *worker {
	threads := cmp.Or(settings.Threads, runtime.GOMAXPROCS(0))
	longSlots := max(threads, leastLongSlots)
	// River delivers up to longSlots+shortSlots jobs from its default queue, and longSlots from the long one.
	mostJobs := 2*longSlots + shortSlots
	return &worker{
		store:        s,
		name:         strings.ToLower(rand.Text()[:workerNameLength]),
		settings:     solvers.Settings{Threads: threads, MemoryLimit: settings.MemoryLimit / int64(mostJobs)},
		long:         make(chan struct{}, longSlots),
		retention:    settings.Retention,
		trial:        trial,
		recruitAfter: recruitAfter,
		leases:       defaultLeases,
		solve:        (*solvers.Submission).Solve,
	}
}

func (w *worker) run(ctx context.Context) error {
	w.stopping = ctx
	w.store.log.Info("worker started", "worker", w.name, "threads", w.settings.Threads)
	client, err := w.newRiverClient()
	if err != nil {
		return fmt.Errorf("making the worker: %w", err)
	}
	if err := client.Start(ctx); err != nil && ctx.Err() == nil {
		return fmt.Errorf("starting the worker: %w", err)
	}
	w.reap(ctx)
	<-client.Stopped()
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = w.store.flushTallies(last) // The counts of one second are not worth a failure.
	return nil
}

func (w *worker) newRiverClient() (*river.Client[pgx.Tx], error) {
	workers := river.NewWorkers()
	river.AddWorker(workers, w)
	river.AddWorker(workers, &helper{worker: w})
	return river.NewClient(riverpgxv5.New(w.store.pool), &river.Config{
		Queues: map[string]river.QueueConfig{
			river.QueueDefault: {MaxWorkers: cap(w.long) + shortSlots},
			longQueue:          {MaxWorkers: cap(w.long)},
		},
		Workers:           workers,
		Logger:            riverLogger(w.store.log),
		FetchCooldown:     fetchCooldown,
		FetchPollInterval: pollInterval,
		// A job has its own time limit, and its lease does what River's timeout and rescuer would.
		JobTimeout:      -1,
		SoftStopTimeout: stopTimeout,
	})
}
