package jobs

import (
	"errors"
	"fmt"
	"io"
	"net"
	"strings"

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

// Postgres's error codes, and the prefixes of their classes.
const (
	classConnection = "08"
	// classShutdown has the codes of a server that stops or starts, and of a session that it ends.
	classShutdown = "57P"

	codeUniqueViolation    = "23505"
	codeReadOnly           = "25006"
	codeUnknownStatement   = "26000"
	codeDuplicateStatement = "42P05"
	codeTooManyConnections = "53300"
	// codeIdleTransaction ends a transaction whose client has been silent for too long.
	codeIdleTransaction = "25P03"
)

// wrap says what was being done when err came. It leaves nil as it is, and the errors that are answers.
func wrap(doing string, err error) error {
	if err == nil || errors.Is(err, ErrNotFound) || errors.Is(err, ErrNoResult) || errors.Is(err, ErrQueueFull) {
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
// The step that failed may still have been committed. A database that answers and refuses is not unavailable: see
// Refusal.
func Unavailable(err error) bool {
	if code := errorCode(err); code != "" {
		return strings.HasPrefix(code, classConnection) || strings.HasPrefix(code, classShutdown) ||
			code == codeTooManyConnections || code == codeIdleTransaction
	}
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	_, network := errors.AsType[net.Error](err)
	// pgx reports a connection that ends before a reply as any of these three, depending on the kind of statement.
	ended := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
	return connecting || network || ended || errors.Is(err, errSilent) || pgconn.SafeToRetry(err)
}
