package jobs

import (
	"context"
	"fmt"
	"log/slog"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/riverqueue/river"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
)

const (
	// fetchCooldown is short. With River's default, a job that closely follows another waits hundreds of
	// milliseconds. The inserting client needs it too, because it sends no notification within the cooldown.
	fetchCooldown = 4 * time.Millisecond
	// connectTimeout applies unless the URL has a connect_timeout.
	connectTimeout = 5 * time.Second
	// idleTransactionTime keeps a frozen process from keeping its locks. No transaction here waits for anything but
	// the database.
	idleTransactionTime = `'5s'`
	// closeTime is how long connections get to close in good order. pgx would wait 15 s for a silent database.
	closeTime = 500 * time.Millisecond
	// leastConnections leaves room for River, the leases and some requests where pgx's default would be 4.
	leastConnections = 12
)

// Store is the jobs in one database. It is safe for concurrent use.
type Store struct {
	url        string
	pool       *pgxpool.Pool
	supervisor *supervisor
	troubles   *troubles
	queue      *river.Client[pgx.Tx]
	changes    *changes
	log        *slog.Logger
	// owner is the id of the key whose things the store sees, or empty for those made without a key.
	owner  string
	limits Limits
	// webhookHosts is nil if none is allowed. It is a pointer so that a Store stays comparable, as it was released.
	webhookHosts *WebhookHosts
	tallies      *tallies
	networks     *networkCache
	// salvaging lets one request at a time score a checkpoint.
	salvaging chan struct{}
}

// Open connects to Postgres and brings its tables up to date. The URL must allow LISTEN, so it cannot lead through a
// pooler in transaction mode.
func Open(ctx context.Context, databaseURL string, log *slog.Logger) (*Store, error) {
	s, err := connect(ctx, databaseURL, log)
	if err != nil {
		return nil, err
	}
	if err := s.migrate(ctx); err != nil {
		s.Close()
		return nil, err
	}
	s.listen()
	return s, nil
}

// connect returns a store that neither has migrated nor listens. It connects when it is first used.
func connect(ctx context.Context, databaseURL string, log *slog.Logger) (*Store, error) {
	config, err := poolConfig(databaseURL)
	if err != nil {
		return nil, err
	}
	s := &Store{
		url:       databaseURL,
		troubles:  &troubles{log: log},
		log:       log,
		tallies:   &tallies{pending: map[Tally]Tally{}},
		networks:  &networkCache{},
		salvaging: make(chan struct{}, 1),
	}
	s.supervisor = supervise(config.ConnConfig, s.troubles.noteError)
	s.pool, err = pgxpool.NewWithConfig(context.WithoutCancel(ctx), config)
	if err != nil {
		return nil, fmt.Errorf("making the pool of connections: %w", err)
	}
	queueConfig := &river.Config{FetchCooldown: fetchCooldown, Logger: riverLogger(log)}
	s.queue, err = river.NewClient(riverpgxv5.New(s.pool), queueConfig)
	if err != nil {
		s.pool.Close()
		return nil, fmt.Errorf("making the queue's client: %w", err)
	}
	return s, nil
}

func poolConfig(databaseURL string) (*pgxpool.Config, error) {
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
	config.AfterConnect = func(ctx context.Context, conn *pgx.Conn) error {
		_, err := conn.Exec(ctx, `SET idle_in_transaction_session_timeout = `+idleTransactionTime)
		return err
	}
	return config, nil
}

// As returns a view of the store that sees only what belongs to one owner. Do not close it.
func (s *Store) As(owner string) *Store {
	view := *s
	view.owner = owner
	return &view
}

// Close releases the connections. Work must have returned first.
func (s *Store) Close() {
	defer s.supervisor.sever()
	impatience := time.AfterFunc(closeTime, s.supervisor.sever)
	defer impatience.Stop()
	if s.changes != nil {
		s.changes.close()
	}
	s.pool.Close()
}

// Ping reports whether the database answers.
func (s *Store) Ping(ctx context.Context) error {
	_, err := s.pool.Exec(ctx, `-- ping`) // Unlike the pool's own ping, a query has a deadline.
	return err
}

// riverLogger keeps River's routine messages out of the log.
func riverLogger(log *slog.Logger) *slog.Logger { return slog.New(warningsOnly{log.Handler()}) }

// warningsOnly is a log handler that drops all below a warning.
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
