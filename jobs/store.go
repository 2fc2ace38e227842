package jobs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
)

const (
	// fetchCooldown is short. With River's default, a job that closely follows another waits hundreds of
	// milliseconds. The inserting client needs it too, because it sends no notification within the cooldown.
	fetchCooldown  = 4 * time.Millisecond
	connectTimeout = 5 * time.Second
	// leastConnections leaves room for River, the leases and some requests where pgx's default would be 4.
	leastConnections = 12
)

// Store is the jobs in one database. It is safe for concurrent use.
type Store struct {
	pool    *pgxpool.Pool
	queue   *river.Client[pgx.Tx]
	changes *changes
	log     *slog.Logger
	// owner is the id of the key whose things the store sees, or empty for those made without a key.
	owner   string
	limits  Limits
	tallies *tallies
	// salvaging lets one request at a time score a checkpoint.
	salvaging chan struct{}
}

// Open connects to Postgres and brings its tables up to date. The URL must allow LISTEN, so it cannot lead through a
// pooler in transaction mode.
func Open(ctx context.Context, databaseURL string, log *slog.Logger) (*Store, error) {
	config, err := pgxpool.ParseConfig(databaseURL)
	if err != nil {
		return nil, fmt.Errorf("reading the database URL: %w", err)
	}
	if !strings.Contains(databaseURL, "pool_max_conns") {
		config.MaxConns = max(config.MaxConns, leastConnections)
	}
	if config.ConnConfig.ConnectTimeout == 0 {
		config.ConnConfig.ConnectTimeout = connectTimeout
	}
	// A frozen process must not keep its locks. No transaction here waits for anything but the database.
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, `SET idle_in_transaction_session_timeout = '5s'`)
		return err
	}
	s := &Store{log: log, salvaging: make(chan struct{}, 1), tallies: &tallies{pending: map[Tally]Tally{}}}
	if s.pool, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), config); err != nil {
		return nil, err
	}
	if err = s.migrate(ctx); err == nil {
		s.queue, err = river.NewClient(riverpgxv5.New(s.pool), &river.Config{FetchCooldown: fetchCooldown, Logger: riverLogger(log)})
	}
	if err != nil {
		s.pool.Close()
		return nil, err
	}
	s.changes = listen(config.ConnConfig, log)
	return s, nil
}

// As returns a view of the store that sees only what belongs to one owner. Do not close it.
func (s *Store) As(owner string) *Store {
	view := *s
	view.owner = owner
	return &view
}

// Close releases the connections. Work must have returned first.
func (s *Store) Close() {
	s.changes.close()
	s.pool.Close()
}

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error { return s.pool.Ping(ctx) }

// frozenTransaction is the code with which Postgres ends a transaction that has been idle for too long.
const frozenTransaction = "25P03"

// Unavailable reports whether an error means that the database cannot be reached now, so that a retry may succeed.
// The step that failed may still have been committed.
func Unavailable(err error) bool {
	if refusal, ok := errors.AsType[*pgconn.PgError](err); ok {
		class := refusal.Code[:2] // Connection exception, insufficient resources, operator intervention.
		return class == "08" || class == "53" || class == "57" || refusal.Code == frozenTransaction
	}
	_, connecting := errors.AsType[*pgconn.ConnectError](err)
	_, network := errors.AsType[net.Error](err)
	// pgx reports a connection that ends before a reply as any of the last three, depending on the kind of statement.
	return connecting || network || pgconn.SafeToRetry(err) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, pgconn.ErrConnClosed)
}

// riverLogger keeps River's routine messages out of the log.
func riverLogger(log *slog.Logger) *slog.Logger { return slog.New(warningsOnly{log.Handler()}) }

type warningsOnly struct{ slog.Handler }

func (h warningsOnly) Enabled(ctx context.Context, level slog.Level) bool {
	return level >= slog.LevelWarn && h.Handler.Enabled(ctx, level)
}

// pause waits, and reports whether ctx is still live.
func pause(ctx context.Context, d time.Duration) bool {
	select {
	case <-ctx.Done():
		return false
	case <-time.After(d):
		return true
	}
}
