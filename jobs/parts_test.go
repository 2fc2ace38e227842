package jobs

import (
	"bytes"
	"errors"
	"math/rand/v2"
	"testing"

	"github.com/locus-solver/locus/internal/pgtest"
)

func TestAnySliceOfAStreamInPartsReadsBack(t *testing.T) {
	f := newFixture(t)
	pgtest.Exec(t, f.url, `CREATE TABLE streams (id uuid, part integer, data bytea, PRIMARY KEY (id, part))`)
	table := partTable{name: "streams", key: "id"}
	id := newID()
	const size = 2*partBytes + 1000
	stream := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{}).Read(stream) // It never fails.
	if err := table.write(t.Context(), f.pool, id, bytes.NewReader(stream), size); err != nil {
		t.Fatal(err)
	}

	stored := table.open(t.Context(), f.pool, id, size)
	edges := []int{0, 1, partBytes - 1, partBytes, partBytes + 1, 2 * partBytes, size}
	for k, from := range edges {
		for _, to := range edges[k+1:] {
			got := make([]byte, to-from)
			if _, err := stored.ReadAt(got, int64(from)); err != nil {
				t.Fatalf("bytes %d to %d: %v", from, to, err)
			}
			if !bytes.Equal(got, stream[from:to]) {
				t.Errorf("bytes %d to %d differ", from, to)
			}
		}
	}

	pgtest.Exec(t, f.url, `DELETE FROM streams WHERE part = 1`)
	if _, err := stored.ReadAt(make([]byte, size), 0); !errors.Is(err, errMissingParts) {
		t.Errorf("a stream with a hole gave %v", err)
	}
}
