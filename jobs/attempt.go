package jobs

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"sync/atomic"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"

	"github.com/locus-solver/locus/solvers"
)

// Why an attempt's solver is told to stop.
var (
	errCancelled = errors.New("the job was cancelled")
	errLost      = errors.New("the job was deleted or given to another worker")
	errStopping  = errors.New("the worker is stopping")
	errYielding  = errors.New("the job is long, and waits for a slot")
)

// errNeedsMemory hands a job back, to run again with all of a worker's memory.
var errNeedsMemory = errors.New("the job needs more than its share of the memory, and waits for a whole worker")

// stillOurs is the condition on every write of an attempt. River accepts the completion of a stale attempt, and a
// frozen worker may wake long after its job has moved on. See owned for the concatenation.
const stillOurs = `id = $1 AND epoch = $2 AND status || '' = 'running'`

// claim is what a worker learns of a job as it takes it.
type claim struct {
	solveArgs
	Owner string
	Type  string
	// Waited is the seconds from submission to the first start.
	Waited float64
	// TimeLimit is the limit in seconds as the API has capped it. It is nil for a job older than the cap.
	TimeLimit *float64
	// Resumed is what earlier attempts have left.
	Resumed checkpoint
	// Study is nil for a job that was submitted by itself. Scenario 0 is a study's unpatched problem.
	Study    *string
	Scenario int
	// Suspect means that the job has been through a death.
	Suspect bool
	// Whole means that it has the worker to itself.
	Whole bool
}

// attempt is one worker's run of one epoch of a job.
type attempt struct {
	*worker
	claim
	log *slog.Logger

	// The solver writes these while the lease's goroutine reads them. Each is nil at first.
	progress  atomic.Pointer[solvers.Progress]
	incumbent atomic.Pointer[solvers.Incumbent]
	started   atomic.Pointer[time.Time]

	// wanted ends when the worker stops, or the job is cancelled or lost. The solver may have stopped before.
	wanted context.Context
	giveUp context.CancelCauseFunc

	// basePlan is the plan of the study's unpatched problem under this scenario, or nil.
	basePlan *solvers.Evaluation
}

// Work is River's entry. An error makes River call it again, so only a job that has not been claimed returns one.
func (w *worker) Work(ctx context.Context, job *river.Job[solveArgs]) error {
	slot := slotFor(job.Queue)
	// River may deliver to a worker that is stopping, even the job that it has just handed back.
	if w.stopping.Err() != nil || !w.slots.await(w.stopping, slot) {
		return river.JobSnooze(pollInterval)
	}
	defer w.slots.give(slot)
	claimed, err := w.store.claim(ctx, job.Args)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	} else if err != nil {
		return err
	}
	claimed.Whole = slot == wholeWorker

	defer func() { time.AfterFunc(idleTime, w.collectIfIdle) }()
	w.working.Store(job.Args, true)
	defer w.working.Delete(job.Args)
	solving, stopSolver := context.WithCancelCause(ctx)
	defer stopSolver(nil)
	ignoreStopping := context.AfterFunc(w.stopping, func() { stopSolver(errStopping) })
	defer ignoreStopping()

	a := w.newAttempt(claimed)
	if slot == shortSlot && a.mayBeLong() {
		endTrial := a.watchTrial(stopSolver)
		defer endTrial()
	}
	isolated, died := w.isolate(ctx, solving, claimed, false)
	if !isolated {
		a.run(ctx, solving, stopSolver)
	} else if died != nil {
		a.logIfUnrecorded(w.retry(ctx, w.stopping, a.ID, func() error {
			return w.release(ctx, job.Args, died, checkpoint{})
		}))
	}
	return nil
}

func (w *worker) newAttempt(claimed claim) *attempt {
	return &attempt{worker: w, claim: claimed, log: w.store.log.With("job", claimed.ID)}
}

// claim marks a queued job as running. It gives pgx.ErrNoRows if the job has moved on from that epoch.
func (s *Store) claim(ctx context.Context, job solveArgs) (claim, error) {
	// A claim need not wait for the disk: if a crash takes it back, the job runs again.
	row := s.pool.QueryRow(ctx, `
		UPDATE locus_jobs
		SET status = 'running',
			attempts = attempts + 1,
			renewed_at = clock_timestamp(),
			started_at = coalesce(started_at, clock_timestamp())
		WHERE id = $1 AND epoch = $2 AND status || '' = 'queued'
		RETURNING owner, type, extract(epoch FROM started_at - created_at)::float8, time_limit_s,
			incumbent, used_s, study_id, coalesce(scenario, 0), crashes > 0,
			set_config('synchronous_commit', 'off', true), `+notifyChange,
		job.ID, job.Epoch)
	c := claim{solveArgs: job}
	err := row.Scan(&c.Owner, &c.Type, &c.Waited, &c.TimeLimit,
		&c.Resumed.Incumbent, &c.Resumed.Used, &c.Study, &c.Scenario, &c.Suspect,
		nil, nil)
	return c, wrap("claiming the job", err)
}

// run holds the lease, solves until solving ends, and then ends the job or hands it back. Its writes last as long as
// ctx does.
func (a *attempt) run(ctx, solving context.Context, stopSolver context.CancelCauseFunc) {
	a.wanted, a.giveUp = context.WithCancelCause(a.stopping)
	defer a.giveUp(nil)
	dropLease := a.holdLease(ctx, func(cause error) {
		stopSolver(cause)
		a.giveUp(cause)
	})
	defer dropLease()
	if a.Study != nil {
		defer a.feedStudy(ctx)
	}

	result, err := a.compute(solving)
	cause := context.Cause(solving)
	interrupted := cause != nil && (err != nil || result.StoppedBy == solvers.StopCancel)
	cancelledWithResult := result != nil && errors.Is(cause, errCancelled)
	switch {
	case errors.Is(cause, errLost):
		a.log.Info("job abandoned", "reason", cause)
	case errors.Is(err, errNeedsMemory):
		a.logIfUnrecorded(a.handBack(ctx, err))
	case interrupted && !cancelledWithResult:
		a.logIfUnrecorded(a.handBack(ctx, cause))
	default:
		a.logIfUnrecorded(a.finish(ctx, result, err))
	}
}

// handBack queues the job again with its checkpoint, or ends it if it has been cancelled.
func (a *attempt) handBack(ctx context.Context, cause error) error {
	a.log.Info("job handed back", "reason", cause)
	return a.retry(ctx, a.stopping, a.ID, func() error { return a.release(ctx, a.solveArgs, cause, a.checkpoint()) })
}

func (a *attempt) logIfUnrecorded(err error) {
	if err != nil {
		a.log.Error("could not record the end of the job; it will run again when its lease runs out", "error", err)
	}
}

func (a *attempt) feedStudy(ctx context.Context) {
	if err := a.store.feed(ctx, *a.Study); err != nil {
		a.log.Warn("could not queue the next scenarios; a later round will", "error", err)
	}
}

// load reads and decodes a job's submission.
func (w *worker) load(ctx context.Context, id, owner string) (*solvers.Submission, error) {
	var submission *solvers.Submission
	err := w.retry(ctx, ctx, id, func() (err error) {
		submission, err = w.store.As(owner).Submission(ctx, id)
		return err
	})
	if err != nil {
		return nil, fmt.Errorf("loading the problem: %w", err)
	}
	return submission, nil
}

// compute loads the problem and solves it. A panic comes back as a *solvers.PanicError.
func (a *attempt) compute(ctx context.Context) (result *solvers.Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			result = nil
			err = &solvers.PanicError{Cause: cause, Stack: debug.Stack()}
		}
	}()
	submission, err := a.load(ctx, a.ID, a.Owner)
	if err != nil {
		return nil, err
	}
	if a.Scenario > 0 {
		if err := a.scoreBasePlan(ctx, submission); err != nil {
			return nil, err
		}
	}
	if a.TimeLimit != nil {
		submission.Options.TimeLimit = *a.TimeLimit
	}
	settings := a.Resumed.resume(a.settingsFor(a.claim))
	settings.MemoryLimit, err = a.memoryFor(submission, settings)
	if err != nil {
		return nil, err
	}
	settings.Checkpoints = a.savedSearch()
	settings.OnIncumbent = a.incumbent.Store
	settings.KeepAfter = a.leases.report / 2 // No plan is stored before the first report.
	settings.OnProgress = func(p solvers.Progress) { a.progress.Store(&p) }
	if submission.Workers() > 1 {
		settings.Team = a.team(a.solveArgs, false, func() {}) // The lease tells a leader when the job has gone.
		stopRecruiting := a.recruit(ctx, submission.Workers()-1)
		defer stopRecruiting()
	}
	a.started.Store(new(time.Now()))
	result, err = a.solve(submission, ctx, settings)
	if err == nil && a.gainsFromMoreMemory(result, submission, settings) {
		return nil, errNeedsMemory
	}
	return result, err
}

// memoryFor returns the solve's memory limit, or errNeedsMemory if it can start only on a whole worker.
func (a *attempt) memoryFor(submission *solvers.Submission, settings solvers.Settings) (int64, error) {
	need, err := submission.MemoryNeed(settings.Threads)
	switch {
	case err != nil || settings.MemoryLimit == 0 || need <= settings.MemoryLimit:
		return settings.MemoryLimit, err
	case need <= a.offered.MemoryLimit:
		return 0, errNeedsMemory
	default: // The solver will refuse it, and should name the limit that the user can change.
		return a.offered.MemoryLimit, nil
	}
}

// gainsFromMoreMemory reports whether a search that has met its share of the memory is worth another run. The search
// may start again, so it needs more time than it has just taken to get any further.
func (a *attempt) gainsFromMoreMemory(result *solvers.Result, s *solvers.Submission, settings solvers.Settings) bool {
	if result.StoppedBy != solvers.StopMemoryLimit || settings.MemoryLimit >= a.offered.MemoryLimit {
		return false
	}
	used := a.checkpoint().Used
	return s.Options.TimeLimit-used > used-a.Resumed.Used
}

// scoreBasePlan scores the plan of the unpatched problem under the attempt's scenario, if it has a meaning there.
func (a *attempt) scoreBasePlan(ctx context.Context, scenario *solvers.Submission) error {
	var result []byte
	err := a.retry(ctx, ctx, a.ID, func() (err error) {
		result, err = a.store.baseResult(ctx, *a.Study)
		return err
	})
	if err != nil {
		return err
	}
	plan, err := solvers.ReadSolution(result)
	if err != nil {
		return wrap("reading the plan of the study's base", err)
	}
	evaluation, err := scenario.Evaluate(ctx, plan, a.settingsFor(a.claim))
	if shortage, ok := errors.AsType[*solvers.MemoryError](err); ok && shortage.Need <= a.offered.MemoryLimit {
		return errNeedsMemory
	}
	if err == nil {
		a.basePlan = evaluation
	}
	return nil
}
