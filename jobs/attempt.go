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
	errCrashed   = errors.New("the worker has fallen silent")
)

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

	// basePlan is the plan of the study's unpatched problem under this scenario, or nil.
	basePlan *solvers.Evaluation
}

// Work is River's entry. An error makes River call it again, so only a job that has not been claimed returns one.
func (w *worker) Work(ctx context.Context, job *river.Job[solveArgs]) error {
	if w.stopping.Err() != nil { // River may still deliver, even the job that this worker has just handed back.
		return river.JobSnooze(pollInterval)
	}
	long := job.Queue == longQueue
	if long {
		if !w.awaitSlot(w.stopping) {
			return river.JobSnooze(pollInterval)
		}
		defer func() { <-w.long }()
	}
	changed, unwatch := w.store.changes.watch(job.Args.ID)
	defer unwatch()
	claimed, err := w.store.claim(ctx, job.Args)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	} else if err != nil {
		return err
	}

	w.working.Store(job.Args, true)
	defer w.working.Delete(job.Args)
	solving, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	ignoreStopping := context.AfterFunc(w.stopping, func() { stop(errStopping) })
	defer ignoreStopping()

	a := w.newAttempt(claimed)
	dropLease := a.holdLease(ctx, changed, stop)
	defer dropLease()
	if !long && a.mayBeLong() {
		endTrial := a.watchTrial(stop)
		defer endTrial()
	}
	a.run(ctx, solving)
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
			incumbent, used_s, study_id, coalesce(scenario, 0),
			set_config('synchronous_commit', 'off', true), `+notifyChange,
		job.ID, job.Epoch)
	c := claim{solveArgs: job}
	err := row.Scan(&c.Owner, &c.Type, &c.Waited, &c.TimeLimit,
		&c.Resumed.Incumbent, &c.Resumed.Used, &c.Study, &c.Scenario,
		nil, nil)
	return c, wrap("claiming the job", err)
}

// run solves until solving ends, and then ends the job or hands it back. Its writes last as long as ctx.
func (a *attempt) run(ctx, solving context.Context) {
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
		return
	case interrupted && !cancelledWithResult:
		a.log.Info("job handed back", "reason", cause)
		err = retry(ctx, func() error { return a.release(ctx, a.solveArgs, cause, a.checkpoint()) })
	default:
		err = a.finish(ctx, result, err)
	}
	if err != nil {
		a.log.Error("could not record the end of the job; it will run again when its lease runs out", "error", err)
	}
}

func (a *attempt) feedStudy(ctx context.Context) {
	if err := a.store.feed(ctx, *a.Study); err != nil {
		a.log.Warn("could not queue the next scenarios; a later round will", "error", err)
	}
}

// retryDelay is the pause between two tries of a step.
const retryDelay = 250 * time.Millisecond

// retry repeats a step for as long as the database is away.
func retry(ctx context.Context, step func() error) error {
	for {
		err := step()
		if err == nil || !Unavailable(err) || !pause(ctx, retryDelay) {
			return err
		}
	}
}

// load reads and decodes a job's submission.
func (w *worker) load(ctx context.Context, id, owner string) (*solvers.Submission, error) {
	var submission *solvers.Submission
	err := retry(ctx, func() (err error) {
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
	settings := a.Resumed.resume(a.settings)
	settings.OnIncumbent = a.incumbent.Store
	settings.OnProgress = func(p solvers.Progress) { a.progress.Store(&p) }
	if submission.Workers() > 1 {
		settings.Team = a.team(a.solveArgs, false, func() {}) // The lease tells a leader when the job has gone.
		stopRecruiting := a.recruit(ctx, submission.Workers()-1)
		defer stopRecruiting()
	}
	a.started.Store(new(time.Now()))
	return a.solve(submission, ctx, settings)
}

// scoreBasePlan scores the plan of the unpatched problem under the attempt's scenario, if it has a meaning there.
func (a *attempt) scoreBasePlan(ctx context.Context, scenario *solvers.Submission) error {
	var result []byte
	err := retry(ctx, func() (err error) {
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
	if evaluation, err := scenario.Evaluate(ctx, plan, a.settings); err == nil {
		a.basePlan = evaluation
	}
	return nil
}
