package table

import (
	"math"
	"slices"
	"testing"

	"github.com/locus-solver/locus/solvers/internal/input"
)

func parse(t *testing.T, text string) *input.Document {
	t.Helper()
	doc, err := input.Parse([]byte(text))
	if err != nil {
		t.Fatal(err)
	}
	return doc
}

func TestAnOptionalPlaceIsWholeOrAbsent(t *testing.T) {
	for _, c := range []struct {
		text      string
		valid     bool
		dimension int
	}{
		{`[{}, {}]`, true, 0},
		{`{"name": ["a", "b"]}`, true, 0},
		{`[{"x": 1, "y": 2}]`, true, 2},
		{`[{"x": 1}]`, false, 0},
		{`{"lat": [1]}`, false, 0},
		{`[{"x": 1, "y": 2}, {}]`, false, 0},
		{`[{}, {"coords": [1]}]`, false, 0},
	} {
		got := Read(parse(t, c.text).Root(), Schema{PlaceOptional: true})
		if got.Valid != c.valid {
			t.Errorf("%s: valid is %v", c.text, got.Valid)
		} else if got.Valid && len(got.Coords) != c.dimension {
			t.Errorf("%s has the places %v", c.text, got.Coords)
		}
	}
	if Read(parse(t, `[{}]`).Root(), Schema{}).Valid {
		t.Error("a required place may be left out")
	}
}

func TestOnlyAColumnThatMayBeBlankTakesNull(t *testing.T) {
	for _, mayBeBlank := range []bool{false, true} {
		schema := Schema{PlaceOptional: true, Numbers: []Number{{Name: "n", Range: input.Any, MayBeBlank: mayBeBlank}}}
		file := parse(t, `{}`).Root()
		file.Attach(&Columns{
			Rows:  2,
			List:  []Column{{Name: "n", Numbers: []float64{1, math.NaN()}}},
			Place: func(int, string) string { return "" },
		})
		for _, v := range []input.Value{parse(t, `{"n": [1, null]}`).Root(), file} {
			got := Read(v, schema)
			if got.Valid != mayBeBlank {
				t.Errorf("%s: valid is %v, where MayBeBlank is %v", v.Raw(), got.Valid, mayBeBlank)
			} else if got.Valid && !slices.Equal(got.Numbers("n", 5), []float64{1, 5}) {
				t.Errorf("%s gives %v", v.Raw(), got.Numbers("n", 5))
			}
		}
	}
}
