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
	// MemoryLimit is the bytes that the searches of all running jobs may hold. Each gets an equal share, and
	// one that needs more runs again with the worker to itself. 0 is solvers.DefaultMemoryLimit for each.
	MemoryLimit int64
	// Retention is how long an ended job or study is kept. 0 is for ever.
	Retention time.Duration
	// Isolation runs a job that has been through a worker's death in a process of its own. Without it, such a job gets
	// the worker to itself, and since nothing then shows who is guilty, fails only after many deaths in a row.
	Isolation *Isolation
	// Webhooks lets the worker sign them. Without it, each attempt that it makes fails.
	Webhooks *WebhookSettings
}

const (
	// pollInterval catches a job whose notification was not sent, because it fell within the fetch cooldown.
	pollInterval = 100 * time.Millisecond
	// stopTimeout is how long a stopping worker tries to hand its jobs back. After that, their leases run out.
	stopTimeout = 10 * time.Second
	// A stopping worker asks the database after each stopCheck whether it is there, and gives it as long to answer.
	stopCheck = 1500 * time.Millisecond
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
	// offered is what all jobs together may use, and share what one may.
	offered WorkerSettings
	share   solvers.Settings
	slots   *slots
	// working has the solveArgs of the jobs that the worker leads or helps.
	working sync.Map
	// stopping ends when the worker is told to stop, before River cancels the contexts of its jobs.
	stopping context.Context

	retention time.Duration
	// expired is when old rows were last deleted.
	expired time.Time

	// Tests replace these.
	trial           time.Duration
	recruitAfter    time.Duration
	refusalPatience time.Duration
	leases          leaseTimes
	webhookDelays   []time.Duration
	solve           func(*solvers.Submission, context.Context, solvers.Settings) (*solvers.Result, error)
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
		store:           s,
		name:            strings.ToLower(rand.Text()[:workerNameLength]),
		offered:         settings,
		share:           solvers.Settings{Threads: threads, MemoryLimit: settings.MemoryLimit / int64(mostJobs)},
		slots:           newSlots(longSlots),
		retention:       settings.Retention,
		trial:           trial,
		recruitAfter:    recruitAfter,
		refusalPatience: refusalPatience,
		leases:          defaultLeases,
		webhookDelays:   webhookDelays,
		solve:           (*solvers.Submission).Solve,
	}
}

// settingsFor returns what a job may use.
func (w *worker) settingsFor(job claim) solvers.Settings {
	settings := w.share
	if job.Whole {
		settings.MemoryLimit = w.offered.MemoryLimit
	}
	return settings
}

func (w *worker) run(ctx context.Context) error {
	w.stopping = ctx
	w.store.log.Info("worker started",
		"worker", w.name, "threads", w.share.Threads, "memory_mb", w.offered.MemoryLimit>>20)
	client, err := w.startRiverClient(ctx)
	if client == nil {
		return err
	}
	var chores sync.WaitGroup
	chores.Go(func() { w.doChores(ctx) })
	w.reap(ctx)
	chores.Wait()
	if w.awaitStop(context.WithoutCancel(ctx), client) {
		w.flushLastTallies(ctx)
	}
	return nil
}

// startRiverClient waits for the database if it is away. It returns nothing if ctx ends first.
func (w *worker) startRiverClient(ctx context.Context) (*river.Client[pgx.Tx], error) {
	for {
		client, err := w.newRiverClient()
		if err != nil {
			return nil, fmt.Errorf("making the worker: %w", err)
		}
		err = client.Start(ctx)
		switch {
		case err == nil:
			return client, nil
		case ctx.Err() == nil && !Unavailable(err) && Refusal(err) == "":
			return nil, fmt.Errorf("starting the worker: %w", err)
		case !pause(ctx, longestRetryDelay):
			return nil, nil
		}
	}
}

// awaitStop reports whether River has stopped. It gives up when the database is away, since no job can then be handed
// back, and River would take long to find that out.
func (w *worker) awaitStop(ctx context.Context, client *river.Client[pgx.Tx]) bool {
	for {
		select {
		case <-client.Stopped():
			return true
		case <-time.After(stopCheck):
		}
		asking, cancel := context.WithTimeout(ctx, stopCheck)
		err := w.store.Ping(asking)
		cancel()
		if err != nil {
			w.store.log.Warn("stopping without the database; running jobs go back when their leases run out")
			_ = client.StopAndCancel(asking) // It cancels the jobs, and does not wait, since asking has ended.
			return false
		}
	}
}

// flushLastTallies makes one short try. The counts of one second are not worth a failure.
func (w *worker) flushLastTallies(ctx context.Context) {
	last, cancel := context.WithTimeout(context.WithoutCancel(ctx), time.Second)
	defer cancel()
	_ = w.store.flushTallies(last)
}

func (w *worker) newRiverClient() (*river.Client[pgx.Tx], error) {
	workers := river.NewWorkers()
	river.AddWorker(workers, w)
	river.AddWorker(workers, &helper{worker: w})
	river.AddWorker(workers, &courier{store: w.store, settings: w.offered.Webhooks, delays: w.webhookDelays})
	return river.NewClient(riverpgxv5.New(w.store.pool), &river.Config{
		Queues: map[string]river.QueueConfig{
			river.QueueDefault: {MaxWorkers: w.slots.mostLong + shortSlots},
			longQueue:          {MaxWorkers: w.slots.mostLong},
			wholeQueue:         {MaxWorkers: 1, FetchPollInterval: wholePoll},
			webhookQueue:       {MaxWorkers: mostDeliveries, FetchPollInterval: webhookPoll},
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
