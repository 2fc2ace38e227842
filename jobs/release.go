package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
)

// mostCrashes is how many workers may die under a job before it counts as the cause.
const mostCrashes = 3

// abandoned matches a job whose worker has fallen silent for $1: after claiming it, or between River's fetch and
// the claim. It also matches a queued job that River will never deliver.
const abandoned = `(
	(status = 'running' AND renewed_at < clock_timestamp() - $1::interval)
	OR (status = 'queued' AND river_job_id IS NOT NULL AND NOT EXISTS (
		SELECT FROM river_job r
		WHERE r.id = river_job_id
			AND r.finalized_at IS NULL
			AND (r.state <> 'running' OR r.attempted_at > clock_timestamp() - $1::interval))))`

// reap queues abandoned jobs again, until ctx ends. After the database has been away it waits a whole lease, so that
// live workers can renew first.
func (w *worker) reap(ctx context.Context) {
	reachableSince := time.Now()
	for pause(ctx, w.leases.renew/2) {
		asked := time.Now()
		rows, _ := w.store.pool.Query(ctx, `SELECT id, epoch FROM locus_jobs WHERE `+abandoned, w.leases.expire)
		lapsed, err := pgx.CollectRows(rows, pgx.RowToStructByPos[solveArgs])
		stalled := time.Since(asked) > w.leases.expire/2 // A stalled database has held up the renewals too.
		if err != nil || stalled {
			reachableSince = time.Now()
		}
		if err == nil {
			w.tidy(ctx)
		}
		if time.Since(reachableSince) < w.leases.expire {
			continue
		}
		for _, job := range lapsed {
			w.store.log.Warn("job has lost its worker", "job", job.ID)
			if err := w.release(ctx, job, errCrashed, checkpoint{}); err != nil && ctx.Err() == nil {
				w.store.log.Error("could not queue the job again", "job", job.ID, "error", err)
			}
		}
	}
}

// releasedJob is the row of a job that is being taken from its worker.
type releasedJob struct {
	status    Status
	message   *string
	cancelled bool
	crashes   int
	riverID   int64
	priority  int
}

// release takes a job from the worker of that epoch and queues it again, unless it was cancelled meanwhile or has
// crashed too often. A job that yields has not used an attempt.
func (w *worker) release(ctx context.Context, job solveArgs, cause error, saved checkpoint) error {
	crashed := errors.Is(cause, errCrashed)
	yielding := errors.Is(cause, errYielding)
	err := pgx.BeginFunc(ctx, w.store.pool, func(tx pgx.Tx) error {
		row, err := w.lockForRelease(ctx, tx, job, crashed)
		if errors.Is(err, pgx.ErrNoRows) {
			return nil
		} else if err != nil {
			return err
		}
		if crashed {
			_, err := w.store.queue.JobCancelTx(ctx, tx, row.riverID)
			if err != nil && !errors.Is(err, river.ErrNotFound) {
				return err
			}
			if row.status == Running {
				row.crashes++
			}
		}
		row.decide()
		if row.status == Queued {
			options := &river.InsertOpts{Priority: row.priority}
			if yielding {
				options.Queue = longQueue
			}
			queued, err := w.store.queue.InsertTx(ctx, tx, solveArgs{ID: job.ID, Epoch: job.Epoch + 1}, options)
			if err != nil {
				return err
			}
			row.riverID = queued.Job.ID
		}
		_, err = tx.Exec(ctx, `
			UPDATE locus_jobs
			SET epoch = epoch + 1,
				status = $2,
				error = $3,
				crashes = $4,
				river_job_id = $5,
				incumbent = coalesce($6, incumbent),
				used_s = greatest(used_s, $7),
				attempts = attempts - $8::bool::int,
				finished_at = CASE WHEN $2 <> 'queued' THEN clock_timestamp() END
			WHERE id = $1
			RETURNING `+notifyChange,
			job.ID, row.status, row.message, row.crashes, row.riverID, saved.Incumbent, saved.Used, yielding)
		return err
	})
	return wrap("taking the job from its worker", err)
}

// lockForRelease gives pgx.ErrNoRows if the job has moved on, or has to be abandoned and is not.
func (w *worker) lockForRelease(ctx context.Context, tx pgx.Tx, job solveArgs, ifAbandoned bool) (releasedJob, error) {
	var row releasedJob
	err := tx.QueryRow(ctx, `
		SELECT status, cancel_requested, crashes, river_job_id,
			coalesce((SELECT priority FROM river_job WHERE river_job.id = river_job_id), 1)
		FROM locus_jobs
		WHERE id = $2 AND epoch = $3 AND status IN ('queued', 'running') AND (NOT $4 OR `+abandoned+`)
		FOR UPDATE`,
		w.leases.expire, job.ID, job.Epoch, ifAbandoned,
	).Scan(&row.status, &row.cancelled, &row.crashes, &row.riverID, &row.priority)
	return row, err
}

// decide sets the job's next status.
func (j *releasedJob) decide() {
	switch {
	case j.cancelled:
		j.status = Cancelled
	case j.crashes >= mostCrashes:
		j.status = Failed
		j.message = new(fmt.Sprintf(
			"%d workers died while running this job; it may need more memory than they have", j.crashes))
	default:
		j.status = Queued
	}
}
