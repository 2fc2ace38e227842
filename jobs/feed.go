package jobs

import (
	"context"

	"github.com/jackc/pgx/v5"
)

// A study's jobs are all stored at once, and are fed to River a few at a time.

// feedWindow is how many of a study's jobs wait in River at a time, so that studies take turns.
const feedWindow = 8

// feed hands a study's next jobs to River: first the unpatched problem, whose plan the others need.
func (s *Store) feed(ctx context.Context, study string) error {
	err := pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error { return s.feedIn(ctx, tx, study) })
	return wrap("queueing a study's next jobs", err)
}

// feedIn is feed within a transaction.
func (s *Store) feedIn(ctx context.Context, tx pgx.Tx, study string) error {
	if _, err := tx.Exec(ctx, `SELECT FROM locus_studies WHERE id = $1 FOR NO KEY UPDATE`, study); err != nil {
		return err
	}
	rows, _ := tx.Query(ctx, `
		SELECT id, epoch
		FROM locus_jobs
		WHERE study_id = $1 AND status = 'queued' AND river_job_id IS NULL
			AND (scenario = 0 OR NOT EXISTS (
				SELECT FROM locus_jobs
				WHERE study_id = $1 AND scenario = 0 AND status IN ('queued', 'running')))
		ORDER BY scenario
		LIMIT greatest(0, $2 - (
			SELECT count(*) FROM locus_jobs
			WHERE study_id = $1 AND status = 'queued' AND river_job_id IS NOT NULL))`,
		study, feedWindow)
	next, err := pgx.CollectRows(rows, pgx.RowToStructByPos[solveArgs])
	if err != nil {
		return err
	}
	for _, job := range next {
		queued, err := s.queue.InsertTx(ctx, tx, job, scenarioOptions)
		if err != nil {
			return err
		}
		_, err = tx.Exec(ctx, `UPDATE locus_jobs SET river_job_id = $2 WHERE id = $1`, job.ID, queued.Job.ID)
		if err != nil {
			return err
		}
	}
	return nil
}

// feedAll catches the studies whose worker died before it fed them, or whose waiting jobs were cancelled.
func (s *Store) feedAll(ctx context.Context) error {
	rows, _ := s.pool.Query(ctx, `
		SELECT DISTINCT study_id
		FROM locus_jobs
		WHERE status = 'queued' AND river_job_id IS NULL AND study_id IS NOT NULL`)
	studies, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return wrap("finding the studies that have jobs to queue", err)
	}
	for _, study := range studies {
		if err := s.feed(ctx, study); err != nil {
			return err
		}
	}
	return nil
}
