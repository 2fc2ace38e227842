package jobs

import (
	"bytes"
	"context"
	"crypto/sha256"
	"errors"
	"runtime"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/solvers"
)

// problemParts holds each job's submission, or a scenario's patch.
var problemParts = partTable{name: "locus_problems", key: "job_id"}

// largeBody is the size from which the garbage of one step would matter in the peak memory of the next.
const largeBody = 8 << 20

// reclaim collects the garbage that a body of that size has left. The collector would otherwise let the heap double
// first. It takes about a millisecond, since bodies and columns hold no pointers.
func reclaim(bodyBytes int) {
	if bodyBytes >= largeBody {
		runtime.GC()
	}
}

// Request is a submission to be stored.
type Request struct {
	// Body is the submission's JSON, which is kept exactly as given.
	Body []byte
	// IdempotencyKey, if not empty, makes a repeat of the request return the first one's job or study.
	IdempotencyKey string
}

// identity is nil for a request without a key.
func (r Request) identity() (key *string, digest []byte) {
	if r.IdempotencyKey == "" {
		return nil, nil
	}
	sum := sha256.Sum256(r.Body)
	return &r.IdempotencyKey, sum[:]
}

// Submit validates a submission, and stores and enqueues it in one transaction.
// An invalid one gives the error of solvers.Decode, and a key that was used for another body gives ErrKeyReused.
func (s *Store) Submit(ctx context.Context, request Request) (Job, error) {
	key, digest := request.identity()
	if job, err := s.repeated(ctx, key, digest); !errors.Is(err, ErrNotFound) {
		return job, err
	}
	admitted, err := s.admit(ctx, 1)
	if errors.Is(err, ErrQueueFull) { // It may be full of this very job, from a request that has just got in first.
		if job, err := s.repeated(ctx, key, digest); !errors.Is(err, ErrNotFound) {
			return job, err
		}
	}
	if err != nil {
		return Job{}, err
	}
	loaded := newUploads()
	submission, err := solvers.DecodeWith(request.Body, s.sources(ctx, loaded, false))
	if err != nil {
		return Job{}, err
	}
	// These are copied, so that the decoded problem can be collected before the body is stored.
	kind := submission.Type
	name := submission.Name
	webhook := submission.Webhook
	timeLimit := submission.Options.TimeLimit
	reclaim(len(request.Body) + loaded.bytes())

	id := newID()
	var job Job
	insert := func(tx pgx.Tx) error {
		queued, err := s.queue.InsertTx(ctx, tx, solveArgs{ID: id}, admitted.options)
		if err != nil {
			return err
		}
		job, err = scanJob(tx.QueryRow(ctx, `
			INSERT INTO locus_jobs
				(id, type, name, problem_bytes, idempotency_key, problem_sha256, river_job_id, owner, time_limit_s)
			VALUES ($1, $2, $3, $4, $5, $6, $7, $8, $9)
			ON CONFLICT (owner, idempotency_key) DO NOTHING
			RETURNING `+jobColumns,
			id, kind, name, len(request.Body), key, digest, queued.Job.ID, s.owner, timeLimit))
		if err != nil {
			return err
		}
		if job.Webhook, err = s.insertWebhook(ctx, tx, &id, nil, webhook); err != nil {
			return err
		}
		if err := problemParts.write(ctx, tx, id, bytes.NewReader(request.Body), int64(len(request.Body))); err != nil {
			return err
		}
		if err := loaded.keep(ctx, tx, &id, nil); err != nil {
			return err
		}
		return s.confirmAdmission(ctx, tx, 1, admitted.mode)
	}
	err = pgx.BeginFunc(ctx, s.pool, insert)
	if errors.Is(err, errNearLimit) {
		admitted.mode = exactCount
		err = pgx.BeginFunc(ctx, s.pool, insert)
	}
	if errors.Is(err, ErrNotFound) { // A request with the same key has just got in first.
		return s.repeated(ctx, key, digest)
	}
	return job, wrap("storing the job", err)
}

// repeated returns the job of an earlier request with that idempotency key, or ErrNotFound.
func (s *Store) repeated(ctx context.Context, key *string, digest []byte) (Job, error) {
	if key == nil {
		return Job{}, ErrNotFound
	}
	row := s.pool.QueryRow(ctx, `
		SELECT `+jobColumns+`, problem_sha256
		FROM locus_jobs
		WHERE idempotency_key = $1 AND owner = $2`,
		key, s.owner)
	var firstDigest []byte
	job, err := scanJob(row, &firstDigest)
	if err == nil && !bytes.Equal(firstDigest, digest) {
		return job, ErrKeyReused
	}
	return job, wrap("looking up the idempotency key", err)
}
