package jobs

import (
	"context"
	"errors"
	"fmt"

	"github.com/jackc/pgx/v5"
)

// uploadKind is a kind of upload. It names the tables locus_KINDs and locus_KIND_uses, and the column KIND_id.
type uploadKind string

const datasetKind, networkKind uploadKind = "dataset", "network"

// storage returns the table that holds the bytes of such uploads, and the column that has their size.
func (kind uploadKind) storage() (parts partTable, sizeColumn string) {
	if kind == networkKind {
		return networkParts, "stored_bytes"
	}
	return datasetParts, "packed_bytes"
}

// uploadColumns describe a dataset or a network.
const uploadColumns = `id, name, summary, created_at`

// describeUpload returns one of the owner's uploads of one kind.
func describeUpload[T any](
	ctx context.Context, s *Store, kind uploadKind, id string, scan func(pgx.Row) (T, error),
) (found T, err error) {
	if err := checkID(id); err != nil {
		return found, err
	}
	found, err = scan(s.pool.QueryRow(ctx, `
		SELECT `+uploadColumns+`
		FROM locus_`+string(kind)+`s
		WHERE id = $1 AND `+owned+` AND NOT deleted`,
		id, s.owner))
	return found, wrap("reading the "+string(kind)+"'s description", err)
}

// listUploads returns a page of the owner's uploads of one kind, newest first.
func listUploads[T any](
	ctx context.Context, s *Store, kind uploadKind, limit int, cursor string, scan func(pgx.Row) (T, error),
) ([]T, error) {
	before, err := idCursor(cursor)
	if err != nil {
		return nil, err
	}
	rows, _ := s.pool.Query(ctx, `
		SELECT `+uploadColumns+`
		FROM locus_`+string(kind)+`s
		WHERE owner = $1 AND NOT deleted AND id < $2
		ORDER BY id DESC
		LIMIT $3`,
		s.owner, before, limit)
	page, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (T, error) { return scan(row) })
	return page, wrap(fmt.Sprintf("listing the %ss", kind), err)
}

// lookup says which dataset or network to open.
type lookup struct {
	id          string
	evenDeleted bool
	// missing is the error if there is none such, or if a dataset goes while it is being read.
	missing error
}

// uploadBytes returns the size of an upload's stream. It is nil only for a dataset that is still JSON.
func (s *Store) uploadBytes(ctx context.Context, kind uploadKind, wanted lookup) (*int64, error) {
	if checkID(wanted.id) != nil {
		return nil, wanted.missing
	}
	_, sizeColumn := kind.storage()
	var size *int64
	err := s.pool.QueryRow(ctx, `
		SELECT `+sizeColumn+`
		FROM locus_`+string(kind)+`s
		WHERE id = $1 AND `+owned+` AND ($3 OR NOT deleted)`,
		wanted.id, s.owner, wanted.evenDeleted).Scan(&size)
	if errors.Is(err, pgx.ErrNoRows) {
		return nil, wanted.missing
	}
	return size, wrap("finding the "+string(kind), err)
}

// deleteUpload hides an upload, and removes it unless a job or a study uses it.
func (s *Store) deleteUpload(ctx context.Context, kind uploadKind, id string) error {
	err := s.change(ctx, id, `
		UPDATE locus_`+string(kind)+`s
		SET deleted = true
		WHERE id = $1 AND `+owned+` AND NOT deleted`)
	if err != nil {
		return wrap("deleting the "+string(kind), err)
	}
	return s.dropUnused(ctx)
}

// dropUnused removes the deleted uploads that no job or study uses.
func (s *Store) dropUnused(ctx context.Context) error {
	for _, kind := range []uploadKind{datasetKind, networkKind} {
		_, err := s.pool.Exec(allowSilence(ctx, bulkLimit), fmt.Sprintf(`
			DELETE FROM locus_%[1]ss
			WHERE id IN (
				SELECT id FROM locus_%[1]ss
				WHERE deleted AND NOT EXISTS (SELECT FROM locus_%[1]s_uses WHERE %[1]s_id = id)
				FOR UPDATE SKIP LOCKED)`, kind))
		if err != nil {
			return wrap(fmt.Sprintf("dropping the deleted %ss that nothing uses", kind), err)
		}
	}
	return nil
}
