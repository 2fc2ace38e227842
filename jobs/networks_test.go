package jobs

import (
	"bytes"
	"errors"
	"testing"

	"github.com/locus-solver/locus/internal/osmtest"
	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/solvers"
)

func TestANetworkBelongsToItsOwnerAndIsInBackups(t *testing.T) {
	f := newFixture(t)
	roads, err := solvers.ReadNetwork(t.Context(), osmtest.Grid(5, 1).PBF())
	f.must(err)
	added, err := f.As("one").AddNetwork(t.Context(), "Town", roads)
	f.must(err)
	first, err := f.As("one").Roads(t.Context(), added.ID)
	f.must(err)
	if again, _ := f.As("one").Roads(t.Context(), added.ID); again != first {
		t.Error("the network was loaded twice")
	}
	if _, err := f.As("other").Roads(t.Context(), added.ID); !errors.Is(err, ErrNotFound) {
		t.Errorf("another owner gets %v", err)
	}

	url := pgtest.URL(t)
	f.must(restore(t, url, backUp(t, f.url)))
	restored, err := open(t, url).As("one").Roads(t.Context(), added.ID)
	f.must(err)
	if !bytes.Equal(restored.Bytes(), roads.Bytes()) {
		t.Error("the restored network differs")
	}

	f.must(f.As("one").DeleteNetwork(t.Context(), added.ID))
	var parts int
	f.must(f.pool.QueryRow(t.Context(), `SELECT count(*) FROM locus_network_parts`).Scan(&parts))
	if parts != 0 {
		t.Errorf("%d parts are left", parts)
	}
}
