package jobs

import (
	"errors"
	"fmt"
	"io"
	"net"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// The errors that callers tell apart.
var (
	ErrNotFound = errors.New("not found")
	ErrNoResult = errors.New("the job has no result")
	// ErrKeyReused means that an idempotency key came with a different submission than the first time.
	ErrKeyReused = errors.New("the idempotency key belongs to a different submission")
	ErrBadCursor = errors.New("the cursor is not one that a listing gave")
)

// Postgres's error codes, and their classes of two characters.
const (
	classConnection   = "08"
	classResources    = "53"
	classIntervention = "57"

	codeUniqueViolation = "23505"
	// codeIdleTransaction ends a transaction whose client has been silent for too long.
	codeIdleTransaction = "25P03"
)

// wrap says what was being done when err came. It leaves nil and ErrNotFound as they are, since both are answers.
func wrap(doing string, err error) error {
	if err == nil || errors.Is(err, ErrNotFound) {
		return err
	}
	return fmt.Errorf("%s: %w", doing, err)
}

// notFound turns the absence of a row into ErrNotFound.
func notFound(err error) error {
	if errors.Is(err, pgx.ErrNoRows) {
		return ErrNotFound
	}
	return err
}

// errorCode returns the code with which Postgres answered, or nothing for any other error.
func errorCode(err error) string {
	if answer, ok := errors.AsType[*pgconn.PgError](err); ok {
		return answer.Code
	}
	return ""
}

// Unavailable reports whether an error means that the database cannot be reached now, so that a retry may succeed.
// The step that failed may still have been committed.
func Unavailable(err error) bool {
	if code := errorCode(err); code != "" {
		class := code[:2]
		return class == classConnection || class == classResources || class == classIntervention ||
			code == codeIdleTransaction
	}
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	_, network := errors.AsType[net.Error](err)
	// pgx reports a connection that ends before a reply as any of these three, depending on the kind of statement.
	ended := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
	return connecting || network || ended || pgconn.SafeToRetry(err)
}
