package jobs

import (
	"context"
	"errors"
	"strconv"
	"time"
)

// expiryInterval is how often old rows are deleted, unless the retention is shorter.
const expiryInterval = time.Minute

// expiryBatch is how many jobs one statement deletes, so that it ends within any sensible statement_timeout.
const expiryBatch = 1000

// doChores does the work that no request waits for, until ctx ends.
func (w *worker) doChores(ctx context.Context) {
	for pause(ctx, w.leases.renew/2) {
		// The log has been told of an outage already.
		if err := w.tidy(ctx); err != nil && !Unavailable(err) && ctx.Err() == nil {
			w.store.log.Warn("could not tidy the database", "error", err)
		}
	}
}

func (w *worker) tidy(ctx context.Context) error {
	errs := []error{w.store.feedAll(ctx), w.flushTallies(ctx)}
	if w.expiryIsDue() {
		bulk := allowSilence(ctx, bulkLimit)
		errs = append(errs, w.store.dropLeftovers(bulk), w.store.rescueWebhooks(ctx))
		w.expired = time.Now()
		if w.retention > 0 {
			errs = append(errs, w.store.expire(bulk, w.retention))
		}
		errs = append(errs, w.store.dropUnused(ctx)) // A request may have skipped one that was locked.
	}
	return errors.Join(errs...)
}

// flushTallies does not end with ctx. Postgres might commit a count whose statement was cancelled, and the worker's last
// flush would then add it again.
func (w *worker) flushTallies(ctx context.Context) error {
	const patience = 3 * time.Second
	lasting, cancel := context.WithTimeout(context.WithoutCancel(ctx), patience)
	defer cancel()
	return w.store.flushTallies(lasting)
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
			DELETE FROM locus_boards
			WHERE job_id IN (
				SELECT id FROM locus_jobs JOIN locus_boards ON job_id = id
				WHERE finished_at IS NOT NULL
				FOR UPDATE SKIP LOCKED)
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

// expire deletes the jobs and studies that ended longer ago than the retention. Uploads stay until they are deleted.
func (s *Store) expire(ctx context.Context, retention time.Duration) error {
	const oneStudy = `
		DELETE FROM locus_studies
		WHERE id IN (
			SELECT id FROM locus_studies s
			WHERE created_at < now() - $1::interval
				AND NOT EXISTS (
					SELECT FROM locus_jobs
					WHERE study_id = s.id AND (finished_at IS NULL OR finished_at >= now() - $1::interval))
			LIMIT 1
			FOR UPDATE SKIP LOCKED)`
	someJobs := `
		DELETE FROM locus_jobs
		WHERE id IN (
			SELECT id FROM locus_jobs
			WHERE study_id IS NULL AND finished_at < now() - $1::interval
			LIMIT ` + strconv.Itoa(expiryBatch) + `
			FOR UPDATE SKIP LOCKED)`
	for _, statement := range []string{oneStudy, someJobs} {
		for {
			tag, err := s.pool.Exec(ctx, statement, retention)
			if err != nil {
				return wrap("deleting expired jobs and studies", err)
			}
			if tag.RowsAffected() == 0 {
				break
			}
		}
	}
	return nil
}
