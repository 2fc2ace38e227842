package jobs

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/solvers/datasets"
)

// Dataset describes a stored table.
type Dataset struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	datasets.Summary
	CreatedAt time.Time `json:"created_at"`
}

// datasetParts holds the Bytes of each packed dataset.
var datasetParts = partTable{name: "locus_dataset_parts", key: "dataset_id"}

func scanDataset(row pgx.Row) (Dataset, error) {
	var d Dataset
	err := row.Scan(&d.ID, &d.Name, &d.Summary, &d.CreatedAt)
	d.CreatedAt = d.CreatedAt.UTC()
	return d, notFound(err)
}

// AddDataset stores a table.
func (s *Store) AddDataset(ctx context.Context, name string, table *datasets.Dataset) (Dataset, error) {
	return s.AddPacked(ctx, name, table.Pack())
}

// AddPacked stores a table that is in its compact form already.
func (s *Store) AddPacked(ctx context.Context, name string, table *datasets.Packed) (Dataset, error) {
	stream := table.Bytes()
	reclaim(int(stream.Size())) // The file that the table came from is garbage by now.
	summary, err := table.Summary()
	if err != nil {
		return Dataset{}, wrap("describing the dataset", err)
	}
	var added Dataset
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		added, err = scanDataset(tx.QueryRow(ctx, `
			INSERT INTO locus_datasets (id, name, summary, packed_bytes, owner)
			VALUES ($1, $2, $3, $4, $5)
			RETURNING `+uploadColumns,
			newID(), name, summary, stream.Size(), s.owner))
		if err != nil {
			return err
		}
		return datasetParts.write(ctx, tx, added.ID, stream, stream.Size())
	})
	if err != nil {
		return Dataset{}, wrap("storing the dataset", err)
	}
	return added, nil
}

func newID() string { return uuid.Must(uuid.NewV7()).String() }

// Dataset describes one dataset.
func (s *Store) Dataset(ctx context.Context, id string) (Dataset, error) {
	return describeUpload(ctx, s, datasetKind, id, scanDataset)
}

// Datasets lists up to limit datasets, newest first, after the one that cursor is the id of.
func (s *Store) Datasets(ctx context.Context, limit int, cursor string) ([]Dataset, error) {
	return listUploads(ctx, s, datasetKind, limit, cursor, scanDataset)
}

// idCursor returns an id that those of the page are below. Ids rise with time.
func idCursor(cursor string) (string, error) {
	if cursor == "" {
		return uuid.Max.String(), nil
	}
	if checkID(cursor) != nil {
		return "", ErrBadCursor
	}
	return cursor, nil
}

// Table returns all of a dataset's cells.
func (s *Store) Table(ctx context.Context, id string) (*datasets.Dataset, error) {
	packed, err := s.Packed(ctx, id)
	if err != nil {
		return nil, err
	}
	table, err := packed.Unpack()
	return table, wrap("reading the dataset's cells", err)
}

// Packed returns a dataset whose cells are read from the database as they are needed, for as long as ctx lasts.
func (s *Store) Packed(ctx context.Context, id string) (*datasets.Packed, error) {
	return s.openDataset(ctx, lookup{id: id, missing: ErrNotFound})
}

func (s *Store) openDataset(ctx context.Context, wanted lookup) (*datasets.Packed, error) {
	size, err := s.uploadBytes(ctx, datasetKind, wanted)
	if err != nil {
		return nil, err
	}
	if size == nil { // An earlier release, still running beside this one, has stored it since the last migration.
		return readDatasetJSON(allowSilence(ctx, bulkLimit), s.pool, wanted.id)
	}
	read := func(into []byte, offset int64) error {
		err := datasetParts.read(ctx, s.pool, wanted.id, into, offset)
		if !errors.Is(err, errMissingParts) {
			return err
		}
		if _, gone := s.uploadBytes(ctx, datasetKind, wanted); gone != nil {
			return gone
		}
		return err
	}
	packed, err := datasets.Open(io.NewSectionReader(fullReader(read), 0, *size), *size)
	return packed, wrap(fmt.Sprint("opening dataset ", wanted.id), err)
}

// DeleteDataset hides a dataset. Its cells go once no job or study uses them.
func (s *Store) DeleteDataset(ctx context.Context, id string) error {
	return s.deleteUpload(ctx, datasetKind, id)
}
