package jobs

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/locus-solver/locus/migrations"
)

const (
	// lockRetry is the pause between two tries for the migration lock.
	lockRetry = 50 * time.Millisecond
	// A wait for the lock is logged after firstLockWarning, and then at each lockWarningInterval.
	firstLockWarning    = 2 * time.Second
	lockWarningInterval = 30 * time.Second

	// migrationLock is the two keys of the advisory lock. Every release uses the same.
	migrationLock = `hashtext('locus migrations'), hashtext(coalesce(current_schema(), ''))`
	// migrationTable is where goose records the migrations that have run.
	migrationTable = "locus_migrations"
)

// migrate applies River's migrations and Locus's under one advisory lock, since River's migrator takes none.
func (s *Store) migrate(ctx context.Context) error {
	err := s.withMigrationLock(ctx, func() error { return s.applyMigrations(ctx) })
	if code := errorCode(err); code == codeDuplicateStatement || code == codeUnknownStatement {
		return fmt.Errorf("%w; a pooler in transaction mode does this, so connect directly or in session mode", err)
	}
	return err
}

// withMigrationLock holds the lock in a transaction that does nothing else. A session's lock would outlive this
// process in a pooler, which keeps sessions open. A transaction's cannot.
func (s *Store) withMigrationLock(ctx context.Context, work func() error) error {
	config := s.pool.Config().ConnConfig
	config.DefaultQueryExecMode = pgx.QueryExecModeExec // This leaves no prepared statement in a pooler's session.
	conn, err := pgx.ConnectConfig(ctx, config)
	if err != nil {
		return fmt.Errorf("connecting to the database: %w", err)
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }()
	tx, err := conn.BeginTx(ctx, pgx.TxOptions{IsoLevel: pgx.ReadCommitted})
	if err != nil {
		return fmt.Errorf("taking the migration lock: %w", err)
	}
	defer func() { _ = tx.Rollback(context.WithoutCancel(ctx)) }()
	if err := s.awaitMigrationLock(ctx, tx); err != nil {
		return fmt.Errorf("taking the migration lock: %w", err)
	}
	// Migrations have no deadline, so they would wait for ever on a pooler that has only the lock's connection.
	if err := s.Ping(ctx); err != nil {
		return fmt.Errorf("opening a second connection to the database: %w", err)
	}
	return work()
}

// awaitMigrationLock polls. Waiting inside Postgres would hold a snapshot, on which a concurrent index build would
// wait in turn.
func (s *Store) awaitMigrationLock(ctx context.Context, tx pgx.Tx) error {
	if _, err := tx.Exec(ctx, `SET LOCAL idle_in_transaction_session_timeout = 0`); err != nil {
		return err
	}
	nextWarning := time.Now().Add(firstLockWarning)
	for {
		// Unlike a query's portal, a bare statement keeps no snapshot while the transaction idles.
		tag, err := tx.Exec(ctx, `SELECT WHERE pg_try_advisory_xact_lock(`+migrationLock+`)`)
		if err != nil || tag.RowsAffected() > 0 {
			return err
		}
		if time.Now().After(nextWarning) {
			if err := s.warnOfLockHolder(ctx, tx); err != nil {
				return err
			}
			nextWarning = time.Now().Add(lockWarningInterval)
		}
		if !pause(ctx, lockRetry) {
			return ctx.Err()
		}
	}
}

func (s *Store) warnOfLockHolder(ctx context.Context, tx pgx.Tx) error {
	var holder int
	err := tx.QueryRow(ctx, `
		SELECT pid
		FROM pg_locks
		WHERE locktype = 'advisory' AND granted
			AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
			AND (classid::integer, objid::integer) = (`+migrationLock+`)`,
	).Scan(&holder)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil
	} else if err != nil {
		return err
	}
	s.log.Warn("waiting for the migration lock; if no Locus is migrating, end its holder with pg_terminate_backend",
		"holder", holder)
	return nil
}

// applyMigrations needs the migration lock.
func (s *Store) applyMigrations(ctx context.Context) error {
	ctx = allowSilence(ctx, noLimit)
	queue, err := rivermigrate.New(riverpgxv5.New(s.pool), &rivermigrate.Config{Logger: riverLogger(s.log)})
	if err == nil {
		_, err = queue.Migrate(ctx, rivermigrate.DirectionUp, nil)
	}
	if err != nil {
		return fmt.Errorf("migrating River's tables: %w", err)
	}

	db := stdlib.OpenDBFromPool(s.pool)
	defer func() { _ = db.Close() }()
	own, err := goose.NewProvider(goose.DialectPostgres, db, migrations.Files, goose.WithTableName(migrationTable))
	if err != nil {
		return fmt.Errorf("reading Locus's migrations: %w", err)
	}
	applied, err := own.Up(ctx)
	if err != nil {
		return fmt.Errorf("migrating Locus's tables: %w", err)
	}
	for _, migration := range applied {
		s.log.Info("migration applied", "file", migration.Source.Path)
	}
	return s.repackDatasets(ctx)
}
