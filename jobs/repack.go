package jobs

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"

	"github.com/locus-solver/locus/solvers/datasets"
)

// errCorruptDataset means that the JSON of a stored dataset cannot be read.
var errCorruptDataset = errors.New("the stored dataset is corrupt")

// repackDatasets moves each dataset that is one value of JSON into parts. The caller holds the migration lock. Each
// dataset moves in a transaction of its own, so after a crash it is whole in one form or the other, and the next start
// goes on with the rest. A corrupt one is logged and left as it is, so that it cannot keep the service from starting.
func (s *Store) repackDatasets(ctx context.Context) error {
	rows, _ := s.pool.Query(ctx, `SELECT id FROM locus_datasets WHERE packed_bytes IS NULL ORDER BY id`)
	ids, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil || len(ids) == 0 {
		return wrap("listing the datasets to repack", err)
	}
	// Reading a large dataset takes longer than any limit that suits requests, so this has its own connection.
	conn, err := pgx.ConnectConfig(ctx, s.pool.Config().ConnConfig)
	if err != nil {
		return wrap("connecting to repack datasets", err)
	}
	defer func() { _ = conn.Close(context.WithoutCancel(ctx)) }()
	if _, err := conn.Exec(ctx, `SET statement_timeout = 0`); err != nil {
		return wrap("preparing to repack datasets", err)
	}
	for _, id := range ids {
		switch err := repackDataset(ctx, conn, id); {
		case err == nil:
			s.log.Info("dataset repacked", "dataset", id)
		case errors.Is(err, ErrNotFound): // It has been deleted meanwhile.
		case errors.Is(err, errCorruptDataset):
			s.log.Error("dataset left as it is", "dataset", id, "error", err)
		default:
			return fmt.Errorf("repacking dataset %s: %w", id, err)
		}
	}
	return nil
}

func repackDataset(ctx context.Context, conn *pgx.Conn, id string) error {
	packed, err := readDatasetJSON(ctx, conn, id)
	if err != nil {
		return err
	}
	stream := packed.Bytes()
	return pgx.BeginFunc(ctx, conn, func(tx pgx.Tx) error {
		err := tx.QueryRow(ctx, `
			UPDATE locus_datasets
			SET data = NULL, packed_bytes = $2
			WHERE id = $1 AND packed_bytes IS NULL
			RETURNING true`,
			id, stream.Size()).Scan(new(bool))
		if err != nil {
			return notFound(err)
		}
		return datasetParts.write(ctx, tx, id, stream, stream.Size())
	})
}

// readDatasetJSON packs a dataset that is stored as one value of JSON, of which it holds one slice at a time.
func readDatasetJSON(ctx context.Context, db partDatabase, id string) (*datasets.Packed, error) {
	// The subquery decompresses the value once, and OFFSET 0 keeps Postgres from doing so again for each slice. The
	// slices come in the order of the series, since there is only one row to join it to.
	rows, _ := db.Query(ctx, `
		SELECT substring(whole FROM start FOR $2)
		FROM (
			SELECT substring(data FROM 1) AS whole
			FROM locus_datasets
			WHERE id = $1
			OFFSET 0
		) AS dataset, generate_series(1, length(whole), $2) AS start`,
		id, partBytes)
	text := &rowStream{rows: rows}
	packed, err := datasets.PackJSON(text)
	rows.Close()
	switch {
	case rows.Err() != nil:
		return nil, wrap("reading the dataset's JSON", rows.Err())
	case !text.started:
		return nil, ErrNotFound
	case err != nil:
		return nil, fmt.Errorf("%w: %w", errCorruptDataset, err)
	}
	return packed, nil
}

// rowStream reads rows of one bytea each as one stream. It ends when they do, and the rows have the error, if any.
type rowStream struct {
	rows    pgx.Rows
	rest    pgtype.DriverBytes
	started bool
}

func (r *rowStream) Read(into []byte) (int, error) {
	for len(r.rest) == 0 {
		if !r.rows.Next() {
			return 0, io.EOF
		}
		r.started = true
		if err := r.rows.Scan(&r.rest); err != nil {
			return 0, err
		}
	}
	n := copy(into, r.rest)
	r.rest = r.rest[n:]
	return n, nil
}
