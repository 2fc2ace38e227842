package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"

	"github.com/locus-solver/locus/solvers"
)

// leaseTimes pace the heartbeat that River lacks.
type leaseTimes struct {
	// report is how often new progress is stored, and renew how often the lease is when there is none.
	report, renew time.Duration
	// expire is the silence after which any worker takes a job away.
	expire time.Duration
}

var defaultLeases = leaseTimes{report: 200 * time.Millisecond, renew: 2 * time.Second, expire: 10 * time.Second}

// mostCrashes is how many workers may die under a job before it counts as the cause.
const mostCrashes = 3

// holdLease stores progress and renews the lease until the returned function is called. It stops the solver when the
// job is cancelled or is no longer this attempt's.
func (a *attempt) holdLease(ctx context.Context, changed <-chan struct{}, stopSolver context.CancelCauseFunc) (release func()) {
	done, ended := make(chan struct{}), make(chan struct{})
	go func() {
		defer close(ended)
		ticker := time.NewTicker(a.leases.report)
		defer ticker.Stop()
		var stored *solvers.Progress
		var kept *solvers.Incumbent
		// The first news is of the claim itself, and most jobs have ended before it is worth a query.
		soon, news := time.After(a.leases.report/4), (<-chan struct{})(nil)
		for renewed := time.Now(); ; {
			var cancelled bool
			var err error
			select {
			case <-done:
				return
			case <-soon:
				soon, news = nil, changed
				continue
			case <-news:
				err = a.store.pool.QueryRow(ctx, `SELECT cancel_requested FROM locus_jobs WHERE `+stillOurs, a.ID, a.Epoch).Scan(&cancelled)
			case <-ticker.C:
				progress, saved := a.progress.Load(), a.checkpoint()
				latest := saved.incumbent
				if latest == kept {
					saved.incumbent = nil
				}
				if progress == stored && latest == kept && time.Since(renewed) < a.leases.renew {
					continue
				}
				if err = a.store.pool.QueryRow(ctx, `
					UPDATE locus_jobs SET renewed_at = clock_timestamp(), progress = coalesce($3, progress),
						incumbent = coalesce($4, incumbent), used_s = greatest(used_s, $5)
					WHERE `+stillOurs+`
					RETURNING cancel_requested, `+notifyChange, a.ID, a.Epoch, progress, saved.incumbent, saved.used).Scan(&cancelled, nil); err == nil {
					kept = latest
					stored, renewed = progress, time.Now()
				}
			}
			// Any other error is the database being away. The solver goes on, and the next tick tries again.
			if errors.Is(err, pgx.ErrNoRows) {
				stopSolver(errLost)
			} else if cancelled {
				stopSolver(errCancelled)
			}
		}
	}()
	return func() { close(done); <-ended }
}

// abandoned matches a job whose worker has fallen silent for $1: after claiming it, or between River's fetch and
// the claim. It also matches a queued job that River will never deliver.
const abandoned = `(
	(status = 'running' AND renewed_at < clock_timestamp() - $1::interval) OR
	(status = 'queued' AND river_job_id IS NOT NULL AND NOT EXISTS (
		SELECT FROM river_job r WHERE r.id = river_job_id AND r.finalized_at IS NULL
			AND (r.state <> 'running' OR r.attempted_at > clock_timestamp() - $1::interval))))`

// reap queues abandoned jobs again, until ctx ends. After the database has been away it waits a whole lease, so that
// live workers can renew first.
func (w *worker) reap(ctx context.Context) {
	for reachable := time.Now(); pause(ctx, w.leases.renew/2); {
		asked := time.Now()
		rows, _ := w.store.pool.Query(ctx, `SELECT id, epoch FROM locus_jobs WHERE `+abandoned, w.leases.expire)
		lapsed, err := pgx.CollectRows(rows, pgx.RowToStructByPos[solveArgs])
		if err != nil || time.Since(asked) > w.leases.expire/2 { // A stalled database has held up the renewals too.
			reachable = time.Now()
		}
		if err == nil {
			w.tidy(ctx)
		}
		if time.Since(reachable) < w.leases.expire {
			continue
		}
		for _, job := range lapsed {
			w.store.log.Warn("job has lost its worker", "job", job.ID)
			if err := w.release(ctx, job.ID, job.Epoch, errCrashed, checkpoint{}); err != nil && ctx.Err() == nil {
				w.store.log.Error("could not queue the job again", "job", job.ID, "error", err)
			}
		}
	}
}

// release takes a job from the worker of that epoch and queues it again, unless it was cancelled meanwhile or has
// crashed too often. A job that yields has not used an attempt.
func (w *worker) release(ctx context.Context, id string, epoch int, cause error, saved checkpoint) error {
	s := w.store
	crashed, yielding, options := errors.Is(cause, errCrashed), errors.Is(cause, errYielding), &river.InsertOpts{}
	if yielding {
		options.Queue = longQueue
	}
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		var riverID int64
		var crashes int
		var cancelled bool
		err := tx.QueryRow(ctx, `
			SELECT coalesce((SELECT priority FROM river_job WHERE river_job.id = river_job_id), 1), river_job_id, crashes + ($3 AND status = 'running')::int, cancel_requested FROM locus_jobs
			WHERE id = $4 AND epoch = $2 AND status IN ('queued', 'running') AND (NOT $3 OR `+abandoned+`) FOR UPDATE`, w.leases.expire, epoch, crashed, id).Scan(&options.Priority, &riverID, &crashes, &cancelled)
		if errors.Is(err, pgx.ErrNoRows) {
			return nil
		} else if err != nil {
			return err
		}
		if crashed {
			if _, err := s.queue.JobCancelTx(ctx, tx, riverID); err != nil && !errors.Is(err, river.ErrNotFound) {
				return err
			}
		}
		status, message := Queued, (*string)(nil)
		switch {
		case cancelled:
			status = Cancelled
		case crashes >= mostCrashes:
			status, message = Failed, new(fmt.Sprintf("%d workers died while running this job; it may need more memory than they have", crashes))
		default:
			queued, err := s.queue.InsertTx(ctx, tx, solveArgs{id, epoch + 1}, options)
			if err != nil {
				return err
			}
			riverID = queued.Job.ID
		}
		_, err = tx.Exec(ctx, `
			UPDATE locus_jobs SET epoch = epoch + 1, status = $2, error = $3, crashes = $4, river_job_id = $5,
				incumbent = coalesce($6, incumbent), used_s = greatest(used_s, $7), attempts = attempts - $8::bool::int,
				finished_at = CASE WHEN $2 <> 'queued' THEN clock_timestamp() END
			WHERE id = $1 RETURNING `+notifyChange, id, status, message, crashes, riverID, saved.incumbent, saved.used, yielding)
		return err
	})
}
