package jobs

import (
	"context"
	"fmt"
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

	NoNetworkFiles: "only locus solve by itself reads files; upload the extract to /v1/networks and give its id",
}

const (
	noSuchDataset = "there is no such dataset; upload the file to /v1/datasets and give the id of the reply"
	noSuchNetwork = "there is no such network; upload an .osm.pbf extract to /v1/networks and give the id of the reply"
)

// PackedSources finds the datasets of a new submission, and reads only the columns that it uses.
func (s *Store) PackedSources(ctx context.Context) solvers.Sources {
	return s.sources(ctx, newUploads(), false)
}

// StoredPackedSources is PackedSources for a stored submission. It finds deleted datasets too.
func (s *Store) StoredPackedSources(ctx context.Context) solvers.Sources {
	return s.sources(ctx, newUploads(), true)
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

// uploads has the datasets and networks that a submission has named, by id.
type uploads struct {
	datasets map[string]*datasets.Packed
	networks map[string]*solvers.Network
}

func newUploads() uploads {
	return uploads{datasets: map[string]*datasets.Packed{}, networks: map[string]*solvers.Network{}}
}

// bytes is the size of all the datasets together.
func (used uploads) bytes() int {
	size := 0
	for _, packed := range used.datasets {
		size += int(packed.Bytes().Size())
	}
	return size
}

// sources opens each upload once, and adds it to used. No limits apply to a stored submission: it has been accepted.
func (s *Store) sources(ctx context.Context, used uploads, stored bool) solvers.Sources {
	sources := solvers.Sources{Wording: serviceWording}
	if !stored {
		sources.Limits = s.limits.Limits
		sources.CheckWebhook = s.checkWebhook
	}
	sources.PackedDataset = func(id string) (*datasets.Packed, error) {
		if packed, known := used.datasets[id]; known {
			return packed, nil
		}
		wanted := lookup{id: id, evenDeleted: stored, missing: &datasets.Error{Detail: noSuchDataset}}
		packed, err := s.openDataset(ctx, wanted)
		if err != nil {
			return nil, err
		}
		used.datasets[id] = packed
		return packed, nil
	}
	sources.DatasetName = func(id string) string { return s.datasetName(ctx, id) }
	sources.Network = func(id string) (*solvers.Network, error) {
		if network, known := used.networks[id]; known {
			return network, nil
		}
		network, err := s.openNetwork(ctx, lookup{id: id, evenDeleted: stored, missing: &datasets.Error{Detail: noSuchNetwork}})
		if err == nil {
			used.networks[id] = network
		}
		return network, err
	}
	return sources
}

// keep records that a job or a study uses the uploads. It fails if one has been deleted meanwhile.
func (used uploads) keep(ctx context.Context, tx pgx.Tx, job, study *string) error {
	if err := datasetKind.keep(ctx, tx, slices.Collect(maps.Keys(used.datasets)), job, study); err != nil {
		return err
	}
	return networkKind.keep(ctx, tx, slices.Collect(maps.Keys(used.networks)), job, study)
}

func (kind uploadKind) keep(ctx context.Context, tx pgx.Tx, ids []string, job, study *string) error {
	if len(ids) == 0 {
		return nil
	}
	tag, err := tx.Exec(ctx, fmt.Sprintf(`
		INSERT INTO locus_%[1]s_uses (%[1]s_id, job_id, study_id)
		SELECT id, $2, $3
		FROM locus_%[1]ss
		WHERE id = ANY($1) AND NOT deleted
		ORDER BY id
		FOR SHARE`, kind),
		ids, job, study)
	if err != nil {
		return wrap(fmt.Sprintf("recording the use of %ss", kind), err)
	}
	if int(tag.RowsAffected()) < len(ids) {
		fault := solvers.Fault{Pointer: "/problem", Detail: fmt.Sprintf("one of its %ss has just been deleted", kind)}
		return &solvers.ValidationError{Faults: []solvers.Fault{fault}}
	}
	return nil
}
