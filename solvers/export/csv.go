package export

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode"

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
		row = append(row, make([]any, dimension-len(f.Location))...)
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
	for _, row := range rows {
		for k, cell := range row {
			if k > 0 {
				text.WriteByte(',')
			}
			text.WriteString(quote(format(cell)))
		}
		text.WriteString("\r\n")
	}
	return text.Bytes()
}

var escapeQuoted = strings.NewReplacer(`"`, `""`, "\r", "", "\n", "\r\n")

// quote follows RFC 4180, and also quotes a semicolon or a tab, which encoding/csv does not. A spreadsheet that splits
// there would otherwise run the second half of "a;=1+1".
func quote(cell string) string {
	if strings.ContainsAny(cell, ",;\t\"\r\n") || strings.TrimLeftFunc(cell, unicode.IsSpace) != cell {
		return `"` + escapeQuoted.Replace(cell) + `"`
	}
	return cell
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
