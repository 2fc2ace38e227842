package jobs

import (
	"context"
	"errors"
	"time"
)

const expiryInterval = time.Minute

// tidy does the chores that no request waits for.
func (w *worker) tidy(ctx context.Context) {
	err := errors.Join(w.store.feedAll(ctx), w.store.flushTallies(ctx))
	if w.retention > 0 && time.Since(w.expired) >= min(w.retention, expiryInterval) {
		err, w.expired = errors.Join(err, w.store.expire(ctx, w.retention)), time.Now()
	}
	if err != nil && ctx.Err() == nil {
		w.store.log.Warn("could not tidy the database", "error", err)
	}
}

// expire deletes the jobs and studies that ended longer ago than the retention. Datasets stay until they are deleted.
func (s *Store) expire(ctx context.Context, retention time.Duration) error {
	if _, err := s.pool.Exec(ctx, `
		WITH studies AS (
			DELETE FROM locus_studies s WHERE created_at < now() - $1::interval
				AND NOT EXISTS (SELECT FROM locus_jobs WHERE study_id = s.id AND (finished_at IS NULL OR finished_at >= now() - $1::interval)))
		DELETE FROM locus_jobs WHERE study_id IS NULL AND finished_at < now() - $1::interval`, retention); err != nil {
		return err
	}
	return s.dropUnusedDatasets(ctx)
}
