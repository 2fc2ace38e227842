package jobs

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/datasets"
)

// SameDataset finds a stored dataset with that name and the same content. The error is ErrNotFound if there is none.
func (s *Store) SameDataset(ctx context.Context, name string, table *datasets.Packed) (Dataset, error) {
	id, err := s.findCopy(ctx, datasetKind, name, table.Bytes())
	if err != nil {
		return Dataset{}, err
	}
	return s.Dataset(ctx, id)
}

// SameNetwork is SameDataset for roads.
func (s *Store) SameNetwork(ctx context.Context, name string, roads *solvers.Network) (Network, error) {
	stored := roads.Bytes()
	id, err := s.findCopy(ctx, networkKind, name, io.NewSectionReader(bytes.NewReader(stored), 0, int64(len(stored))))
	if err != nil {
		return Network{}, err
	}
	return s.Network(ctx, id)
}

// findCopy returns the id of the owner's newest upload with that name and those bytes.
func (s *Store) findCopy(ctx context.Context, kind uploadKind, name string, content *io.SectionReader) (string, error) {
	const mostCompared = 5 // Only files that differ in no more than a few characters share a name and a size.
	parts, sizeColumn := kind.storage()
	doing := fmt.Sprintf("looking for a copy of the %s", kind)
	rows, _ := s.pool.Query(ctx, `
		SELECT id::text
		FROM locus_`+string(kind)+`s
		WHERE owner = $1 AND NOT deleted AND name = $2 AND `+sizeColumn+` = $3
		ORDER BY id DESC
		LIMIT $4`,
		s.owner, name, content.Size(), mostCompared)
	ids, err := pgx.CollectRows(rows, pgx.RowTo[string])
	if err != nil || len(ids) == 0 {
		return "", wrap(doing, cmp.Or(err, ErrNotFound))
	}
	wanted, err := digest(content)
	if err != nil {
		return "", wrap(doing, err)
	}
	for _, id := range ids {
		found, err := digest(parts.open(ctx, s.pool, id, content.Size()))
		if err != nil && !errors.Is(err, errMissingParts) { // One that has just been deleted is no copy.
			return "", wrap(doing, err)
		}
		if bytes.Equal(found, wanted) {
			return id, nil
		}
	}
	return "", ErrNotFound
}

func digest(content io.Reader) ([]byte, error) {
	hash := sha256.New()
	if _, err := io.CopyBuffer(hash, content, make([]byte, partBytes)); err != nil {
		return nil, err
	}
	return hash.Sum(nil), nil
}

// datasetName is empty if it cannot be read. It only labels a summary.
func (s *Store) datasetName(ctx context.Context, id string) (name string) {
	_ = s.pool.QueryRow(ctx, `SELECT name FROM locus_datasets WHERE id = $1 AND `+owned, id, s.owner).Scan(&name)
	return name
}
