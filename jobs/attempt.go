package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"runtime/debug"
	"strings"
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

const retryDelay = 250 * time.Millisecond

// attempt is one worker's run of one epoch of a job.
type attempt struct {
	*worker
	solveArgs
	log *slog.Logger
	// waited is the seconds from submission to the first start.
	waited      float64
	progress    atomic.Pointer[solvers.Progress]
	owner, kind string
	timeLimit   *float64

	resumed   checkpoint
	incumbent atomic.Pointer[solvers.Incumbent]
	started   atomic.Pointer[time.Time]

	// study is nil for a job that was submitted alone.
	study    *string
	scenario int
	// basePlan is the plan of the study's unpatched problem under this scenario, or nil.
	basePlan *solvers.Evaluation
}

// Work is River's entry. An error makes River call it again, so only a job that has not been claimed returns one.
func (w *worker) Work(ctx context.Context, job *river.Job[solveArgs]) error {
	a := &attempt{worker: w, solveArgs: job.Args, log: w.store.log.With("job", job.Args.ID)}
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
	changed, unwatch := w.store.changes.watch(a.ID)
	defer unwatch()
	// A claim need not wait for the disk: if a crash takes it back, the job runs again.
	err := w.store.pool.QueryRow(ctx, `
		UPDATE locus_jobs SET status = 'running', attempts = attempts + 1, renewed_at = clock_timestamp(),
			started_at = coalesce(started_at, clock_timestamp())
		WHERE id = $1 AND epoch = $2 AND status || '' = 'queued'
		RETURNING extract(epoch FROM started_at - created_at)::float8, owner, type, time_limit_s, incumbent, used_s, study_id, coalesce(scenario, 0),
			set_config('synchronous_commit', 'off', true), `+notifyChange,
		a.ID, a.Epoch).Scan(&a.waited, &a.owner, &a.kind, &a.timeLimit, &a.resumed.incumbent, &a.resumed.used, &a.study, &a.scenario, nil, nil)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	} else if err != nil {
		return err
	}

	w.working.Store(a.solveArgs, true)
	defer w.working.Delete(a.solveArgs)
	solving, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	defer context.AfterFunc(w.stopping, func() { stop(errStopping) })()
	defer a.holdLease(ctx, changed, stop)()

	if !long && (a.timeLimit == nil || *a.timeLimit-a.resumed.used > 2*a.trial.Seconds()) {
		defer a.watchTrial(stop)()
	}
	if a.study != nil {
		defer a.feedStudy(ctx)
	}
	result, err := a.compute(solving)
	cause := context.Cause(solving)
	interrupted := cause != nil && (err != nil || result.StoppedBy == solvers.StopCancel)
	switch {
	case errors.Is(cause, errLost):
		a.log.Info("job abandoned", "reason", cause)
		return nil
	case interrupted && (result == nil || !errors.Is(cause, errCancelled)):
		a.log.Info("job handed back", "reason", cause)
		err = retry(ctx, func() error { return w.release(ctx, a.ID, a.Epoch, cause, a.checkpoint()) })
	default:
		err = a.finish(ctx, result, err)
	}
	if err != nil {
		a.log.Error("could not record the end of the job; it will run again when its lease runs out", "error", err)
	}
	return nil
}

func (a *attempt) feedStudy(ctx context.Context) {
	if err := a.store.feed(ctx, *a.study); err != nil {
		a.log.Warn("could not queue the next scenarios; a later round will", "error", err)
	}
}

// retry repeats a step for as long as the database is away.
func retry(ctx context.Context, step func() error) error {
	for {
		if err := step(); err == nil || !Unavailable(err) || !pause(ctx, retryDelay) {
			return err
		}
	}
}

func (w *worker) load(ctx context.Context, id, owner string) (submission *solvers.Submission, err error) {
	if err := retry(ctx, func() error { submission, err = w.store.As(owner).Submission(ctx, id); return err }); err != nil {
		return nil, fmt.Errorf("loading the problem: %w", err)
	}
	return submission, nil
}

func (a *attempt) compute(ctx context.Context) (result *solvers.Result, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			result, err = nil, &solvers.PanicError{Cause: cause, Stack: debug.Stack()}
		}
	}()
	submission, err := a.load(ctx, a.ID, a.owner)
	if err != nil {
		return nil, err
	}
	if a.scenario > 0 {
		if err := a.scoreBasePlan(ctx, submission); err != nil {
			return nil, err
		}
	}
	if a.timeLimit != nil {
		submission.Options.TimeLimit = *a.timeLimit
	}
	settings := a.resumed.resume(a.settings)
	settings.OnIncumbent = a.incumbent.Store
	if submission.Workers() > 1 {
		settings.Team = a.team(a.solveArgs, false, func() {}) // The lease tells a leader when the job has gone.
		defer a.recruit(ctx, submission.Workers()-1)()
	}
	a.started.Store(new(time.Now()))
	settings.OnProgress = func(p solvers.Progress) { a.progress.Store(&p) }
	return a.solve(submission, ctx, settings)
}

// finish ends the job with its result, or with the failure.
func (a *attempt) finish(ctx context.Context, result *solvers.Result, failure error) error {
	status, progress := Succeeded, a.progress.Load()
	var encoded []byte
	var message *string
	if failure == nil {
		result.Metrics.Queue = a.waited
		progress = &solvers.Progress{Objective: result.Objective, Bound: result.Bound, Gap: result.Gap, Elapsed: result.Metrics.Solve}
		if encoded, failure = json.Marshal(result); result.StoppedBy == solvers.StopCancel {
			status = Cancelled
		}
	}
	if failure != nil {
		text := failure.Error()
		if defect, ok := errors.AsType[*solvers.PanicError](failure); ok {
			a.log.Error("solver panicked", "error", text, "stack", string(defect.Stack))
			text, _, _ = strings.Cut(text, "\n")
		}
		status, message = Failed, &text
	}
	var basePlanObjective *float64
	var basePlanFeasible *bool
	if a.basePlan != nil {
		basePlanObjective, basePlanFeasible = a.basePlan.ObjectiveBeside(result), &a.basePlan.Feasible
	}
	return retry(ctx, func() error {
		tag, err := a.store.pool.Exec(ctx, `
			WITH ended AS (
				UPDATE locus_jobs SET status = $3, progress = $4, error = $5, finished_at = clock_timestamp(),
					base_plan_objective = $7, base_plan_feasible = $8, incumbent = NULL
				WHERE `+stillOurs+` RETURNING id
			), cleared AS (
				DELETE FROM locus_boards USING ended WHERE job_id = id
			), stored AS (
				INSERT INTO locus_results (job_id, result) SELECT id, $6 FROM ended WHERE $6::json IS NOT NULL
			)
			SELECT `+notifyChange+` FROM ended`, a.ID, a.Epoch, status, progress, message, encoded, basePlanObjective, basePlanFeasible)
		if err == nil && tag.RowsAffected() > 0 {
			outcome := string(status)
			if failure == nil {
				outcome = string(result.Outcome)
				a.store.tallies.add("solve", a.kind, outcome, result.Metrics.Solve)
			}
			a.store.tallies.add("wait", a.kind, outcome, a.waited)
			a.log.Info("job ended", "type", a.kind, "status", status, "outcome", outcome)
		}
		return err
	})
}
