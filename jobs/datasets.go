package jobs

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/google/uuid"
	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/datasets"
)

// Dataset describes a stored table.
type Dataset struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	datasets.Summary
	CreatedAt time.Time `json:"created_at"`
}

const datasetColumns = `id, name, summary, created_at`

func scanDataset(row pgx.Row) (Dataset, error) {
	var d Dataset
	err := row.Scan(&d.ID, &d.Name, &d.Summary, &d.CreatedAt)
	d.CreatedAt = d.CreatedAt.UTC()
	return d, notFound(err)
}

// AddDataset stores a table.
func (s *Store) AddDataset(ctx context.Context, name string, table *datasets.Dataset) (Dataset, error) {
	data, err := json.Marshal(table)
	if err != nil {
		return Dataset{}, err
	}
	return scanDataset(s.pool.QueryRow(ctx, `INSERT INTO locus_datasets (id, name, summary, data, owner) VALUES ($1, $2, $3, $4, $5) RETURNING `+datasetColumns,
		newID(), name, table.Summary(), data, s.owner))
}

func newID() string { return uuid.Must(uuid.NewV7()).String() }

// Dataset describes one dataset.
func (s *Store) Dataset(ctx context.Context, id string) (Dataset, error) {
	if err := checkID(id); err != nil {
		return Dataset{}, err
	}
	return scanDataset(s.pool.QueryRow(ctx, `SELECT `+datasetColumns+` FROM locus_datasets WHERE id = $1 AND `+owned+` AND NOT deleted`, id, s.owner))
}

// Datasets lists up to limit datasets, newest first, after the one that cursor is the id of.
func (s *Store) Datasets(ctx context.Context, limit int, cursor string) ([]Dataset, error) {
	before, err := idCursor(cursor)
	if err != nil {
		return nil, err
	}
	rows, _ := s.pool.Query(ctx, `SELECT `+datasetColumns+` FROM locus_datasets WHERE owner = $1 AND NOT deleted AND id < $2 ORDER BY id DESC LIMIT $3`, s.owner, before, limit)
	return pgx.CollectRows(rows, func(row pgx.CollectableRow) (Dataset, error) { return scanDataset(row) })
}

// idCursor returns an id that those of the page are below. Ids rise with time.
func idCursor(cursor string) (string, error) {
	if cursor == "" {
		return uuid.Max.String(), nil
	} else if checkID(cursor) != nil {
		return "", ErrBadCursor
	}
	return cursor, nil
}

// Table returns a dataset's cells.
func (s *Store) Table(ctx context.Context, id string) (*datasets.Dataset, error) {
	return s.table(ctx, id, false)
}

func (s *Store) table(ctx context.Context, id string, evenDeleted bool) (*datasets.Dataset, error) {
	if err := checkID(id); err != nil {
		return nil, err
	}
	var data []byte
	if err := s.pool.QueryRow(ctx, `SELECT data FROM locus_datasets WHERE id = $1 AND `+owned+` AND ($3 OR NOT deleted)`, id, s.owner, evenDeleted).Scan(&data); err != nil {
		return nil, notFound(err)
	}
	table := &datasets.Dataset{}
	return table, json.Unmarshal(data, table)
}

// DeleteDataset hides a dataset. Its cells go once no job or study uses them.
func (s *Store) DeleteDataset(ctx context.Context, id string) error {
	if err := s.change(ctx, id, `UPDATE locus_datasets SET deleted = true WHERE id = $1 AND `+owned+` AND NOT deleted`); err != nil {
		return err
	}
	return s.dropUnusedDatasets(ctx)
}

func (s *Store) dropUnusedDatasets(ctx context.Context) error {
	_, err := s.pool.Exec(ctx, `DELETE FROM locus_datasets WHERE deleted AND NOT EXISTS (SELECT FROM locus_dataset_uses WHERE dataset_id = id)`)
	return err
}

// shelf loads each dataset once, and remembers which.
type shelf map[string]*datasets.Dataset

func (s *Store) sources(ctx context.Context, loaded shelf, stored bool) solvers.Sources {
	limits := s.limits.Limits
	if stored { // What is stored has been accepted.
		limits = solvers.Limits{}
	}
	return solvers.Sources{Limits: limits, Dataset: func(id string) (table *datasets.Dataset, err error) {
		if table = loaded[id]; table != nil {
			return table, nil
		}
		if table, err = s.table(ctx, id, stored); errors.Is(err, ErrNotFound) {
			return nil, &datasets.Error{Detail: "there is no such dataset; upload the file to /v1/datasets and give the id of the reply"}
		} else if err == nil {
			loaded[id] = table
		}
		return table, err
	}}
}

// Sources finds the datasets of a new submission.
func (s *Store) Sources(ctx context.Context) solvers.Sources { return s.sources(ctx, shelf{}, false) }

// StoredSources finds the datasets of a stored submission, deleted ones too.
func (s *Store) StoredSources(ctx context.Context) solvers.Sources {
	return s.sources(ctx, shelf{}, true)
}

// keep records that a job or a study uses the datasets. It fails if one has been deleted meanwhile.
func (loaded shelf) keep(ctx context.Context, tx pgx.Tx, job, study *string) error {
	if len(loaded) == 0 {
		return nil
	}
	tag, err := tx.Exec(ctx, `
		INSERT INTO locus_dataset_uses (dataset_id, job_id, study_id)
		SELECT id, $2, $3 FROM locus_datasets WHERE id = ANY($1) AND NOT deleted FOR SHARE`, slices.Collect(maps.Keys(loaded)), job, study)
	if err == nil && int(tag.RowsAffected()) < len(loaded) {
		return &solvers.ValidationError{Faults: []solvers.Fault{{Pointer: "/problem", Detail: "one of its datasets has just been deleted"}}}
	}
	return err
}
