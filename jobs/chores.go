package jobs

import (
	"context"
	"errors"
	"time"
)

// expiryInterval is how often old rows are deleted, unless the retention is shorter.
const expiryInterval = time.Minute

// tidy does the chores that no request waits for.
func (w *worker) tidy(ctx context.Context) {
	errs := []error{w.store.feedAll(ctx), w.store.flushTallies(ctx)}
	if w.expiryIsDue() {
		errs = append(errs, w.store.dropLeftovers(ctx))
		w.expired = time.Now()
		if w.retention > 0 {
			errs = append(errs, w.store.expire(ctx, w.retention))
		}
	}
	if err := errors.Join(errs...); err != nil && ctx.Err() == nil {
		w.store.log.Warn("could not tidy the database", "error", err)
	}
}

func (w *worker) expiryIsDue() bool {
	interval := expiryInterval
	if w.retention != 0 {
		interval = min(interval, w.retention)
	}
	return time.Since(w.expired) >= interval
}

// dropLeftovers deletes what killed workers have left of jobs that are over. River would keep those rows as running
// for ever.
func (s *Store) dropLeftovers(ctx context.Context) error {
	_, err := s.pool.Exec(ctx, `
		WITH boards AS (
			DELETE FROM locus_boards USING locus_jobs WHERE job_id = id AND finished_at IS NOT NULL
		)
		DELETE FROM river_job
		WHERE kind IN ('locus_solve', 'locus_help')
			AND state = 'running'
			AND attempted_at < now() - interval '1 day'
			AND NOT EXISTS (
				SELECT FROM locus_jobs
				WHERE locus_jobs.id::text = args->>'id' AND status IN ('queued', 'running'))`)
	return wrap("deleting what dead workers have left", err)
}

// expire deletes the jobs and studies that ended longer ago than the retention. Datasets stay until they are deleted.
func (s *Store) expire(ctx context.Context, retention time.Duration) error {
	_, err := s.pool.Exec(ctx, `
		WITH studies AS (
			DELETE FROM locus_studies s
			WHERE created_at < now() - $1::interval
				AND NOT EXISTS (
					SELECT FROM locus_jobs
					WHERE study_id = s.id AND (finished_at IS NULL OR finished_at >= now() - $1::interval))
		)
		DELETE FROM locus_jobs
		WHERE study_id IS NULL AND finished_at < now() - $1::interval`,
		retention)
	if err != nil {
		return wrap("deleting expired jobs and studies", err)
	}
	return s.dropUnusedDatasets(ctx)
}
