package jobs

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"time"
)

// A refusal is a statement that Postgres has answered but not carried out, for a cause in its own state or settings.
// Unlike an outage it may last for ever while all else works, so it is logged, and retried only for a while.

// refusalKind is one cause of refusals.
type refusalKind struct {
	text string
	// general means that the cause lies with the server, so that other statements will meet it too.
	general bool
}

// refusalKinds has them by Postgres's error code.
var refusalKinds = map[string]refusalKind{
	codeReadOnly: {text: "the database is read-only", general: true},
	"40001":      {text: "the database could not serialise a transaction"},
	"40P01":      {text: "the database broke a deadlock"},
	"53000":      {text: "the database is short of resources", general: true},
	"53100":      {text: "the database's disk is full", general: true},
	"53200":      {text: "the database is out of memory"},
	"53400":      {text: "the database has met a configured limit"},
	"55P03":      {text: "the database gave up waiting for a lock (lock_timeout)"},
	"57014":      {text: "the database cancelled a statement (statement_timeout, or an administrator)"},
	"58030":      {text: "the database cannot read or write its disk", general: true},
}

// Refusal says why the database, although it can be reached, did not carry out a step: its disk is full, say, or the
// step met its statement_timeout. It is empty for any other error.
func Refusal(err error) string { return refusalKinds[errorCode(err)].text }

const (
	// troubleTime is how long a refusal counts against readiness. It outlasts the pause between a worker's tries.
	troubleTime = 10 * time.Second
	// troubleCount is how many refusals that are not general make the store unready, each within troubleTime of the
	// last. One slow statement must not take every API out of its load balancer.
	troubleCount = 3
)

// troubles remembers the latest refusals.
type troubles struct {
	log *slog.Logger

	mutex  sync.Mutex
	cause  string
	count  int
	latest time.Time
	logged time.Time
}

// noteError counts and logs an error if it is a refusal.
func (t *troubles) noteError(err error) {
	kind, refused := refusalKinds[errorCode(err)]
	if !refused {
		return
	}
	weight := 1
	if kind.general {
		weight = troubleCount
	}
	t.note(kind.text, weight, "error", err)
}

// note counts refusals. It logs a cause that repeats only once in troubleTime.
func (t *troubles) note(cause string, count int, details ...any) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if cause != t.cause || time.Since(t.logged) > troubleTime {
		t.log.Error("the database refuses work", append([]any{"cause", cause}, details...)...)
		t.logged = time.Now()
	}
	if time.Since(t.latest) > troubleTime {
		t.count = 0
	}
	t.cause = cause
	t.count += count
	t.latest = time.Now()
}

// current returns the cause of the refusals, if they are many and recent enough to matter.
func (t *troubles) current() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.count < troubleCount || time.Since(t.latest) > troubleTime {
		return ""
	}
	return t.cause
}

// Ready returns nil if the database answers and does its work. Otherwise the error says, in words that anyone may
// see, that it cannot be reached, or why it has lately refused the work of this process or of any worker.
func (s *Store) Ready(ctx context.Context) error {
	var readOnly bool
	err := s.pool.QueryRow(ctx, `
		SELECT current_setting('transaction_read_only')::bool, EXISTS (SELECT FROM locus_jobs WHERE false)`,
	).Scan(&readOnly, nil)
	cause := s.troubles.current()
	switch {
	case Refusal(err) != "":
		return errors.New(Refusal(err))
	case err != nil:
		return errors.New("the database cannot be reached")
	case readOnly:
		return errors.New(refusalKinds[codeReadOnly].text)
	case cause != "":
		return errors.New(cause)
	}
	return nil
}

const (
	// retryDelay is the pause between two tries of a step. After a refusal it doubles, up to longestRetryDelay.
	retryDelay        = 250 * time.Millisecond
	longestRetryDelay = 2 * time.Second
	// refusalPatience is how long a refused step is tried again. It rides out a checkpoint or a short lock.
	refusalPatience = 20 * time.Second
)

// retry repeats a step of a job for as long as the database is away and ctx lasts. It repeats a step that is refused
// only for a while, and not once wanted has ended.
func (w *worker) retry(ctx, wanted context.Context, id string, step func() error) error {
	var firstRefusal time.Time
	delay := retryDelay
	for {
		err := step()
		cause := w.store.causeOf(ctx, err)
		if cause == "" {
			if err == nil || !Unavailable(err) || !pause(ctx, retryDelay) {
				return err
			}
			continue
		}
		w.store.log.Warn("the database refused a step of the job", "job", id, "cause", cause, "error", err)
		if firstRefusal.IsZero() {
			firstRefusal = time.Now()
		} else {
			w.store.announceRefusal(ctx, cause)
		}
		if time.Since(firstRefusal) >= w.refusalPatience || !pause(wanted, delay) {
			return &refusedError{cause: cause, err: err}
		}
		delay = min(2*delay, longestRetryDelay)
	}
}

// refusedError is a refusal that has outlasted its retries.
type refusedError struct {
	cause string
	err   error
}

func (e *refusedError) Error() string { return fmt.Sprintf("%s: %v", e.cause, e.err) }
func (e *refusedError) Unwrap() error { return e.err }

// causeOf is Refusal, and also counts a statement that met its deadline although the database answers others.
func (s *Store) causeOf(ctx context.Context, err error) string {
	if errors.Is(err, errSilent) && s.Ping(ctx) == nil {
		return "the database leaves a statement unanswered, perhaps behind a lock"
	}
	return Refusal(err)
}

// announceRefusal tells the other processes, for their readiness. A database that refuses this too tells them itself.
func (s *Store) announceRefusal(ctx context.Context, cause string) {
	s.troubles.note(cause, troubleCount)
	_, _ = s.pool.Exec(ctx, `SELECT pg_notify(`+refusalChannel+`, $1)`, cause)
}
