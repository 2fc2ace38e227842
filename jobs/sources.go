package jobs

import (
	"context"
	"maps"
	"slices"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/solvers"
	"github.com/locus-solver/locus/solvers/datasets"
)

// serviceWording names the service's flags and routes in the faults of a submission.
var serviceWording = solvers.Wording{
	Rows:      "--max-rows",
	Pairs:     "--max-pairs",
	Dimension: "--max-dimension",
	TimeLimit: "--max-time-limit",
	NoFiles:   `only locus solve reads files; upload this one to /v1/datasets and give {"dataset": id}`,
}

const noSuchDataset = "there is no such dataset; upload the file to /v1/datasets and give the id of the reply"

// PackedSources finds the datasets of a new submission, and reads only the columns that it uses.
func (s *Store) PackedSources(ctx context.Context) solvers.Sources {
	return s.sources(ctx, usedDatasets{}, false)
}

// StoredPackedSources is PackedSources for a stored submission. It finds deleted datasets too.
func (s *Store) StoredPackedSources(ctx context.Context) solvers.Sources {
	return s.sources(ctx, usedDatasets{}, true)
}

// Sources finds the datasets of a new submission, with all their cells as strings.
func (s *Store) Sources(ctx context.Context) solvers.Sources { return unpacking(s.PackedSources(ctx)) }

// StoredSources is Sources for a stored submission. It finds deleted datasets too.
func (s *Store) StoredSources(ctx context.Context) solvers.Sources {
	return unpacking(s.StoredPackedSources(ctx))
}

// unpacking replaces a source of packed datasets with one that unpacks each, once.
func unpacking(sources solvers.Sources) solvers.Sources {
	open := sources.PackedDataset
	unpacked := map[string]*datasets.Dataset{}
	sources.PackedDataset = nil
	sources.Dataset = func(id string) (*datasets.Dataset, error) {
		if table, known := unpacked[id]; known {
			return table, nil
		}
		packed, err := open(id)
		if err != nil {
			return nil, err
		}
		table, err := packed.Unpack()
		if err != nil {
			return nil, wrap("reading the dataset's cells", err)
		}
		unpacked[id] = table
		return table, nil
	}
	return sources
}

// usedDatasets has the datasets that a submission has named, by id.
type usedDatasets map[string]*datasets.Packed

// bytes is the size of all the datasets together.
func (used usedDatasets) bytes() int {
	size := 0
	for _, packed := range used {
		size += int(packed.Bytes().Size())
	}
	return size
}

// sources opens each dataset once, and adds it to used. No limits apply to a stored submission: it has been accepted.
func (s *Store) sources(ctx context.Context, used usedDatasets, stored bool) solvers.Sources {
	sources := solvers.Sources{Wording: serviceWording}
	if !stored {
		sources.Limits = s.limits.Limits
	}
	sources.PackedDataset = func(id string) (*datasets.Packed, error) {
		if packed, known := used[id]; known {
			return packed, nil
		}
		wanted := datasetLookup{id: id, evenDeleted: stored, missing: &datasets.Error{Detail: noSuchDataset}}
		packed, err := s.openDataset(ctx, wanted)
		if err != nil {
			return nil, err
		}
		used[id] = packed
		return packed, nil
	}
	return sources
}

// keep records that a job or a study uses the datasets. It fails if one has been deleted meanwhile.
func (used usedDatasets) keep(ctx context.Context, tx pgx.Tx, job, study *string) error {
	if len(used) == 0 {
		return nil
	}
	tag, err := tx.Exec(ctx, `
		INSERT INTO locus_dataset_uses (dataset_id, job_id, study_id)
		SELECT id, $2, $3
		FROM locus_datasets
		WHERE id = ANY($1) AND NOT deleted
		ORDER BY id
		FOR SHARE`,
		slices.Collect(maps.Keys(used)), job, study)
	if err != nil {
		return wrap("recording the use of datasets", err)
	}
	if int(tag.RowsAffected()) < len(used) {
		fault := solvers.Fault{Pointer: "/problem", Detail: "one of its datasets has just been deleted"}
		return &solvers.ValidationError{Faults: []solvers.Fault{fault}}
	}
	return nil
}
