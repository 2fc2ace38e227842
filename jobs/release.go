package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"
)

// What follows when the process that runs a job dies. isolation.go says what counts as evidence.
const (
	// crashesForWholeWorker is the count from which a process of its own is not enough, and the job also gets its
	// worker to itself. No other job can then have taken the memory, or be hit again.
	crashesForWholeWorker = 2
	// mostOwnCrashes fails a job. The second has always come on a worker that ran nothing else.
	mostOwnCrashes = 2
	// mostCrashes fails a job without evidence, so that one which leaves none cannot go round for ever. Only deaths
	// that take the worker and the job's own process together, or the latter by a signal, count beyond the first.
	mostCrashes = 10
	// survivalTime is how long an attempt must run to show that the deaths before it were not in a row.
	survivalTime = time.Minute
)

// errSilentWorker is the death that a lapsed lease shows.
var errSilentWorker = &death{reason: "its worker fell silent"}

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
		if time.Since(reachableSince) < w.leases.expire {
			continue
		}
		for _, job := range lapsed {
			w.store.log.Warn("job has lost its worker", "job", job.ID)
			if err := w.release(ctx, job, errSilentWorker, checkpoint{}); err != nil && ctx.Err() == nil {
				w.store.log.Error("could not queue the job again", "job", job.ID, "error", err)
				reachableSince = time.Now() // A database that refuses this has refused the renewals too.
			}
		}
	}
}

// releasedJob is the row of a job that is being taken from its worker.
type releasedJob struct {
	kind      string
	status    Status
	message   *string
	cancelled bool
	// waited is the seconds from submission to the first start, or to now.
	waited     float64
	crashes    int
	ownCrashes int
	// riverID, priority and queue are those of its River job.
	riverID  int64
	priority int
	queue    string
}

// release takes a job from the worker of that epoch and queues it again, unless it was cancelled meanwhile or has
// crashed too often. A job that only moves to a larger slot has not used an attempt.
func (w *worker) release(ctx context.Context, job solveArgs, cause error, saved checkpoint) error {
	lapsed := errors.Is(cause, errSilentWorker)
	moving := errors.Is(cause, errYielding) || errors.Is(cause, errNeedsMemory)
	var row releasedJob
	err := pgx.BeginFunc(ctx, w.store.pool, func(tx pgx.Tx) (err error) {
		row, err = w.lockForRelease(ctx, tx, job, lapsed)
		if err != nil {
			return err
		}
		if lapsed {
			_, err := w.store.queue.JobCancelTx(ctx, tx, row.riverID)
			if err != nil && !errors.Is(err, river.ErrNotFound) {
				return err
			}
		}
		row.decide(cause, w.offered.Isolation != nil)
		if row.status == Queued {
			options := &river.InsertOpts{Priority: row.priority, Queue: row.queue}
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
				own_crashes = $5,
				river_job_id = $6,
				incumbent = coalesce($7, incumbent),
				used_s = greatest(used_s, $8),
				attempts = attempts - $9::bool::int,
				finished_at = CASE WHEN $2 <> 'queued' THEN clock_timestamp() END
			WHERE id = $1
			RETURNING `+notifyChange,
			job.ID, row.status, row.message, row.crashes, row.ownCrashes, row.riverID,
			saved.Incumbent, saved.Used, moving)
		return err
	})
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	}
	if err == nil && row.status.Ended() {
		w.store.reportEnding(job.ID, row.kind, row.waited, ending{status: row.status, message: row.message})
	}
	return wrap("taking the job from its worker", err)
}

// lockForRelease gives pgx.ErrNoRows if the job has moved on, or has to be abandoned and is not.
func (w *worker) lockForRelease(ctx context.Context, tx pgx.Tx, job solveArgs, ifAbandoned bool) (releasedJob, error) {
	var j releasedJob
	err := tx.QueryRow(ctx, `
		SELECT type, status, cancel_requested, extract(epoch FROM coalesce(started_at, now()) - created_at)::float8,
			crashes, own_crashes, coalesce(river_job_id, 0),
			coalesce((SELECT priority FROM river_job WHERE river_job.id = river_job_id), 1),
			coalesce((SELECT queue FROM river_job WHERE river_job.id = river_job_id), '')
		FROM locus_jobs
		WHERE id = $2 AND epoch = $3 AND status IN ('queued', 'running') AND (NOT $4 OR `+abandoned+`)
		FOR NO KEY UPDATE`,
		w.leases.expire, job.ID, job.Epoch, ifAbandoned,
	).Scan(&j.kind, &j.status, &j.cancelled, &j.waited, &j.crashes, &j.ownCrashes, &j.riverID, &j.priority, &j.queue)
	return j, err
}

// decide sets the job's next status and queue. Without isolation, a job can run alone only on a whole worker.
func (j *releasedJob) decide(cause error, isolation bool) {
	died, isDeath := errors.AsType[*death](cause)
	isDeath = isDeath && j.status == Running // A job that had not started has had no part in it.
	if isDeath {
		j.crashes++
		if died.guilty {
			j.ownCrashes++
		}
	}
	switch {
	case j.cancelled:
		j.status = Cancelled
	case isDeath && (j.ownCrashes >= mostOwnCrashes || j.crashes >= mostCrashes):
		j.status = Failed
		j.message = new(fmt.Sprintf(
			"%d workers died while running this job; it may need more memory than they have. The last time, %s",
			j.crashes, died.reason))
	default:
		j.status = Queued
	}

	suspect := isDeath && (died.guilty || j.crashes >= crashesForWholeWorker || !isolation)
	switch {
	case suspect || errors.Is(cause, errNeedsMemory) || j.queue == wholeQueue:
		j.queue = wholeQueue
	case errors.Is(cause, errYielding):
		j.queue = longQueue
	default:
		j.queue = river.QueueDefault
	}
}
