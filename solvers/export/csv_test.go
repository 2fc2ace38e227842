package export

import (
	"bytes"
	"encoding/csv"
	"slices"
	"testing"
)

func TestCellsStayWholeAtAnySeparator(t *testing.T) {
	cells := []string{"a;=1+1", "b\t=2+2", `say "so", twice`, "two\nlines", " indented", "plain"}
	for _, separator := range ",;\t" {
		for _, cell := range cells {
			reader := csv.NewReader(bytes.NewReader(bytes.TrimPrefix(CSV([][]any{{cell}}), []byte("\ufeff"))))
			reader.Comma = separator
			if got, err := reader.Read(); err != nil || !slices.Equal(got, []string{cell}) {
				t.Errorf("split at %q, %q reads as %q, %v", separator, cell, got, err)
			}
		}
	}
}
