package jobs

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"strconv"
	"strings"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/locus-solver/locus/solvers"
)

// owned checks the owner of a row that is found by its id. Written plainly, a plan that was cached while the table
// was small could go through all the owner's rows.
const owned = `owner || '' = $2`

// checkID accepts an id only in the form that Submit gives, which is also the form in notifications.
func checkID(id string) error {
	if parsed, err := uuid.Parse(id); err != nil || parsed.String() != id {
		return ErrNotFound
	}
	return nil
}

// Get returns a job.
func (s *Store) Get(ctx context.Context, id string) (Job, error) {
	if err := checkID(id); err != nil {
		return Job{}, err
	}
	row := s.pool.QueryRow(ctx, `SELECT `+jobColumns+` FROM locus_jobs WHERE id = $1 AND `+owned, id, s.owner)
	job, err := scanJob(row)
	return job, wrap("reading the job", err)
}

// lookAgain is how soon Follow reads a job again when no notification has come.
const lookAgain = 2 * time.Second

// Follow yields the job at once, and again whenever it may have changed, at least every few seconds.
// It stops after yielding an ended job or an error, or when until is closed.
func (s *Store) Follow(ctx context.Context, id string, until <-chan struct{}) iter.Seq2[Job, error] {
	return func(yield func(Job, error) bool) {
		changed, stop := s.changes.watch(id)
		defer stop()
		for {
			job, err := s.Get(ctx, id)
			if !yield(job, err) || err != nil || job.Status.Ended() {
				return
			}
			select {
			case <-changed:
			case <-time.After(lookAgain):
			case <-ctx.Done():
			case <-until:
				return
			}
		}
	}
}

// Filter selects a page of jobs. A field at its zero value matches all.
type Filter struct {
	Status Status
	Type   string
	// Name is a part of the job's, in any case.
	Name string
	// A job was created at or after Since, and before Before.
	Since, Before time.Time
	// Limit is the most jobs on the page, at least 1.
	Limit int
	// Cursor is the one that the page before gave, or empty for the first page.
	Cursor string
}

// likeEscapes makes a text match only itself in a pattern.
var likeEscapes = strings.NewReplacer(`\`, `\\`, `%`, `\%`, `_`, `\_`)

// List returns a page of jobs, newest first, and the cursor of the next page, which is empty after the last.
func (s *Store) List(ctx context.Context, filter Filter) (page []Job, next string, err error) {
	// The conditions are written out, so that each combination gets a plan that uses its index.
	limit := max(filter.Limit, 1)
	where := "owner = $2"
	args := []any{limit + 1, s.owner} // One more than the page holds shows whether another follows.
	and := func(condition string, value any) {
		args = append(args, value)
		where += fmt.Sprintf(" AND %s $%d", condition, len(args))
	}
	if filter.Status != "" {
		and("status =", filter.Status)
	}
	if filter.Type != "" {
		and("type =", filter.Type)
	}
	if filter.Name != "" {
		and("name ILIKE", "%"+likeEscapes.Replace(filter.Name)+"%")
	}
	if !filter.Since.IsZero() {
		and("created_at >=", filter.Since)
	}
	if !filter.Before.IsZero() {
		and("created_at <", filter.Before)
	}
	if filter.Cursor != "" {
		position, err := strconv.ParseUint(filter.Cursor, 10, 63)
		if err != nil {
			return nil, "", ErrBadCursor
		}
		and("position <", position)
	}
	rows, _ := s.pool.Query(ctx, `
		SELECT `+jobColumns+`
		FROM locus_jobs
		WHERE `+where+`
		ORDER BY position DESC
		LIMIT $1`,
		args...)
	page, err = pgx.CollectRows(rows, func(row pgx.CollectableRow) (Job, error) { return scanJob(row) })
	if len(page) > limit {
		page = page[:limit]
		next = strconv.FormatInt(page[limit-1].position, 10)
	}
	return page, next, wrap("listing the jobs", err)
}

// Problem returns a job's submission as it was sent. That of a scenario is its study's, patched.
func (s *Store) Problem(ctx context.Context, id string) ([]byte, error) {
	if err := checkID(id); err != nil {
		return nil, err
	}
	var body []byte
	var size int
	var data pgtype.DriverBytes
	// Parts are placed by number, because sorting them would have Postgres copy each.
	var part int
	var study *string
	rows, _ := s.pool.Query(ctx, `
		SELECT study_id, problem_bytes, part, data
		FROM locus_jobs JOIN locus_problems ON job_id = id
		WHERE id = $1 AND `+owned,
		id, s.owner)
	_, err := pgx.ForEachRow(rows, []any{&study, &size, &part, &data}, func() error {
		if body == nil {
			reclaim(size)
			body = make([]byte, size)
		}
		copy(body[part*partBytes:], data)
		return nil
	})
	if err == nil && body == nil {
		err = ErrNotFound
	}
	if err != nil || study == nil {
		return body, wrap("reading the submission", err)
	}
	submission, err := s.studySubmission(ctx, *study)
	if err != nil {
		return nil, wrap("reading the study's submission", s.unlessDeleted(ctx, id, err))
	}
	patched, err := solvers.ApplyPatch(submission, body)
	return patched, wrap("applying the scenario", err)
}

// unlessDeleted returns ErrNotFound if a read has missed some parts because their job has just gone, and else err.
func (s *Store) unlessDeleted(ctx context.Context, id string, err error) error {
	if errors.Is(err, errMissingParts) {
		if _, gone := s.Get(ctx, id); gone != nil {
			return gone
		}
	}
	return err
}

// Submission returns a job's submission, decoded, with its datasets even if they have been deleted.
func (s *Store) Submission(ctx context.Context, id string) (*solvers.Submission, error) {
	body, err := s.Problem(ctx, id)
	if err != nil {
		return nil, err
	}
	size := len(body)
	used := newUploads()
	submission, err := solvers.DecodeWith(body, s.sources(ctx, used, true))
	reclaim(size + used.bytes())
	return submission, err
}
