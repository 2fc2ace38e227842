package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/locus-solver/locus/solvers"
)

// Study is a problem solved under several scenarios, one job each.
type Study struct {
	ID   string `json:"id"`
	Type string `json:"type"`
	Name string `json:"name"`
	// Status is final once all jobs have ended: Cancelled if any was, or else Failed if any has.
	Status    Status    `json:"status"`
	CreatedAt time.Time `json:"created_at"`
	// Base is the unpatched problem. It and Scenarios are left out of a listing, and so is a job that was deleted.
	Base      *Scenario  `json:"base,omitempty"`
	Scenarios []Scenario `json:"scenarios,omitzero"`
}

// Scenario is one row of a study's table. A nil field does not apply yet.
type Scenario struct {
	Name      string          `json:"name"`
	Job       string          `json:"job"`
	Status    Status          `json:"status"`
	Outcome   *string         `json:"outcome"`
	Objective *float64        `json:"objective"`
	Solution  json.RawMessage `json:"solution"`
	// BasePlanObjective is the unpatched problem's plan scored under this scenario, and BasePlanFeasible whether it is allowed there.
	BasePlanObjective *float64 `json:"base_plan_objective"`
	BasePlanFeasible  *bool    `json:"base_plan_feasible"`
}

const studyColumns = `id, type, name, created_at, (
	SELECT CASE
		WHEN bool_and(status = 'queued') THEN 'queued' WHEN bool_or(status IN ('queued', 'running')) THEN 'running'
		WHEN bool_or(status = 'cancelled') THEN 'cancelled' WHEN bool_or(status = 'failed') THEN 'failed' ELSE 'succeeded' END
	FROM locus_jobs WHERE study_id = locus_studies.id)`

func scanStudy(row pgx.Row) (Study, error) {
	var s Study
	err := row.Scan(&s.ID, &s.Type, &s.Name, &s.CreatedAt, &s.Status)
	s.CreatedAt = s.CreatedAt.UTC()
	return s, notFound(err)
}

// SubmitStudy validates and stores a study, and returns its id. Its errors are those of Submit.
// The job of the unpatched problem holds the idempotency key.
func (s *Store) SubmitStudy(ctx context.Context, request Request) (string, error) {
	key, digest := request.identity()
	if id, err := s.repeatedStudy(ctx, key, digest); !errors.Is(err, ErrNotFound) {
		return id, err
	}
	id, loaded := newID(), shelf{}
	study, err := solvers.DecodeStudy(ctx, request.Body, s.sources(ctx, loaded, false))
	if err != nil {
		return "", err
	}
	if _, err := s.admit(ctx, 1+len(study.Scenarios)); err != nil {
		return "", err
	}
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		batch := &pgx.Batch{}
		batch.Queue(`INSERT INTO locus_studies (id, type, name, submission, owner) VALUES ($1, $2, $3, $4, $5)`, id, study.Type, study.Name, study.Submission, s.owner)
		for k, scenario := range append([]solvers.Scenario{{Name: study.Name, Patch: []byte("{}")}}, study.Scenarios...) {
			job := newID()
			batch.Queue(`INSERT INTO locus_jobs (id, type, name, problem_bytes, study_id, scenario, owner, time_limit_s) VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
				job, study.Type, scenario.Name, len(scenario.Patch), id, k, s.owner, study.Options.TimeLimit)
			for part, data := range slices.Collect(slices.Chunk(scenario.Patch, partBytes)) {
				batch.Queue(insertPart, job, part, data)
			}
		}
		batch.Queue(`UPDATE locus_jobs SET idempotency_key = $2, problem_sha256 = $3 WHERE study_id = $1 AND scenario = 0`, id, key, digest)
		if err := tx.SendBatch(ctx, batch).Close(); err != nil {
			return err
		}
		if err := loaded.keep(ctx, tx, nil, &id); err != nil {
			return err
		}
		return s.feedIn(ctx, tx, id)
	})
	const uniqueViolation = "23505"
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok && refusal.Code == uniqueViolation { // The same key has just got in first.
		return s.repeatedStudy(ctx, key, digest)
	}
	return id, err
}

func (s *Store) repeatedStudy(ctx context.Context, key *string, digest []byte) (id string, err error) {
	job, err := s.repeated(ctx, key, digest)
	if err != nil {
		return "", err
	}
	err = s.pool.QueryRow(ctx, `SELECT study_id FROM locus_jobs WHERE id = $1 AND study_id IS NOT NULL`, job.ID).Scan(&id)
	return id, notFound(err)
}

// feedWindow is how many of a study's jobs wait in River at a time, so that studies take turns.
const feedWindow = 8

// feed hands a study's next jobs to River: first the unpatched problem, whose plan the others need.
func (s *Store) feed(ctx context.Context, study string) error {
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error { return s.feedIn(ctx, tx, study) })
}

func (s *Store) feedIn(ctx context.Context, tx pgx.Tx, study string) error {
	if _, err := tx.Exec(ctx, `SELECT FROM locus_studies WHERE id = $1 FOR NO KEY UPDATE`, study); err != nil {
		return err
	}
	rows, _ := tx.Query(ctx, `
		SELECT id, epoch FROM locus_jobs WHERE study_id = $1 AND status = 'queued' AND river_job_id IS NULL
			AND (scenario = 0 OR NOT EXISTS (SELECT FROM locus_jobs WHERE study_id = $1 AND scenario = 0 AND status IN ('queued', 'running')))
		ORDER BY scenario
		LIMIT greatest(0, $2 - (SELECT count(*) FROM locus_jobs WHERE study_id = $1 AND status = 'queued' AND river_job_id IS NOT NULL))`, study, feedWindow)
	next, err := pgx.CollectRows(rows, pgx.RowToStructByPos[solveArgs])
	for _, job := range next {
		queued, err := s.queue.InsertTx(ctx, tx, job, scenarioOptions)
		if err == nil {
			_, err = tx.Exec(ctx, `UPDATE locus_jobs SET river_job_id = $2 WHERE id = $1`, job.ID, queued.Job.ID)
		}
		if err != nil {
			return err
		}
	}
	return err
}

// feedAll catches the studies whose worker died before it fed them, or whose waiting jobs were cancelled.
func (s *Store) feedAll(ctx context.Context) error {
	rows, _ := s.pool.Query(ctx, `SELECT DISTINCT study_id FROM locus_jobs WHERE status = 'queued' AND river_job_id IS NULL AND study_id IS NOT NULL`)
	studies, err := pgx.CollectRows(rows, pgx.RowTo[string])
	for k := 0; k < len(studies) && err == nil; k++ {
		err = s.feed(ctx, studies[k])
	}
	return err
}

// Study returns a study's table once it has ended, or as it is when until is closed.
func (s *Store) Study(ctx context.Context, id string, until <-chan struct{}) (study Study, err error) {
	if err := checkID(id); err != nil {
		return study, err
	}
	for delay, waiting := 10*time.Millisecond, true; waiting; delay = min(delay*3/2, time.Second/2) {
		if study, err = scanStudy(s.pool.QueryRow(ctx, `SELECT `+studyColumns+` FROM locus_studies WHERE id = $1 AND `+owned, id, s.owner)); err != nil {
			return study, err
		}
		if waiting = !study.Status.Ended(); waiting {
			select {
			case <-until:
				waiting = false
			case <-time.After(delay):
			}
		}
	}
	var number int
	var row Scenario
	var result []byte
	study.Scenarios = []Scenario{}
	rows, _ := s.pool.Query(ctx, `
		SELECT scenario, name, id, status, base_plan_objective, base_plan_feasible, result
		FROM locus_jobs LEFT JOIN locus_results ON job_id = id WHERE study_id = $1 ORDER BY scenario`, id)
	_, err = pgx.ForEachRow(rows, []any{&number, &row.Name, &row.Job, &row.Status, &row.BasePlanObjective, &row.BasePlanFeasible, &result}, func() error {
		scenario := row
		if row = (Scenario{}); result != nil {
			if err := json.Unmarshal(result, &scenario); err != nil {
				return err
			}
		}
		if number == 0 {
			study.Base = &scenario
		} else {
			study.Scenarios = append(study.Scenarios, scenario)
		}
		return nil
	})
	return study, err
}

// Studies lists up to limit studies, newest first, after the one that cursor is the id of.
func (s *Store) Studies(ctx context.Context, limit int, cursor string) ([]Study, error) {
	before, err := idCursor(cursor)
	if err != nil {
		return nil, err
	}
	rows, _ := s.pool.Query(ctx, `SELECT `+studyColumns+` FROM locus_studies WHERE owner = $1 AND id < $2 ORDER BY id DESC LIMIT $3`, s.owner, before, limit)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (Study, error) { return scanStudy(row) })
}

// CancelStudy cancels each of a study's jobs.
func (s *Store) CancelStudy(ctx context.Context, id string) error {
	return s.changeStudy(ctx, id, cancelJobs+` AND study_id = $1 RETURNING `+notifyChange)
}

// DeleteStudy removes a study with its jobs.
func (s *Store) DeleteStudy(ctx context.Context, id string) error {
	if err := s.changeStudy(ctx, id, `DELETE FROM locus_jobs WHERE study_id = $1 RETURNING `+notifyChange, `DELETE FROM locus_studies WHERE id = $1`); err != nil {
		return err
	}
	return s.dropUnusedDatasets(ctx)
}

// changeStudy runs statements under the lock that feeding takes.
func (s *Store) changeStudy(ctx context.Context, id string, statements ...string) error {
	if err := checkID(id); err != nil {
		return err
	}
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		err := tx.QueryRow(ctx, `SELECT FROM locus_studies WHERE id = $1 AND `+owned+` FOR NO KEY UPDATE`, id, s.owner).Scan()
		for k := 0; k < len(statements) && err == nil; k++ {
			_, err = tx.Exec(ctx, statements[k], id)
		}
		return notFound(err)
	})
}

// scoreBasePlan scores the plan of the unpatched problem under the attempt's scenario, if it has a meaning there.
func (a *attempt) scoreBasePlan(ctx context.Context, scenario *solvers.Submission) error {
	var result []byte
	if err := retry(ctx, func() error {
		return a.store.pool.QueryRow(ctx, `SELECT (SELECT result FROM locus_jobs JOIN locus_results ON job_id = id WHERE study_id = $1 AND scenario = 0)`, a.study).Scan(&result)
	}); err != nil {
		return err
	}
	plan, err := solvers.ReadSolution(result)
	if err != nil {
		return err
	}
	if evaluation, err := scenario.Evaluate(ctx, plan, a.settings); err == nil {
		a.basePlan = evaluation
	}
	return nil
}
