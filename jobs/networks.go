package jobs

import (
	"bytes"
	"context"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/locus-solver/locus/solvers"
)

// Network describes a stored road network.
type Network struct {
	ID   string `json:"id"`
	Name string `json:"name"`
	solvers.NetworkSummary
	CreatedAt time.Time `json:"created_at"`
}

// networkParts holds the Bytes of each network.
var networkParts = partTable{name: "locus_network_parts", key: "network_id"}

func scanNetwork(row pgx.Row) (Network, error) {
	var n Network
	err := row.Scan(&n.ID, &n.Name, &n.NetworkSummary, &n.CreatedAt)
	n.CreatedAt = n.CreatedAt.UTC()
	return n, notFound(err)
}

// AddNetwork stores a road network.
func (s *Store) AddNetwork(ctx context.Context, name string, roads *solvers.Network) (added Network, err error) {
	stored := roads.Bytes()
	summary := roads.Summary()
	err = pgx.BeginFunc(ctx, s.pool, func(tx pgx.Tx) error {
		added, err = scanNetwork(tx.QueryRow(ctx, `
			INSERT INTO locus_networks (id, name, summary, stored_bytes, owner)
			VALUES ($1, $2, $3, $4, $5)
			RETURNING `+uploadColumns,
			newID(), name, summary, len(stored), s.owner))
		if err != nil {
			return err
		}
		return networkParts.write(ctx, tx, added.ID, bytes.NewReader(stored), int64(len(stored)))
	})
	return added, wrap("storing the network", err)
}

// Network describes one network.
func (s *Store) Network(ctx context.Context, id string) (Network, error) {
	return describeUpload(ctx, s, networkKind, id, scanNetwork)
}

// Networks lists up to limit networks, newest first, after the one that cursor is the id of.
func (s *Store) Networks(ctx context.Context, limit int, cursor string) ([]Network, error) {
	return listUploads(ctx, s, networkKind, limit, cursor, scanNetwork)
}

// Roads returns a network itself. The process keeps those that it has used lately.
func (s *Store) Roads(ctx context.Context, id string) (*solvers.Network, error) {
	return s.openNetwork(ctx, lookup{id: id, missing: ErrNotFound})
}

// openNetwork asks the database whose the network is, even if it is in the cache.
func (s *Store) openNetwork(ctx context.Context, wanted lookup) (*solvers.Network, error) {
	size, err := s.uploadBytes(ctx, networkKind, wanted)
	if err != nil {
		return nil, err
	}
	found, err := s.networks.get(ctx, wanted.id, *size, func() (*solvers.Network, error) {
		return solvers.OpenNetwork(networkParts.open(ctx, s.pool, wanted.id, *size))
	})
	return found, wrap("opening the network", err)
}

// DeleteNetwork hides a network. Its roads go once no job or study uses them.
func (s *Store) DeleteNetwork(ctx context.Context, id string) error {
	return s.deleteUpload(ctx, networkKind, id)
}
