package jobs

import (
	"cmp"
	"context"
	"errors"
	"time"
)

const expiryInterval = time.Minute

// tidy does the chores that no request waits for.
func (w *worker) tidy(ctx context.Context) {
	err := errors.Join(w.store.feedAll(ctx), w.store.flushTallies(ctx))
	if time.Since(w.expired) >= min(cmp.Or(w.retention, expiryInterval), expiryInterval) {
		if err, w.expired = errors.Join(err, w.store.dropLeftovers(ctx)), time.Now(); w.retention > 0 {
			err = errors.Join(err, w.store.expire(ctx, w.retention))
		}
	}
	if err != nil && ctx.Err() == nil {
		w.store.log.Warn("could not tidy the database", "error", err)
	}
}

// dropLeftovers deletes what killed workers have left of jobs that are over. River would keep those rows as running for ever.
func (s *Store) dropLeftovers(ctx context.Context) error {
	_, err := s.pool.Exec(ctx, `
		WITH boards AS (DELETE FROM locus_boards USING locus_jobs WHERE job_id = id AND finished_at IS NOT NULL)
		DELETE FROM river_job WHERE kind IN ('locus_solve', 'locus_help') AND state = 'running' AND NOT EXISTS (
			SELECT FROM locus_jobs WHERE locus_jobs.id::text = args->>'id' AND (status IN ('queued', 'running')))
			AND attempted_at < now() - interval '1 day'`)
	return err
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
