package export

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/locus-solver/locus/solvers/internal/layout"
)

// featureRows returns a header and a row for each feature: its role, its name, its place and its other properties.
func featureRows(features []layout.Feature, geographic bool) [][]any {
	dimension := 0
	var properties []string
	for _, f := range features {
		dimension = max(dimension, len(f.Location))
		for _, name := range slices.Sorted(maps.Keys(f.Properties)) {
			if name != "role" && name != "name" && !slices.Contains(properties, name) {
				properties = append(properties, name)
			}
		}
	}
	var header []any
	for _, name := range slices.Concat([]string{"role", "name"}, axisNames(dimension, geographic), properties) {
		header = append(header, name)
	}
	rows := [][]any{header}
	for _, f := range features {
		row := []any{f.Role, f.Properties["name"]}
		for _, x := range f.Location {
			row = append(row, x)
		}
		for _, name := range properties {
			row = append(row, f.Properties[name])
		}
		rows = append(rows, row)
	}
	return rows
}

func axisNames(dimension int, geographic bool) []string {
	names := []string{"x", "y", "z"}
	if geographic {
		names = []string{"lon", "lat"}
	}
	if dimension <= len(names) {
		return names[:dimension]
	}
	names = make([]string, dimension)
	for axis := range names {
		names[axis] = fmt.Sprint("x", axis+1)
	}
	return names
}

// CSV writes cells so that a spreadsheet shows them as they are: a byte-order mark announces UTF-8, and text that
// would be run as a formula gets an apostrophe.
func CSV(rows [][]any) []byte {
	text := bytes.NewBufferString("\ufeff")
	w := csv.NewWriter(text)
	w.UseCRLF = true
	for _, row := range rows {
		record := make([]string, len(row))
		for k, cell := range row {
			record[k] = format(cell)
		}
		_ = w.Write(record) // A buffer does not fail.
	}
	w.Flush()
	return text.Bytes()
}

func format(cell any) string {
	switch cell := cell.(type) {
	case nil:
		return ""
	case *float64:
		if cell == nil {
			return ""
		}
		return format(*cell)
	case float64:
		number, _ := json.Marshal(cell) // It came from JSON, so it is finite.
		return string(number)
	case bool:
		return strconv.FormatBool(cell)
	}
	text := fmt.Sprint(cell)
	if strings.IndexAny(strings.TrimLeft(text, " \n"), "=+-@\t\r") == 0 {
		return "'" + text
	}
	return text
}
