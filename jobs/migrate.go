package jobs

import (
	"context"
	"fmt"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/pressly/goose/v3"
	"github.com/riverqueue/river/riverdriver/riverpgxv5"
	"github.com/riverqueue/river/rivermigrate"

	"github.com/locus-solver/locus/migrations"
)

// lockRetry is the pause between two tries for the migration lock.
const lockRetry = 50 * time.Millisecond

// migrate applies River's migrations and Locus's under one advisory lock, since River's migrator takes none.
func (s *Store) migrate(ctx context.Context) error {
	// The lock ends with this connection, so a process that dies cannot keep it.
	lock, err := pgx.ConnectConfig(ctx, s.pool.Config().ConnConfig)
	if err != nil {
		return fmt.Errorf("connecting to the database: %w", err)
	}
	defer func() { _ = lock.Close(context.WithoutCancel(ctx)) }()
	// Waiting inside pg_advisory_lock would hold a snapshot, on which a concurrent index build would wait in turn.
	for held := false; !held; {
		err := lock.QueryRow(ctx, `
			SELECT pg_try_advisory_lock(hashtext('locus migrations'), hashtext(coalesce(current_schema(), '')))`,
		).Scan(&held)
		if err != nil {
			return fmt.Errorf("taking the migration lock: %w", err)
		}
		if !held && !pause(ctx, lockRetry) {
			return ctx.Err()
		}
	}

	queue, err := rivermigrate.New(riverpgxv5.New(s.pool), &rivermigrate.Config{Logger: riverLogger(s.log)})
	if err == nil {
		_, err = queue.Migrate(ctx, rivermigrate.DirectionUp, nil)
	}
	if err != nil {
		return fmt.Errorf("migrating River's tables: %w", err)
	}

	db := stdlib.OpenDBFromPool(s.pool)
	defer func() { _ = db.Close() }()
	own, err := goose.NewProvider(goose.DialectPostgres, db, migrations.Files, goose.WithTableName("locus_migrations"))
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
