package jobs

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"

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
	// Webhook is nil unless the submission has one.
	Webhook *Webhook `json:"webhook,omitempty"`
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
	// SiteNames are those of the candidates that the solution chooses, and Locations those of its new facilities.
	SiteNames []string    `json:"site_names"`
	Locations [][]float64 `json:"locations"`
	// BasePlanObjective is the unpatched problem's plan scored under this scenario, and BasePlanFeasible whether it is
	// allowed there.
	BasePlanObjective *float64 `json:"base_plan_objective"`
	BasePlanFeasible  *bool    `json:"base_plan_feasible"`
}

// studyColumns end with the status, which follows from those of the jobs.
const studyColumns = `id, type, name, created_at, ` + webhookOf + `locus_studies.id), (
	SELECT CASE
		WHEN bool_and(status = 'queued') THEN 'queued'
		WHEN bool_or(status IN ('queued', 'running')) THEN 'running'
		WHEN bool_or(status = 'cancelled') THEN 'cancelled'
		WHEN bool_or(status = 'failed') THEN 'failed'
		ELSE 'succeeded'
	END
	FROM locus_jobs
	WHERE study_id = locus_studies.id)`

func scanStudy(row pgx.Row) (Study, error) {
	var s Study
	err := row.Scan(&s.ID, &s.Type, &s.Name, &s.CreatedAt, &s.Webhook, &s.Status)
	s.Webhook = s.Webhook.inUTC()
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
	loaded := newUploads()
	study, err := solvers.DecodeStudy(ctx, request.Body, s.sources(ctx, loaded, false))
	if err != nil {
		return "", err
	}
	count := 1 + len(study.Scenarios)
	_, err = s.admit(ctx, count)
	if errors.Is(err, ErrQueueFull) { // It may be full of this very study, from a request that has just got in first.
		return s.repeatedStudyOr(ctx, key, digest, err)
	} else if err != nil {
		return "", err
	}
	id := newID()
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		if err := s.insertStudy(ctx, tx, id, study); err != nil {
			return err
		}
		_, err := tx.Exec(ctx, `
			UPDATE locus_jobs
			SET idempotency_key = $2, problem_sha256 = $3
			WHERE study_id = $1 AND scenario = 0`,
			id, key, digest)
		if err != nil {
			return err
		}
		if err := loaded.keep(ctx, tx, nil, &id); err != nil {
			return err
		}
		if err := s.feedIn(ctx, tx, id); err != nil {
			return err
		}
		return s.confirmAdmission(ctx, tx, count, exactCount)
	})
	if errorCode(err) == codeUniqueViolation { // A request with the same key has just got in first.
		return s.repeatedStudy(ctx, key, digest)
	}
	return id, wrap("storing the study", err)
}

// insertStudy stores the submission once, and for each job only its patch. That of scenario 0 is empty.
func (s *Store) insertStudy(ctx context.Context, tx pgx.Tx, id string, study *solvers.Study) error {
	size := int64(len(study.Submission))
	_, err := tx.Exec(ctx, `
		INSERT INTO locus_studies (id, type, name, submission_bytes, owner)
		VALUES ($1, $2, $3, $4, $5)`,
		id, study.Type, study.Name, size, s.owner)
	if err != nil {
		return err
	}
	if _, err := s.insertWebhook(ctx, tx, nil, &id, study.Webhook); err != nil {
		return err
	}
	if err := studyParts.write(ctx, tx, id, bytes.NewReader(study.Submission), size); err != nil {
		return err
	}
	// However large the patches are, Postgres does not count the time within a batch as idle.
	batch := &pgx.Batch{}
	base := solvers.Scenario{Name: study.Name, Patch: []byte("{}")}
	for number, scenario := range append([]solvers.Scenario{base}, study.Scenarios...) {
		job := newID()
		batch.Queue(`
			INSERT INTO locus_jobs (id, type, name, problem_bytes, study_id, scenario, owner, time_limit_s)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8)`,
			job, study.Type, scenario.Name, len(scenario.Patch), id, number, s.owner, study.Options.TimeLimit)
		for part, data := range slices.Collect(slices.Chunk(scenario.Patch, partBytes)) {
			batch.Queue(problemParts.insert(), job, part, data)
		}
	}
	return tx.SendBatch(ctx, batch).Close()
}

// studyParts holds each study's submission.
var studyParts = partTable{name: "locus_study_parts", key: "study_id"}

func (s *Store) studySubmission(ctx context.Context, id string) ([]byte, error) {
	var size int
	err := s.pool.QueryRow(ctx, `SELECT submission_bytes FROM locus_studies WHERE id = $1`, id).Scan(&size)
	if err != nil {
		return nil, notFound(err)
	}
	submission := make([]byte, size)
	return submission, studyParts.read(ctx, s.pool, id, submission, 0)
}

// repeatedStudyOr is repeatedStudy with another error for a request that is no repeat.
func (s *Store) repeatedStudyOr(ctx context.Context, key *string, digest []byte, otherwise error) (string, error) {
	if id, err := s.repeatedStudy(ctx, key, digest); !errors.Is(err, ErrNotFound) {
		return id, err
	}
	return "", otherwise
}

// repeatedStudy returns the study of an earlier request with that idempotency key, or ErrNotFound.
func (s *Store) repeatedStudy(ctx context.Context, key *string, digest []byte) (id string, err error) {
	job, err := s.repeated(ctx, key, digest)
	if err != nil {
		return "", err
	}
	row := s.pool.QueryRow(ctx, `SELECT study_id FROM locus_jobs WHERE id = $1 AND study_id IS NOT NULL`, job.ID)
	err = row.Scan(&id)
	return id, wrap("looking up the idempotency key's study", notFound(err))
}

// No notification names a study, so a wait for one polls it, less and less often.
const (
	firstStudyPoll   = 10 * time.Millisecond
	longestStudyPoll = 500 * time.Millisecond
)

// Study returns a study's table once it has ended, or as it is when until is closed.
func (s *Store) Study(ctx context.Context, id string, until <-chan struct{}) (study Study, err error) {
	if err := checkID(id); err != nil {
		return study, err
	}
	study, err = s.awaitStudy(ctx, id, until)
	if err != nil {
		return study, wrap("reading the study", err)
	}
	err = s.readScenarios(ctx, &study)
	return study, wrap("reading the study's scenarios", err)
}

// awaitStudy is Study without the scenarios.
func (s *Store) awaitStudy(ctx context.Context, id string, until <-chan struct{}) (Study, error) {
	delay := firstStudyPoll
	for {
		row := s.pool.QueryRow(ctx, `SELECT `+studyColumns+` FROM locus_studies WHERE id = $1 AND `+owned, id, s.owner)
		study, err := scanStudy(row)
		if err != nil || study.Status.Ended() {
			return study, err
		}
		select {
		case <-until:
			return study, nil
		case <-time.After(delay):
		}
		delay = min(delay*3/2, longestStudyPoll)
	}
}

// readScenarios fills in the study's Base and Scenarios.
func (s *Store) readScenarios(ctx context.Context, study *Study) error {
	type scenarioRow struct {
		Scenario
		number int
		result storedResult
	}
	rows, _ := s.pool.Query(ctx, `
		SELECT scenario, name, id, status, base_plan_objective, base_plan_feasible, `+resultColumns+`
		FROM locus_jobs LEFT JOIN locus_results ON job_id = id
		WHERE study_id = $1
		ORDER BY scenario`,
		study.ID)
	all, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (scenarioRow, error) {
		var r scenarioRow
		fields := []any{&r.number, &r.Name, &r.Job, &r.Status, &r.BasePlanObjective, &r.BasePlanFeasible}
		err := row.Scan(append(fields, r.result.fields()...)...)
		return r, err
	})
	if err != nil {
		return err
	}
	study.Scenarios = []Scenario{}
	for _, row := range all {
		result, err := s.resultJSON(ctx, row.result)
		if err != nil {
			return s.unlessDeleted(ctx, row.Job, err)
		}
		if result != nil { // It has the outcome, the objective and the solution.
			if err := json.Unmarshal(result, &row.Scenario); err != nil {
				return err
			}
		}
		if err := row.FindSites(study.Type); err != nil {
			return err
		}
		if row.number == 0 {
			study.Base = &row.Scenario
		} else {
			study.Scenarios = append(study.Scenarios, row.Scenario)
		}
	}
	return nil
}

// baseResult returns the result of a study's unpatched problem, or nil if it has none.
func (s *Store) baseResult(ctx context.Context, study string) ([]byte, error) {
	var stored storedResult
	err := s.pool.QueryRow(ctx, `
		SELECT `+resultColumns+`
		FROM locus_jobs JOIN locus_results ON job_id = id
		WHERE study_id = $1 AND scenario = 0`,
		study).Scan(stored.fields()...)
	if err != nil && !errors.Is(err, pgx.ErrNoRows) {
		return nil, wrap("finding the result of the study's base", err)
	}
	result, err := s.resultJSON(ctx, stored)
	return result, wrap("reading the result of the study's base", err)
}

// Studies lists up to limit studies, newest first, after the one that cursor is the id of.
func (s *Store) Studies(ctx context.Context, limit int, cursor string) ([]Study, error) {
	before, err := idCursor(cursor)
	if err != nil {
		return nil, err
	}
	rows, _ := s.pool.Query(ctx, `
		SELECT `+studyColumns+`
		FROM locus_studies
		WHERE owner = $1 AND id < $2
		ORDER BY id DESC
		LIMIT $3`,
		s.owner, before, limit)
	page, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (Study, error) { return scanStudy(row) })
	return page, wrap("listing the studies", err)
}

// CancelStudy cancels each of a study's jobs.
func (s *Store) CancelStudy(ctx context.Context, id string) error {
	err := s.changeStudy(ctx, id, cancelJobs+` AND study_id = $1 RETURNING `+notifyChange)
	return wrap("cancelling the study", err)
}

// DeleteStudy removes a study with its jobs.
func (s *Store) DeleteStudy(ctx context.Context, id string) error {
	err := s.changeStudy(ctx, id,
		`DELETE FROM locus_jobs WHERE study_id = $1 RETURNING `+notifyChange,
		`DELETE FROM locus_studies WHERE id = $1`)
	if err != nil {
		return wrap("deleting the study", err)
	}
	return s.dropUnused(ctx)
}

// changeStudy runs statements on a study's id, under the lock that feeding takes.
func (s *Store) changeStudy(ctx context.Context, id string, statements ...string) error {
	if err := checkID(id); err != nil {
		return err
	}
	return pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		row := tx.QueryRow(ctx, `SELECT FROM locus_studies WHERE id = $1 AND `+owned+` FOR NO KEY UPDATE`, id, s.owner)
		if err := row.Scan(); err != nil {
			return notFound(err)
		}
		// Waiting for the locks has the usual deadline, and only the work itself a long one.
		if _, err := tx.Exec(ctx, `SELECT FROM locus_jobs WHERE study_id = $1 FOR NO KEY UPDATE`, id); err != nil {
			return err
		}
		for _, statement := range statements {
			if _, err := tx.Exec(allowSilence(ctx, bulkLimit), statement, id); err != nil {
				return err
			}
		}
		return nil
	})
}
