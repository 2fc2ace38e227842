package jobs

import (
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
)

// partBytes is the size of the parts in which a large value is stored. It is part of the stored format.
const partBytes = 1 << 20

// partTable is a table that holds byte streams in parts of partBytes, numbered from 0. A stream in one value would
// break pg_dump, which cannot write a bytea of more than 512 MB.
//
// The table has a column that names the stream, "part integer" and "data bytea", and the first two are its primary
// key. The data should have STORAGE EXTERNAL, so that Postgres reads only the bytes that are asked for. The row that
// owns a stream keeps its size.
type partTable struct {
	name string
	// key is the column that names the stream.
	key string
}

// partDatabase is a pool, a connection or a transaction.
type partDatabase interface {
	Exec(ctx context.Context, sql string, args ...any) (pgconn.CommandTag, error)
	Query(ctx context.Context, sql string, args ...any) (pgx.Rows, error)
}

// errMissingParts means that a stream has been deleted since its size was read, or is damaged.
var errMissingParts = errors.New("some of its parts are missing")

// partsPerCollection bounds the garbage of a write, in which the driver makes several copies of each part.
const partsPerCollection = 4

// insert is the statement that stores one part, given the stream's id, the part's number and its data.
func (t partTable) insert() string {
	return `INSERT INTO ` + t.name + ` (` + t.key + `, part, data) VALUES ($1, $2, $3)`
}

// write stores the size bytes of a stream, one statement for each part. The caller's transaction makes that atomic.
func (t partTable) write(ctx context.Context, tx partDatabase, id string, stream io.Reader, size int64) error {
	if err := allowSlowUpload(ctx, tx, size); err != nil {
		return fmt.Errorf("preparing to write to %s: %w", t.name, err)
	}
	buffer := make([]byte, min(size, partBytes))
	for start := int64(0); start < size; start += partBytes {
		part := start / partBytes
		data := buffer[:min(size-start, partBytes)]
		if _, err := io.ReadFull(stream, data); err != nil {
			return fmt.Errorf("reading part %d for %s: %w", part, t.name, err)
		}
		if _, err := tx.Exec(ctx, t.insert(), id, part, data); err != nil {
			return fmt.Errorf("writing part %d to %s: %w", part, t.name, err)
		}
		if (part+1)%partsPerCollection == 0 {
			reclaim(int(size))
		}
	}
	return nil
}

// read fills into with a stream's bytes from offset on, in one query. The stream must have that many.
func (t partTable) read(ctx context.Context, db partDatabase, id string, into []byte, offset int64) error {
	if len(into) == 0 {
		return nil
	}
	// Each row is the overlap of a part with the bytes from $2 up to $3. The rows are placed by their starts, because
	// sorting them would have Postgres copy each.
	rows, _ := db.Query(ctx, `
		SELECT start + skipped, substring(data FROM skipped + 1 FOR (least($3 - start, $4) - skipped)::integer)
		FROM `+t.name+`,
			LATERAL (SELECT part * $4::bigint AS start) AS whole,
			LATERAL (SELECT greatest($2::bigint - start, 0)::integer AS skipped) AS overlap
		WHERE `+t.key+` = $1 AND part BETWEEN $2 / $4 AND ($3::bigint - 1) / $4`,
		id, offset, offset+int64(len(into)), int64(partBytes))
	var start int64
	var data pgtype.DriverBytes
	copied := 0
	_, err := pgx.ForEachRow(rows, []any{&start, &data}, func() error {
		copied += copy(into[start-offset:], data)
		return nil
	})
	if err == nil && copied != len(into) {
		err = errMissingParts
	}
	if err != nil {
		return fmt.Errorf("reading %s from %s: %w", id, t.name, err)
	}
	return nil
}

// open returns a stream of that size, which queries the database at each read for as long as ctx lasts.
func (t partTable) open(ctx context.Context, db partDatabase, id string, size int64) *io.SectionReader {
	read := func(into []byte, offset int64) error { return t.read(ctx, db, id, into, offset) }
	return io.NewSectionReader(fullReader(read), 0, size)
}

// fullReader is an io.ReaderAt that fills the whole buffer or fails.
type fullReader func(into []byte, offset int64) error

func (read fullReader) ReadAt(into []byte, offset int64) (int, error) {
	if err := read(into, offset); err != nil {
		return 0, err
	}
	return len(into), nil
}
