package jobs

import (
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/locus-solver/locus/internal/pgtest"
	"github.com/locus-solver/locus/solvers/datasets"
)

// inventedTowns returns the columns x, y and weight.
func inventedTowns(rows int) (columns [3][]string) {
	random := rand.New(rand.NewPCG(1, 1))
	for range rows {
		columns[0] = append(columns[0], fmt.Sprintf("%.4f", 10*random.Float64()))
		columns[1] = append(columns[1], fmt.Sprintf("%.4f", 10*random.Float64()))
		columns[2] = append(columns[2], fmt.Sprint(1+random.IntN(999)))
	}
	return columns
}

func townsDataset(t testing.TB, columns [3][]string) *datasets.Dataset {
	t.Helper()
	text := []byte("x,y,weight\n")
	for row := range columns[0] {
		text = fmt.Appendf(text, "%s,%s,%s\n", columns[0][row], columns[1][row], columns[2][row])
	}
	table, err := datasets.Read(text, datasets.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return table
}

// rowsOfTwoParts is a number of invented towns that does not fit one part.
const rowsOfTwoParts = 70_000

// addAsJSON stores a dataset as the first release does. Ids rise with time, so it is repacked after the earlier ones.
func addAsJSON(t *testing.T, url string, data []byte) string {
	id := newID()
	pgtest.Exec(t, url, `INSERT INTO locus_datasets (id, name, summary, data) VALUES ($1, '', '{}', $2)`, id, data)
	return id
}

func (f fixture) wantCount(want int, query string) {
	f.Helper()
	var got int
	if err := f.pool.QueryRow(f.Context(), `SELECT count(*) FROM `+query).Scan(&got); err != nil {
		f.Fatal(err)
	}
	if got != want {
		f.Errorf("%s has %d rows, not %d", query, got, want)
	}
}

func (f fixture) wantTable(store *Store, id string, want *datasets.Dataset) {
	f.Helper()
	got, err := store.Table(f.Context(), id)
	if err != nil {
		f.Fatal(err)
	}
	if !reflect.DeepEqual(got, want) {
		f.Errorf("dataset %s is %.200v", id, fmt.Sprint(got))
	}
}

func TestADatasetIsStoredInPartsAndGoesWhole(t *testing.T) {
	f := newFixture(t)
	table := townsDataset(t, inventedTowns(rowsOfTwoParts))
	added, err := f.AddDataset(t.Context(), "towns", table)
	if err != nil {
		t.Fatal(err)
	}
	f.wantCount(2, `locus_dataset_parts`)
	f.wantTable(f.Store, added.ID, table)

	packed, err := f.Packed(t.Context(), added.ID)
	if err != nil {
		t.Fatal(err)
	}
	if err := f.DeleteDataset(t.Context(), added.ID); err != nil {
		t.Fatal(err)
	}
	f.wantCount(0, `locus_dataset_parts`)
	if _, err := packed.Rows(0, 1); !errors.Is(err, ErrNotFound) {
		t.Errorf("the rows of a dataset that has just gone gave %v", err)
	}
}

func TestRepackingGoesOnAfterAFailureHalfWay(t *testing.T) {
	t.Parallel()
	dump, err := os.ReadFile("testdata/version5.sql")
	if err != nil {
		t.Fatal(err)
	}
	url := pgtest.URL(t)
	pgtest.Exec(t, url, string(dump))
	table := townsDataset(t, inventedTowns(rowsOfTwoParts))
	data, err := json.Marshal(table)
	if err != nil {
		t.Fatal(err)
	}
	corrupt := addAsJSON(t, url, data[:len(data)/2])
	first := addAsJSON(t, url, data)
	f := open(t, url)
	f.wantCount(2, `locus_datasets WHERE data IS NULL`)
	f.wantTable(f.Store, first, table)
	if _, err := f.Table(t.Context(), corrupt); !errors.Is(err, errCorruptDataset) {
		t.Errorf("a corrupt dataset gave %v", err)
	}

	// The next start fails at the second part of another dataset, which stays whole as JSON.
	second := addAsJSON(t, url, data)
	pgtest.Exec(t, url, `ALTER TABLE locus_dataset_parts ADD CONSTRAINT fails CHECK (part = 0) NOT VALID`)
	if _, err := Open(t.Context(), url, slog.New(slog.DiscardHandler)); !strings.Contains(fmt.Sprint(err), "writing part 1") {
		t.Fatalf("the start gave %v", err)
	}
	f.wantCount(0, `locus_dataset_parts WHERE dataset_id = '`+second+`'`)
	f.wantTable(f.Store, second, table)

	pgtest.Exec(t, url, `ALTER TABLE locus_dataset_parts DROP CONSTRAINT fails`)
	f = open(t, url)
	f.wantCount(3, `locus_datasets WHERE data IS NULL`)
	f.wantTable(f.Store, second, table)
}

// openWithTowns returns a store that has a dataset of a million rows, and that dataset's id and columns.
func openWithTowns(b *testing.B) (*Store, string, [3][]string) {
	store, err := Open(b.Context(), pgtest.URL(b), slog.New(slog.DiscardHandler))
	if err != nil {
		b.Fatal(err)
	}
	b.Cleanup(store.Close)
	columns := inventedTowns(1_000_000)
	added, err := store.AddDataset(b.Context(), "towns", townsDataset(b, columns))
	if err != nil {
		b.Fatal(err)
	}
	return store, added.ID, columns
}

// BenchmarkStartAMillionRows submits a job, and loads it as a worker does before it solves.
func BenchmarkStartAMillionRows(b *testing.B) {
	store, id, columns := openWithTowns(b)
	const submission = `{"type": "huff", "problem": {"demand": %s, "facilities": [{"x": 1, "y": 1, "quality": 2}],
		"new_facility": {"quality": {"min": 2, "max": 2}}}}`
	inline := fmt.Sprintf(`{"x":[%s],"y":[%s],"weight":[%s]}`,
		strings.Join(columns[0], ","), strings.Join(columns[1], ","), strings.Join(columns[2], ","))
	for _, c := range []struct {
		name string
		body []byte
	}{
		{"inline", fmt.Appendf(nil, submission, inline)},
		{"dataset", fmt.Appendf(nil, submission, `{"dataset": "`+id+`"}`)},
	} {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				job, err := store.Submit(b.Context(), Request{Body: c.body})
				if err != nil {
					b.Fatal(err)
				}
				if _, err := store.Submission(b.Context(), job.ID); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkOneRowOfAMillion does the work of rows?limit=1.
func BenchmarkOneRowOfAMillion(b *testing.B) {
	store, id, _ := openWithTowns(b)
	b.ReportAllocs()
	for b.Loop() {
		packed, err := store.Packed(b.Context(), id)
		if err != nil {
			b.Fatal(err)
		}
		if _, err := packed.Rows(packed.Len()/2, 1); err != nil {
			b.Fatal(err)
		}
	}
}
