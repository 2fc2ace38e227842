package datasets

import (
	"io"
	"slices"
	"strconv"

	"github.com/locus-solver/locus/solvers/internal/input"
	"github.com/locus-solver/locus/solvers/internal/table"
)

// readGeoJSON puts each feature at its point or centroid, and makes a column of each property.
func readGeoJSON(file textFile, within limits) (*sheet, error) {
	text, err := readFeatureText(file, within)
	if err != nil {
		return nil, err
	}
	doc, err := input.Parse(text)
	if err != nil {
		return nil, refuse("the file is %v", err)
	}
	root := doc.Root()
	if !root.Get("type").Equals("FeatureCollection") {
		return nil, refuse(`a JSON file must be a GeoJSON FeatureCollection; ` +
			`other tables go into the submission itself`)
	}
	features := root.Get("features")
	if within.tooManyRows(features.Len()) {
		return nil, ErrTooManyRows
	}
	places := table.ReadGeometries(root)
	if faults := doc.Faults(); len(faults) > 0 {
		return nil, refuse("%s: %s", faults[0].Pointer, faults[0].Detail)
	}
	header, columnOf, err := featureHeader(features, places.Geographic, within)
	if err != nil {
		return nil, err
	}

	s := &sheet{format: format{unit: "feature", usual: ".", typed: true}, limits: within}
	s.add(header, 0)
	record := make([]string, len(header))
	for row, feature := range features.Elements() {
		clear(record)
		for axis, coordinates := range places.Coords {
			record[axis] = strconv.FormatFloat(coordinates[row], 'g', -1, 64)
		}
		for name, value := range feature.Get("properties").Members() {
			switch k := columnOf[string(name)]; {
			case value.Kind() == input.Text || value.Kind() == input.Number:
				record[k] = value.Label()
			case value.Given():
				record[k] = string(value.Raw())
			}
		}
		s.add(record, row+1)
	}
	return s, nil
}

// featureHeader returns the names of the coordinates and of all properties, and each property's place among them.
// A property that looks like a coordinate becomes a label.
func featureHeader(features input.Value, geographic bool, within limits) ([]string, map[string]int, error) {
	header := []string{"x", "y"}
	if geographic {
		header = []string{"lon", "lat"}
	}
	columnOf := map[string]int{}
	for row, feature := range features.Elements() {
		for key := range feature.Get("properties").Members() {
			if _, known := columnOf[string(key)]; known {
				continue
			}
			if len(header) == mostColumns {
				return nil, nil, refuse("the features have more than the limit of %d properties", mostColumns)
			}
			name := string(key)
			columnOf[name] = len(header)
			found := recognise([]string{name})
			if slices.ContainsFunc(placeRoles, func(role string) bool { return found[role] != nil }) {
				name += unusedMark
			}
			header = append(header, name)
		}
		if int64(len(header))*int64(row) > within.cells() {
			return nil, nil, refuse("the features have more than the limit of %d cells", within.cells())
		}
	}
	return header, columnOf, nil
}

// readFeatureText returns the whole text, unless it meets too many features on the way.
func readFeatureText(file textFile, within limits) ([]byte, error) {
	size, err := io.Copy(&featureCounter{limits: within}, file.open())
	if err != nil {
		return nil, err
	}
	text := make([]byte, size)
	if _, err := io.ReadFull(file.open(), text); err != nil {
		return nil, err
	}
	file.file.release()
	return text, nil
}

// featureCounter is a writer that counts the elements of the member "features" of a JSON object, and fails with
// ErrTooManyRows. It does not check the syntax.
type featureCounter struct {
	limits limits
	// depth is how many arrays and objects are open.
	depth             int
	inString, escaped bool
	// name is the start of the latest string at depth 1, which is the name of any container that opens there.
	name []byte
	// commas counts those between features.
	commas int
}

const featuresMember = "features"

func (f *featureCounter) Write(text []byte) (int, error) {
	for _, c := range text {
		if f.inString {
			f.continueString(c)
			continue
		}
		switch c {
		case '"':
			f.inString = true
			if f.depth == 1 {
				f.name = f.name[:0]
			}
		case '[', '{':
			f.depth++
		case ']', '}':
			f.depth--
		case ',':
			if f.depth == 2 && string(f.name) == featuresMember {
				f.commas++
			}
		}
	}
	if f.limits.tooManyRows(f.commas + 1) {
		return 0, ErrTooManyRows
	}
	return len(text), nil
}

func (f *featureCounter) continueString(c byte) {
	switch {
	case f.escaped:
		f.escaped = false
	case c == '\\':
		f.escaped = true
	case c == '"':
		f.inString = false
	case f.depth == 1 && len(f.name) <= len(featuresMember):
		f.name = append(f.name, c)
	}
}
