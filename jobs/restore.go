package jobs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"log/slog"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/riverqueue/river"

	"github.com/locus-solver/locus/migrations"
)

// ErrHoldsData means that a restore would have replaced jobs, studies, uploads or keys.
var ErrHoldsData = errors.New("the database holds data already")

// firstReleasedVersion is the oldest schema that a backup can have.
const firstReleasedVersion = 5

// savedDatabase is the content of a backup or a dump.
type savedDatabase struct {
	// version is the number of the last migration that the database had.
	version int64
	tables  map[string]savedTable
}

type savedTable struct {
	columns []string
	// options tell COPY the format of the rows, which read passes to a function.
	options string
	read    func(use func(io.Reader) error) error
}

// Restore fills a database that holds no data from a Backup, or from pg_dump's plain text, of this or any earlier
// release. Unfinished jobs are queued again. It is one transaction, so after a failure the tables are empty.
func Restore(ctx context.Context, databaseURL string, file io.ReaderAt, size int64, log *slog.Logger) error {
	steps, err := migrationSteps()
	if err != nil {
		return err
	}
	saved, err := readSaved(file, size, steps)
	if err != nil {
		return fmt.Errorf("reading the backup: %w", err)
	}
	s, err := connect(ctx, databaseURL, log)
	if err != nil {
		return err
	}
	defer s.Close()
	return s.withMigrationLock(ctx, func() error {
		// This comes before the migrations, so that a database that is refused stays as it is.
		if err := checkEmpty(ctx, s.pool); err != nil {
			return err
		}
		if err := s.applyMigrations(ctx); err != nil {
			return err
		}
		ctx := allowSilence(ctx, noLimit)
		err := pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error { return s.restoreIn(ctx, tx, saved, steps) })
		if err != nil {
			return fmt.Errorf("restoring the backup: %w", err)
		}
		if err := s.repackDatasets(ctx); err != nil {
			log.Warn("all is restored, but the datasets are left for the next start to repack", "error", err)
		}
		return nil
	})
}

// readSaved tells the two formats apart, and checks that this release can restore the schema.
func readSaved(file io.ReaderAt, size int64, steps []migrationStep) (saved *savedDatabase, err error) {
	const zipMark = "PK\x03\x04"
	start := make([]byte, len(zipMark))
	if _, err := file.ReadAt(start, 0); err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	if string(start) == zipMark {
		saved, err = readBackup(file, size)
	} else {
		saved, err = readPlainDump(file, size, tablesOf(steps))
	}
	latest := steps[len(steps)-1].version
	switch {
	case err != nil:
		return nil, err
	case saved.version > latest:
		return nil, fmt.Errorf("it is of a later release: its schema is %d, and this one's %d", saved.version, latest)
	case saved.version < firstReleasedVersion:
		return nil, fmt.Errorf("its schema has version %d, which no release had", saved.version)
	}
	return saved, nil
}

// checkEmpty gives ErrHoldsData if one of Locus's tables has a row. The counts for the metrics are not data.
func checkEmpty(ctx context.Context, db partDatabase) error {
	tables, err := dataTables(ctx, db)
	if err != nil {
		return err
	}
	for _, table := range tables {
		tag, err := db.Exec(ctx, `SELECT FROM `+pgx.Identifier{table}.Sanitize()+` LIMIT 1`)
		if err != nil {
			return wrap("looking for data in "+table, err)
		}
		if tag.RowsAffected() > 0 && table != "locus_tallies" {
			return fmt.Errorf("%w, in %s; restore into an empty one", ErrHoldsData, table)
		}
	}
	return nil
}

// dataTables is ownTables without the record of the migrations.
func dataTables(ctx context.Context, db partDatabase) ([]string, error) {
	tables, err := ownTables(ctx, db)
	return slices.DeleteFunc(tables, func(table string) bool { return table == migrationTable }), err
}

// restoreIn replaces the empty tables by those of the backup's version, fills them, and migrates them as an upgrade
// would. They end at the version that migrationTable records already.
func (s *Store) restoreIn(ctx context.Context, tx pgx.Tx, saved *savedDatabase, steps []migrationStep) error {
	tables, err := dataTables(ctx, tx)
	if err != nil {
		return err
	}
	if _, err := tx.Exec(ctx, liftTimeouts+`; LOCK `+identifiers(tables)); err != nil {
		return err
	}
	if err := checkEmpty(ctx, tx); err != nil { // A running API may have stored something meanwhile.
		return err
	}
	if _, err := tx.Exec(ctx, `DROP TABLE `+identifiers(tables)); err != nil {
		return err
	}
	for _, step := range steps {
		if _, err := tx.Exec(ctx, step.sql); err != nil {
			return fmt.Errorf("running migration %d: %w", step.version, err)
		}
		if step.version == saved.version {
			if err := loadTables(ctx, tx, saved); err != nil {
				return err
			}
		}
	}
	return wrap("queueing the unfinished jobs", s.queueRestored(ctx, tx))
}

// loadTables fills each table after those that it refers to.
func loadTables(ctx context.Context, tx pgx.Tx, saved *savedDatabase) error {
	unfilled, err := dataTables(ctx, tx)
	if err != nil {
		return err
	}
	for _, name := range slices.Sorted(maps.Keys(saved.tables)) {
		if name != migrationTable && !slices.Contains(unfilled, name) {
			return fmt.Errorf("the backup has a table %s, which its schema has not", name)
		}
	}
	for len(unfilled) > 0 {
		var name string
		err := tx.QueryRow(ctx, `
			SELECT name
			FROM unnest($1::text[]) AS name
			WHERE NOT EXISTS (
				SELECT FROM pg_constraint
				WHERE conrelid = name::regclass AND confrelid <> conrelid AND confrelid = ANY($1::text[]::regclass[]))
			LIMIT 1`,
			unfilled).Scan(&name)
		if err != nil {
			return wrap("choosing the next table", err)
		}
		table, found := saved.tables[name]
		if !found {
			return fmt.Errorf("the backup lacks the table %s", name)
		}
		if err := loadTable(ctx, tx, name, table); err != nil {
			return wrap("filling "+name, err)
		}
		unfilled = slices.DeleteFunc(unfilled, func(other string) bool { return other == name })
	}
	return nil
}

// loadTable copies the rows, and moves the table's counters past them.
func loadTable(ctx context.Context, tx pgx.Tx, name string, table savedTable) error {
	statement := copyTarget(name, table.columns) + ` FROM STDIN (` + table.options + `)`
	setSilenceLimit(tx.Conn(), bulkLimit) // pgx does not trace a bare COPY.
	err := table.read(func(rows io.Reader) error {
		_, err := tx.Conn().PgConn().CopyFrom(ctx, rows, statement)
		return err
	})
	if err != nil {
		return err
	}
	rows, _ := tx.Query(ctx, `
		SELECT format('SELECT setval(%L, max(%I)) FROM %I', counter, attname, $1::text)
		FROM pg_attribute, pg_get_serial_sequence($1::text, attname) AS counter
		WHERE attrelid = $1::text::regclass AND attidentity <> '' AND NOT attisdropped`,
		name)
	statements, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return err
	}
	_, err = tx.Exec(ctx, strings.Join(append(statements, `ANALYZE `+pgx.Identifier{name}.Sanitize()), "; "))
	return err
}

// queueRestored gives the unfinished jobs a new epoch and a River job. Workers feed those of studies themselves.
func (s *Store) queueRestored(ctx context.Context, tx pgx.Tx) error {
	if _, err := tx.Exec(ctx, `DELETE FROM river_job WHERE kind IN ('locus_solve', 'locus_help', 'locus_webhook')`); err != nil {
		return err
	}
	if err := s.queuePendingWebhooks(ctx, tx); err != nil {
		return err
	}
	_, err := tx.Exec(ctx, `
		DELETE FROM locus_boards;
		UPDATE locus_jobs
		SET epoch = epoch + 1,
			river_job_id = NULL,
			status = CASE WHEN cancel_requested THEN 'cancelled' ELSE 'queued' END,
			finished_at = CASE WHEN cancel_requested THEN now() END
		WHERE status IN ('queued', 'running')`)
	if err != nil {
		return err
	}
	rows, _ := tx.Query(ctx, `
		SELECT id, epoch
		FROM locus_jobs
		WHERE status = 'queued' AND study_id IS NULL
		ORDER BY position`)
	unfinished, err := pgx.CollectRows(rows, pgx.RowToStructByPos[solveArgs])
	if err != nil || len(unfinished) == 0 {
		return err
	}
	wanted := make([]river.InsertManyParams, len(unfinished))
	for k, job := range unfinished {
		wanted[k] = river.InsertManyParams{Args: job}
	}
	if _, err := s.queue.InsertManyTx(ctx, tx, wanted); err != nil {
		return err
	}
	_, err = tx.Exec(ctx, `
		UPDATE locus_jobs j
		SET river_job_id = r.id
		FROM river_job r
		WHERE r.kind = 'locus_solve' AND r.args->>'id' = j.id::text`)
	return err
}

// migrationStep is one of Locus's migrations. Each has only an Up part, which can run within a transaction.
type migrationStep struct {
	version int64
	sql     string
}

// migrationSteps returns them in order.
func migrationSteps() ([]migrationStep, error) {
	names, err := fs.Glob(migrations.Files, "*.sql")
	if err != nil {
		return nil, wrap("listing the migrations", err)
	}
	steps := make([]migrationStep, len(names))
	for k, name := range names {
		number, _, _ := strings.Cut(name, "_")
		steps[k].version, err = strconv.ParseInt(number, 10, 64)
		if err != nil {
			return nil, wrap("reading the number of "+name, err)
		}
		text, err := migrations.Files.ReadFile(name)
		if err != nil {
			return nil, wrap("reading "+name, err)
		}
		steps[k].sql = string(text)
	}
	return steps, nil
}

var createTable = regexp.MustCompile(`(?m)^CREATE (?:UNLOGGED )?TABLE (\w+)`)

// tablesOf names the tables that the migrations make. A user's own, even one named like them, is none of Locus's.
func tablesOf(steps []migrationStep) []string {
	tables := []string{migrationTable}
	for _, step := range steps {
		for _, match := range createTable.FindAllStringSubmatch(step.sql, -1) {
			tables = append(tables, match[1])
		}
	}
	return tables
}
