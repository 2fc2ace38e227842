package datasets

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/xuri/excelize/v2"
)

// manyRows returns an invented CSV.
func manyRows(rows int) []byte {
	random := rand.New(rand.NewPCG(1, 1))
	text := []byte("x,y,pop\n")
	for range rows {
		text = fmt.Appendf(text, "%.4f,%.4f,%d\n", 10*random.Float64(), 10*random.Float64(), 1+random.IntN(999))
	}
	return text
}

// countingReader counts the bytes that are read from it.
type countingReader struct {
	source *bytes.Reader
	count  int
}

func (r *countingReader) Read(into []byte) (int, error) {
	n, err := r.source.Read(into)
	r.count += n
	return n, err
}

func (r *countingReader) ReadAt(into []byte, offset int64) (int, error) {
	r.count += len(into)
	return r.source.ReadAt(into, offset)
}

func stored(t testing.TB, packed *Packed) []byte {
	t.Helper()
	data, err := io.ReadAll(packed.Bytes())
	if err != nil {
		t.Fatal(err)
	}
	return data
}

func TestEveryStoredFormGivesTheSameDataset(t *testing.T) {
	for name, text := range variants(t) {
		want, err := Read([]byte(text), Options{})
		if err != nil {
			t.Fatal(name, err)
		}
		encoded, err := json.Marshal(want)
		if err != nil {
			t.Fatal(name, err)
		}
		data := stored(t, want.Pack())
		for way, open := range map[string]func() (*Packed, error){
			"a slow stream": func() (*Packed, error) { return Pack(iotest.OneByteReader(strings.NewReader(text)), Options{}, 2) },
			"its bytes":     func() (*Packed, error) { return Open(bytes.NewReader(data), int64(len(data))) },
			"its JSON":      func() (*Packed, error) { return PackJSON(bytes.NewReader(encoded)) },
		} {
			packed, err := open()
			if err != nil {
				t.Fatalf("%s from %s: %v", name, way, err)
			}
			if got, err := packed.Unpack(); !reflect.DeepEqual(got, want) {
				t.Errorf("%s from %s: %+v, %v", name, way, got, err)
			}
		}
	}
}

func TestDamagedJSONIsNoDataset(t *testing.T) {
	const whole = `{"columns": [{"header": "x", "cells": ["1", "2"], "decimal": ""}], "lines": [2, 3], "unit": "line"}`
	damaged := []string{"{}", "null", "[]", strings.Replace(whole, "[2, 3]", "[2]", 1), strings.Replace(whole, "unit", "tinu", 1)}
	for size := range whole {
		damaged = append(damaged, whole[:size])
	}
	for _, text := range damaged {
		if _, err := PackJSON(strings.NewReader(text)); err == nil {
			t.Errorf("%s was accepted", text)
		}
	}
}

func TestReadingStopsAtTheLimitOnRows(t *testing.T) {
	const feature = `{"geometry": {"type": "Point", "coordinates": [1, 2]}, "properties": {"a": "],\"["}}`
	const rows = 1000
	for name, file := range map[string]func(rows int) string{
		"CSV":           func(rows int) string { return "Title\nx,y\n" + strings.Repeat("1,2\n\n", rows) },
		"quoted CSV":    func(rows int) string { return "\"name\",x,y\n" + strings.Repeat("\"a\",1,2\n", rows) },
		"a stray quote": func(rows int) string { return "name,x,y\n" + strings.Repeat("5\",1,2\n", rows) },
		"Windows-1252":  func(rows int) string { return "name,x,y\n" + strings.Repeat("\xe9,1,2\n", rows) },
		"GeoJSON": func(rows int) string {
			features := strings.Repeat(feature+",", rows-1) + feature
			return `{"type": "FeatureCollection", "bbox": [0, 0, 3, 3], "features": [` + features + "]}"
		},
	} {
		if _, err := Pack(strings.NewReader(file(rows)), Options{}, rows); err != nil {
			t.Errorf("%s at the limit: %v", name, err)
		}
		if _, err := Pack(strings.NewReader(file(rows+1)), Options{}, rows); !errors.Is(err, ErrTooManyRows) {
			t.Errorf("%s just above the limit: %v", name, err)
		}
		vast := &countingReader{source: bytes.NewReader([]byte(file(4 * sampleBytes / len(file(2)) * 10)))}
		if _, err := Pack(vast, Options{}, rows); !errors.Is(err, ErrTooManyRows) {
			t.Errorf("%s far above the limit: %v", name, err)
		}
		if vast.count > sampleBytes+2*chunkBytes {
			t.Errorf("%s: %d bytes were read", name, vast.count)
		}
	}
}

func TestOnlyTheChosenSheetMustBeWithinTheLimit(t *testing.T) {
	book := excelize.NewFile()
	_, err := book.NewSheet("Towns")
	for row := 1; row <= 2*headerDepth; row++ {
		err = errors.Join(err, book.SetCellStr("Sheet1", fmt.Sprint("A", row), "a note"))
	}
	for row, cells := range [][]any{{"x", "y"}, {1, 2}, {3, 4}} {
		err = errors.Join(err, book.SetSheetRow("Towns", fmt.Sprint("A", row+1), &cells))
	}
	saved, saveErr := book.WriteToBuffer()
	if err = errors.Join(err, saveErr); err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		sheet   string
		maxRows int64
		want    error
	}{{"", 2, nil}, {"", 1, ErrTooManyRows}, {"Sheet1", 2, ErrTooManyRows}} {
		if _, err := Pack(bytes.NewReader(saved.Bytes()), Options{Sheet: c.sheet}, c.maxRows); !errors.Is(err, c.want) {
			t.Errorf("sheet %q with a limit of %d: %v", c.sheet, c.maxRows, err)
		}
	}
}

func TestALargeWorkbookReadsAlikeWithAndWithoutTemporaryFiles(t *testing.T) {
	const nameLength = 30_000
	book := excelize.NewFile()
	err := book.SetSheetRow("Sheet1", "A1", &[]any{"x", "y", "name"})
	var names []string
	for row := range largePart/nameLength + 1 {
		names = append(names, fmt.Sprint(strings.Repeat("a", nameLength), row))
		err = errors.Join(err, book.SetSheetRow("Sheet1", fmt.Sprint("A", row+2), &[]any{row, 1, names[row]}))
	}
	saved, saveErr := book.WriteToBuffer()
	if err = errors.Join(err, saveErr); err != nil {
		t.Fatal(err)
	}
	folder := t.TempDir()
	for _, temporary := range []string{folder, filepath.Join(folder, "missing")} {
		t.Setenv("TMPDIR", temporary)
		d, err := Read(saved.Bytes(), Options{})
		if err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(d.Columns[2].Cells, names) {
			t.Errorf("with files in %s, the names differ", temporary)
		}
	}
	if left, err := os.ReadDir(folder); len(left) > 0 || err != nil {
		t.Errorf("the files %v are left: %v", left, err)
	}
}

func TestWhatComesLateInAFileStillDecidesHowItIsRead(t *testing.T) {
	start := "x,y,name\n" + strings.Repeat("1,2,"+strings.Repeat("a", 1000)+"\r\n", 2*sampleBytes/1000)
	for end, want := range map[string]string{"3,4,Pe\xf1a": "Peña", "3,4,5\" disk\n": `5" disk`, "3,4,a\x1ab\x1a\x00": "a\x1ab"} {
		d, err := Read([]byte(start+end), Options{})
		if err != nil {
			t.Fatalf("%q: %v", end, err)
		}
		if got := d.Columns[2].Cells[len(d.Lines)-1]; got != want {
			t.Errorf("%q gave the name %q", end, got)
		}
	}
	for end, want := range map[string]string{
		"3,4,\"a\n\x00b":                   "is not CSV",
		strings.Repeat(",", 2*mostColumns): "more than the limit of 131072 cells",
	} {
		if _, err := Read([]byte(start+end), Options{}); !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%.20q gave %v", end, err)
		}
	}
}

func TestAFileThatIsCutShortGivesTheReadersError(t *testing.T) {
	for name, text := range variants(t) {
		file := io.MultiReader(strings.NewReader(text[:len(text)-1]), iotest.ErrReader(io.ErrUnexpectedEOF))
		if _, err := Pack(file, Options{}, 0); !errors.Is(err, io.ErrUnexpectedEOF) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestOneRowCostsOneBlockOfEachColumn(t *testing.T) {
	const rows = 200_000
	packed, err := Pack(bytes.NewReader(append(manyRows(rows), "1.5,2.5,7"...)), Options{}, 0)
	if err != nil {
		t.Fatal(err)
	}
	source := &countingReader{source: bytes.NewReader(stored(t, packed))}
	if packed, err = Open(source, source.source.Size()); err != nil {
		t.Fatal(err)
	}
	got, err := packed.Rows(rows, 1)
	if want := []map[string]any{{"x": 1.5, "y": 2.5, "weight": 7.0}}; !reflect.DeepEqual(got, want) {
		t.Errorf("the last row is %v, %v", got, err)
	}
	if source.count > 270<<10 {
		t.Errorf("%d of %d bytes were read", source.count, source.source.Size())
	}
}

func TestPlainNumbersReadAsFormattedOnesDo(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	const alphabet = "000112359.,-+"
	for range 50_000 {
		cell := make([]byte, random.IntN(1+random.IntN(20)))
		for k := range cell {
			cell[k] = alphabet[random.IntN(len(alphabet))]
		}
		for _, decimal := range []string{".", ","} {
			got, ok := parseNumber(cell, decimal)
			want, wantOK := parseFormatted(string(cell), decimal)
			if ok != wantOK || (ok && got != want) {
				t.Fatalf("%s with %q gave %v, %v and not %v, %v", cell, decimal, got, ok, want, wantOK)
			}
		}
	}
}

// BenchmarkPack reads and describes a CSV, as an upload does. All that it allocates bounds its peak memory.
func BenchmarkPack(b *testing.B) {
	for _, rows := range []int{1_000_000, 10_000_000} {
		b.Run(fmt.Sprint(rows), func(b *testing.B) {
			file := manyRows(rows)
			b.SetBytes(int64(len(file)))
			b.ReportAllocs()
			for b.Loop() {
				packed, err := Pack(bytes.NewReader(file), Options{}, 0)
				if err != nil {
					b.Fatal(err)
				}
				if _, err := packed.Summary(); err != nil {
					b.Fatal(err)
				}
			}
			b.ReportMetric(float64(len(file)), "file-B")
		})
	}
}
