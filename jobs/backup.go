package jobs

import (
	"archive/zip"
	"compress/flate"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
)

// A backup is a ZIP archive, which shows when it is damaged or cut short. It has a manifest, and each of Locus's tables
// in the binary format of Postgres's COPY. River's tables are left out, since a restore queues unfinished jobs afresh.
// This is a stored format.
const (
	manifestName = "locus-backup.json"
	backupFormat = 1
)

// manifest describes a backup.
type manifest struct {
	Format    int       `json:"format"`
	CreatedAt time.Time `json:"created_at"`
	// Version is the number of the last migration that the database had.
	Version int64 `json:"schema_version"`
	// Columns has each table's, in the order of its data.
	Columns map[string][]string `json:"columns"`
}

// Backup writes all that a database holds at one moment. It is safe while Locus runs, and changes nothing: the tables
// of an earlier release are saved as they are.
func Backup(ctx context.Context, databaseURL string, out io.Writer) error {
	s, err := connect(ctx, databaseURL, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	defer s.Close()
	tables, err := ownTables(ctx, s.pool)
	if err != nil {
		return err
	}
	if len(tables) == 0 {
		return errors.New("the database has none of Locus's tables")
	}
	snapshot := pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}
	err = pgx.BeginTxFunc(ctx, s.pool, snapshot, func(tx pgx.Tx) error {
		ctx := allowSilence(ctx, noLimit)
		// The locks hold migrations off. They come before the first query, which takes the snapshot.
		if _, err := tx.Exec(ctx, liftTimeouts+`; LOCK `+identifiers(tables)+` IN ACCESS SHARE MODE`); err != nil {
			return err
		}
		locked, err := ownTables(ctx, tx)
		if err != nil {
			return err
		}
		if !slices.Equal(locked, tables) {
			return errors.New("a migration has just changed the tables; try again")
		}
		return writeBackup(ctx, tx, tables, out)
	})
	return wrap("backing up the database", err)
}

// liftTimeouts is the SQL that lets a transaction take as long as it needs.
const liftTimeouts = `SET LOCAL statement_timeout = 0; SET LOCAL idle_in_transaction_session_timeout = 0`

func writeBackup(ctx context.Context, tx pgx.Tx, tables []string, out io.Writer) error {
	about := manifest{Format: backupFormat, CreatedAt: time.Now().UTC(), Columns: map[string][]string{}}
	err := tx.QueryRow(ctx, `SELECT max(version_id) FROM `+migrationTable).Scan(&about.Version)
	if err != nil {
		return wrap("reading the schema's version", err)
	}
	steps, err := migrationSteps()
	if err != nil {
		return err
	}
	if about.Version > steps[len(steps)-1].version {
		return errors.New("a later release has migrated it, and may have tables that this one does not know")
	}
	archive := zip.NewWriter(out)
	archive.RegisterCompressor(zip.Deflate, func(w io.Writer) (io.WriteCloser, error) {
		return flate.NewWriter(w, flate.BestSpeed) // The default level takes several times as long, for little gain.
	})
	for _, table := range tables {
		about.Columns[table], err = backUpTable(ctx, tx, table, archive)
		if err != nil {
			return wrap("copying "+table, err)
		}
	}
	entry, err := archive.Create(manifestName)
	if err != nil {
		return err
	}
	if err := json.NewEncoder(entry).Encode(about); err != nil {
		return err
	}
	return archive.Close()
}

func backUpTable(ctx context.Context, tx pgx.Tx, table string, archive *zip.Writer) (columns []string, err error) {
	rows, _ := tx.Query(ctx, `
		SELECT attname
		FROM pg_attribute
		WHERE attrelid = $1::text::regclass AND attnum > 0 AND NOT attisdropped
		ORDER BY attnum`,
		table)
	columns, err = pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil {
		return nil, err
	}
	entry, err := archive.Create(table)
	if err != nil {
		return nil, err
	}
	setSilenceLimit(tx.Conn(), bulkLimit) // pgx does not trace a bare COPY.
	_, err = tx.Conn().PgConn().CopyTo(ctx, entry, copyTarget(table, columns)+` TO STDOUT (`+binaryOptions+`)`)
	return columns, err
}

// binaryOptions are those of COPY for a table in a backup. Its text is in the connection's encoding.
const binaryOptions = `FORMAT binary`

// copyTarget starts a COPY statement.
func copyTarget(table string, columns []string) string {
	return `COPY ` + pgx.Identifier{table}.Sanitize() + ` (` + identifiers(columns) + `)`
}

// identifiers quotes names for SQL, and puts commas between them.
func identifiers(names []string) string {
	quoted := make([]string, len(names))
	for k, name := range names {
		quoted[k] = pgx.Identifier{name}.Sanitize()
	}
	return strings.Join(quoted, ", ")
}

// ownTables lists the tables that Locus's migrations have made, by name.
func ownTables(ctx context.Context, db partDatabase) ([]string, error) {
	steps, err := migrationSteps()
	if err != nil {
		return nil, err
	}
	rows, _ := db.Query(ctx, `
		SELECT tablename
		FROM pg_tables
		WHERE schemaname = current_schema() AND tablename = ANY($1)
		ORDER BY tablename`,
		tablesOf(steps))
	tables, err := pgx.CollectRows(rows, pgx.RowTo[string])
	return tables, wrap("listing the tables", err)
}

// readBackup finds the tables in a backup, and checks that none is damaged.
func readBackup(file io.ReaderAt, size int64) (*savedDatabase, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil {
		return nil, fmt.Errorf("it is cut short or damaged: %w", err)
	}
	var about manifest
	err = readEntry(archive, manifestName, func(r io.Reader) error {
		text, err := io.ReadAll(r)
		if err != nil {
			return err
		}
		return json.Unmarshal(text, &about)
	})
	if err != nil {
		return nil, err
	}
	if about.Format != backupFormat {
		return nil, fmt.Errorf("it has the format %d, of a later release", about.Format)
	}
	saved := &savedDatabase{version: about.Version, tables: map[string]savedTable{}}
	for name, columns := range about.Columns {
		table := savedTable{columns: columns, options: binaryOptions}
		table.read = func(use func(io.Reader) error) error { return readEntry(archive, name, use) }
		err := table.read(func(r io.Reader) error {
			_, err := io.Copy(io.Discard, r) // The checksum is compared at the end.
			return err
		})
		if err != nil {
			return nil, err
		}
		saved.tables[name] = table
	}
	return saved, nil
}

func readEntry(archive *zip.Reader, name string, use func(io.Reader) error) error {
	entry, err := archive.Open(name)
	if err != nil {
		return fmt.Errorf("it is no whole backup of Locus: %w", err)
	}
	defer func() { _ = entry.Close() }()
	return wrap("reading "+name, use(entry))
}
