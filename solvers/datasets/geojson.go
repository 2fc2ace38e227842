package datasets

import (
	"slices"
	"strconv"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// readGeoJSON puts each feature at its point or centroid. A property that looks like a coordinate becomes a label.
func readGeoJSON(text []byte, warnings []string, maxBytes int64) (*sheet, error) {
	doc, err := input.Parse(text)
	if err != nil {
		return nil, refuse("the file is %v", err)
	}
	if !doc.Root().Get("type").Equals("FeatureCollection") {
		return nil, refuse(`a JSON file must be a GeoJSON FeatureCollection; other tables go into the submission itself`)
	}
	places := table.ReadGeometries(doc.Root())
	if faults := doc.Faults(); len(faults) > 0 {
		return nil, refuse("%s: %s", faults[0].Pointer, faults[0].Detail)
	}
	header, index := []string{"x", "y"}, map[string]int{}
	if places.Geographic {
		header = []string{"lon", "lat"}
	}
	s := &sheet{records: [][]string{nil}, lines: []int{0}, unit: "feature", usual: ".", typed: true, warnings: warnings}
	for row, feature := range doc.Root().Get("features").Elements() {
		record := make([]string, len(header))
		record[0], record[1] = strconv.FormatFloat(places.Coords[0][row], 'g', -1, 64), strconv.FormatFloat(places.Coords[1][row], 'g', -1, 64)
		for key, value := range feature.Get("properties").Members() {
			k, known := index[string(key)]
			if !known {
				name, found := string(key), recognise([]string{string(key)})
				if slices.ContainsFunc(placeRoles, func(role string) bool { return found[role] != nil }) {
					name += unusedMark
				}
				k, index[string(key)], header, record = len(header), len(header), append(header, name), append(record, "")
			}
			if value.Kind() == input.Text || value.Kind() == input.Number {
				record[k] = value.Label()
			} else if value.Given() {
				record[k] = string(value.Raw())
			}
		}
		if int64(len(header))*int64(row) > maxBytes/cellBytes {
			return nil, refuse("the features have more than the limit of %d cells", maxBytes/cellBytes)
		}
		s.records, s.lines = append(s.records, record), append(s.lines, row+1)
	}
	s.records[0] = header
	return s, nil
}
