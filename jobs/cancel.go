package jobs

import (
	"context"
	"errors"

	"github.com/jackc/pgx/v5"
)

// cancelJobs ends queued jobs and marks running ones. River's rows are left to a worker, which finds nothing to claim.
const cancelJobs = `
	UPDATE locus_jobs
	SET cancel_requested = true,
		status = CASE status WHEN 'queued' THEN 'cancelled' ELSE status END,
		finished_at = CASE status WHEN 'queued' THEN clock_timestamp() END
	WHERE status IN ('queued', 'running')`

// Cancel ends a queued job at once, and tells the worker of a running one to stop and store its best so far.
// It does nothing to a job that has ended.
func (s *Store) Cancel(ctx context.Context, id string) error {
	err := s.change(ctx, id, cancelJobs+` AND id = $1 AND `+owned+` RETURNING `+notifyChange)
	if errors.Is(err, ErrNotFound) {
		_, err = s.Get(ctx, id)
	}
	return wrap("cancelling the job", err)
}

// Delete removes a job with its problem and result, and frees its idempotency key. A worker that runs it stops.
func (s *Store) Delete(ctx context.Context, id string) error {
	if err := checkID(id); err != nil {
		return err
	}
	err := pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		// Waiting for the lock has the usual deadline, and only the deleting, which may be of gigabytes, a long one.
		row := tx.QueryRow(ctx, `SELECT FROM locus_jobs WHERE id = $1 AND `+owned+` FOR UPDATE`, id, s.owner)
		if err := row.Scan(); err != nil {
			return notFound(err)
		}
		_, err := tx.Exec(allowSilence(ctx, bulkLimit),
			`DELETE FROM locus_jobs WHERE id = $1 RETURNING `+notifyChange, id)
		return err
	})
	if err != nil {
		return wrap("deleting the job", err)
	}
	return s.dropUnused(ctx)
}

// change runs a statement on an id and the owner, and gives ErrNotFound if it changes no row.
func (s *Store) change(ctx context.Context, id, statement string) error {
	if err := checkID(id); err != nil {
		return err
	}
	tag, err := s.pool.Exec(ctx, statement, id, s.owner)
	if err == nil && tag.RowsAffected() == 0 {
		return ErrNotFound
	}
	return err
}
