package jobs

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"

	"github.com/locus-solver/locus/solvers"
)

// Limits bound what a store accepts. 0 is no limit.
type Limits struct {
	solvers.Limits
	// Queued is the most jobs that one owner may have waiting.
	Queued int
	// Memory is the bytes that scoring a plan may hold, outside a worker.
	Memory int64
}

// ErrQueueFull means that an owner has too many jobs waiting.
var ErrQueueFull = errors.New("too many jobs are waiting")

// Within returns a view of the store that accepts only what is within the limits. Do not close it.
func (s *Store) Within(limits Limits) *Store {
	view := *s
	view.limits = limits
	return &view
}

// River's priorities. A job outside a study goes first, then those of studies, and last those of an owner with a
// backlog.
var (
	scenarioOptions = &river.InsertOpts{Priority: 2}
	backlogOptions  = &river.InsertOpts{Priority: 3}
)

// backlog is how many jobs outside studies an owner may have waiting before others overtake the next.
const backlog = 16

// An owner's waiting jobs are counted twice: before a submission is decoded, to refuse it early, and as the last step
// of the transaction that stores it, under a lock on the owner's queue that lasts until the commit.
//
// An exclusive lock makes the count exact, but lets an owner commit only one job at a time. Far from the limit, single
// jobs therefore share the lock. Each then misses at most one job for each other connection to Postgres.

// countMode says how the second count is taken.
type countMode bool

const (
	roughCount countMode = false
	exactCount countMode = true
)

// errNearLimit means that a rough count cannot tell, and the transaction has to be repeated with an exact one.
var errNearLimit = errors.New("the queue is near its limit")

// queueLock is the two keys of the advisory lock on the queue of the owner $1.
const queueLock = `hashtext('locus queue'), hashtext(coalesce(current_schema(), '') || ' ' || $1)`

// countQueue selects a queueCount for the owner $1.
const countQueue = `
	SELECT count(*), count(*) - count(study_id), current_setting('max_connections')::integer
	FROM locus_jobs
	WHERE owner = $1 AND status = 'queued'`

// queueCount describes an owner's waiting jobs.
type queueCount struct {
	all, outsideStudies int
	// mostUnseen is how many more may be in transactions that have not committed.
	mostUnseen int
}

func (c *queueCount) scan(row pgx.Row) error {
	return wrap("counting the waiting jobs", row.Scan(&c.all, &c.outsideStudies, &c.mostUnseen))
}

// admission says how to store a job.
type admission struct {
	options *river.InsertOpts
	mode    countMode
}

// admit checks that the owner may queue more jobs, as far as can be told without a lock.
func (s *Store) admit(ctx context.Context, more int) (admission, error) {
	var count queueCount
	if err := count.scan(s.pool.QueryRow(ctx, countQueue, s.owner)); err != nil {
		return admission{}, err
	}
	if s.limits.Queued > 0 && count.all+more > s.limits.Queued {
		return admission{}, s.queueFull(more)
	}
	admitted := admission{mode: roughCount}
	if count.outsideStudies >= backlog {
		admitted.options = backlogOptions
	}
	// Twice the margin of the second count, so that a transaction is seldom repeated.
	if count.all+more+2*count.mostUnseen > s.limits.Queued {
		admitted.mode = exactCount
	}
	return admitted, nil
}

// confirmAdmission checks the limit in a transaction that has added jobs, and has only to commit.
func (s *Store) confirmAdmission(ctx context.Context, tx pgx.Tx, added int, mode countMode) error {
	if s.limits.Queued <= 0 {
		return nil
	}
	lock := `SELECT pg_advisory_xact_lock_shared(` + queueLock + `)`
	if mode == exactCount {
		lock = `SELECT pg_advisory_xact_lock(` + queueLock + `)`
	}
	// The count is a statement of its own, so that it sees what was committed during the wait for the lock.
	var count queueCount
	batch := &pgx.Batch{}
	batch.Queue(`SET LOCAL idle_in_transaction_session_timeout = ` + idleTransactionTime)
	batch.Queue(lock, s.owner)
	batch.Queue(countQueue, s.owner).QueryRow(count.scan)
	if err := tx.SendBatch(ctx, batch).Close(); err != nil {
		return err
	}
	switch {
	case count.all > s.limits.Queued:
		return s.queueFull(added)
	case mode == roughCount && count.all+count.mostUnseen > s.limits.Queued:
		return errNearLimit
	}
	return nil
}

func (s *Store) queueFull(more int) error {
	return fmt.Errorf("%w: %d more would pass the limit of %d", ErrQueueFull, more, s.limits.Queued)
}
