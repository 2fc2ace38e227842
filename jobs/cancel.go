package jobs

import "context"

// Cancel ends a queued job at once, and tells the worker of a running one to stop and store its best so far.
// It does nothing to a job that has ended. River's row is left to a worker, which finds nothing to claim.
func (s *Store) Cancel(ctx context.Context, id string) error {
	if err := checkID(id); err != nil {
		return err
	}
	tag, err := s.pool.Exec(ctx, `
		UPDATE locus_jobs SET cancel_requested = true,
			status = CASE status WHEN 'queued' THEN 'cancelled' ELSE status END,
			finished_at = CASE status WHEN 'queued' THEN clock_timestamp() END
		WHERE id = $1 AND status IN ('queued', 'running') RETURNING `+notifyChange, id)
	if err == nil && tag.RowsAffected() == 0 {
		_, err = s.Get(ctx, id)
	}
	return err
}

// Delete removes a job with its problem and result, and frees its idempotency key. A worker that runs it stops.
func (s *Store) Delete(ctx context.Context, id string) error {
	if err := checkID(id); err != nil {
		return err
	}
	tag, err := s.pool.Exec(ctx, `DELETE FROM locus_jobs WHERE id = $1 RETURNING `+notifyChange, id)
	if err == nil && tag.RowsAffected() == 0 {
		return ErrNotFound
	}
	return err
}
