package cells

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func join(t *testing.T, columns ...[]string) []byte {
	t.Helper()
	var writers []*Writer
	for _, column := range columns {
		w := &Writer{}
		for _, cell := range column {
			w.Add(cell)
		}
		writers = append(writers, w)
	}
	stream, err := Join("about", writers)
	if err != nil {
		t.Fatal(err)
	}
	data, err := io.ReadAll(stream.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestAnyRangeOfRowsReadsBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	const rows = 3000
	columns := [][]string{make([]string, rows), make([]string, rows), make([]string, rows)}
	for row := range rows { // The first column stays empty, and the last takes several reads.
		columns[1][row] = strings.Repeat("a", random.IntN(200))
		columns[2][row] = strings.Repeat("é", random.IntN(1000))
	}
	columns[1][7] = strings.Repeat("b", 3*blockBytes)
	data := join(t, columns...)
	stream, err := Open(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		t.Fatal(err)
	}
	if string(stream.Description) != `"about"` {
		t.Errorf("the description is %s", stream.Description)
	}
	for range 100 {
		column := random.IntN(len(columns))
		end := min(random.IntN(rows*5/4), rows)
		first := random.IntN(end + 1)
		var got []string
		err := stream.Scan(column, first, end, func(row int, cell []byte) error {
			if row != first+len(got) {
				t.Fatalf("cell %d of a scan from %d has row %d", len(got), first, row)
			}
			got = append(got, string(cell))
			return nil
		})
		if err != nil {
			t.Fatal(err)
		}
		if !slices.Equal(got, columns[column][first:end]) {
			t.Fatalf("column %d differs in rows %d to %d", column, first, end)
		}
	}
}

func readAll(data []byte) error {
	stream, err := Open(bytes.NewReader(data), int64(len(data)))
	for column := 0; err == nil && column < stream.Columns(); column++ {
		err = stream.Scan(column, 0, stream.Rows, func(int, []byte) error { return nil })
	}
	return err
}

func TestDamageIsAnError(t *testing.T) {
	data := join(t, []string{"a", "bc"}, []string{"", "d"})
	for size := range data {
		if err := readAll(data[:size]); !errors.Is(err, ErrCorrupt) {
			t.Errorf("the first %d bytes gave %v", size, err)
		}
	}
	for k := range data { // A changed letter cannot be noticed, but nothing may panic.
		changed := slices.Clone(data)
		changed[k] ^= 0x41
		if err := readAll(changed); err != nil && !errors.Is(err, ErrCorrupt) {
			t.Errorf("a change of byte %d gave %v", k, err)
		}
	}
}
